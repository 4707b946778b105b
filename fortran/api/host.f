C     The host's side of its exchange with the solver.

      SUBROUTINE STM_HOST_START(VARIANT, N, X0, LIRN, LICN, TYPX,
     &   FSCALE, GRADTL, STEPTL, ILIM, STEPMX, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, INFORM, MSG, HS, IS, RS, V, TEXT)
C     Set up the host and the solver from options that are legal.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER VARIANT, N, LIRN, LICN, ILIM, METHOD, GRDFLG, HSNFLG
      INTEGER NDIGIT, INFORM, MSG, HS(LEN_HS), IS(LEN_IS), J, I
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             RS(LEN_RS), V(N, LEN_V), TEN
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), TEN
      PARAMETER (TEN = 10)
      CHARACTER*(LEN_TEXT) TEXT

      CALL STM_SOLVER_DEFAULTS(VARIANT, 0D0, IS, RS)
      IS(I_TENSOR) = METHOD
      IS(I_MAX_ITERATIONS) = ILIM
      IS(I_HOST_PRODUCT) = INFORM
      IF (GRDFLG .EQ. DIFFERENCED) IS(I_DIFFERENCED_G) = 1
      IF (HSNFLG .EQ. DIFFERENCED) IS(I_DIFFERENCED_H) = 1
      RS(R_GTOL) = GRADTL
      RS(R_XTOL) = STEPTL
      RS(R_MAX_STEP) = MIN(STEPMX, HUGE(STEPMX))
      RS(R_FSCALE) = FSCALE
      RS(R_NOISE) = MAX(RS(R_NOISE), 1 / TEN**MIN(NDIGIT, 20))
C     The columns past V_UPPER take no memory until they are set.
      DO J = 1, V_UPPER
         DO I = 1, N
            V(I, J) = 0
         END DO
      END DO
      CALL STM_COPY(N, X0, V(1, V_X))
      CALL STM_COPY(N, TYPX, V(1, V_TYPX))

      HS(K_N) = N
      HS(K_LIRN) = LIRN
      HS(K_LICN) = LICN
      HS(K_GRDFLG) = GRDFLG
      HS(K_HSNFLG) = HSNFLG
      HS(K_PRINT) = MSG
      HS(K_LAYOUT) = LAYOUT_1994
      IF (VARIANT .EQ. ENTRY_1997 .OR. VARIANT .EQ. ENTRY_SHORT_1997)
     &   HS(K_LAYOUT) = LAYOUT_1997
      CALL STM_HOST_GO(HS, JOB_ADVANCE)
      IF (HSNFLG .EQ. DIFFERENCED) CALL STM_HOST_GO(HS, JOB_PATTERN)
      IF (MSG .NE. PRINT_NOTHING)
     &   CALL STM_REPORT_OPTIONS(HS, IS, RS, TEXT)
      END


      SUBROUTINE STM_HOST_BOUND(N, LOWER, UPPER, IS, V)
C     Hand bounds to the solver.  If none is finite, it has none.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             LOWER(N), UPPER(N), V(N, LEN_V)
CD    DOUBLE PRECISION LOWER(N), UPPER(N), V(N, LEN_V)
      DO I = 1, N
         V(I, V_LOWER) = MAX(LOWER(I), -HUGE(V))
         V(I, V_UPPER) = MIN(UPPER(I), HUGE(V))
         IF (LOWER(I) .GT. -HUGE(V) .OR. UPPER(I) .LT. HUGE(V))
     &      IS(I_BOUNDED) = 1
      END DO
      END


      SUBROUTINE STM_HOST_ASSIGN(N, TASK, HS, IS, RS, V, X, G, XPLS,
     &                           FPLS, GPLS, TEXT)
C     Pass the solver's task on to the caller, or to a job.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, TASK, HS(LEN_HS), IS(LEN_IS), ASKED
CS    REAL             RS(LEN_RS), V(N, LEN_V), X(N), G(N), XPLS(N)
CS    REAL             FPLS, GPLS(N)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), X(N), G(N), XPLS(N)
CD    DOUBLE PRECISION FPLS, GPLS(N)
      CHARACTER*(LEN_TEXT) TEXT

      ASKED = HS(K_ASKED)
      IF (ASKED .EQ. TASK_GRADIENT
     &    .AND. HS(K_GRDFLG) .EQ. DIFFERENCED) THEN
         CALL STM_HOST_GO(HS, JOB_GRADIENT)
      ELSE IF (ASKED .EQ. TASK_VALUE .OR. ASKED .EQ. TASK_GRADIENT) THEN
         CALL STM_COPY(N, V(1, V_TRIAL_X), X)
         TASK = ASKED
         CALL STM_HOST_GO(HS, JOB_RELAY)
      ELSE IF (ASKED .EQ. TASK_PRODUCT) THEN
         CALL STM_COPY(N, V(1, V_PRODUCT), G)
         TASK = ASKED
         CALL STM_HOST_GO(HS, JOB_RELAY)
      ELSE IF (ASKED .EQ. TASK_HESSIAN
     &         .AND. HS(K_HSNFLG) .EQ. DIFFERENCED) THEN
         CALL STM_HOST_GO(HS, JOB_HESSIAN)
      ELSE IF (ASKED .EQ. TASK_HESSIAN) THEN
         CALL STM_COPY(N, V(1, V_X), X)
         TASK = ASKED
         CALL STM_HOST_GO(HS, JOB_PATTERN)
      ELSE IF (ASKED .EQ. TASK_FACTOR) THEN
         CALL STM_HOST_GO(HS, JOB_FACTOR)
         IF (HS(K_ANALYSED) .EQ. 0) CALL STM_HOST_GO(HS, JOB_ANALYSE)
      ELSE
         TASK = ASKED
         CALL STM_COPY(N, V(1, V_X), XPLS)
         FPLS = RS(R_F)
         CALL STM_COPY(N, V(1, V_G), GPLS)
         IF (ASKED .EQ. TASK_DONE) THEN
            CALL STM_HOST_END(HS, IS, RS, TEXT)
         ELSE IF (HS(K_PRINT) .EQ. PRINT_ITERATIONS
     &            .OR. HS(K_PRINT) .EQ. PRINT_SUMMARY
     &                 .AND. IS(I_ITERATION) .EQ. 0) THEN
            CALL STM_REPORT_ITERATE(HS(K_LAYOUT), IS, RS, TEXT)
         END IF
      END IF
      END


      SUBROUTINE STM_HOST_RELAY(N, HS, RS, V, F, G)
