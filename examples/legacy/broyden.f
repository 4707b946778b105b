      PROGRAM BROYDN
C     Broyden's tridiagonal function with exact, checked derivatives.
C     Reads N, which is 10000 in the report:
C
C         echo 10000 | pystenmin run broyden.f
C
C     broyden.py is the same program in Python.
      IMPLICIT NONE
      INTEGER MAXN, LIRN, LICN, LWRK, LIWRK
      PARAMETER (MAXN = 10000, LIRN = 3*MAXN, LICN = LIRN)
      PARAMETER (LWRK = 7*MAXN, LIWRK = 2*LIRN + 12*MAXN + 2)
      INTEGER IRN(LIRN), ICN(LICN), IWRK(LIWRK)
      INTEGER N, NZ, ILIM, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, MSG
      INTEGER TERMCD, INFORM, I
CS    REAL             X0(MAXN), TYPX(MAXN), XPLS(MAXN), GPLS(MAXN)
CS    REAL             HTV(MAXN), HESS(LICN), WRK(LWRK), FSCALE, GRADTL
CS    REAL             STEPTL, STEPMX, FPLS
CD    DOUBLE PRECISION X0(MAXN), TYPX(MAXN), XPLS(MAXN), GPLS(MAXN)
CD    DOUBLE PRECISION HTV(MAXN), HESS(LICN), WRK(LWRK), FSCALE, GRADTL
CD    DOUBLE PRECISION STEPTL, STEPMX, FPLS
      EXTERNAL VALUE, GRAD, HESSN

      READ (*, *) N
      IF (N .GT. MAXN) STOP 2
      DO I = 1, N
         X0(I) = -1
      END DO

      CALL DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      ILIM = 500
CS    GRADTL = 1E-3
CD    GRADTL = 1D-5
      GRDFLG = 1
      HSNFLG = 1

C     NZ, IRN and ICN are left to HESSN.
CS    CALL TENSS(
CD    CALL TENSD(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, VALUE, GRAD, HESSN, TYPX,
     &   FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG,
     &   HSNFLG, NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK,
     &   LIWRK, TERMCD, HTV, INFORM)
      IF (TERMCD .NE. 1) STOP 1
      END

      FUNCTION RESID(N, X, I)
C     Residual I.  Those outside 1 to N are zero.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             RESID, X(N)
CD    DOUBLE PRECISION RESID, X(N)
      RESID = 0
      IF (I .LT. 1 .OR. I .GT. N) RETURN
      RESID = (3 - 2*X(I))*X(I) + 1
      IF (I .GT. 1) RESID = RESID - X(I-1)
      IF (I .LT. N) RESID = RESID - 2*X(I+1)
      END

      SUBROUTINE VALUE(N, X, F)
C     The sum of the squared residuals.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), F, RESID
CD    DOUBLE PRECISION X(N), F, RESID
      F = 0
      DO I = 1, N
         F = F + RESID(N, X, I)**2
      END DO
      END

      SUBROUTINE GRAD(N, X, G)
C     2 J'r, where column I of the Jacobian J is (-2, 3 - 4 X(I), -1).
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), G(N), RESID
CD    DOUBLE PRECISION X(N), G(N), RESID
      DO I = 1, N
         G(I) = 2*((3 - 4*X(I))*RESID(N, X, I)
     &      - 2*RESID(N, X, I-1) - RESID(N, X, I+1))
      END DO
      END

      SUBROUTINE HESSN(N, X, NZ, LICN, HESS, IRN, ICN)
C     The lower triangle of 2 J'J - 8 diag(r), a column at a time.
      IMPLICIT NONE
      INTEGER N, NZ, LICN, IRN(*), ICN(LICN), I, J
CS    REAL             X(N), HESS(LICN), RESID
CD    DOUBLE PRECISION X(N), HESS(LICN), RESID
      NZ = 0
      DO J = 1, N
         DO I = J, MIN(J + 2, N)
            NZ = NZ + 1
            IRN(NZ) = I
            ICN(NZ) = J
            IF (I .EQ. J) THEN
               HESS(NZ) = 2*(3 - 4*X(J))**2 - 8*RESID(N, X, J)
               IF (J .GT. 1) HESS(NZ) = HESS(NZ) + 8
               IF (J .LT. N) HESS(NZ) = HESS(NZ) + 2
            ELSE IF (I .EQ. J + 1) THEN
               HESS(NZ) = -4*(3 - 4*X(J)) - 2*(3 - 4*X(I))
            ELSE
               HESS(NZ) = 4
            END IF
         END DO
      END DO
      END
