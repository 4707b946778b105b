CS    FUNCTION SASUM(N, X, INCX)
CD    FUNCTION DASUM(N, X, INCX)
C     The sum of the magnitudes in X.
      IMPLICIT NONE
      INTEGER N, INCX, I
CS    REAL             SASUM, X(INCX,*)
CD    DOUBLE PRECISION DASUM, X(INCX,*)
CS    SASUM = 0
CD    DASUM = 0
      IF (INCX .LT. 1) RETURN
      DO I = 1, N
CS       SASUM = SASUM + ABS(X(1,I))
CD       DASUM = DASUM + ABS(X(1,I))
      END DO
      END
