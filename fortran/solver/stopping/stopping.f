C     The phases that lead to a verdict.

      SUBROUTINE STM_JUDGE(N, TASK, IS, RS, V, FAILED, OUTCOME)
C     Judge the iterate: with its step in hand, after a search that
C     FAILED, or once the run has a status.  READY for a search, or for
C     the last one AGAIN; FOUND a lower point; in need of a NEW_STEP,
C     NEW_MATRIX or NEW_GRADIENT; or ENDED.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, PHASE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL FAILED, STM_APPROXIMATE, STM_FINITE

      IF (IS(I_PHASE) .EQ. 0) THEN
         CALL STM_GO(IS, MERGE(AT_FAILURE, AT_TEST, FAILED))
         IF (IS(I_STATUS) .NE. 0) CALL STM_GO(IS, MERGE(AT_VERDICT,
     &      AT_END, IS(I_HESSIAN_CURRENT) .EQ. 1
     &              .AND. STM_FINITE(RS(R_H_NORM))))
      END IF
      PHASE = IS(I_PHASE)
      IF (PHASE .EQ. AT_LEAST_SHIFT) THEN
         CALL STM_FIND_LEAST_SHIFT(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_SEEK) THEN
         CALL STM_SEEK_CURVATURE(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_CORNER) THEN
         CALL STM_SEARCH_CORNER(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_BOX) THEN
         CALL STM_STEP_IN_BOX(N, IS, RS, V, OUTCOME)
         IF (OUTCOME .EQ. READY) CALL STM_GO(IS, AT_TEST)
         IF (OUTCOME .EQ. LANDS) CALL STM_GO(IS, READY)
      ELSE IF (PHASE .EQ. AT_END .OR. PHASE .EQ. AT_VERDICT
     &         .AND. IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_GO(IS, AT_END)
      ELSE IF (PHASE .NE. AT_TEST .AND. STM_APPROXIMATE(IS, RS)) THEN
         CALL STM_USE_TRUE_HESSIAN(IS, RS)
         CALL STM_GO(IS, NEW_MATRIX)
      ELSE IF (PHASE .EQ. AT_CLAIM .AND. IS(I_BOUNDED) .EQ. 1
     &         .AND. IS(I_CORNERED) .EQ. 0) THEN
         CALL STM_GO(IS, AT_CORNER)
      ELSE IF (PHASE .EQ. AT_CLAIM .AND. IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_GO(IS, AT_SEEK)
      ELSE
         IS(I_MOST_PRODUCTS) = VERDICT_PRODUCTS
         CALL STM_STOPPING_PHASE(N, TASK, IS, RS, V)
      END IF
      OUTCOME = MERGE(IS(I_PHASE), WAITING, IS(I_PHASE) .LT. AT_TEST)
      IF (OUTCOME .NE. WAITING) CALL STM_GO(IS, 0)
      END


      SUBROUTINE STM_GO(IS, PHASE)
C     Enter PHASE at its beginning.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), PHASE
      IS(I_PHASE) = PHASE
      IS(I_STAGE) = 0
      END


      SUBROUTINE STM_END_ON(IS, RS, OCCASION)
C     End the run at the current iterate, once its H is classified.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), OCCASION
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CALL STM_DECIDE(IS, RS, OCCASION)
      CALL STM_GO(IS, AT_VERDICT)
      END


      SUBROUTINE STM_STOPPING_PHASE(N, TASK, IS, RS, V)
