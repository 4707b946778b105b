C     Whether f levels off as variables run to infinity.  At a minimum
C     like x**p the Newton step shrinks as the p-th root of what it
C     promises.  On a tail like exp(-x) it does not shrink at all.

      SUBROUTINE STM_WATCH_DRIFT(N, RS, V)
C     As a step is accepted.  If f fell as the Newton step d promised,
C     keep d, and add to R_LEVELLING the logarithm of the factor by
C     which the promise has shrunk faster than |d|**TAIL_POWER.  It
C     is capped, so that a minimum at the end of a tail can cancel it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N
CS    REAL             RS(LEN_RS), V(N, LEN_V), PROMISE, FALL, STM_REAL
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), PROMISE, FALL, STM_REAL
CD    DOUBLE PRECISION STM_F_ERROR
      DOUBLE PRECISION NOW, BEFORE, EVIDENCE

      PROMISE = -RS(R_NEWTON_SLOPE)
      FALL = RS(R_F) - RS(R_TRIAL_F)
      IF (.NOT. (PROMISE .GT. PROBE_SIGNAL * STM_F_ERROR(RS)
     &           .AND. BORNE_OUT * FALL .GT. PROMISE)) RETURN
      EVIDENCE = 0
      IF (RS(R_DRIFT_PROMISE) .GT. 0) THEN
         CALL STM_RENEW_DRIFT(N, V, NOW, BEFORE)
C        A step that is a sliver of the travel leads nowhere.
         IF (NOW**3 .GT. EPSILON(RS)) EVIDENCE = RS(R_LEVELLING)
     &      + LOG(RS(R_DRIFT_PROMISE)) - LOG(PROMISE)
     &      + TAIL_POWER * LOG(NOW / BEFORE)
      ELSE
         CALL STM_COPY(N, V(1, V_NEWTON), V(1, V_DRIFT))
      END IF
      RS(R_LEVELLING) = STM_REAL(MIN(MAX(EVIDENCE, 0D0),
     &                               TAIL_CAP * LOG(TAIL_EVIDENCE)))
      RS(R_DRIFT_PROMISE) = PROMISE
      END


      SUBROUTINE STM_RENEW_DRIFT(N, V, NOW, BEFORE)
C     Make the Newton step the drift.  NOW and BEFORE are the largest
C     |d(i)| / (|x(i) - x0(i)| + |d(i)|), for the new d and the old.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V), NEW, OLD, TRAVEL, OF_NEW, OF_OLD
CD    DOUBLE PRECISION V(N, LEN_V), NEW, OLD, TRAVEL, OF_NEW, OF_OLD
      DOUBLE PRECISION NOW, BEFORE
      OF_NEW = TINY(V)
      OF_OLD = TINY(V)
C$OMP SIMD PRIVATE(NEW, OLD, TRAVEL) REDUCTION(MAX: OF_NEW, OF_OLD)
      DO I = 1, N
         TRAVEL = ABS(V(I, V_X) - V(I, V_START))
         NEW = ABS(V(I, V_NEWTON)) * V(I, V_TYPX)
         OLD = ABS(V(I, V_DRIFT)) * V(I, V_TYPX)
         OF_NEW = MAX(OF_NEW, NEW / (TRAVEL + NEW + TINY(V)))
         OF_OLD = MAX(OF_OLD, OLD / (TRAVEL + OLD + TINY(V)))
         V(I, V_DRIFT) = V(I, V_NEWTON)
      END DO
      NOW = OF_NEW
      BEFORE = OF_OLD
      END


      LOGICAL FUNCTION STM_ON_A_TAIL(RS)
C     The promise has shrunk TAIL_EVIDENCE times more than a minimum
C     like x**TAIL_POWER would explain.  And it has not vanished at a
C     stroke, as at the foot of max(0, 1 - x)**2, which is a minimum.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STROKE
CD    DOUBLE PRECISION RS(LEN_RS), STROKE
      STROKE = SQRT(RS(R_NOISE))
      STM_ON_A_TAIL = RS(R_LEVELLING) .GT. LOG(TAIL_EVIDENCE) .AND.
     &   (-RS(R_NEWTON_SLOPE) .GT. STROKE * RS(R_DRIFT_PROMISE) .OR.
     &    RS(R_DRIFT_PROMISE) .LT. STROKE * (RS(R_FIRST_F) - RS(R_F)))
      END


      LOGICAL FUNCTION STM_TAIL_SPENT(RS)
