C     The memory of a run.  A 1994 driver's workspace cannot hold every
C     factor, so this file, alone in the library, steps outside Fortran
C     77 to allocate.  A session is named by its address, the HANDLE.

      SUBROUTINE STM_SESSION_OPEN(HANDLE, VARIANT, BUDGET, N, X0, LIRN,
     &   LICN, LWRK, LIWRK, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE, TEXT)
C     Check the input and begin a run.
C
C     HANDLE  (out)  the session, or 0; to be closed whatever CODE is
C     VARIANT (in)   an ENTRY_ value of host.inc
C     BUDGET  (in)   the most bytes to hold, whatever the system grants
C     N, X0(N), LIRN, LICN, LWRK, LIWRK  (in)     as in TENSD
C     TYPX(N) to MSG                     (inout)  as in TENSD
C     CODE    (out)  0, or the MSG value of a refusal
C     TEXT    (out)  the report's first lines, or the reason to refuse
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_LOC
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE, BUDGET
      INTEGER VARIANT, N, LIRN, LICN, LWRK, LIWRK, ILIM, METHOD, GRDFLG
      INTEGER HSNFLG, NDIGIT, INFORM, MSG, CODE, STATUS
      REAL(WP) X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
      CHARACTER*(LEN_TEXT) TEXT
      TYPE(SESSION), POINTER :: S

      HANDLE = 0
      TEXT = ' '
      CALL STM_OPTCHK(VARIANT, N, X0, LIRN, LICN, LWRK, LIWRK, TYPX,
     &                FSCALE, GRADTL, STEPTL, ILIM, STEPMX, METHOD,
     &                GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE, TEXT)
      IF (CODE .LT. 0) RETURN
      ALLOCATE (S, STAT = STATUS)
      IF (STATUS .NE. 0) THEN
         CODE = MSG_MEMORY
         TEXT = 'There is no memory left to begin a run.'
         RETURN
      END IF
      HANDLE = TRANSFER(C_LOC(S), HANDLE)

      S%BUDGET = BUDGET
      S%HS = 0
      S%HELD = -1
      S%WANTED = 1
      S%WANTED(B_V) = INT(N, 8) * LEN_V
      CALL STM_SESSION_PROVIDE(HANDLE, TEXT)
      CODE = S%HS(K_CODE)
      IF (CODE .LT. 0) RETURN
      CALL STM_HOST_START(VARIANT, N, X0, LIRN, LICN, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, METHOD, GRDFLG, HSNFLG, NDIGIT,
     &   INFORM, MSG, S%HS, S%IS, S%RS, S%B(B_V)%R, TEXT)
      END


      SUBROUTINE STM_SESSION_BOUND(HANDLE, N, LOWER, UPPER)
C     Give bounds to a run of the robust strategy, before it is resumed.
C
C     HANDLE              (in)  a session that has just been opened
C     LOWER(N), UPPER(N)  (in)  LOWER < UPPER, with HUGE for no bound
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE
      INTEGER N
      REAL(WP) LOWER(N), UPPER(N)
      TYPE(SESSION), POINTER :: S

      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      CALL STM_HOST_BOUND(N, LOWER, UPPER, S%IS, S%B(B_V)%R)
      END


      SUBROUTINE STM_SESSION_RESUME(HANDLE, TASK, X, F, G, NZ, IRN, ICN,
     &                              HESS, XPLS, FPLS, GPLS, CODE, TEXT)
