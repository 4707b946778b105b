C     The phases that lead to a verdict.

      SUBROUTINE STM_STOPPING_PHASE(N, TASK, IS, RS, V)
C     This folder's part of STM_ITERATE.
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
C     Step 1: the tests that need no Hessian.  A short step may be the
C     fault of forward differences, and then central ones are tried.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FORWARD_DIFFERENCED, STM_SMALL_SCALED_GRADIENT
      LOGICAL STM_SHORT_LAST_STEP

      IF (IS(I_ROBUST) .EQ. 1) THEN
         CALL STM_WATCH_PROGRESS(IS, RS)
      ELSE
         CALL STM_COUNT_LONGEST_STEPS(IS, RS)
         IF (STM_FORWARD_DIFFERENCED(IS) .AND. STM_SHORT_LAST_STEP(IS,
     &       RS) .AND. .NOT. STM_SMALL_SCALED_GRADIENT(RS)) THEN
            CALL STM_GO(IS, AT_CENTRAL)
            RETURN
         END IF
      END IF
      CALL STM_DECIDE(IS, RS, ON_ITERATE)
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
         CALL STM_GO(IS, AT_CENTRAL)
      ELSE IF (IS(I_CLAIM) .NE. 0 .AND. IS(I_CAN_CLAIM) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE IF (IS(I_CLAIM) .NE. 0) THEN
         CALL STM_GO(IS, AT_CLAIM)
      ELSE
         CALL STM_GO(IS, AT_TENSOR)
         CALL STM_DECIDE(IS, RS, ON_STEP)
         IF (IS(I_STATUS) .NE. 0) CALL STM_GO(IS, AT_VERDICT)
      END IF
      END
