C     The main loop.  It alone says what comes next: a component reports
C     an outcome, from the list in iteration.inc, and names no other.

      SUBROUTINE STM_ITERATE(N, TASK, IS, RS, V)
C     Run until there is a TASK for the host, or TASK is TASK_NONE and
C     I_REQUEST awaits the operator.
      IMPLICIT NONE
      INCLUDE 'driver.inc'
      INTEGER N, TASK, IS(LEN_IS), NEXT, OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_BY_SQUARES

      CALL STM_HEED_HOST(IS)
      TASK = TASK_NONE
      NEXT = IS(I_NEXT)
      DO WHILE (TASK .EQ. TASK_NONE .AND. IS(I_REQUEST) .EQ. NO_REQUEST)
         OUTCOME = WAITING
         IF (NEXT .EQ. DO_START) THEN
            CALL STM_START(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY)
     &         NEXT = MERGE(DO_TEST, DO_PAPER, IS(I_ROBUST) .EQ. 1)
         ELSE IF (NEXT .EQ. DO_PAPER) THEN
            CALL STM_PAPER_ITERATION(N, TASK, IS, RS, V, OUTCOME)
         ELSE IF (NEXT .EQ. DO_TEST) THEN
            CALL STM_TEST_ITERATE(N, IS, RS, V, OUTCOME)
            NEXT = DO_STEP
            IF (IS(I_HESSIAN_CURRENT) .EQ. 0) THEN
               CALL STM_CHOOSE_BLEND(IS, RS)
               IF (STM_BY_SQUARES(IS)) CALL STM_OPEN_SQUARES(N,IS,RS,V)
               CALL STM_CHARGE_STEP(N, IS, RS)
               NEXT = DO_CHOICE
            END IF
         ELSE IF (NEXT .EQ. DO_CHOICE) THEN
            CALL STM_CHOOSE_SOLVER(N, TASK, IS, RS, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_MODEL
         ELSE IF (NEXT .EQ. DO_MODEL) THEN
            CALL STM_TAKE_HESSIAN(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) CALL STM_UPDATE_MODEL(N, IS, RS, V)
            IF (OUTCOME .EQ. READY) NEXT = DO_STEP
         ELSE IF (NEXT .EQ. DO_STEP) THEN
            IF (STM_BY_SQUARES(IS)) THEN
               CALL STM_DAMPED_STEP(N, IS, RS, V, OUTCOME)
            ELSE
               CALL STM_ROBUST_STEP(N, IS, RS, V, OUTCOME)
            END IF
            IF (OUTCOME .EQ. READY)
     &         CALL STM_TEST_STEP(N, IS, RS, V, OUTCOME)
            IF (OUTCOME.EQ.READY .OR. OUTCOME.EQ.LANDS) NEXT = DO_SEARCH
         ELSE IF (NEXT .EQ. DO_SEARCH .AND. STM_BY_SQUARES(IS)) THEN
            CALL STM_SQUARES_SEARCH(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_TEST
         ELSE IF (NEXT .EQ. DO_SEARCH) THEN
            CALL STM_ROBUST_SEARCH(N, TASK, IS, RS, V, OUTCOME)
         ELSE IF (NEXT .EQ. DO_ACCEPT) THEN
            CALL STM_ACCEPT(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_TEST
         ELSE IF (NEXT .EQ. DO_CENTRAL) THEN
            CALL STM_GO_CENTRAL(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_TEST
         ELSE IF (NEXT .EQ. DO_VERDICT) THEN
            CALL STM_VERDICT(N, TASK, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_SEARCH
            IF (OUTCOME .EQ. REFUTED) NEXT = DO_EXTEND
         ELSE IF (NEXT .EQ. DO_EXTEND) THEN
            CALL STM_EXTEND(N, TASK, IS, RS, V, OUTCOME)
         ELSE IF (NEXT .EQ. DO_CLASSIFY) THEN
            CALL STM_CLASSIFY(N, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_TERMCD
         ELSE IF (NEXT .EQ. DO_TERMCD) THEN
            CALL STM_JUDGE_TERMCD(N, IS, RS, V, OUTCOME)
            IF (OUTCOME .EQ. READY) NEXT = DO_NOTHING
         ELSE
            TASK = TASK_DONE
         END IF

C        These outcomes lead the same way, whoever reports them.
         IF (IS(I_BY) .EQ. BY_LBFGS .AND. NEXT .NE. DO_CHOICE)
     &      CALL STM_DOUBT_LBFGS(N, IS, RS, OUTCOME)
         IF (OUTCOME .EQ. NEW_SOLVER) NEXT = DO_CHOICE
         IF (OUTCOME .EQ. NOT_FOUND) CALL STM_TEST_FAILURE(IS, OUTCOME)
         IF (OUTCOME .EQ. FOUND) NEXT = DO_ACCEPT
         IF (OUTCOME .EQ. CLAIMED) NEXT = DO_VERDICT
         IF (OUTCOME .EQ. NEW_MATRIX) NEXT = DO_MODEL
         IF (OUTCOME .EQ. NEW_GRADIENT) NEXT = DO_CENTRAL
         IF (OUTCOME .EQ. ENDED) NEXT = DO_CLASSIFY
      END DO
      IS(I_NEXT) = NEXT
      CALL STM_COUNT_TASK(TASK, IS)
      END


      SUBROUTINE STM_HEED_HOST(IS)
C     A host may halt the run, or refuse a Hessian or its factor.  Then
C     its last task was not done, and whatever waited for it is dropped.
C     A callback's halt comes between iterations, and drops nothing.
      IMPLICIT NONE
      INCLUDE 'driver.inc'
      INTEGER IS(LEN_IS), NEXT, K

      IF (IS(I_NEXT) .EQ. DO_NOTHING) RETURN
      IF (IS(I_HALT) .NE. 0) THEN
         K = IS(I_HALT)
         CALL STM_FAIL(IS, K)
         IS(I_CURVATURE) = H_UNKNOWN
         IS(I_HALT) = 0
         IF (IS(I_STATUS) .EQ. END_CALLBACK) RETURN
         NEXT = DO_NOTHING
      ELSE IF (IS(I_REFUSED) .EQ. 1 .AND. IS(I_WHY).NE.WHY_REFUSED) THEN
         NEXT = DO_CHOICE
      ELSE
         RETURN
      END IF
      CALL STM_ANSWERED(IS)
      DO K = FIRST_STAGE, LAST_STAGE
         IS(K) = 0
      END DO
      IS(I_NEXT) = NEXT
      END


      SUBROUTINE STM_COUNT_TASK(TASK, IS)
C     Count evaluations as the report does: not the Hessian that is
C     asked for only to be returned.  The robust strategy cannot tell
C     that one beforehand, and counts a Hessian as it leaves its point.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER TASK, IS(LEN_IS)
      INTEGER COUNTER
      IF (TASK .EQ. TASK_VALUE) THEN
         COUNTER = I_VALUES
      ELSE IF (TASK .EQ. TASK_GRADIENT) THEN
         COUNTER = I_GRADIENTS
      ELSE IF (TASK .EQ. TASK_HESSIAN .AND. IS(I_STATUS) .EQ. 0
     &         .AND. IS(I_ROBUST) .EQ. 0) THEN
         COUNTER = I_HESSIANS
      ELSE
         RETURN
      END IF
      IS(COUNTER) = MIN(IS(COUNTER), HUGE(COUNTER) - 1) + 1
      END