C     The phases that need the true H.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), PHASE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      PHASE = IS(I_PHASE)
      IF (PHASE .EQ. AT_TEST) THEN
         CALL STM_TEST_AND_STEP(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_FAILURE) THEN
         CALL STM_EXPLAIN_FAILURE(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_SLOPE_CHECK) THEN
         CALL STM_CHECK_SLOPE(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_HORIZON) THEN
         CALL STM_SCAN_HORIZON(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_BEAR_OUT) THEN
         CALL STM_BEAR_OUT(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_CLAIM) THEN
         CALL STM_OPEN_CLAIM(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_LEAST_CURVATURE) THEN
         CALL STM_LEAST_CURVATURE(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_PROBE) THEN
         CALL STM_PROBE(N, TASK, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_VERDICT) THEN
         CALL STM_VERDICT(N, IS, RS, V)
      ELSE IF (PHASE .EQ. AT_TERMCD) THEN
         CALL STM_JUDGE_TERMCD(N, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_TEST_ITERATE(IS, RS)
C     The robust strategy's tests that need no Hessian.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CALL STM_WATCH_PROGRESS(IS, RS)
      CALL STM_DECIDE(IS, RS, ON_ITERATE)
      END


      SUBROUTINE STM_TEST_TERMCD(IS, RS, OUTCOME)
C     The report's.  A short step may be the fault of forward
C     differences, and then calls for a NEW_GRADIENT.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FORWARD_DIFFERENCED, STM_SMALL_SCALED_GRADIENT
      LOGICAL STM_SHORT_LAST_STEP

      OUTCOME = READY
      CALL STM_COUNT_LONGEST_STEPS(IS, RS)
      IF (STM_FORWARD_DIFFERENCED(IS) .AND. STM_SHORT_LAST_STEP(IS, RS)
     &    .AND. .NOT. STM_SMALL_SCALED_GRADIENT(RS)) THEN
         OUTCOME = NEW_GRADIENT
      ELSE
         CALL STM_DECIDE(IS, RS, ON_ITERATE)
      END IF
      END


      SUBROUTINE STM_TEST_AND_STEP(N, IS, RS, V)
C     With the Newton step aimed: claim a minimum, or take a step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), STM_CLAIM
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FORWARD_DIFFERENCED, STM_BELOW_NOISE
      LOGICAL STM_NOTHING_TO_GAIN, STM_WEIGHING, STM_ON_A_TAIL
      LOGICAL STM_TAIL_SPENT, STM_CONVERGED

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_MEASURED) = 0
         IS(I_BALANCE) = BALANCE_NONE
      END IF
C     The scales and the balance are costly, and only the tests that
C     follow one of these read them.  A short step needs no balance.
      IF (STM_NOTHING_TO_GAIN(RS) .OR. STM_BELOW_NOISE(RS)) THEN
         CALL STM_MEASURE_STEP(N, IS, RS, V)
         IF (IS(I_STAGE) .GT. 0 .OR. .NOT. STM_CONVERGED(IS, RS)) THEN
            IF (STM_WEIGHING(N, IS, RS, V)) RETURN
         END IF
      END IF
      IS(I_CLAIM) = STM_CLAIM(IS, RS)

      IF (STM_ON_A_TAIL(RS)
     &    .AND. (IS(I_CLAIM) .NE. 0 .OR. STM_TAIL_SPENT(RS))) THEN
         CALL STM_GO(IS, AT_HORIZON)
      ELSE IF (STM_FORWARD_DIFFERENCED(IS) .AND. (IS(I_CLAIM) .NE. 0
     &         .OR. STM_BELOW_NOISE(RS)
     &         .OR. RS(R_RELATIVE) .LT. SQRT(SQRT(RS(R_NOISE))))) THEN
C        The error of forward differences is a step of this size.
         CALL STM_GO(IS, NEW_GRADIENT)
      ELSE IF (IS(I_CLAIM) .NE. 0 .AND. IS(I_CAN_CLAIM) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE IF (IS(I_CLAIM) .NE. 0) THEN
         CALL STM_GO(IS, AT_CLAIM)
      ELSE
         CALL STM_GO(IS, READY)
         CALL STM_DECIDE(IS, RS, ON_STEP)
         IF (IS(I_STATUS) .NE. 0) CALL STM_GO(IS, AT_VERDICT)
      END IF
      END