C     Hand the caller's answer to the solver.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, HS(LEN_HS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), F, G(N)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), F, G(N)

      CALL STM_HOST_GO(HS, JOB_ADVANCE)
      IF (HS(K_ASKED) .EQ. TASK_VALUE) THEN
         RS(R_TRIAL_F) = F
      ELSE IF (HS(K_ASKED) .EQ. TASK_PRODUCT) THEN
         CALL STM_COPY(N, G, V(1, V_PRODUCT))
      ELSE
         CALL STM_COPY(N, G, V(1, V_TRIAL_G))
         IF (HS(K_GRDFLG) .EQ. CHECKED)
     &      CALL STM_HOST_GO(HS, JOB_GRADIENT)
      END IF
      END


      SUBROUTINE STM_HOST_END(HS, IS, RS, TEXT)
C     Turn the solver's status into TERMCD or MSG.  An old driver knows
C     no TERMCD past 5, so a derivative that is not finite is a MSG.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER HS(LEN_HS), IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CHARACTER*(LEN_TEXT) TEXT

      HS(K_CODE) = IS(I_STATUS)
      IF (IS(I_STATUS) .EQ. MSG_NOT_FINITE) THEN
         TEXT = 'FCN gave NaN or infinity at X0. Start from a point'
     &      // ' where f is defined.'
      ELSE IF (IS(I_STATUS) .EQ. END_NOT_FINITE
     &         .AND. IS(I_ROBUST) .EQ. 0) THEN
         HS(K_CODE) = MSG_NOT_FINITE
         WRITE (TEXT, '(A, I0, 2A)') 'After iteration ',
     &      IS(I_ITERATION), ' the gradient or the Hessian is NaN or',
     &      ' infinite where f is finite. XPLS is the last iterate.'
      ELSE IF (HS(K_PRINT) .NE. PRINT_NOTHING) THEN
         CALL STM_REPORT_END(HS(K_LAYOUT), IS, RS, TEXT)
      END IF
      END


      SUBROUTINE STM_HOST_NO_MEMORY(BLOCK, WANTED, REAL_KIND, HS, TEXT)
C     End the run, since BLOCK cannot have the length that is wanted.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER BLOCK, REAL_KIND, HS(LEN_HS)
      INTEGER*8 WANTED(LEN_WANTED), STM_HOST_BYTES
      CHARACTER*(LEN_TEXT) TEXT
      CHARACTER*(*) REMEDY
      PARAMETER (REMEDY = '. Use a smaller problem or a sparser'
     &   // ' Hessian: scattered entries fill the factor most.')

      HS(K_CODE) = MSG_MEMORY
      IF (BLOCK .LT. B_V .AND. WANTED(BLOCK) .GT. HUGE(BLOCK)) THEN
         WRITE (TEXT, '(2(A, I0), A)') 'The run needs an array of ',
     &      WANTED(BLOCK), ' integers, and the limit is ', HUGE(BLOCK),
     &      REMEDY
      ELSE
         WRITE (TEXT, '(A, I0, 2A)') 'The run needs ',
     &      STM_HOST_BYTES(WANTED, REAL_KIND) / 1000000 + 1,
     &      ' MB of memory, and cannot have that much', REMEDY
      END IF
      END


      INTEGER*8 FUNCTION STM_HOST_BYTES(WANTED, REAL_KIND)
C     The size of all the blocks.  The kind of a real is its size.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER*8 WANTED(LEN_WANTED)
      INTEGER REAL_KIND, K
      STM_HOST_BYTES = 0
      DO K = 1, LEN_WANTED
         STM_HOST_BYTES = STM_HOST_BYTES
     &                    + WANTED(K) * MERGE(REAL_KIND, 4, K .GE. B_V)
      END DO
      END


      SUBROUTINE STM_HOST_GO(HS, JOB)
C     Take up JOB at its beginning.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER HS(LEN_HS), JOB
      HS(K_JOB) = JOB
      HS(K_STAGE) = 0
      END
