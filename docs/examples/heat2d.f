C     The heat equation u_t = u_xx + u_yy on the unit square, with u = 0
C     on its edge, written as for DASPK 2.0. The problem is from Brown,
C     Hindmarsh and Petzold, SIAM J. Sci. Comput. 15 (1994) 1467.
C
C     The argument chooses the linear solver:
C       band     direct, with a band matrix from differences
C       banded   Krylov, with DBANJA's tridiagonal preconditioner
C       ilut     Krylov, with DJACILU's incomplete factors
C       ilutp    the same with pivoting, scaling and reordering
      PROGRAM HEAT2D
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 40, N = (M + 2)**2)
C     The least lengths of the work arrays, and of WP and IWP in them.
      INTEGER LRWD, LRWK, LWPB, LWPI, LIWPI, LWPP, LIWPP
      PARAMETER (LRWD = 50 + 9*N + (3*(M + 2) + 1)*N
     &                  + 2*(N/(2*(M + 2) + 1) + 1))
      PARAMETER (LRWK = 91 + 18*N, LWPB = 4*N + 2*(N/3 + 1))
      PARAMETER (LWPI = 17*N, LIWPI = 30*N + 1)
      PARAMETER (LWPP = 18*N, LIWPP = 34*N + 1)
      DOUBLE PRECISION RWORK(LRWD), RPAR(2)
      INTEGER INFO(20), IWORK(40 + N + LIWPP), IPAR(30)
      CHARACTER*8 WORD
      EXTERNAL RES, DBANJA, DBANPS, DJACILU, DPSOLILU
      DATA INFO, IPAR /20*0, 30*0/

      CALL GET_COMMAND_ARGUMENT(1, WORD)
      IF (WORD .EQ. 'band') THEN
        INFO(6) = 1
        IWORK(1) = M + 2
        IWORK(2) = M + 2
        CALL SOLVE(INFO, RWORK, LRWD, IWORK, 40 + N, RPAR, IPAR,
     &             RES, RES)
      ELSE IF (WORD .EQ. 'banded') THEN
        IPAR(1) = 1
        IPAR(2) = 1
        CALL KRYLOV(LWPB, N, INFO, IWORK)
        CALL SOLVE(INFO, RWORK, LRWK + LWPB, IWORK, 40 + N, RPAR, IPAR,
     &             DBANJA, DBANPS)
      ELSE IF (WORD .EQ. 'ilut') THEN
        CALL SETILU(0, LWPI, LIWPI, RPAR, IPAR)
        CALL KRYLOV(LWPI, LIWPI, INFO, IWORK)
        CALL SOLVE(INFO, RWORK, LRWK + LWPI, IWORK, 40 + LIWPI, RPAR,
     &             IPAR, DJACILU, DPSOLILU)
      ELSE IF (WORD .EQ. 'ilutp') THEN
        CALL SETILU(1, LWPP, LIWPP, RPAR, IPAR)
        CALL KRYLOV(LWPP, LIWPP, INFO, IWORK)
        CALL SOLVE(INFO, RWORK, LRWK + LWPP, IWORK, 40 + LIWPP, RPAR,
     &             IPAR, DJACILU, DPSOLILU)
      ELSE
        WRITE (*, *) 'Usage: heat2d band|banded|ilut|ilutp'
        STOP 2
      END IF
      END

C     Chooses the Krylov method, with a JAC routine.
      SUBROUTINE KRYLOV(LENWP, LENIWP, INFO, IWORK)
      IMPLICIT NONE
      INTEGER LENWP, LENIWP, INFO(20), IWORK(40)
      INFO(12) = 1
      INFO(15) = 1
      IWORK(27) = LENWP
      IWORK(28) = LENIWP
      END

C     EXTRAS is 1 for pivoting, reordering and scaling, and 0 for none.
      SUBROUTINE SETILU(EXTRAS, LWP, LIWP, RPAR, IPAR)
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 40, N = (M + 2)**2)
      INTEGER EXTRAS, LWP, LIWP, IPAR(30), IERR, LWPMIN, LIWMIN
      DOUBLE PRECISION RPAR(2)
      IPAR(1) = M + 2
      IPAR(2) = M + 2
      IPAR(3) = 5
      IPAR(4) = 6
      IPAR(5) = 1 + EXTRAS
      IPAR(6) = 5
      IPAR(7) = EXTRAS
      IPAR(8) = EXTRAS
      IPAR(9) = 2
      IPAR(11) = EXTRAS
      RPAR(1) = 1D-3
      RPAR(2) = 1D-2
      CALL DSPSETUP(N, LWP, LIWP, RPAR, IPAR, IERR, LWPMIN, LIWMIN)
      IF (IERR .NE. 0) STOP 1
      IF (LWPMIN .NE. LWP .OR. LIWMIN .NE. LIWP) STOP 1
      END

