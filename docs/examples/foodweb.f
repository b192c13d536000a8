C     Prey (differential) and predators (algebraic) that react and
C     diffuse on the unit square, written as for DASPK 2.0. The solver
C     finds the predators' initial values. The problem is from Brown,
C     Hindmarsh and Petzold, SIAM J. Sci. Comput. 15 (1994) 1467.
C
C     The argument chooses the linear solver:
C       band     direct, with a band matrix from differences
C       banded   Krylov, with DBANJA's band preconditioner
C       blocks   Krylov, with DRBDJA's reaction blocks
C       groups   the same with DRBGJA's blocks, one for 2 by 2 points
C       ilut     Krylov, with DJACILU's incomplete factors
C       ilutp    the same with pivoting
      PROGRAM FOODWEB
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 20, N = 2*M**2)
C     The least lengths of the work arrays, and of WP and IWP in them.
C     The band solver's matrix is as long as DBANJA's. INFO(16) adds N.
      INTEGER LWPB, LWPI, LIWPI, LRWD, LRWK, LIW0
      PARAMETER (LWPB = (6*M + 1)*N + 2*(N/(4*M + 1) + 1))
      PARAMETER (LWPI = 29*N, LIWPI = 53*N + 1)
      PARAMETER (LRWD = 50 + 10*N + LWPB, LRWK = 91 + 19*N)
      PARAMETER (LIW0 = 40 + N)
      DOUBLE PRECISION RWORK(LRWK + LWPB), RPAR(2)
      INTEGER INFO(20), IWORK(LIW0 + LIWPI + 2*N), IPAR(31), I
      CHARACTER*8 WORD
      EXTERNAL RES, JACRB, PSOLRB, DBANJA, DBANPS, DJACILU, DPSOLILU
      DATA INFO, IPAR /20*0, 31*0/

C     The type flags. DMSET2 and DGSET2 store the same.
      DO 10 I = 1, N, 2
        IWORK(40 + I) = 1
        IWORK(41 + I) = -1
   10 CONTINUE
      INFO(11) = 1
      INFO(16) = 1
      CALL GET_COMMAND_ARGUMENT(1, WORD)
      IF (WORD .NE. 'band') THEN
        INFO(12) = 1
        INFO(15) = 1
      END IF

      IF (WORD .EQ. 'band') THEN
        INFO(6) = 1
        IWORK(1) = 2*M
        IWORK(2) = 2*M
        CALL SOLVE(INFO, RWORK, LRWD, IWORK, LIW0 + N, RPAR, IPAR,
     &             RES, RES)
      ELSE IF (WORD .EQ. 'banded') THEN
        IPAR(1) = 2*M
        IPAR(2) = 2*M
        IWORK(27) = LWPB
        IWORK(28) = N
        CALL SOLVE(INFO, RWORK, LRWK + LWPB, IWORK, LIW0 + N, RPAR,
     &             IPAR, DBANJA, DBANPS)
      ELSE IF (WORD .EQ. 'blocks' .OR. WORD .EQ. 'groups') THEN
C       IPAR(31) tells JACRB and PSOLRB whether the blocks are grouped.
        IF (WORD .EQ. 'blocks') THEN
          CALL DMSET2(M, M, 2, 1, 40, IWORK)
        ELSE
          IPAR(31) = 1
          CALL DGSET2(M, M, 2, 1, M/2, M/2, 40, IWORK)
        END IF
        CALL SOLVE(INFO, RWORK, LRWK + IWORK(27), IWORK,
     &             LIW0 + IWORK(28), RPAR, IPAR, JACRB, PSOLRB)
      ELSE IF (WORD .EQ. 'ilut' .OR. WORD .EQ. 'ilutp') THEN
        IPAR(5) = 1
        IF (WORD .EQ. 'ilutp') IPAR(5) = 2
        CALL SETILU(LWPI, LIWPI + 2*N, RPAR, IPAR, IWORK)
        CALL SOLVE(INFO, RWORK, LRWK + IWORK(27), IWORK,
     &             LIW0 + IWORK(28), RPAR, IPAR, DJACILU, DPSOLILU)
      ELSE
        WRITE (*, *)
     &    'Usage: foodweb band|banded|blocks|groups|ilut|ilutp'
        STOP 2
      END IF
      END

