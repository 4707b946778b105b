      LOGICAL FUNCTION STM_FINITE(X)
C     Whether X is neither NaN nor infinite.
      IMPLICIT NONE
CS    REAL             X
CD    DOUBLE PRECISION X
      STM_FINITE = ABS(X) .LE. HUGE(X)
      END
