      SUBROUTINE DUGR(N, X, G)
C     Stands for UGR when GRDFLG = 0.  Called by mistake, it gives an
C     infinite gradient: an untouched G could pass for a solution.  Each
C     stand-in has its own file, so that a driver may define some.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), G(N)
CD    DOUBLE PRECISION X(N), G(N)
      DO I = 1, N
         G(I) = HUGE(X) * (N + 1)
      END DO
      END
