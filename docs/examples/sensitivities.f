C     y' = -p y from y(0) = c, written as for DASPK 3.1. The solver also
C     integrates y, and differentiates both by p and c. DSENSD does the
C     same for the derived quantity p y.
      PROGRAM DECAY
      IMPLICIT NONE
      INTEGER NY, NP, LRW, LIW
      PARAMETER (NY = 2, NP = 2, LRW = 200, LIW = 50)
      DOUBLE PRECISION T, Y(NY, 0:NP), YP(NY, 0:NP), SENPAR(1)
      DOUBLE PRECISION QSEN(0:NP), TOL, RWORK(LRW), RPAR
      INTEGER INFO(30), IWORK(LIW), IPAR, IDID, IRES
      EXTERNAL RES, QRES
      DATA INFO, Y, YP /30*0, 6*0D0, 6*0D0/

      T = 0
      TOL = 1D-8
C     The solver finds every initial derivative.
      INFO(11) = 1
      IWORK(41) = 1
      IWORK(42) = 1
C     Of two parameters, p is in SENPAR and c only an initial value.
      INFO(19) = NP
      INFO(22) = 1
      SENPAR(1) = 2
      Y(1, 0) = 3
      Y(1, 2) = 1
C     One derived quantity, and one quadrature.
      INFO(24) = 1
      INFO(28) = 1
      CALL DDASPK(RES, NY*(NP + 1), T, Y, YP, 0.5D0, INFO, TOL, TOL,
     &  IDID, RWORK, LRW, IWORK, LIW, RPAR, IPAR, RES, RES, SENPAR, RES)
      IF (IDID .NE. 3) STOP 1
      CALL DSENSD(QRES, NY*(NP + 1), T, Y, YP, QSEN, INFO, RWORK, IWORK,
     &  IRES, RPAR, IPAR, SENPAR)
      WRITE (*, '(A)') '             value     d/dp     d/dc'
      WRITE (*, '(A, 3F9.4)') 'y        ', Y(1, :)
      WRITE (*, '(A, 3F9.4)') 'integral ', Y(2, :)
      WRITE (*, '(A, 3F9.4)') 'p y      ', QSEN
      END

      SUBROUTINE RES(T, Y, YP, CJ, DELTA, IRES, RPAR, IPAR, SENPAR)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(2), YP(2), CJ, DELTA(2), RPAR, SENPAR(1)
      INTEGER IRES, IPAR
      IF (IRES .EQ. 0) DELTA(1) = YP(1) + SENPAR(1)*Y(1)
      IF (IRES .EQ. 3) DELTA(2) = YP(2) - Y(1)
      END

      SUBROUTINE QRES(T, Y, YP, Q, IRES, RPAR, IPAR, SENPAR)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(2), YP(2), Q, RPAR, SENPAR(1)
      INTEGER IRES, IPAR
      Q = SENPAR(1)*Y(1)
      END