C     Asks for reordering and scaling, and stores LENWP and LENIWP.
      SUBROUTINE SETILU(LWP, LIWP, RPAR, IPAR, IWORK)
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 20, N = 2*M**2)
      INTEGER LWP, LIWP, IPAR(30), IWORK(40), IERR
      DOUBLE PRECISION RPAR(2)
      IPAR(1) = 2*M
      IPAR(2) = 2*M
      IPAR(3) = 6
      IPAR(4) = 15
      IPAR(6) = 10
      IPAR(7) = 1
      IPAR(8) = 1
      IPAR(9) = 2
      IPAR(11) = 1
      RPAR(1) = 1D-3
      RPAR(2) = 1D-2
      CALL DSPSETUP(N, LWP, LIWP, RPAR, IPAR, IERR, IWORK(27),
     &              IWORK(28))
      IF (IERR .NE. 0) STOP 1
      END

C     Compares the prey in one corner and the predators in the opposite
C     one with values from a Radau IIA method, good to 8 digits.
      SUBROUTINE SOLVE(INFO, RWORK, LRW, IWORK, LIW, RPAR, IPAR,
     &                 JAC, PSOL)
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 20, N = 2*M**2)
      INTEGER LRW, LIW, INFO(20), IWORK(LIW), IPAR(31), IDID, K
      DOUBLE PRECISION RWORK(LRW), RPAR(2), T, RTOL, ATOL
      DOUBLE PRECISION C(2, M, M), CP(2, M, M)
      DOUBLE PRECISION TOUT(3), PREY(3), PRED(3)
      EXTERNAL RES, JAC, PSOL
      DATA TOUT /0.01D0, 0.1D0, 5D0/
      DATA PREY /11.9621866D0, 19.9755840D0, 22.3509559D0/
      DATA PRED /178586.545D0, 605207.613D0, 618852.809D0/

      T = 0
      RTOL = 1D-5
      ATOL = 1D-5
      CALL START(C, CP)
C     The first TOUT only sets the scale of the search for initial
C     values, after which INFO(14) makes the solver return.
      INFO(14) = 1
      CALL DDASPK(RES, N, T, C, CP, 1D-8, INFO, RTOL, ATOL, IDID,
     &            RWORK, LRW, IWORK, LIW, RPAR, IPAR, JAC, PSOL)
      IF (IDID .NE. 4) STOP 1
      CALL EXPECT(C(2, M, M), 99949.0019D0)
      INFO(11) = 0

      DO 20 K = 1, 3
   10   CALL DDASPK(RES, N, T, C, CP, TOUT(K), INFO, RTOL, ATOL, IDID,
     &              RWORK, LRW, IWORK, LIW, RPAR, IPAR, JAC, PSOL)
        INFO(1) = 1
        IF (IDID .EQ. -1 .AND. IWORK(11) .LT. 5000) GO TO 10
        IF (IDID .LT. 0) STOP 1
        WRITE (*, '(F6.2, 1P, 2E15.6, I6, A)') T, C(1, 1, 1),
     &    C(2, M, M), IWORK(11), ' steps'
        CALL EXPECT(C(1, 1, 1), PREY(K))
        CALL EXPECT(C(2, M, M), PRED(K))
   20 CONTINUE
      IF (IWORK(17) .NE. LIW .OR. IWORK(18) .NE. LRW) STOP 1
      END

C     Allows an error of 20 times the tolerance.
      SUBROUTINE EXPECT(VALUE, EXACT)
      IMPLICIT NONE
      DOUBLE PRECISION VALUE, EXACT
      IF (.NOT. ABS(VALUE - EXACT) .LE. 2D-4*EXACT) STOP 1
      END

C     The predators and the derivatives are only guesses.
      SUBROUTINE START(C, CP)
      IMPLICIT NONE
      INTEGER M, I, J
      PARAMETER (M = 20)
      DOUBLE PRECISION C(2, M, M), CP(2, M, M), X, Y
      DO 20 J = 1, M
        DO 10 I = 1, M
          X = DBLE(I - 1)/(M - 1)
          Y = DBLE(J - 1)/(M - 1)
          C(1, I, J) = 10 + (16*X*(1 - X)*Y*(1 - Y))**2
          C(2, I, J) = 1D5
          CP(1, I, J) = 0
          CP(2, I, J) = 0
   10   CONTINUE
   20 CONTINUE
      END

