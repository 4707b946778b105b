C     H and g may be wrong, and say nothing where H is singular.  So f
C     itself is examined along a few lines x + t p: both ways, from near
C     to far, until it curves up or falls.  Its even part in t measures
C     the curvature, and its odd part the slope.

      SUBROUTINE STM_EXAMINE_LINE(N, TASK, IS, RS, V, OUTCOME)
C     READY if the line holds nothing lower; FOUND if it does; or ENDED,
C     if that shows the gradient to be wrong.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, MULTIPLIED, AHEAD, BEHIND, SAMPLING
      PARAMETER (OPENING = 0, MULTIPLIED = 1, AHEAD = 2, BEHIND = 3)
      PARAMETER (SAMPLING = 4)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RISE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RISE
      LOGICAL STM_CHOSE_LINE, STM_SAMPLING_NOISE, STM_CLIPPED
      LOGICAL STM_LEFT_OUT_IDLE

      OUTCOME = WAITING
      STAGE = IS(I_LINE_STAGE)
      RISE = RS(R_TRIAL_F) - RS(R_F)
C     Beyond the edge of the domain there is nothing lower.
      IF (.NOT. ABS(RISE) .LT. HUGE(RS)) RISE = HUGE(RS)
      IF (STAGE .EQ. OPENING) THEN
         IF (.NOT. STM_CHOSE_LINE(N, IS, RS, V)) OUTCOME = READY
         STAGE = MULTIPLIED
      ELSE IF (STAGE .EQ. MULTIPLIED) THEN
         CALL STM_FIRST_DISTANCE(N, IS, RS, V)
         STAGE = MERGE(OPENING, AHEAD, STM_LEFT_OUT_IDLE(N, IS, RS, V))
      ELSE IF (STAGE .EQ. AHEAD) THEN
         RS(R_AHEAD) = RISE
         IF (STM_CLIPPED(N, IS, RS, V)) IS(I_CLIPPED_LINE) = 1
         RS(R_LAMBDA) = -RS(R_LAMBDA)
         STAGE = BEHIND
      ELSE
         IF (STAGE .EQ. BEHIND) THEN
            RS(R_BEHIND) = RISE
            RS(R_LAMBDA) = -RS(R_LAMBDA)
         END IF
         STAGE = SAMPLING
         IF (.NOT. STM_SAMPLING_NOISE(IS, RS)) THEN
            CALL STM_JUDGE_PAIR(IS, RS, OUTCOME)
            STAGE = AHEAD
         END IF
      END IF

      IS(I_LINE_STAGE) = MERGE(STAGE, OPENING, OUTCOME .EQ. WAITING)
      IF (IS(I_LINE_STAGE) .GE. AHEAD) CALL STM_TRY(N, TASK, IS, RS, V)
      IF (OUTCOME .EQ. FOUND) CALL STM_RETURN_TO_KEPT(N, IS, RS, V)
      END


      LOGICAL FUNCTION STM_CHOSE_LINE(N, IS, RS, V)
C     Aim at the direction for this stage of the verdict, and ask for
C     its product with H.  False if there is none to examine.  The
C     generic one owes nothing to H but its units, and leaves out the
C     variables that are too near a bound to move both ways.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FINITE

      STM_CHOSE_LINE = IS(I_VERDICT_STAGE) .NE. ON_FLOOR
     &                 .OR. IS(I_FLOORED) .EQ. 1
      IF (.NOT. STM_CHOSE_LINE) RETURN
      IF (IS(I_VERDICT_STAGE) .EQ. ON_GENERIC) THEN
         CALL STM_GENERIC_VECTOR(N, V(1, V_OPERAND))
         DO I = 1, N
            V(I, V_PROBE) = V(N+1-I, V_OPERAND) / SQRT(V(I, V_WEIGHT))
            IF (I .EQ. 1) V(I, V_PROBE) = -V(I, V_PROBE)
            IF (IS(I_BOUNDED) .EQ. 0) CYCLE
            IF (MIN(V(I, V_X) - V(I, V_LOWER), V(I, V_UPPER) - V(I,V_X))
     &          .LT. SQRT(EPSILON(RS)) * V(I,V_SIZE)) V(I, V_PROBE) = 0
         END DO
      ELSE IF (IS(I_VERDICT_STAGE) .EQ. ON_STEP) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_LEAST))
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_PROBE))
      ELSE
         CALL STM_COPY(N, V(1, V_LEAST), V(1, V_PROBE))
      END IF
      CALL STM_MASK(N, IS, V, 1, V(1, V_PROBE))
      CALL STM_AIM(N, IS, RS, V, V_PROBE)
      STM_CHOSE_LINE = RS(R_RELATIVE) .GT. TINY(RS)
     &   .AND. STM_FINITE(RS(R_RELATIVE))
      IF (.NOT. STM_CHOSE_LINE) RETURN
      CALL STM_RESCALE(N, 1 / DBLE(RS(R_RELATIVE)), V(1, V_PROBE))
      CALL STM_AIM(N, IS, RS, V, V_PROBE)
      CALL STM_COPY(N, V(1, V_PROBE), V(1, V_OPERAND))
      IS(I_REQUEST) = OP_MULTIPLY
      END


      DOUBLE PRECISION FUNCTION STM_SIGNAL(RS)
