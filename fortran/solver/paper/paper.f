C     The report's Algorithm 2.1, which is what TENSD runs.
C     Reads   the iterate and the report's options
C     Writes  the next iterate, by way of the model and both steps

      SUBROUTINE STM_PAPER_ITERATION(N, TASK, IS, RS, V, OUTCOME)
C     Steps 1 to 7, over and over, until the run has ENDED.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STEP, CENTRAL
      PARAMETER (CENTRAL = 8)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      STEP = IS(I_PAPER_STAGE) + 1
      OUTCOME = READY
      IF (STEP .EQ. 1) THEN
C        Step 1: with g in hand, decide whether to stop.
         IF (IS(I_STATUS) .EQ. 0) CALL STM_TEST_TERMCD(IS, RS, OUTCOME)
      ELSE IF (STEP .EQ. 2) THEN
C        Step 2: the Hessian, which a run that stops also returns.
         CALL STM_CHOOSE_BLEND(IS, RS)
         CALL STM_TAKE_HESSIAN(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STEP .EQ. 3) THEN
C        Step 3: b and gamma, so that the model fits the last iterate.
         CALL STM_UPDATE_MODEL(N, IS, RS, V)
      ELSE IF (STEP .EQ. 4) THEN
C        Step 4: a potential minimizer of the model.
         CALL STM_STEP_BY_RANK(N, IS, RS, V, OUTCOME)
      ELSE IF (STEP .EQ. 5) THEN
C        Step 5: try the tensor step, if it descends.
         CALL STM_PAPER_TENSOR(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STEP .EQ. 6) THEN
C        Step 6: failing that, the better of the two searches.
         CALL STM_PAPER_NEWTON(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STEP .EQ. 7) THEN
C        Step 7: move there, and take the gradient.
         CALL STM_ACCEPT(N, TASK, IS, RS, V, OUTCOME)
      ELSE
         CALL STM_GO_CENTRAL(N, TASK, IS, RS, V, OUTCOME)
      END IF

      IF (OUTCOME .EQ. ENDED) RETURN
      IF (OUTCOME .EQ. READY) STEP = MERGE(1, STEP + 1, STEP .GE. 7)
      IF (OUTCOME .EQ. FOUND) STEP = 7
      IF (OUTCOME .EQ. NEW_GRADIENT) STEP = CENTRAL
C     A new gradient at the same point needs no new Hessian.
      IF (STEP .EQ. 2 .AND. OUTCOME .EQ. READY
     &    .AND. IS(I_HESSIAN_CURRENT) .EQ. 1) STEP = 4
      IS(I_PAPER_STAGE) = STEP - 1
      OUTCOME = WAITING
      IF (STEP .EQ. 4 .AND. IS(I_STATUS) .NE. 0) OUTCOME = ENDED
      END


      SUBROUTINE STM_STEP_BY_RANK(N, IS, RS, V, OUTCOME)
C     Step 4.1 factors H.  The rank then calls for step 4.2, step 4.3 or
C     step 4.4, which modifies the factor (step 4.4.1) and goes on as at
C     full rank (step 4.4.2).
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STAGE, STM_RANK_BRANCH
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      INTEGER OPENING, FACTORED, TO_SOLVE
      PARAMETER (OPENING = 0, FACTORED = 1, TO_SOLVE = 2)

      OUTCOME = WAITING
      STAGE = IS(I_RANK_STAGE)
      IF (STAGE .EQ. OPENING) THEN
         IS(I_HAS_TENSOR) = 0
         IS(I_REQUEST) = OP_PIVOT
      ELSE IF (IS(I_HAS_MODEL) .EQ. 0) THEN
         OUTCOME = READY
      ELSE IF (STAGE .EQ. FACTORED) THEN
         IS(I_RANK_BRANCH) = STM_RANK_BRANCH(N, IS, V)
         IF (IS(I_RANK_BRANCH) .EQ. RANK_LOWER) IS(I_REQUEST)=OP_MODIFY
      ELSE IF (STAGE .EQ. TO_SOLVE) THEN
         CALL STM_ASK_MODEL_SOLVES(N, IS, V)
      ELSE
         CALL STM_SOLVE_BY_RANK(N, IS, RS, V)
         OUTCOME = READY
      END IF
      IS(I_RANK_STAGE) = MERGE(STAGE + 1, OPENING, OUTCOME .EQ. WAITING)
      END


      SUBROUTINE STM_PAPER_TENSOR(N, TASK, IS, RS, V, OUTCOME)