C     The reactions at one point.
      SUBROUTINE RATES(T, I, J, C, R)
      IMPLICIT NONE
      INTEGER M, I, J
      DOUBLE PRECISION PI, T, C(2), R(2), X, Y, B
      PARAMETER (M = 20, PI = 3.141592653589793D0)
      X = DBLE(I - 1)/(M - 1)
      Y = DBLE(J - 1)/(M - 1)
      B = 1 + 50*X*Y + 100*SIN(4*PI*X)*SIN(4*PI*Y)
      R(1) = C(1)*(B - C(1) - 0.5D-6*C(2))
      R(2) = C(2)*(-B + 1D4*C(1) - C(2))
      END

      SUBROUTINE RES(T, C, CP, CJ, DELTA, IRES, RPAR, IPAR)
      IMPLICIT NONE
      INTEGER M, IRES, IPAR(*), I, J
      PARAMETER (M = 20)
      DOUBLE PRECISION T, C(2, M, M), CP(2, M, M), CJ, DELTA(2, M, M)
      DOUBLE PRECISION RPAR(*), R(2), AROUND
      DO 20 J = 1, M
        DO 10 I = 1, M
          CALL RATES(T, I, J, C(1, I, J), R)
          DELTA(1, I, J) = CP(1, I, J) - R(1)
     &      - (M - 1)**2*(AROUND(C, 1, I, J) - 4*C(1, I, J))
          DELTA(2, I, J) = -R(2)
     &      - 0.05D0*(M - 1)**2*(AROUND(C, 2, I, J) - 4*C(2, I, J))
   10   CONTINUE
   20 CONTINUE
      END

C     The sum of species S over the four neighbours of a point. Beyond
C     the edge lies the mirror image, so that nothing flows across it.
      DOUBLE PRECISION FUNCTION AROUND(C, S, I, J)
      IMPLICIT NONE
      INTEGER M, S, I, J
      PARAMETER (M = 20)
      DOUBLE PRECISION C(2, M, M)
      AROUND = C(S, 1 + ABS(I - 2), J) + C(S, M - ABS(M - I - 1), J)
     &       + C(S, I, 1 + ABS(J - 2)) + C(S, I, M - ABS(M - J - 1))
      END

C     The reaction blocks are CJ - dR/dc. WK takes the rates at C.
      SUBROUTINE JACRB(RES, IRES, NEQ, T, C, CP, REWT, SAVR, WK, H, CJ,
     &                 WP, IWP, IER, RPAR, IPAR)
      IMPLICIT NONE
      INTEGER M, IRES, NEQ, IWP(*), IER, IPAR(31), I, J
      PARAMETER (M = 20)
      DOUBLE PRECISION T, C(2, M, M), CP(*), REWT(*), SAVR(*), H, CJ
      DOUBLE PRECISION WK(2, M, M), WP(*), RPAR(*), R1(2)
      EXTERNAL RES, RATES
      DO 20 J = 1, M
        DO 10 I = 1, M
          CALL RATES(T, I, J, C(1, I, J), WK(1, I, J))
   10   CONTINUE
   20 CONTINUE
      IF (IPAR(31) .EQ. 0) THEN
        CALL DRBDJA(T, C, WK, RATES, R1, REWT, CJ, WP, IWP, IER)
      ELSE
        CALL DRBGJA(T, C, WK, RATES, R1, REWT, CJ, WP, IWP, IER)
      END IF
      END

C     The blocks know nothing of diffusion, which matters for the prey
C     once the steps are long. So P = (I - L/CJ) B, with L the prey's
C     Laplacian and B the blocks. Gauss-Seidel sweeps undo the former.
      SUBROUTINE PSOLRB(NEQ, T, C, CP, SAVR, WK, CJ, WGHT, WP, IWP, B,
     &                  EPLIN, IER, RPAR, IPAR)
      IMPLICIT NONE
      INTEGER M, NEQ, IWP(*), IER, IPAR(31), I, J, SWEEP
      PARAMETER (M = 20)
      DOUBLE PRECISION T, C(*), CP(*), SAVR(*), WK(2, M, M), CJ, WGHT(*)
      DOUBLE PRECISION WP(*), B(2, M, M), EPLIN, RPAR(*), D, AROUND
      D = (M - 1)**2/CJ
      DO 20 J = 1, M
        DO 10 I = 1, M
          WK(1, I, J) = B(1, I, J)
          B(1, I, J) = 0
   10   CONTINUE
   20 CONTINUE
      DO 50 SWEEP = 1, 5
        DO 40 J = 1, M
          DO 30 I = 1, M
            B(1, I, J) = (WK(1, I, J) + D*AROUND(B, 1, I, J))/(1 + 4*D)
   30     CONTINUE
   40   CONTINUE
   50 CONTINUE
      IF (IPAR(31) .EQ. 0) THEN
        CALL DRBDPS(B, WP, IWP)
      ELSE
        CALL DRBGPS(B, WP, IWP)
      END IF
      END