C     A rise in f that is small, but well clear of its error.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION STM_F_TOLERANCE
      STM_SIGNAL = MAX(STM_F_TOLERANCE(RS), DBLE(TINY(RS)),
     &                 CLEAR**2 * DBLE(STM_F_ERROR(RS)))
      END


      DOUBLE PRECISION FUNCTION STM_MARGIN(IS, RS)
C     The fall that shows x to be no minimum.  A tolerance that x meets
C     leaves delta to gain, and no minimum like x**p has more to give;
C     but only as much of it counts as lies within the scale of x.  In a
C     flat valley delta means nothing, and any fall that f shows counts.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION GAIN, STM_F_TOLERANCE, STM_F_SIZE
      LOGICAL STM_NOTHING_TO_GAIN

      GAIN = MIN(STM_F_TOLERANCE(RS),
     &           DBLE(RS(R_NOISE)) * (RS(R_FIRST_F) - RS(R_F)))
      IF (IS(I_CLOSE) .EQ. 1 .OR. STM_NOTHING_TO_GAIN(RS)) GAIN = GAIN
     &   + 2 * ABS(RS(R_NEWTON_SLOPE)) / MAX(1D0, DBLE(RS(R_SHORTNESS)))
      IF (IS(I_CLAIM) .EQ. END_FALL) THEN
         GAIN = GAIN + FALLS_LEFT * RS(R_FTOL) * ABS(RS(R_F))
      ELSE IF (IS(I_CURVATURE) .EQ. H_SINGULAR
     &         .AND. IS(I_AS_ASKED) + IS(I_VANISHING) .EQ. 0) THEN
         GAIN = EPSILON(RS) * STM_F_SIZE(RS, 0D0)
      END IF
      STM_MARGIN = 2 * STM_F_ERROR(RS) + GAIN
      END


      SUBROUTINE STM_FIRST_DISTANCE(N, IS, RS, V)
C     t is relative to x.  Start where H predicts the signal; but close
C     by, for all that H says, unless f has borne H out.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION TERMS, T, STM_DOT, STM_SIGNAL

      TERMS = 0
      DO I = 1, N
         TERMS = TERMS + V(I, V_WEIGHT) * DBLE(V(I, V_PROBE))**2
      END DO
      RS(R_TERMS) = STM_REAL(TERMS)
      RS(R_BEND) = STM_REAL(STM_DOT(N, V(1, V_PROBE), V(1, V_PRODUCT)))
      IF (.NOT. ABS(RS(R_BEND)) .LE. HUGE(RS)) RS(R_BEND) = 0
      T = DBLE(RS(R_NOISE))**(1D0 / 3)
      IF (IS(I_VERDICT_STAGE) .NE. ON_GENERIC .AND. RS(R_H_ERROR)
     &    * CLEAR .LT. 1 .AND. IS(I_CURVATURE) .EQ. H_DEFINITE
     &    .AND. RS(R_BEND) .GT. 0) T = SQRT(T)
      IF (STM_SIGNAL(RS) .GT. TINY(RS)) T = MIN(T,
     &   SQRT(2 * STM_SIGNAL(RS)) / SQRT(ABS(RS(R_BEND)) + TINY(RS)))
      IF (IS(I_FAILED_SEARCHES) .GT. 0) T = MIN(T,
     &   CLEAR * STM_SIGNAL(RS) / (ABS(RS(R_SLOPE)) + TINY(RS)))
      RS(R_LAMBDA) = STM_REAL(MIN(MAX(T, DBLE(EPSILON(RS))**2),
     &                            DBLE(RS(R_MAX_STEP)) / RS(R_LENGTH)))
      RS(R_KEPT_F) = RS(R_F)
      RS(R_MISSED) = 0
      RS(R_HALF_EVEN) = 0
      IS(I_COMPARED) = 0
      IS(I_CLIPPED_LINE) = 0
      END


      SUBROUTINE STM_JUDGE_PAIR(IS, RS, OUTCOME)
C     With f on both sides at t = R_LAMBDA: give an outcome, or set a
C     larger t.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION T, EVEN, ODD, SIGNAL, MARGIN, NEXT, STM_SIGNAL
      DOUBLE PRECISION FLATNESS, STM_MARGIN
      LOGICAL CURVED, FELL, LOWER, WRONG, STM_WRONG_SLOPE, LAST
      LOGICAL STM_SLIGHT_GAIN

      T = RS(R_LAMBDA)
      EVEN = RS(R_AHEAD) / 2D0 + RS(R_BEHIND) / 2D0
      ODD = RS(R_AHEAD) / 2D0 - RS(R_BEHIND) / 2D0
      SIGNAL = STM_SIGNAL(RS) / 4
      MARGIN = STM_MARGIN(IS, RS)
      CURVED = EVEN .GE. SIGNAL
      LOWER = RS(R_F) + MIN(RS(R_AHEAD), RS(R_BEHIND)) .LT. RS(R_KEPT_F)
      IF (LOWER) THEN
         RS(R_KEPT_F) = RS(R_F) + MIN(RS(R_AHEAD), RS(R_BEHIND))
         RS(R_KEPT_LAMBDA) = STM_REAL(SIGN(T, -ODD))
      END IF
      FELL = RS(R_F) - RS(R_KEPT_F) .GT. MARGIN
      WRONG = STM_WRONG_SLOPE(IS, RS, ODD)
      IF (WRONG .AND. BORNE_OUT * ABS(EVEN) .LT. T * ABS(RS(R_MISSED)))
     &   IS(I_STRAIGHT) = 1