C     Compares u(20,20) and the sum of u**2 with the discrete problem's
C     exact solution, a sine series.
      SUBROUTINE SOLVE(INFO, RWORK, LRW, IWORK, LIW, RPAR, IPAR,
     &                 JAC, PSOL)
      IMPLICIT NONE
      INTEGER M, N
      PARAMETER (M = 40, N = (M + 2)**2)
      INTEGER LRW, LIW, INFO(20), IWORK(LIW), IPAR(30), IDID, I, J, K
      DOUBLE PRECISION RWORK(LRW), RPAR(2), T, RTOL, ATOL, S
      DOUBLE PRECISION U(0:M+1, 0:M+1), UP(0:M+1, 0:M+1)
      DOUBLE PRECISION TOUT(5), UREF(5), SREF(5)
      EXTERNAL RES, JAC, PSOL
      DATA TOUT /0.01D0, 0.04D0, 0.16D0, 0.64D0, 10.24D0/
      DATA UREF /0.8453250770D0, 0.4815537283D0, 0.04527027316D0,
     &           3.491113593D-6, 0D0/
      DATA SREF /321.5053472D0, 98.36401752D0, 0.8637924746D0,
     &           5.137016069D-9, 0D0/

      T = 0
      RTOL = 1D-5
      ATOL = 1D-5
      CALL START(U, UP)
      DO 30 K = 1, 5
        CALL DDASPK(RES, N, T, U, UP, TOUT(K), INFO, RTOL, ATOL, IDID,
     &              RWORK, LRW, IWORK, LIW, RPAR, IPAR, JAC, PSOL)
        IF (IDID .LT. 0) STOP 1
        S = 0
        DO 20 J = 1, M
          DO 10 I = 1, M
            S = S + U(I, J)**2
   10     CONTINUE
   20   CONTINUE
        WRITE (*, '(F6.2, 1P, 2E15.6, I6, A)') T, U(20, 20), S,
     &    IWORK(11), ' steps'
C       Both the value and the root mean square are held to 20 ATOL.
        IF (.NOT. ABS(U(20, 20) - UREF(K)) .LE. 20*ATOL) STOP 1
        IF (.NOT. ABS(SQRT(S/N) - SQRT(SREF(K)/N)) .LE. 20*ATOL) STOP 1
   30 CONTINUE
      IF (IWORK(17) .NE. LIW .OR. IWORK(18) .NE. LRW) STOP 1
      END

C     u = 16 x (1 - x) y (1 - y), and the u' that goes with it.
      SUBROUTINE START(U, UP)
      IMPLICIT NONE
      INTEGER M, I, J
      PARAMETER (M = 40)
      DOUBLE PRECISION U(0:M+1, 0:M+1), UP(0:M+1, 0:M+1), P, Q
      DO 20 J = 0, M + 1
        DO 10 I = 0, M + 1
          P = DBLE(I*(M + 1 - I))/(M + 1)**2
          Q = DBLE(J*(M + 1 - J))/(M + 1)**2
          U(I, J) = 16*P*Q
          UP(I, J) = 0
          IF (P*Q .GT. 0) UP(I, J) = -32*(P + Q)
   10   CONTINUE
   20 CONTINUE
      END

      SUBROUTINE RES(T, U, UP, CJ, DELTA, IRES, RPAR, IPAR)
      IMPLICIT NONE
      INTEGER M, IRES, IPAR(*), I, J
      PARAMETER (M = 40)
      DOUBLE PRECISION T, U(0:M+1, 0:M+1), UP(0:M+1, 0:M+1), CJ
      DOUBLE PRECISION DELTA(0:M+1, 0:M+1), RPAR(*)
      DO 20 J = 0, M + 1
        DO 10 I = 0, M + 1
          IF (MIN(I, J) .EQ. 0 .OR. MAX(I, J) .EQ. M + 1) THEN
            DELTA(I, J) = U(I, J)
          ELSE
            DELTA(I, J) = UP(I, J) - (M + 1)**2*(U(I-1, J) + U(I+1, J)
     &                    + U(I, J-1) + U(I, J+1) - 4*U(I, J))
          END IF
   10   CONTINUE
   20 CONTINUE
      END
