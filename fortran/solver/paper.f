C     The report's strategy: its Algorithm 2.1 and its stopping tests.

      SUBROUTINE STM_PAPER_TESTS(IS, RS)
C     Set I_STATUS if the iterate meets TERMCD 1, 2, 4 or 5.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL MOVED

      MOVED = IS(I_HAS_PAST) .EQ. 1
      IF (MOVED) THEN
         IS(I_LONGEST_STEPS) = IS(I_LONGEST_STEPS) + 1
         IF (RS(R_STEP_NORM) .LE. 0.99D0 * RS(R_MAX_STEP))
     &      IS(I_LONGEST_STEPS) = 0
      END IF
      IF (RS(R_SCALED_GRADIENT) .LE. RS(R_GTOL)) THEN
         IS(I_STATUS) = END_GRADIENT
      ELSE IF (MOVED .AND. RS(R_RELATIVE_STEP) .LE. RS(R_XTOL)) THEN
         IS(I_STATUS) = END_STEP
      ELSE IF (IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS)) THEN
         IS(I_STATUS) = END_ITERATIONS
      ELSE IF (IS(I_LONGEST_STEPS) .GE. 5) THEN
         IS(I_STATUS) = END_MAX_STEPS
      END IF
      END


      SUBROUTINE STM_PAPER_STEP(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC,
     &                          RFAC)
C     Steps 4 to 6.  The full tensor step is taken if it lowers f
C     enough; otherwise the better of a search along it and one along
C     the Newton step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RFAC(*)
      INTEGER FACTORING, FACTORED, ON_TENSOR, TO_NEWTON, ON_NEWTON
      PARAMETER (FACTORING = 0, FACTORED = 1, ON_TENSOR = 2)
      PARAMETER (TO_NEWTON = 3, ON_NEWTON = 4)
      INTEGER FOUND

      IF (IS(I_STAGE) .EQ. FACTORING) THEN
         IS(I_FACTOR_MODE) = FACTOR_GENERAL
         TASK = TASK_FACTOR
         IS(I_STAGE) = FACTORED
      ELSE IF (IS(I_STAGE) .EQ. FACTORED) THEN
         RS(R_KEPT_LAMBDA) = 0
         IF (IS(I_HAS_MODEL) .EQ. 1) THEN
            CALL STM_STEP_BY_RANK(N, V, RS(R_GAMMA), RS(R_STEP_NORM),
     &                            RS(R_H_NORM), FHEAD, ISYM, IFAC, RFAC,
     &                            IS(I_RANK_BRANCH), FOUND)
            IF (FOUND .EQ. 1) THEN
               CALL STM_AIM(N, IS, RS, V, V_TENSOR)
               CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
            END IF
         END IF
         IS(I_STAGE) = ON_TENSOR
         IF (TASK .EQ. TASK_NONE) IS(I_STAGE) = TO_NEWTON
      ELSE IF (IS(I_STAGE) .EQ. ON_TENSOR) THEN
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
         IF (TASK .NE. TASK_NONE) RETURN
         IS(I_STAGE) = TO_NEWTON
         IF (IS(I_FOUND) .EQ. 1) THEN
            CALL STM_KEEP_TRIAL(RS)
            IF (IS(I_TRIALS) .EQ. 1)
     &         CALL STM_PROPOSE(TASK, IS, STEP_TENSOR)
         END IF
      ELSE
         IF (IS(I_STAGE) .EQ. TO_NEWTON) THEN
            IS(I_STAGE) = ON_NEWTON
            CALL STM_MODIFIED_NEWTON(N, IS, V, FHEAD, ISYM, IFAC, RFAC)
            CALL STM_AIM(N, IS, RS, V, V_NEWTON)
            CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
         ELSE
            CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
         END IF
         IF (TASK .EQ. TASK_NONE) CALL STM_TAKE_BETTER(N,TASK,IS,RS,V)
      END IF
      END


      SUBROUTINE STM_MODIFIED_NEWTON(N, IS, V, FHEAD, ISYM, IFAC, RFAC)
C     Step 5.1.1.  The tensor step has left the Newton step behind,
C     unless it solved with another matrix.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), ISYM(*), IFAC(*), CHANGED
      INTEGER*8 FHEAD(*)
CS    REAL             V(N, LEN_V), RFAC(*)
CD    DOUBLE PRECISION V(N, LEN_V), RFAC(*)

      IF (IS(I_HAS_MODEL) .EQ. 1
     &    .AND. IS(I_RANK_BRANCH) .EQ. RANK_LOWER) RETURN
      CALL STM_MODIFY(FHEAD, ISYM, IFAC, RFAC, CHANGED)
      IF (IS(I_HAS_MODEL) .EQ. 0 .OR. CHANGED .GT. 0)
     &   CALL STM_NEWTON_STEP(N, V, FHEAD, ISYM, IFAC, RFAC)
      END


      SUBROUTINE STM_TAKE_BETTER(N, TASK, IS, RS, V)
C     Choose between the end of the Newton search and the point kept
C     from the tensor search.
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
         CALL STM_END_WITH(IS, END_LINE_SEARCH)
      END IF
      END
