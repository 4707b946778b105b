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
      LOGICAL USH_UNTRIED
      CHARACTER*(LEN_TEXT) TEXT

      TERMCD = 0
      USH_UNTRIED = INFORM .NE. AWAITING_PRODUCT
      IF (INFORM .EQ. AWAITING_PRODUCT) THEN
         INFORM = CALLERS_PRODUCT
         CALL STM_REDEEM_TICKET(LIWRK, IWRK, HANDLE)
         CALL STM_SESSION_REENTER(HANDLE, N, LIRN, LICN, LWRK, LIWRK,
     &                            CODE, TEXT)
         IF (CODE .EQ. 0) CALL STM_COPY(N, HTV, WRK(N + 1))
      ELSE
         CALL STM_BEGIN_RUN(HANDLE, VARIANT, N, X0, LIRN, LICN, LWRK,
     &      LIWRK, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, METHOD,
     &      GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE, TEXT)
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
         ELSE IF (TASK .EQ. TASK_HESSIAN .AND. USH_UNTRIED) THEN
            USH_UNTRIED = .FALSE.
            CALL STM_TRY_USH(USH, N, WRK, NZ, LICN, HESS, IRN, ICN,
     &                       5 * N, WRK(2 * N + 1), CODE, TEXT)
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

      CALL STM_END_RUN(HANDLE, CODE, TEXT, IPR, MSG, TERMCD)
      END


      SUBROUTINE STM_BEGIN_RUN(HANDLE, VARIANT, N, X0, LIRN, LICN, LWRK,
     &   LIWRK, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, METHOD,
     &   GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE, TEXT)
C     STM_SESSION_OPEN on copies of the options, which it corrects.  The
C     report marks them as input, so a driver's may be constants.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER*8 HANDLE
      INTEGER VARIANT, N, LIRN, LICN, LWRK, LIWRK, ILIM, METHOD, GRDFLG
      INTEGER HSNFLG, NDIGIT, INFORM, MSG, CODE, INTS(5)
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             REALS(4)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION REALS(4)
      CHARACTER*(LEN_TEXT) TEXT

      REALS(1) = FSCALE
      REALS(2) = GRADTL
      REALS(3) = STEPTL
      REALS(4) = STEPMX
      INTS(1) = ILIM
      INTS(2) = METHOD
      INTS(3) = GRDFLG
      INTS(4) = HSNFLG
      INTS(5) = NDIGIT
      CALL STM_SESSION_OPEN(HANDLE, VARIANT, HUGE(HANDLE), N, X0,
     &   LIRN, LICN, LWRK, LIWRK, TYPX, REALS(1), REALS(2), REALS(3),
     &   INTS(1), REALS(4), INTS(2), INTS(3), INTS(4), INTS(5),
     &   INFORM, MSG, CODE, TEXT)
      END


      SUBROUTINE STM_END_RUN(HANDLE, CODE, TEXT, IPR, MSG, TERMCD)
C     Close the session, and hand its CODE to the caller.
      IMPLICIT NONE
      INTEGER*8 HANDLE
      INTEGER CODE, IPR, MSG, TERMCD
      CHARACTER*(*) TEXT
      CALL STM_SESSION_CLOSE(HANDLE)
      IF (CODE .GT. 0) THEN
         TERMCD = CODE
      ELSE
         CALL STM_PRINT_REFUSAL(IPR, CODE, TEXT, MSG)
      END IF
      END


      SUBROUTINE STM_TRY_USH(USH, N, X, NZ, LICN, HESS, IRN, ICN, ROOM,
     &                       KEPT, CODE, TEXT)
C     Call USH, and refuse one that sets nothing, as DUSH or a driver's
C     own stand-in.  The start of HESS is marked to see that, and what
C     USH leaves alone is put back.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, NZ, LICN, IRN(*), ICN(LICN), ROOM, CODE
      INTEGER K, MARKED, UNSET
CS    REAL             X(N), HESS(LICN), KEPT(ROOM)
CD    DOUBLE PRECISION X(N), HESS(LICN), KEPT(ROOM)
      CHARACTER*(LEN_TEXT) TEXT
      EXTERNAL USH

      MARKED = MIN(LICN, ROOM)
      DO K = 1, MARKED
         KEPT(K) = HESS(K)
         HESS(K) = -HUGE(HESS)
      END DO
      CALL USH(N, X, NZ, LICN, HESS, IRN, ICN)
      UNSET = 0
      DO K = 1, MARKED
         IF (HESS(K) .NE. -HUGE(HESS)) CYCLE
         HESS(K) = KEPT(K)
         UNSET = UNSET + 1
      END DO
C     An NZ that is not positive has a refusal of its own.
      IF (UNSET .EQ. MARKED .AND. NZ .GT. 0) THEN
         CODE = MSG_ARGUMENT
         TEXT = 'USH did not set HESS. If it is DUSH or another'
     &      // ' stand-in, give a Hessian, or set HSNFLG = 0.'
      END IF
      END
