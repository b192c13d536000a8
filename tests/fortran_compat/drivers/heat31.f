C     A rod that cools, in the manner of a DASPK 3.1 driver: 20
C     arguments, the diffusivity in SENPAR, a band JAC, and TSTOP.
C     The two end values are algebraic. Each controller has a turn.
      PROGRAM HEAT
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      PARAMETER (N = 41, LRW = 50 + 9*N + 4*N, LIW = 40 + N)
      DIMENSION U(N), UP(N), INFO(30), RWORK(LRW), IWORK(LIW), SENPAR(1)
      CHARACTER*8 NAMES(4)
      EXTERNAL RES, JAC
      DATA NAMES /'H211B', 'PI42', 'h110', 'classic'/
      DATA INFO /3*0, 1, 1, 1, 24*0/
      PI = 4D0*ATAN(1D0)
      DX = 1D0/(N - 1)
      SENPAR(1) = 0.5D0
C     The first sine mode of the discrete rod decays at this rate.
      RATE = SENPAR(1)*(2D0*SIN(PI*DX/2D0)/DX)**2
      IWORK(1) = 1
      IWORK(2) = 1
      RWORK(1) = 0.2D0
      ULAST = 0D0
      DO 20 K = 1, 4
        CALL SMOOTHDAE_SET_CONTROLLER(NAMES(K), IERR)
        IF (IERR .NE. 0) STOP 1
        DO 10 I = 1, N
          U(I) = SIN(PI*(I - 1)*DX)
          UP(I) = -RATE*U(I)
   10   CONTINUE
        T = 0D0
        INFO(1) = 0
        CALL DDASPK(RES, N, T, U, UP, 0.2D0, INFO, 1D-8, 1D-8, IDID,
     &    RWORK, LRW, IWORK, LIW, DX, N, JAC, DUMMY, SENPAR, DUMMY)
        WRITE (6, *) NAMES(K), IDID, U(21), IWORK(11)
        IF (IDID .NE. 2 .OR. IWORK(18) .NE. LRW) STOP 2
        IF (.NOT. ABS(U(21) - EXP(-RATE*T)) .LT. 1D-6) STOP 3
        IF (U(21) .EQ. ULAST) STOP 4
        ULAST = U(21)
   20 CONTINUE
      END

      SUBROUTINE RES(T, U, UP, CJ, DELTA, IRES, DX, N, SENPAR)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION U(N), UP(N), DELTA(N), SENPAR(1)
      DELTA(1) = U(1)
      DELTA(N) = U(N)
      DO 10 I = 2, N - 1
        DELTA(I) = UP(I) - SENPAR(1)*(U(I-1) - 2D0*U(I) + U(I+1))/DX**2
   10 CONTINUE
      END

      SUBROUTINE JAC(T, U, UP, PD, CJ, DX, N, SENPAR, IJAC)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION U(N), UP(N), PD(4,N), SENPAR(1)
      IF (IJAC .NE. 0) STOP 5
      PD(3,1) = 1D0
      PD(3,N) = 1D0
      DO 10 I = 2, N - 1
        PD(4,I-1) = -SENPAR(1)/DX**2
        PD(3,I) = CJ + 2D0*SENPAR(1)/DX**2
        PD(2,I+1) = -SENPAR(1)/DX**2
   10 CONTINUE
      END
