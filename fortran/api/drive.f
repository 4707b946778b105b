C     The loop that serves a session from a Fortran caller's routines.
C     pystenmin.legacy has the same loop in Python.

      SUBROUTINE STM_DRIVE(VARIANT,
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
C     TENSD, for whichever VARIANT was called.  The first two columns of
C     WRK carry x to the caller's routines and g back.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'tensd.inc'
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CS    REAL             HTV(*)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CD    DOUBLE PRECISION HTV(*)
      INTEGER VARIANT, TASK, CODE
      INTEGER*8 HANDLE
CS    REAL             F
CD    DOUBLE PRECISION F
      CHARACTER*(LEN_TEXT) TEXT

      TERMCD = 0
      IF (INFORM .EQ. AWAITING_PRODUCT) THEN
         INFORM = CALLERS_PRODUCT
         CALL STM_REDEEM_TICKET(LIWRK, IWRK, HANDLE)
         CALL STM_SESSION_REENTER(HANDLE, N, LIRN, LICN, LWRK, LIWRK,
     &                            CODE, TEXT)
         IF (CODE .EQ. 0) CALL STM_COPY(N, HTV, WRK(N + 1))
      ELSE
         CALL STM_SESSION_OPEN(HANDLE, VARIANT, HUGE(HANDLE), N, X0,
     &      LIRN, LICN, LWRK, LIWRK, TYPX, FSCALE, GRADTL, STEPTL, ILIM,
     &      STEPMX, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE,
     &      TEXT)
         IF (CODE .EQ. 0) CALL STM_PRINT_LINES(IPR, TEXT)
      END IF

      F = 0
      DO WHILE (CODE .EQ. 0)
         CALL STM_SESSION_RESUME(HANDLE, TASK, WRK, F, WRK(N + 1), NZ,
     &      IRN, ICN, HESS, XPLS, FPLS, GPLS, CODE, TEXT)
         IF (TASK .EQ. TASK_VALUE) THEN
            CALL FCN(N, WRK, F)
         ELSE IF (TASK .EQ. TASK_GRADIENT) THEN
            CALL UGR(N, WRK, WRK(N + 1))
         ELSE IF (TASK .EQ. TASK_HESSIAN) THEN
            CALL USH(N, WRK, NZ, LICN, HESS, IRN, ICN)
         ELSE IF (TASK .EQ. TASK_PRODUCT) THEN
            CALL STM_COPY(N, WRK(N + 1), HTV)
            INFORM = AWAITING_PRODUCT
            CALL STM_ISSUE_TICKET(HANDLE, IWRK)
            RETURN
         ELSE IF (CODE .GE. 0) THEN
            CALL STM_PRINT_LINES(IPR, TEXT)
         END IF
      END DO

      CALL STM_SESSION_CLOSE(HANDLE)
      IF (CODE .GT. 0) THEN
         TERMCD = CODE
      ELSE
         CALL STM_PRINT_REFUSAL(IPR, CODE, TEXT, MSG)
      END IF
      END