C     f cannot show what the step promises, or that is under eps of the
C     fall so far.  Going on would only end in underflow.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE
      STM_TAIL_SPENT = RS(R_GTOL) .LT. 0 .AND. (STM_BELOW_NOISE(RS)
     &   .OR. -RS(R_NEWTON_SLOPE) .LE. DBLE(EPSILON(RS))
     &        * (RS(R_FIRST_F) - RS(R_F)))
      END


      SUBROUTINE STM_SCAN_HORIZON(N, TASK, IS, RS, V)
C     Follow the drift, ever further, to HORIZON times the distance that
C     x has come.  The run ends if f stays level all the way.  Rounding
C     can hide all but one of f's terms, and then d serves that one and
C     harms the rest; so the line from x0 through x is tried too.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), I
      INTEGER OPENING, PURIFIED, ON_DRIFT, ON_TRAVEL
      PARAMETER (OPENING = 0, PURIFIED = 1, ON_DRIFT = 2, ON_TRAVEL = 3)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      REAL FIRST_STRIDE
      PARAMETER (FIRST_STRIDE = 1.0 / PROBE_GROWTH**2)
      LOGICAL STM_AS_ON_A_TAIL, STM_NO_BOUND_AHEAD

      IF (IS(I_STAGE) .EQ. OPENING) THEN
         IS(I_STAGE) = PURIFIED
         CALL STM_MEASURE_STEP(N, IS, RS, V)
         CALL STM_ASK_PURE_DRIFT(N, IS, RS, V)
         RETURN
      ELSE IF (IS(I_STAGE) .EQ. PURIFIED) THEN
         IS(I_STAGE) = ON_DRIFT
         CALL STM_TAKE_PURE_DRIFT(N, V)
         RS(R_LAMBDA) = FIRST_STRIDE
      ELSE IF (STM_AS_ON_A_TAIL(IS, RS)
     &         .AND. STM_NO_BOUND_AHEAD(N, IS, V)) THEN
         IF (RS(R_LAMBDA) .LT. 0) THEN
            CALL STM_END_ON(IS, RS, ON_LEVEL_HORIZON)
            RETURN
         END IF
         RS(R_LAMBDA) = RS(R_LAMBDA) * PROBE_GROWTH
         IF (RS(R_LAMBDA) .GT. HORIZON) RS(R_LAMBDA) = -1
      ELSE IF (IS(I_STAGE) .EQ. ON_DRIFT) THEN
         IS(I_STAGE) = ON_TRAVEL
         DO I = 1, N
            V(I, V_DRIFT) = (V(I, V_X) - V(I, V_START)) / V(I, V_TYPX)
         END DO
         RS(R_LAMBDA) = FIRST_STRIDE
      ELSE
         RS(R_LEVELLING) = 0
         RS(R_DRIFT_PROMISE) = 0
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         CALL STM_GO(IS, AT_TEST)
         RETURN
      END IF
      CALL STM_AIM(N, IS, RS, V, V_DRIFT)
      CALL STM_TRY(N, TASK, IS, RS, V)
      END


      SUBROUTINE STM_ASK_PURE_DRIFT(N, IS, RS, V)
