      PROGRAM ENTRYS
C     Calls every entry point and meets every MSG and TERMCD, printing
C     one line for each case: its name and two integers.
      IMPLICIT NONE
      INCLUDE 'entries.inc'
      INTEGER K, LEVEL
      EXTERNAL FCN, UGR, USH, DUGR, DUSH, STDUGR, STDUSH

      DO K = 1, 16
         CALL RESET
         IF (K .EQ. 1) N = 0
         IF (K .EQ. 2) LIRN = 0
         IF (K .EQ. 3) LWRK = 7*N - 1
         IF (K .GE. 4 .AND. K .LE. 6) HSNFLG = 0
         IF (K .EQ. 4) NZ = 0
         IF (K .EQ. 5) IRN(2) = N + 1
         IF (K .EQ. 6) IRN(2) = 1
         IF (K .GE. 7 .AND. K .LE. 10) FAULT = K
         IF (K .EQ. 11) INFORM = 2
         IF (K .EQ. 13) GRADTL = 0
         IF (K .EQ. 13) STEPTL = 1
         IF (K .EQ. 14) FAULT = 8
         IF (K .EQ. 14) GRDFLG = 2
         IF (K .EQ. 14) HSNFLG = 2
         IF (K .EQ. 15) ILIM = 1
         IF (K .EQ. 16) STEPMX = X0(1)/100
         CALL SOLVE(UGR, USH)
         PRINT *, 'CODES', MSG, TERMCD
      END DO

      CALL RESET
      GRDFLG = 0
      HSNFLG = 0
      CALL SOLVE(DUGR, DUSH)
      PRINT *, 'STANDINS', MSG, TERMCD
      GRDFLG = 2
      CALL SOLVE(STDUGR, STDUSH)
      PRINT *, 'MISTAKE', MSG, TERMCD
      MSG = 0
      HSNFLG = 2
      CALL SOLVE(UGR, DUSH)
      PRINT *, 'MISTAKE', MSG, TERMCD

C     Products by MATMV, and then a run that is abandoned.
      CALL RESET
      INFORM = 1
      CALL SOLVE(UGR, USH)
      K = 0
      DO WHILE (INFORM .EQ. 2)
         K = K + 1
         CALL MATMV(N, NZ, HESS, IRN, ICN, HTV, WRK)
         HTV(1) = WRK(1)
         HTV(2) = WRK(2)
         CALL SOLVE(UGR, USH)
      END DO
      PRINT *, 'PRODUCTS', MIN(K, 1), TERMCD
      CALL SOLVE(UGR, USH)
      CALL STM_RELEASE(IWRK)

C     Units that cannot be written to.
      OPEN (21, STATUS = 'SCRATCH', FORM = 'UNFORMATTED')
      DO K = -1, 21, 22
         DO LEVEL = 0, 1
            CALL RESET
            IPR = K
            MSG = 2
            N = N*LEVEL
            CALL SOLVE(UGR, USH)
            PRINT *, 'UNIT', MSG, TERMCD
         END DO
      END DO
      CALL OTHERS
      END

      SUBROUTINE OTHERS
C     The short entry points, the names of 1997, OPTCHK and MCHEPS.
      IMPLICIT NONE
      INCLUDE 'entries.inc'
CS    REAL             EPS
CD    DOUBLE PRECISION EPS
      EXTERNAL FCN, UGR, USH

      CALL RESET
      TYPX(1) = 0
      TYPX(2) = 3
