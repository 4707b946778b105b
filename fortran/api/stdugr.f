      SUBROUTINE STDUGR(N, X, G)
C     The 1997 name of DUGR.
      IMPLICIT NONE
      INTEGER N
CS    REAL             X(N), G(N)
CD    DOUBLE PRECISION X(N), G(N)
      CALL DUGR(N, X, G)
      END
