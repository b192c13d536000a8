C     The gradients of y + z at t = 1, and of its integral, for
C       z y' + a z (z - 1) = 0,   z = 1 + b y**2,   y(0) = c.
      PROGRAM GRADS
      IMPLICIT NONE
      INTEGER NEQ, NP, NS, NQ, LRW, LIW
      PARAMETER (NEQ = 3, NP = 3, NS = 2, NQ = 2, LRW = 700, LIW = 200)
      DOUBLE PRECISION T, Y(NEQ, 0:NP), YP(NEQ), SENPAR(NS), TOL
      DOUBLE PRECISION QSEN(NQ, 0:NEQ+NP), RTOLB, ATOLB, RWORK(LRW), X
      INTEGER INFO(30), INFOB(10), IEOPT(2*NEQ), IWORK(LIW), IDID, I
      EXTERNAL RES, QRES, BYY, BYYP, BYP
      DATA INFO, INFOB, YP, SENPAR /40*0, 3*0D0, 2D0, 0.5D0/
C     y, z and the integral, and then their derivatives by a, b and c.
      DATA Y /1.5D0, 2.125D0, 0D0,  3*0D0,  0D0, 2.25D0, 0D0,
     &        1D0, 1.5D0, 0D0/
C     The classes of the equations, and of the variables.
      DATA IEOPT /1, -1, 1,  1, -1, 1/

      T = 0
      TOL = 1D-8
C     The solver finds y'.
      INFO(11) = 1
      IWORK(41:43) = IEOPT(4:6)
      INFO(19) = NP
      INFO(20) = 2
      INFO(22) = NS
      INFO(28) = 1
C     Index 1, dF/dy' varies, and Y has the initial sensitivities.
      INFOB(2) = 1
      INFOB(3) = 2
      INFOB(6) = 1
      CALL DDASPKADJOINT(RES, NEQ, T, Y, YP, 1D0, 1D0, INFO, TOL, TOL,
     &  IDID, RWORK, LRW, IWORK, LIW, X, I, RES, RES, SENPAR, BYYP, NQ,
     &  QRES, QSEN, INFOB, RTOLB, ATOLB, I, RES, IEOPT, BYP, BYY,
     &  NQ*(NEQ + NS), X, X)
      IF (IDID .LT. 0) STOP 1
      WRITE (*, '(A)') '             value     d/da     d/db     d/dc'
      WRITE (*, '(A, 4F9.5)') 'y + z    ', QSEN(1, 0), QSEN(1, NEQ+1:)
      WRITE (*, '(A, 4F9.5)') 'integral ', QSEN(2, 0), QSEN(2, NEQ+1:)
      END

      SUBROUTINE RES(T, Y, YP, CJ, DELTA, IRES, RPAR, IPAR, P)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), YP(3), CJ, DELTA(3), RPAR, P(2)
      INTEGER IRES, IPAR
      DELTA(1) = Y(2)*YP(1) + P(1)*Y(2)*(Y(2) - 1)
      DELTA(2) = Y(2) - 1 - P(2)*Y(1)**2
      DELTA(3) = YP(3) - Y(1) - Y(2)
      END

C     The objectives, and their derivatives by Y.
      SUBROUTINE QRES(T, Y, YP, Q, IRES, RPAR, IPAR, P)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), YP(3), Q(2, 0:3), RPAR, P(2)
      INTEGER IRES, IPAR
      Q(1, :) = [Y(1) + Y(2), 1D0, 1D0, 0D0]
      Q(2, :) = [Y(3), 0D0, 0D0, 1D0]
      END

C     V dF/dy
      SUBROUTINE BYY(T, Y, ADY, YP, CJ, DELTA, V, IRES, RPAR, IPAR, P)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), ADY(3), YP(3), CJ, DELTA(3), V(3), RPAR
      DOUBLE PRECISION P(2)
      INTEGER IRES, IPAR
      ADY(1) = -2*P(2)*Y(1)*V(2) - V(3)
      ADY(2) = (YP(1) + P(1)*(2*Y(2) - 1))*V(1) + V(2) - V(3)
      END

C     V dF/dy'
      SUBROUTINE BYYP(T, Y, YP, ADYP, CJ, DELTA, V, IRES, RPAR, IPAR, P)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), YP(3), ADYP(3), CJ, DELTA(3), V(3), RPAR
      DOUBLE PRECISION P(2)
      INTEGER IRES, IPAR
      ADYP(1) = Y(2)*V(1)
      ADYP(3) = V(3)
      END

C     V dF/dp
      SUBROUTINE BYP(T, Y, YP, CJ, DELTA, V, IRES, RPAR, IPAR, P, ADP)
      IMPLICIT NONE
      DOUBLE PRECISION T, Y(3), YP(3), CJ, DELTA(3), V(3), RPAR, P(2)
      DOUBLE PRECISION ADP(2)
      INTEGER IRES, IPAR
      ADP(1) = Y(2)*(Y(2) - 1)*V(1)
      ADP(2) = -Y(1)**2*V(2)
      END