C     The drift also corrects the variables that are settling, and that
C     part would raise f far out.  One step of inverse iteration, with
C     each variable measured by its travel, damps it.  A variable with
C     no share in the promise has moved by rounding error alone.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), D, TRAVEL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), D, TRAVEL

      DO I = 1, N
         D = V(I, V_DRIFT)
         TRAVEL = ABS(V(I, V_X) - V(I, V_START)) / V(I, V_TYPX) + ABS(D)
         V(I, V_PROBE) = 0
         IF (ABS(V(I, V_DIAGONAL)) * D * D .GT. SQRT(RS(R_NOISE))
     &       * RS(R_DRIFT_PROMISE) .OR. ABS(D) .GT. SQRT(RS(R_NOISE))
     &       * V(I, V_SCALE)) V(I, V_PROBE) = D / TRAVEL / TRAVEL
      END DO
      CALL STM_ASK_SOLVE(N, IS, V, DBLE(RS(R_DRIFT_PROMISE)), V_PROBE)
      END


      SUBROUTINE STM_TAKE_PURE_DRIFT(N, V)
C     Make the answer as long as the travel, in the variable for which
C     it is longest, and drop those with under LEAST_DRIFT of that.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V), MOST
CD    DOUBLE PRECISION V(N, LEN_V), MOST
      LOGICAL STM_ALL_FINITE

      IF (.NOT. STM_ALL_FINITE(N, V(1, V_OPERAND)))
     &   CALL STM_COPY(N, V(1, V_DRIFT), V(1, V_OPERAND))
      MOST = TINY(MOST)
      DO I = 1, N
         IF (V(I, V_PROBE) .NE. 0) V(I, V_PROBE) = ABS(V(I, V_OPERAND))
     &      / (ABS(V(I, V_X) - V(I, V_START)) / V(I, V_TYPX)
     &         + ABS(V(I, V_DRIFT)))
         MOST = MAX(MOST, V(I, V_PROBE))
      END DO
      DO I = 1, N
         V(I, V_DRIFT) = 0
         IF (V(I, V_PROBE) .GT. LEAST_DRIFT * MOST)
     &      V(I, V_DRIFT) = V(I, V_OPERAND) / MOST
      END DO
      END


      LOGICAL FUNCTION STM_AS_ON_A_TAIL(IS, RS)
C     Ahead, the trial value is above f by no more than error, or than
C     the last promise that f could confirm; nor is it far below.  Back
C     the way x came it is far above, or the drift is of no account.
C     While the run could still go on, the level must be zero, to eps**2
C     of the fall: any other may be a shelf below a very poor start.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      LOGICAL STM_BELOW_NOISE
CS    REAL             RS(LEN_RS), RISE, SLACK, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), RISE, SLACK, STM_F_ERROR
      RISE = RS(R_TRIAL_F) - RS(R_F)
      SLACK = MAX(CLEAR * STM_F_ERROR(RS), RS(R_DRIFT_PROMISE))
      IF (RS(R_LAMBDA) .GT. 0) THEN
         STM_AS_ON_A_TAIL = RISE .LE. SLACK
     &                      .AND. -RISE .LE. PROBE_SIGNAL * SLACK
         IF (RS(R_LAMBDA) .GE. HORIZON .AND. IS(I_CLAIM) .EQ. 0 .AND.
     &       IS(I_FAILED_SEARCHES) .EQ. 0 .AND..NOT.STM_BELOW_NOISE(RS))
     &      STM_AS_ON_A_TAIL = ABS(RS(R_TRIAL_F)) .LE.
     &         DBLE(EPSILON(RS))**2 * (RS(R_FIRST_F) - RS(R_F))
      ELSE
         STM_AS_ON_A_TAIL = .NOT. RISE .LE. PROBE_SIGNAL * SLACK
      END IF
      END


      LOGICAL FUNCTION STM_NO_BOUND_AHEAD(N, IS, V)
C     Every variable that drifts is free to go on to infinity.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V), D
CD    DOUBLE PRECISION V(N, LEN_V), D
      STM_NO_BOUND_AHEAD = IS(I_BOUNDED) .EQ. 0
      IF (STM_NO_BOUND_AHEAD) RETURN
      DO I = 1, N
         D = V(I, V_DRIFT)
         IF (D .GT. 0 .AND. V(I, V_UPPER) .LT. HUGE(D) .OR.
     &       D .LT. 0 .AND. V(I, V_LOWER) .GT. -HUGE(D)) RETURN
      END DO
      STM_NO_BOUND_AHEAD = .TRUE.
      END
