C     Steps 5 and 6 of the report's Algorithm 2.1.  The full tensor step
C     is taken if it lowers f enough; otherwise the better of a search
C     along it and one along the Newton step.

      SUBROUTINE STM_PAPER_TENSOR(N, TASK, IS, RS, V)
C     Steps 5.1 and 6.1: search along the tensor step, if it descends.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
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

      IF (IS(I_FOUND) .EQ. 1) CALL STM_KEEP_TRIAL(RS)
      IF (IS(I_FOUND) .EQ. 1 .AND. IS(I_TRIALS) .EQ. 1) THEN
         CALL STM_PROPOSE(TASK, IS, STEP_TENSOR)
      ELSE
         CALL STM_GO(IS, AT_PAPER_NEWTON)
      END IF
      END


      SUBROUTINE STM_PAPER_NEWTON(N, TASK, IS, RS, V)
C     Steps 5.1.1 and 6.2: search along the Newton step of the modified
C     factor.  Step 4 has left that step behind, unless it solved with
C     another matrix or there was no model.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      INTEGER OPENING, MODIFIED, SOLVED, READY, SEARCHING
      PARAMETER (OPENING = 0, MODIFIED = 1, SOLVED = 2, READY = 3)
      PARAMETER (SEARCHING = 4)

      STAGE = IS(I_STAGE)
      IS(I_STAGE) = MIN(STAGE + 1, SEARCHING)
      IF (STAGE .EQ. OPENING) THEN
         IF (IS(I_HAS_MODEL) .EQ. 1
     &       .AND. IS(I_RANK_BRANCH) .EQ. RANK_LOWER) THEN
            IS(I_STAGE) = READY
         ELSE
            IS(I_REQUEST) = OP_MODIFY
         END IF
      ELSE IF (STAGE .EQ. MODIFIED) THEN
         IF (IS(I_HAS_MODEL) .EQ. 1 .AND. IS(I_MODIFIED) .EQ. 0) THEN
            IS(I_STAGE) = READY
         ELSE
            CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
         END IF
      ELSE IF (STAGE .EQ. SOLVED) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_NEWTON))
      ELSE IF (STAGE .EQ. READY) THEN
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
      ELSE
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (STAGE .GE. READY .AND. TASK .EQ. TASK_NONE)
     &   CALL STM_TAKE_BETTER(N, TASK, IS, RS, V)
      END


      SUBROUTINE STM_TAKE_BETTER(N, TASK, IS, RS, V)
C     The end of step 6: choose between the end of the Newton search and
C     the point kept from the tensor search.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_TENSOR_WON, STM_FORWARD_DIFFERENCED

      IF (STM_TENSOR_WON(N, IS, RS, V)) THEN
         CALL STM_PROPOSE(TASK, IS, STEP_TENSOR)
      ELSE IF (IS(I_FOUND) .EQ. 1) THEN
         CALL STM_PROPOSE(TASK, IS, STEP_NEWTON)
      ELSE IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         CALL STM_GO(IS, AT_CENTRAL)
      ELSE
         CALL STM_END_ON(IS, RS, ON_NO_LOWER_POINT)
      END IF
      END