C     Steps 5.1 and 6.1: search along the tensor step.  FOUND if the
C     whole of it will do; otherwise READY, with any point set aside.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      OUTCOME = WAITING
      IF (IS(I_PAPER_SEARCH_STAGE) .EQ. 0) THEN
         IS(I_PAPER_SEARCH_STAGE) = 1
         IS(I_FOUND) = 0
         RS(R_KEPT_LAMBDA) = 0
         IF (IS(I_HAS_TENSOR) .EQ. 1) THEN
            CALL STM_AIM(N, IS, RS, V, V_TENSOR)
            CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
         END IF
      ELSE
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IS(I_PAPER_SEARCH_STAGE) = 0
      OUTCOME = READY
      IF (IS(I_FOUND) .EQ. 1) CALL STM_KEEP_TRIAL(RS)
      IF (IS(I_FOUND) .EQ. 1 .AND. IS(I_TRIALS) .EQ. 1) THEN
         IS(I_STEP_KIND) = STEP_TENSOR
         OUTCOME = FOUND
      END IF
      END


      SUBROUTINE STM_PAPER_NEWTON(N, TASK, IS, RS, V, OUTCOME)
C     Steps 5.1.1 and 6.2: search along the Newton step of the modified
C     factor.  Step 4 has left that step behind, unless it solved with
C     another matrix or there was no model.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      INTEGER OPENING, MODIFIED, SOLVED, TO_SEARCH, SEARCHING
      PARAMETER (OPENING = 0, MODIFIED = 1, SOLVED = 2, TO_SEARCH = 3)
      PARAMETER (SEARCHING = 4)

      OUTCOME = WAITING
      STAGE = IS(I_PAPER_SEARCH_STAGE)
      IS(I_PAPER_SEARCH_STAGE) = MIN(STAGE + 1, SEARCHING)
      IF (STAGE .EQ. OPENING) THEN
         IF (IS(I_HAS_MODEL) .EQ. 1
     &       .AND. IS(I_RANK_BRANCH) .EQ. RANK_LOWER) THEN
            IS(I_PAPER_SEARCH_STAGE) = TO_SEARCH
         ELSE
            IS(I_REQUEST) = OP_MODIFY
         END IF
      ELSE IF (STAGE .EQ. MODIFIED) THEN
         IF (IS(I_HAS_MODEL) .EQ. 1 .AND. IS(I_MODIFIED) .EQ. 0) THEN
            IS(I_PAPER_SEARCH_STAGE) = TO_SEARCH
         ELSE
            CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
         END IF
      ELSE IF (STAGE .EQ. SOLVED) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_NEWTON))
      ELSE IF (STAGE .EQ. TO_SEARCH) THEN
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
      ELSE
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (STAGE .LT. TO_SEARCH .OR. TASK .NE. TASK_NONE) RETURN
      IS(I_PAPER_SEARCH_STAGE) = OPENING
      CALL STM_TAKE_BETTER(N, IS, RS, V, OUTCOME)
      END


      SUBROUTINE STM_TAKE_BETTER(N, IS, RS, V, OUTCOME)
C     The end of step 6: choose between the end of the Newton search and
C     the point kept from the tensor search.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FORWARD_DIFFERENCED

      OUTCOME = FOUND
      IF (RS(R_KEPT_LAMBDA) .GT. 0 .AND. .NOT. (IS(I_FOUND) .EQ. 1
     &    .AND. RS(R_TRIAL_F) .LT. RS(R_KEPT_F))) THEN
         CALL STM_AIM(N, IS, RS, V, V_TENSOR)
         CALL STM_RETURN_TO_KEPT(N, IS, RS, V)
         IS(I_STEP_KIND) = STEP_TENSOR
      ELSE IF (IS(I_FOUND) .EQ. 1) THEN
         IS(I_STEP_KIND) = STEP_NEWTON
      ELSE IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         OUTCOME = NEW_GRADIENT
      ELSE
         CALL STM_FAIL(IS, END_LINE_SEARCH)
         OUTCOME = ENDED
      END IF
      END
