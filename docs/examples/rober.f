C     Robertson's reaction, written as for DASPK 2.0.
      PROGRAM ROBER
      IMPLICIT NONE
      INTEGER NEQ, LRW, LIW
      PARAMETER (NEQ = 3, LRW = 50 + 9*NEQ + NEQ**2, LIW = 40 + NEQ)
      DOUBLE PRECISION T, Y(NEQ), YP(NEQ), RTOL, ATOL, RWORK(LRW), RPAR
      INTEGER INFO(20), IWORK(LIW), IPAR, IDID
      EXTERNAL RES
      DATA T, Y, YP /0D0, 1D0, 0D0, 0D0, -0.04D0, 0.04D0, 0D0/
      DATA RTOL, ATOL, INFO /1D-8, 1D-14, 20*0/

   10 CALL DDASPK(RES, NEQ, T, Y, YP, 1D11, INFO, RTOL, ATOL, IDID,
     &            RWORK, LRW, IWORK, LIW, RPAR, IPAR, RES, RES)
C     IDID = -1 says only that 500 steps have been taken.
      INFO(1) = 1
      IF (IDID .EQ. -1) GO TO 10
      WRITE (*, '(1P, 3E14.5, I7, A)') Y, IWORK(11), ' steps'
      IF (IDID .LT. 0) STOP 1
      END

      SUBROUTINE RES(T, Y, YP, CJ, DELTA, IRES, RPAR, IPAR)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), YP(3), CJ, DELTA(3), RPAR
      INTEGER IRES, IPAR
      DELTA(1) = YP(1) + 0.04D0*Y(1) - 1D4*Y(2)*Y(3)
      DELTA(2) = YP(2) - 0.04D0*Y(1) + 1D4*Y(2)*Y(3) + 3D7*Y(2)**2
      DELTA(3) = Y(1) + Y(2) + Y(3) - 1D0
      END