C     Run until the caller is needed.  X, F and G come back as they
C     went, but for the answer.
C
C     HANDLE  (in)   an open session whose last CODE was 0
C     TASK    (out)  TASK_VALUE     set F to f(X)
C                    TASK_GRADIENT  set G to g(X)
C                    TASK_HESSIAN   set NZ, IRN, ICN and HESS at X
C                    TASK_PRODUCT   multiply G by HESS, in place
C                    TASK_FACTOR    the next call will take long
C                    TASK_ITERATE   print the lines in TEXT
C                    TASK_DONE      the same, unless CODE is negative
C     X(N), F, G(N)                        (inout)
C     NZ, IRN(LIRN), ICN(LICN)             (in)     as in TENSD
C     HESS(LICN), XPLS(N), FPLS, GPLS(N)   (inout)  as in TENSD, kept
C                                                   up to date
C     CODE    (out)  0, or at TASK_DONE the value of TERMCD or MSG
C     TEXT    (out)  lines to print, or the reason for a negative CODE
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE
      INTEGER TASK, NZ, IRN(*), ICN(*), CODE, N, JOB
      REAL(WP) X(*), F, G(*), HESS(*), XPLS(*), FPLS, GPLS(*)
      CHARACTER*(LEN_TEXT) TEXT
      TYPE(SESSION), POINTER :: S

      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      N = S%HS(K_N)
      TEXT = ' '
      TASK = NO_TASK
      DO WHILE (TASK .EQ. NO_TASK)
         JOB = S%HS(K_JOB)
         IF (JOB .EQ. JOB_ADVANCE) THEN
            CALL STM_ADVANCE(N, S%HS(K_ASKED), S%IS, S%RS, S%B(B_V)%R,
     &         S%B(B_COLPTR)%I, S%B(B_ROWIND)%I, S%B(B_HVAL)%R,
     &         S%FHEAD, S%B(B_ISYM)%I, S%B(B_IFAC)%I, S%B(B_RFAC)%R)
            CALL STM_HOST_ASSIGN(N, TASK, S%HS, S%IS, S%RS, S%B(B_V)%R,
     &         X, G, XPLS, FPLS, GPLS, TEXT)
         ELSE IF (JOB .EQ. JOB_RELAY) THEN
            CALL STM_HOST_RELAY(N, S%HS, S%RS, S%B(B_V)%R, F, G)
         ELSE IF (JOB .EQ. JOB_GRADIENT) THEN
            CALL STM_HOST_GRADIENT(N, TASK, S%HS, S%WANTED, S%IS, S%RS,
     &         S%B(B_V)%R, S%B(B_WORK)%R, S%IP, S%RP, X, F, TEXT)
         ELSE IF (JOB .EQ. JOB_PATTERN) THEN
            CALL STM_HOST_PATTERN(N, S%HS, S%WANTED, NZ, IRN, ICN, HESS,
     &         S%B(B_COLPTR)%I, S%B(B_ROWIND)%I, S%B(B_HVAL)%R,
     &         S%B(B_MAP)%I, S%B(B_IWORK)%I, TEXT)
         ELSE IF (JOB .EQ. JOB_COLOUR) THEN
            CALL STM_HOST_COLOUR(N, S%HS, S%WANTED, S%B(B_COLPTR)%I,
     &         S%B(B_ROWIND)%I, S%B(B_PLAN)%I, S%B(B_IWORK)%I)
         ELSE IF (JOB .EQ. JOB_HESSIAN) THEN
            CALL STM_HOST_HESSIAN(N, TASK, S%HS, S%WANTED, S%IS, S%RS,
     &         S%B(B_V)%R, S%B(B_COLPTR)%I, S%B(B_ROWIND)%I,
     &         S%B(B_HVAL)%R, S%B(B_MAP)%I, S%B(B_PLAN)%I,
     &         S%B(B_WORK)%R, S%IP, S%RP, X, F, G, HESS, TEXT)
         ELSE IF (JOB .EQ. JOB_ANALYSE) THEN
            CALL STM_HOST_ANALYSE(N, S%HS, S%WANTED, S%B(B_COLPTR)%I,
     &         S%B(B_ROWIND)%I, S%B(B_IWORK)%I, S%FHEAD, S%B(B_ISYM)%I)
         ELSE
            CALL STM_HOST_FACTOR(N, TASK, S%HS, S%WANTED, S%IS,
     &         S%B(B_COLPTR)%I, S%B(B_ROWIND)%I, S%B(B_HVAL)%R,
     &         S%FHEAD, S%B(B_ISYM)%I, S%B(B_IFAC)%I, S%B(B_RFAC)%R)
         END IF
         IF (S%HS(K_CODE) .EQ. 0) CALL STM_SESSION_PROVIDE(HANDLE, TEXT)
         IF (S%HS(K_CODE) .NE. 0) TASK = TASK_DONE
      END DO
      CODE = S%HS(K_CODE)
      END


      SUBROUTINE STM_SESSION_PROVIDE(HANDLE, TEXT)