C     Beyond the size of x the line goes on only as H bids, or in
C     variables that H has not seen at all, whose unit may be larger.
      NEXT = T * MAX(DBLE(PROBE_GROWTH), MIN(DBLE(PROBE_GROWTH)**2,
     &       SQRT(SIGNAL / (ABS(EVEN) + ABS(ODD) + TINY(RS)))))
      IF (T .LT. FAR_PROBE / 2) NEXT = MIN(NEXT, FAR_PROBE)
      FLATNESS = ABS(RS(R_BEND)) / (RS(R_TERMS) + TINY(RS))
      LAST = NEXT * RS(R_LENGTH) .GT. RS(R_MAX_STEP) .OR. NEXT .GT.
     &   FAR_PROBE .AND. (CURVED .OR. FLATNESS .LE. SQRT(RS(R_NOISE))
     &   .AND. FLATNESS .GT. DBLE(EPSILON(RS))**2
     &   .OR. ABS(RS(R_BEND)) * T * T .GT. PROBE_GROWTH**3 * SIGNAL
     &   .OR. T * EPSILON(RS) .GT. 1)
      IF (CURVED .OR. LAST .OR. RS(R_HALF_EVEN) .GT. 0)
     &   CALL STM_COMPARE_CURVATURE(IS, RS, EVEN)

C     At a saddle it is the curvature that makes f fall, whatever g is.
      IF (FELL .AND. WRONG .AND. -EVEN .LT. ABS(ODD)) THEN
         IF (STM_SLIGHT_GAIN(RS, EVEN, ODD)) THEN
            OUTCOME = READY
         ELSE IF (CURVED .OR. LAST .OR. T**4 .GT. RS(R_NOISE)) THEN
            CALL STM_FAIL(IS, END_MISMATCH)
            OUTCOME = ENDED
         END IF
      ELSE IF (FELL) THEN
         IF (LAST .OR. .NOT. LOWER) OUTCOME = FOUND
      ELSE IF (RS(R_HALF_EVEN) .GT. 0) THEN
         NEXT = 2 * T
      ELSE IF (LAST .OR. MIN(RS(R_AHEAD), RS(R_BEHIND)) .GE. SIGNAL .OR.
     &         CURVED .AND. ABS(ODD) .LE. 2*SQRT(EVEN)*SQRT(MARGIN))THEN
C        The parabola through the three values is never that low.
         OUTCOME = READY
      END IF
      IF (OUTCOME .EQ. WAITING) RS(R_LAMBDA) = STM_REAL(NEXT)
      END


      LOGICAL FUNCTION STM_WRONG_SLOPE(IS, RS, ODD)
C     Whether f has a slope that the caller's g misses by half or more,
C     and the same as at the last t.  A cubic term would have grown.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), MISSED, STM_REAL, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), MISSED, STM_REAL, STM_F_ERROR
      DOUBLE PRECISION ODD

      MISSED = STM_REAL(ODD / RS(R_LAMBDA)) - RS(R_SLOPE)
      IF (IS(I_DIFFERENCED_G) + IS(I_CLIPPED_LINE) .GT. 0
     &    .OR. MAX(RS(R_AHEAD), RS(R_BEHIND)) .EQ. HUGE(RS)
     &    .OR. .NOT. 2 * ABS(MISSED) .GT. ABS(RS(R_SLOPE)) .OR.
     &    ABS(MISSED) * RS(R_LAMBDA) .LE. CLEAR * (STM_F_ERROR(RS)
     &    + RS(R_NOISE) * ABS(RS(R_AHEAD))))
     &   MISSED = 0
      STM_WRONG_SLOPE = BORNE_OUT * ABS(MISSED - RS(R_MISSED))
     &                  .LT. ABS(MISSED)
      RS(R_MISSED) = MISSED
      END


      LOGICAL FUNCTION STM_SLIGHT_GAIN(RS, EVEN, ODD)
C     Many callers take their own differences for g.  Their error is no
C     fault while it leaves two thirds of the digits of the fall, and a
C     quarter of those of x.  An H that is grossly wrong bounds neither.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION EVEN, ODD, NOISE
      NOISE = RS(R_NOISE)
      STM_SLIGHT_GAIN = ABS(ODD) * RS(R_LAMBDA) .LT. 2*EVEN*NOISE**0.25
     &   .AND. (ODD / EVEN) * ODD / 4
     &         .LT. NOISE**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
     &   .AND. -RS(R_LEAST) .LT. GROSS
      END