CS    CALL TENSSO(
CD    CALL TENSDO(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, TYPX, 0, XPLS, FPLS,
     &   GPLS, HESS, WRK, LWRK, IWRK, LIWRK, HTV, TERMCD)
      PRINT *, 'TENSDO', NINT(TYPX(1) + TYPX(2)), TERMCD
      DO LWRK = 8*N - 1, 8*N
CS       CALL STUMSS(
CD       CALL STUMSD(
     &      N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, TYPX, MSG, XPLS, FPLS,
     &      GPLS, HESS, WRK, LWRK, IWRK, LIWRK, TERMCD)
         PRINT *, 'STUMSD', MSG, TERMCD
      END DO

      CALL RESET
      PRINT *, 'DFAULT', ILIM, IPR
      CALL STDFLT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      PRINT *, 'STDFLT', ILIM, IPR
      METHOD = 9
      CALL OPTCHK(N, X0, LIRN, LICN, LWRK, LIWRK, TYPX, FSCALE, GRADTL,
     &   STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT,
     &   INFORM, MSG)
      PRINT *, 'OPTCHK', METHOD, NINT(STEPMX)
C     Options that are legal may be constants.
CS    CALL STUMCS(
CD    CALL STUMCD(
     &   N, X0, 2, IRN, 3, ICN, 3, FCN, UGR, USH, TYPX, FSCALE, GRADTL,
     &   STEPTL, 50, STEPMX, 6, 1, 2, 0, 5, 0, XPLS, FPLS, GPLS, HESS,
     &   WRK, LWRK, IWRK, LIWRK, TERMCD, HTV, 0)
      PRINT *, 'STUMCD', NINT(FPLS), TERMCD
C     So may those that ask for their default.
CS    CALL TENSS(N, X0, 2, IRN, 3, ICN, 3, FCN, UGR, USH, TYPX, 0E0,
CS   &   -1E0, -1E0, 0, 0E0,
CD    CALL TENSD(N, X0, 2, IRN, 3, ICN, 3, FCN, UGR, USH, TYPX, 0D0,
CD   &   -1D0, -1D0, 0, 0D0,
     &   6, 7, 7, 7, 0, 0, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK,
     &   LIWRK, TERMCD, HTV, 0)
      PRINT *, 'LITERALS', NINT(FPLS), TERMCD
      CALL MCHEPS(EPS)
      PRINT *, 'MCHEPS', EXPONENT(EPS), 0
      END

      SUBROUTINE RESET
      IMPLICIT NONE
      INCLUDE 'entries.inc'
      INTEGER I
      N = 2
      NZ = 2
      LIRN = 3
      LICN = 3
      LWRK = 7*N
      LIWRK = 2*LIRN + 12*N + 2
      DO I = 1, N
         X0(I) = I + 2
         IRN(I) = I
         ICN(I) = I
      END DO
      CALL DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      GRDFLG = 1
      HSNFLG = 1
      MSG = 0
      FAULT = 0
      END

      SUBROUTINE SOLVE(GRAD, HESSN)
      IMPLICIT NONE
      INCLUDE 'entries.inc'
      EXTERNAL FCN, GRAD, HESSN
CS    CALL TENSS(
CD    CALL TENSD(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, GRAD, HESSN, TYPX,
     &   FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG,
     &   HSNFLG, NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK,
     &   LIWRK, TERMCD, HTV, INFORM)
      END

      SUBROUTINE FCN(N, X, F)
C     FAULT makes one of these three routines earn MSG = -FAULT.
      IMPLICIT NONE
      INTEGER N, FAULT
CS    REAL             X(N), F
CD    DOUBLE PRECISION X(N), F
      COMMON /WRONG/ FAULT
      F = COSH(X(1)) + COSH(X(2))
      IF (FAULT .EQ. 10) F = F*HUGE(F)
      END

      SUBROUTINE UGR(N, X, G)
      IMPLICIT NONE
      INTEGER N, FAULT, I
CS    REAL             X(N), G(N)
CD    DOUBLE PRECISION X(N), G(N)
      COMMON /WRONG/ FAULT
      DO I = 1, N
         G(I) = SINH(X(I))
         IF (FAULT .EQ. 8) G(I) = -G(I)
      END DO
      END

      SUBROUTINE USH(N, X, NZ, LICN, HESS, IRN, ICN)
      IMPLICIT NONE
      INTEGER N, NZ, LICN, IRN(*), ICN(LICN), FAULT, K
CS    REAL             X(N), HESS(LICN)
CD    DOUBLE PRECISION X(N), HESS(LICN)
      COMMON /WRONG/ FAULT
      NZ = N
      IF (FAULT .EQ. 7) NZ = N + 1
      DO K = 1, NZ
         IRN(K) = MIN(K, N)
         ICN(K) = IRN(K)
         HESS(K) = COSH(X(IRN(K)))
         IF (FAULT .EQ. 9) HESS(K) = 2*HESS(K)
      END DO
      END