C     Bring each block to the length that is wanted, or end the run.
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE, STM_HOST_BYTES
      CHARACTER*(LEN_TEXT) TEXT
      INTEGER K, STATUS
      TYPE(SESSION), POINTER :: S

      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      DO K = 1, LEN_WANTED
         IF (S%WANTED(K) .EQ. S%HELD(K)) CYCLE
         IF (ALLOCATED(S%B(K)%I)) DEALLOCATE (S%B(K)%I)
         IF (ALLOCATED(S%B(K)%R)) DEALLOCATE (S%B(K)%R)
         IF (STM_HOST_BYTES(S%WANTED, WP) .GT. S%BUDGET
     &       .OR. K .LT. B_V .AND. S%WANTED(K) .GT. HUGE(K)) THEN
            STATUS = 1
         ELSE IF (K .GE. B_V) THEN
            ALLOCATE (S%B(K)%R(S%WANTED(K)), STAT = STATUS)
         ELSE
            ALLOCATE (S%B(K)%I(S%WANTED(K)), STAT = STATUS)
         END IF
         IF (STATUS .NE. 0) THEN
            CALL STM_HOST_NO_MEMORY(K, S%WANTED, WP, S%HS, TEXT)
            RETURN
         END IF
         S%HELD(K) = S%WANTED(K)
      END DO
      END


      SUBROUTINE STM_SESSION_REENTER(HANDLE, N, LIRN, LICN, LWRK, LIWRK,
     &                               CODE, TEXT)
C     Check a call with INFORM = 2 against the run that it continues.
C
C     HANDLE                      (in)   the session, or 0 for none
C     N, LIRN, LICN, LWRK, LIWRK  (in)   as in TENSD
C     CODE, TEXT                  (out)  0, or a refusal and its reason
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE
      INTEGER N, LIRN, LICN, LWRK, LIWRK, CODE
      CHARACTER*(LEN_TEXT) TEXT
      TYPE(SESSION), POINTER :: S

      CODE = MSG_ARGUMENT
      TEXT = 'INFORM = 2, but IWRK belongs to no run that is waiting'
     &   // ' for a product. Begin with INFORM = 1, and re-enter with'
     &   // ' IWRK as it came back.'
      IF (HANDLE .EQ. 0) RETURN
      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      TEXT = 'N, LIRN or LICN has changed since the run began. Re-enter'
     &   // ' with all but HTV as it came back.'
      IF (N .NE. S%HS(K_N) .OR. LIRN .NE. S%HS(K_LIRN)
     &    .OR. LICN .NE. S%HS(K_LICN)) RETURN
      CALL STM_CHECK_LENGTHS(ENTRY_PAPER, N, LIRN, LICN, LWRK, LIWRK,
     &                       CODE, TEXT)
      END


      SUBROUTINE STM_SESSION_HALT(HANDLE)
C     From another thread, cut short the call that follows TASK_FACTOR.
C     Repeat this until that call returns, and then close the session.
C
C     HANDLE  (in)  an open session
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE
      TYPE(SESSION), POINTER :: S

      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      S%FHEAD(F_HALT) = 1
      END


      SUBROUTINE STM_SESSION_CLOSE(HANDLE)
C     Free all that a session holds.
C
C     HANDLE  (inout)  the session or 0, and 0 on exit
      USE, INTRINSIC :: ISO_C_BINDING, ONLY: C_F_POINTER, C_NULL_PTR
      IMPLICIT NONE
CS    INTEGER, PARAMETER :: WP = KIND(1E0)
CD    INTEGER, PARAMETER :: WP = KIND(1D0)
      INCLUDE 'session.inc'
      INTEGER*8 HANDLE
      TYPE(SESSION), POINTER :: S

      IF (HANDLE .EQ. 0) RETURN
      CALL C_F_POINTER(TRANSFER(HANDLE, C_NULL_PTR), S)
      DEALLOCATE (S)
      HANDLE = 0
      END
