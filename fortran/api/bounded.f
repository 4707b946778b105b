C     The entry point with bounds.  Its session has the M free variables
C     alone, and fixed.f converts to and from the caller's N.

      SUBROUTINE STM_BOUNDED(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM, LOWER, UPPER)
C     STM_ROBUST within LOWER <= X <= UPPER.
C
C     LOWER(N), UPPER(N)  (in)  the bounds: -HUGE and HUGE for none, and
C                               equal to hold a variable fixed
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'tensd.inc'
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(N, 7)
CD    DOUBLE PRECISION XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(N, 7)
CS    REAL             HTV(*), LOWER(N), UPPER(N)
CD    DOUBLE PRECISION HTV(*), LOWER(N), UPPER(N)
      INTEGER*8 HANDLE
      INTEGER M, CODE, I, PLACE
C     IWRK has the ticket, each variable's place, and the free pattern.
      PARAMETER (PLACE = 7)
      CHARACTER*(LEN_TEXT) TEXT
      LOGICAL FRESH

      TERMCD = 0
      HANDLE = 0
      FRESH = INFORM .NE. AWAITING_PRODUCT
      IF (.NOT. FRESH) THEN
         INFORM = CALLERS_PRODUCT
         CALL STM_REDEEM_TICKET(LIWRK, IWRK, HANDLE)
      END IF
      CALL STM_CHECK_LENGTHS(ENTRY_ROBUST, N, LIRN, LICN, LWRK, LIWRK,
     &                       CODE, TEXT)
      IF (CODE .EQ. 0) CALL STM_CHECK_NUMBERS(N, X0, TYPX, FSCALE,
     &                               GRADTL, STEPTL, STEPMX, CODE, TEXT)
      IF (CODE .EQ. 0) CALL STM_NUMBER_FREE(N, LOWER, UPPER, M,
     &                                      IWRK(PLACE), CODE, TEXT)
      IF (CODE .EQ. 0 .AND. FRESH)
     &   CALL STM_CLIP_START(N, X0, LOWER, UPPER, XPLS, GPLS)
      IF (CODE .LT. 0) THEN
         CONTINUE
      ELSE IF (.NOT. FRESH) THEN
         CALL STM_SESSION_REENTER(HANDLE, M, LIRN, LICN, LWRK, LIWRK,
     &                            CODE, TEXT)
         IF (CODE .EQ. 0) CALL STM_PACK(N, IWRK(PLACE), HTV, WRK(1, 2))
      ELSE IF (M .GT. 0) THEN
         CALL STM_PACK(N, IWRK(PLACE), XPLS, WRK(1, 1))
         CALL STM_PACK(N, IWRK(PLACE), TYPX, WRK(1, 2))
         CALL STM_PACK(N, IWRK(PLACE), LOWER, WRK(1, 3))
         CALL STM_PACK(N, IWRK(PLACE), UPPER, WRK(1, 4))
         CALL STM_BEGIN_RUN(HANDLE, ENTRY_ROBUST, M, WRK(1, 1), LIRN,
     &      LICN, LWRK, LIWRK, WRK(1, 2), FSCALE, GRADTL, STEPTL, ILIM,
     &      STEPMX, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE,
     &      TEXT)
         IF (CODE .EQ. 0) THEN
            CALL STM_SESSION_BOUND(HANDLE, M, WRK(1, 3), WRK(1, 4))
            CALL STM_PRINT_LINES(IPR, TEXT)
         END IF
      ELSE
         CALL STM_ALL_FIXED(N, NZ, IRN, ICN, LICN, FCN, USH, HSNFLG,
     &                      XPLS, FPLS, HESS, CODE, TEXT)
      END IF

      IF (CODE .EQ. 0) CALL STM_SERVE_FREE(HANDLE, FRESH, N, M, LOWER,
     &   UPPER, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, HSNFLG, IPR,
     &   XPLS, FPLS, GPLS, HESS, WRK, IWRK(PLACE), IWRK(PLACE + N),
     &   CODE, TEXT)
      IF (CODE .EQ. 0) THEN
         DO I = 1, N
            HTV(I) = 0
         END DO
         CALL STM_UNPACK(N, IWRK(PLACE), WRK(1, 2), HTV)
         INFORM = AWAITING_PRODUCT
         CALL STM_ISSUE_TICKET(HANDLE, IWRK)
         RETURN
      END IF
      IF (CODE .GT. 0 .AND. M .LT. N) CALL STM_FIXED_SLOPES(N,
     &   IWRK(PLACE), UGR, GRDFLG, XPLS, GPLS, WRK)
      CALL STM_END_RUN(HANDLE, CODE, TEXT, IPR, MSG, TERMCD)
      END


      SUBROUTINE STM_SERVE_FREE(HANDLE, FRESH, N, M, LOWER, UPPER, NZ,
     &   IRN, LIRN, ICN, LICN, FCN, UGR, USH, HSNFLG, IPR, XPLS, FPLS,
     &   GPLS, HESS, WRK, PLACE, FREE, CODE, TEXT)
C     Serve the session until it ends, or with CODE = 0 asks for the
C     product with WRK(:, G).  Meanwhile HESS begins with the entries of
C     the free variables, whose rows and columns are in FREE.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER*8 HANDLE
      INTEGER N, M, NZ, LIRN, LICN, IRN(LIRN), ICN(LICN), HSNFLG, IPR
      INTEGER PLACE(N), FREE(LIRN, 2), CODE, TASK, KEPT
