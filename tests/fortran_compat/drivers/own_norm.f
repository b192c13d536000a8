C     A DASSL driver with its own DDANRM, a million times as strict.
C     Given any argument, it goes on to ignore a failure, and DDASSL
C     must then end the program.
      PROGRAM OWNNRM
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION INFO(15), RWORK(50), IWORK(21)
      EXTERNAL RES
      DATA INFO /15*0/, T, Y, YP /0D0, 1D0, -1D0/
      CALL DDASSL(RES, 1, T, Y, YP, 1D0, INFO, 1D-2, 1D-2, IDID,
     &            RWORK, 50, IWORK, 21, RPAR, IPAR, DUMMY)
      IF (IDID .NE. 3 .OR. .NOT. ABS(Y - EXP(-1D0)) .LT. 1D-6) STOP 1
      IF (IARGC() .EQ. 0) STOP
      DO 10 I = 1, 2
        CALL DDASSL(RES, 1, T, Y, YP, 1D0, INFO, 1D-2, 1D-2, IDID,
     &              RWORK, 50, IWORK, 21, RPAR, IPAR, DUMMY)
   10 CONTINUE
      WRITE (6, *) 'WENT ON'
      END

      SUBROUTINE RES(T, Y, YP, DELTA, IRES, RPAR, IPAR)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DELTA = YP + Y
      END

      DOUBLE PRECISION FUNCTION DDANRM(NEQ, V, WT, RPAR, IPAR)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DDANRM = 1D6*ABS(V/WT)
      END
