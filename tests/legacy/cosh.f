      PROGRAM SMALL
C     The least driver, which the tests rewrite in many ways.
CD    IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (N = 5, L = 9, LWRK = 7*N, LIWRK = 2*L + 12*N + 2)
      DIMENSION X(N), TYPX(N), XPLS(N), GPLS(N), HESS(L), WRK(LWRK)
      DIMENSION HTV(N), IRN(L), ICN(L), IWRK(LIWRK)
      EXTERNAL FCN
      DO I = 1, N
         X(I) = 3
         TYPX(I) = 1
         IRN(I) = I
         ICN(I) = I
      END DO
      MSG = 0
CS    CALL TENSSO(
CD    CALL TENSDO(
     &   N, X, N, IRN, L, ICN, L, FCN, TYPX, MSG, XPLS, F, GPLS, HESS,
     &   WRK, LWRK, IWRK, LIWRK, HTV, ITERM)
      PRINT *, MSG, ITERM, F, XPLS(1)
      END

      SUBROUTINE FCN(N, X, F)
CD    IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION X(N)
      F = SUM(COSH(X - 1))
      END
