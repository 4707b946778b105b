      PROGRAM FILLS
C     A pattern of a few scattered entries a row, whose factor is nearly
C     dense.  Solves it, and then a diagonal one of the same size.
      IMPLICIT NONE
      INTEGER N, LIRN, LWRK, LIWRK
      PARAMETER (N = 30000, LIRN = 5*N, LWRK = 7*N)
      PARAMETER (LIWRK = 2*LIRN + 12*N + 2)
      INTEGER IRN(LIRN), ICN(LIRN), IWRK(LIWRK), ILIM, IPR, METHOD, NZ
      INTEGER GRDFLG, HSNFLG, NDIGIT, MSG, TERMCD, INFORM, K
      INTEGER*8 SEED
      DOUBLE PRECISION X0(N), TYPX(N), XPLS(N), GPLS(N), HESS(LIRN)
      DOUBLE PRECISION WRK(LWRK), HTV(N), FSCALE, GRADTL, STEPTL, STEPMX
      DOUBLE PRECISION FPLS
      EXTERNAL FCN, UGR, DUSH

      SEED = 1
      DO K = 1, LIRN
         SEED = MOD(SEED*48271, 2147483647_8)
         IRN(K) = MOD(K - 1, N) + 1
         ICN(K) = IRN(K)
         IF (K .GT. N) ICN(K) = MOD(INT(SEED), N) + 1
         X0(IRN(K)) = 1
      END DO
      DO NZ = LIRN, N, N - LIRN
         CALL DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &      METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
         CALL TENSD(N, X0, NZ, IRN, LIRN, ICN, LIRN, FCN, UGR, DUSH,
     &      TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, 2,
     &      HSNFLG, NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK,
     &      IWRK, LIWRK, TERMCD, HTV, INFORM)
         PRINT *, 'CODES', MSG, TERMCD
      END DO
      END

      SUBROUTINE FCN(N, X, F)
      INTEGER N
      DOUBLE PRECISION X(N), F
      F = DOT_PRODUCT(X, X)/2
      END

      SUBROUTINE UGR(N, X, G)
      INTEGER N
      DOUBLE PRECISION X(N), G(N)
      G = X
      END