CS    REAL             LOWER(N), UPPER(N), XPLS(N), FPLS, GPLS(N)
CD    DOUBLE PRECISION LOWER(N), UPPER(N), XPLS(N), FPLS, GPLS(N)
CS    REAL             HESS(LICN), WRK(N, 7), F
CD    DOUBLE PRECISION HESS(LICN), WRK(N, 7), F
      CHARACTER*(LEN_TEXT) TEXT
      LOGICAL FRESH, HAS_USH, UNTRIED
      EXTERNAL FCN, UGR, USH
C     The columns of WRK: the session's, and then the caller's.
      INTEGER X, G, BEST_X, BEST_G, WHOLE_X, SPARE
      PARAMETER (X = 1, G = 2, BEST_X = 3, BEST_G = 4)
      PARAMETER (WHOLE_X = 5, SPARE = 6)

      HAS_USH = HSNFLG .EQ. CHECKED .OR. HSNFLG .EQ. TRUSTED
      UNTRIED = FRESH .AND. HAS_USH
      KEPT = 0
      IF (.NOT. UNTRIED) CALL STM_PACK_TRIPLETS(N, PLACE, NZ, IRN, LIRN,
     &                          ICN, LICN, HESS, KEPT, FREE, CODE, TEXT)
      CALL STM_PACK(N, PLACE, XPLS, WRK(1, BEST_X))
      CALL STM_PACK(N, PLACE, GPLS, WRK(1, BEST_G))
      CALL STM_COPY(N, XPLS, WRK(1, WHOLE_X))
      F = 0
      TASK = NO_TASK
      DO WHILE (CODE .EQ. 0 .AND. TASK .NE. TASK_PRODUCT)
         CALL STM_SESSION_RESUME(HANDLE, TASK, WRK(1, X), F, WRK(1, G),
     &      KEPT, FREE(1, 1), FREE(1, 2), HESS, WRK(1, BEST_X), FPLS,
     &      WRK(1, BEST_G), CODE, TEXT)
         IF (TASK .EQ. TASK_VALUE .OR. TASK .EQ. TASK_GRADIENT) THEN
            CALL STM_CALL_WITHIN(TASK, N, PLACE, LOWER, UPPER, FCN, UGR,
     &         WRK(1, X), F, WRK(1, G), WRK(1, WHOLE_X), WRK(1, SPARE))
         ELSE IF (TASK .EQ. TASK_HESSIAN) THEN
            CALL STM_UNPACK(N, PLACE, WRK(1, X), WRK(1, WHOLE_X))
            CALL STM_UNPACK_HESS(PLACE, NZ, IRN, ICN, KEPT, HESS,
     &                           HAS_USH)
            IF (UNTRIED) THEN
               CALL STM_TRY_USH(USH, N, WRK(1, WHOLE_X), NZ, LICN, HESS,
     &            IRN, ICN, 2 * N, WRK(1, SPARE), CODE, TEXT)
            ELSE
               CALL USH(N, WRK(1, WHOLE_X), NZ, LICN, HESS, IRN, ICN)
            END IF
            UNTRIED = .FALSE.
            IF (CODE .EQ. 0) CALL STM_PACK_TRIPLETS(N, PLACE, NZ, IRN,
     &                    LIRN, ICN, LICN, HESS, KEPT, FREE, CODE, TEXT)
         ELSE IF (CODE .GE. 0) THEN
            CALL STM_PRINT_LINES(IPR, TEXT)
         ELSE IF (M .LT. N .AND. CODE .LE. MSG_NONZEROS
     &            .AND. CODE .GE. MSG_HESSIAN) THEN
            TEXT(LEN_TRIM(TEXT) + 2:) = 'These numbers leave out the'
     &         // ' variables with equal bounds, and their entries.'
         END IF
      END DO
      CALL STM_UNPACK(N, PLACE, WRK(1, BEST_X), XPLS)
      CALL STM_UNPACK(N, PLACE, WRK(1, BEST_G), GPLS)
      CALL STM_UNPACK_HESS(PLACE, NZ, IRN, ICN, KEPT, HESS, HAS_USH)
      END


      SUBROUTINE STM_CALL_WITHIN(TASK, N, PLACE, LOWER, UPPER, FCN, UGR,
     &                           X, F, G, WHOLE_X, WHOLE_G)
C     F or G at the free variables X.  A probe beyond a bound is told
C     what it would be told beyond the domain, and is made elsewhere.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER TASK, N, PLACE(N), I
CS    REAL             LOWER(N), UPPER(N), X(*), F, G(*), WHOLE_X(N)
CD    DOUBLE PRECISION LOWER(N), UPPER(N), X(*), F, G(*), WHOLE_X(N)
CS    REAL             WHOLE_G(N)
CD    DOUBLE PRECISION WHOLE_G(N)
      LOGICAL INSIDE
      EXTERNAL FCN, UGR

      CALL STM_UNPACK(N, PLACE, X, WHOLE_X)
      INSIDE = .TRUE.
      DO I = 1, N
         INSIDE = INSIDE .AND. WHOLE_X(I) .GE. LOWER(I)
     &                   .AND. WHOLE_X(I) .LE. UPPER(I)
      END DO
      IF (.NOT. INSIDE) THEN
         F = HUGE(F) * (N + 1)
         DO I = 1, N
            WHOLE_G(I) = F
         END DO
      ELSE IF (TASK .EQ. TASK_VALUE) THEN
         CALL FCN(N, WHOLE_X, F)
      ELSE
         CALL UGR(N, WHOLE_X, WHOLE_G)
      END IF
      IF (TASK .EQ. TASK_GRADIENT) CALL STM_PACK(N, PLACE, WHOLE_G, G)
      END
