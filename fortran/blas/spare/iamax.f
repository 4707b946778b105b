CS    INTEGER FUNCTION ISAMAX(N, X, INCX)
CD    INTEGER FUNCTION IDAMAX(N, X, INCX)
C     The first entry of the largest magnitude in X, or 0 for no X.
      IMPLICIT NONE
      INTEGER N, INCX, I, BEST
CS    REAL             X(INCX,*)
CD    DOUBLE PRECISION X(INCX,*)
      BEST = 0
      IF (MIN(N, INCX) .GE. 1) THEN
         BEST = 1
         DO I = 2, N
            IF (ABS(X(1,I)) .GT. ABS(X(1,BEST))) BEST = I
         END DO
      END IF
CS    ISAMAX = BEST
CD    IDAMAX = BEST
      END
