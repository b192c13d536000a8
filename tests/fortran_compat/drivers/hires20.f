C     HIRES, in the manner of an old DASPK 2.0 driver: implicit types,
C     COMMON, minimal work arrays, a JAC, and a dummy for PSOL.
      PROGRAM HIRES
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      PARAMETER (N = 8, LRW = 50 + 9*N + N*N, LIW = 40 + N)
      DIMENSION Y(N), YP(N), REF(N), INFO(20), RWORK(LRW), IWORK(LIW)
      COMMON /COUNTS/ NRES, NJAC
      EXTERNAL RES, JAC
      DATA Y /1D0, 6*0D0, 5.7D-3/, YP /-1.7093D0, 1.71D0, 6*0D0/
      DATA INFO /4*0, 1, 15*0/
C     The reference of the Bari test set.
      DATA REF /7.371312573325668D-4, 1.442485726316185D-4,
     &          5.888729740967575D-5, 1.175651343283149D-3,
     &          2.386356198831331D-3, 6.238968252742796D-3,
     &          2.849998395185769D-3, 2.850001604814231D-3/
      NRES = 0
      NJAC = 0
      T = 0D0
      TOL = 1D-10
      DO 10 I = 1, 200
        TOUT = 321.8122D0*I/200
        CALL DDASPK(RES, N, T, Y, YP, TOUT, INFO, TOL, TOL, IDID,
     &              RWORK, LRW, IWORK, LIW, RPAR, IPAR, JAC, DUMMY)
        IF (IDID .NE. 3) STOP 1
   10 CONTINUE
      ERR = 0D0
      DO 20 I = 1, N
        ERR = MAX(ERR, ABS(Y(I) - REF(I))/(1D0 + REF(I)))
   20 CONTINUE
      WRITE (6, *) 'DIGITS', -LOG10(ERR), ' STEPS', IWORK(11)
      IF (.NOT. -LOG10(ERR) .GE. 8.22D0) STOP 2
      IF (IWORK(12) .NE. NRES .OR. IWORK(13) .NE. NJAC) STOP 3
      IF (IWORK(17) .NE. LIW .OR. IWORK(18) .NE. LRW) STOP 4
      END

C     The linear part of the right-hand side.
      BLOCK DATA
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      COMMON /RATES/ A(8,8)
      DATA ((A(I,J), J = 1, 8), I = 1, 8) /
     &  -1.71D0, 0.43D0, 8.32D0, 5*0D0,
     &  1.71D0, -8.75D0, 6*0D0,
     &  2*0D0, -10.03D0, 0.43D0, 0.035D0, 3*0D0,
     &  0D0, 8.32D0, 1.71D0, -1.12D0, 4*0D0,
     &  4*0D0, -1.745D0, 0.43D0, 0.43D0, 0D0,
     &  3*0D0, 0.69D0, 1.71D0, -0.43D0, 0.69D0, 0D0,
     &  6*0D0, -1.81D0, 0D0,
     &  6*0D0, 1.81D0, 0D0/
      END

      SUBROUTINE RES(T, Y, YP, CJ, DELTA, IRES, RPAR, IPAR)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION Y(8), YP(8), DELTA(8)
      COMMON /RATES/ A(8,8) /COUNTS/ NRES, NJAC
      NRES = NRES + 1
      DO 20 I = 1, 8
        DELTA(I) = YP(I)
        DO 10 J = 1, 8
          DELTA(I) = DELTA(I) - A(I,J)*Y(J)
   10   CONTINUE
   20 CONTINUE
      DELTA(1) = DELTA(1) - 7D-4
      DO 30 I = 6, 8
        DELTA(I) = DELTA(I) + (-1)**I*280D0*Y(6)*Y(8)
   30 CONTINUE
      END

      SUBROUTINE JAC(T, Y, YP, PD, CJ, RPAR, IPAR)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION Y(8), YP(8), PD(8,8)
      COMMON /RATES/ A(8,8) /COUNTS/ NRES, NJAC
      NJAC = NJAC + 1
      DO 20 I = 1, 8
        DO 10 J = 1, 8
          PD(I,J) = -A(I,J)
   10   CONTINUE
        PD(I,I) = PD(I,I) + CJ
   20 CONTINUE
      DO 30 I = 6, 8
        PD(I,6) = PD(I,6) + (-1)**I*280D0*Y(8)
        PD(I,8) = PD(I,8) + (-1)**I*280D0*Y(6)
   30 CONTINUE
      END
