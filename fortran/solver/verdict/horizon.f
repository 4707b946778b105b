C     Whether f levels off as variables run to infinity.  Ahead it must
C     stay level, for several times the distance that x has come.  So it
C     does beyond the foot of max(0, 1 - x)**2, which is a minimum.  But
C     that foot is reached like a power, so that the contours at heights
C     h, K h and K**2 h spread out; those of exp(-x) or of 1 / x do not.

      SUBROUTINE STM_SCAN_HORIZON(N, TASK, IS, RS, V, OUTCOME)
C     ENDED on a tail, with its direction in V_RUNAWAY; FOUND if f drops
C     off what was only a shelf; or READY.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, AIMING, AHEAD, BEHIND, CANDIDATES
      PARAMETER (OPENING = 0, AIMING = 1, AHEAD = 2, BEHIND = 3)
      PARAMETER (CANDIDATES = 3)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_SLACK, STM_MARGIN
      LOGICAL STM_DRIFTING, STM_NOTHING_TO_GAIN, STM_AIMED_AT_HORIZON

      OUTCOME = WAITING
      STAGE = IS(I_HORIZON_STAGE)
      IF (STAGE .EQ. OPENING) THEN
         STAGE = AIMING
         IS(I_CANDIDATE) = 0
C        There is no tail where f has borne out a definite H close by.
C        A caller who names a fall in f has not asked where x is.
         IF (IS(I_CURVATURE).EQ.H_DEFINITE .AND. .NOT. STM_DRIFTING(RS)
     &       .AND. RS(R_RESOLUTION) .LE. NOISY
     &       .AND. IS(I_BLURRED) + RS(R_OVERSTATED) .EQ. 0
     &       .OR. IS(I_CLAIM) .EQ. END_FALL
     &            .AND. .NOT. STM_NOTHING_TO_GAIN(RS)) OUTCOME = READY
      ELSE IF (STAGE .EQ. AIMING) THEN
         IS(I_CANDIDATE) = IS(I_CANDIDATE) + 1
         IF (IS(I_CANDIDATE) .GT. CANDIDATES) THEN
            OUTCOME = READY
         ELSE IF (STM_AIMED_AT_HORIZON(N, IS, RS, V)) THEN
            STAGE = AHEAD
         END IF
      ELSE IF (STAGE .EQ. BEHIND) THEN
         CALL STM_FOLLOW_CONTOURS(IS, RS, OUTCOME)
         IF (OUTCOME .EQ. NOT_FOUND) STAGE = AIMING
         IF (OUTCOME .EQ. NOT_FOUND) OUTCOME = WAITING
      ELSE IF (.NOT. RS(R_TRIAL_F) - RS(R_LEVEL) .LE. STM_SLACK(IS, RS)
     &         .OR. RS(R_TRIAL_F) .LT. -HUGE(RS)) THEN
         STAGE = AIMING
      ELSE IF (RS(R_F) - RS(R_TRIAL_F) .GT. STM_SLACK(IS, RS)
     &         + CLEAR * STM_MARGIN(IS, RS)) THEN
         CALL STM_COPY(N, V(1, V_RUNAWAY), V(1, V_PROBE))
         OUTCOME = FOUND
      ELSE
         RS(R_LEVEL) = MIN(RS(R_LEVEL), RS(R_TRIAL_F))
         RS(R_LAMBDA) = RS(R_LAMBDA) * PROBE_GROWTH
         IF (RS(R_LAMBDA) .GT. HORIZON) THEN
            STAGE = BEHIND
            IS(I_CONTOUR) = 0
            RS(R_LAMBDA) = -HORIZON
         END IF
      END IF

      IS(I_HORIZON_STAGE) = MERGE(STAGE, OPENING, OUTCOME .EQ. WAITING)
      IF (IS(I_HORIZON_STAGE) .GE. AHEAD) CALL STM_TRY(N,TASK,IS, RS, V)
      END


      LOGICAL FUNCTION STM_AIMED_AT_HORIZON(N, IS, RS, V)
C     Aim at the next candidate, made as long as the distance come.  The
C     first is the soft part of the Newton step.  If g has underflowed
C     that says nothing, so the next is the way come by the variables
C     that have lost their curvature, and the last that by all.  False
C     if the candidate is empty, or a bound lies ahead.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), TRAVEL, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), TRAVEL, STM_REAL
      DOUBLE PRECISION HIDDEN, STM_SIGNAL
      LOGICAL STM_ALL_FINITE

      HIDDEN = STM_SIGNAL(RS)
      DO I = 1, N
         TRAVEL = (V(I, V_X) - V(I, V_START)) / V(I, V_TYPX)
         V(I, V_RUNAWAY) = TRAVEL
         IF (IS(I_CANDIDATE) .EQ. 2 .AND. ABS(V(I, V_DIAGONAL))
     &       * DBLE(TRAVEL)**2 .GT. HIDDEN) V(I, V_RUNAWAY) = 0
      END DO
      IF (IS(I_CANDIDATE) .EQ. 1) CALL STM_TAKE_DRIFT(N, V)
      CALL STM_MASK(N, IS, V, 1, V(1, V_RUNAWAY))
      CALL STM_AIM(N, IS, RS, V, V_RUNAWAY)
      RS(R_LAMBDA) = STM_REAL(1D0 / PROBE_GROWTH**2)
      RS(R_LEVEL) = RS(R_F)
      STM_AIMED_AT_HORIZON = RS(R_RELATIVE) .GT. 0
     &   .AND. STM_ALL_FINITE(N, V(1, V_RUNAWAY))
     &   .AND. RS(R_X_SIZE) .LT. SQRT(HUGE(RS))
      IF (IS(I_BOUNDED) .EQ. 0) RETURN
      DO I = 1, N
         IF (V(I, V_RUNAWAY) .GT. 0 .AND. V(I, V_UPPER) .LT. HUGE(RS)
     &       .OR. V(I,V_RUNAWAY) .LT. 0 .AND. V(I,V_LOWER).GT.-HUGE(RS))
     &      STM_AIMED_AT_HORIZON = .FALSE.
      END DO
      END


      SUBROUTINE STM_TAKE_DRIFT(N, V)
C     From the way come, in V_RUNAWAY, to V_LEAST in that sense and of
C     that length.  The step also corrects variables that are settling,
C     and far out that would raise f.  So those are dropped that have
C     little share in its curvature, or move by little of their way.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V), STRONGEST, FASTEST, STM_REAL
CD    DOUBLE PRECISION V(N, LEN_V), STRONGEST, FASTEST, STM_REAL
      DOUBLE PRECISION SENSE

      STRONGEST = 0
      DO I = 1, N
         STRONGEST = MAX(STRONGEST,
     &                   ABS(V(I, V_LEAST)) * SQRT(V(I, V_WEIGHT)))
      END DO
      FASTEST = TINY(V)
      SENSE = 0
      DO I = 1, N
         V(I, V_PROBE) = 0
         IF (ABS(V(I, V_LEAST)) * SQRT(V(I, V_WEIGHT))
     &       .GT. LEAST_DRIFT * STRONGEST) V(I,V_PROBE) = V(I, V_LEAST)
     &      / (ABS(V(I, V_RUNAWAY)) + ABS(V(I, V_STEP)) + TINY(V))
         FASTEST = MAX(FASTEST, ABS(V(I, V_PROBE)))
         IF (V(I, V_PROBE) .NE. 0) SENSE = SENSE + V(I, V_WEIGHT)
     &      * DBLE(V(I, V_LEAST)) * (V(I, V_RUNAWAY) + V(I, V_STEP))
      END DO
      DO I = 1, N
         V(I, V_RUNAWAY) = 0
         IF (ABS(V(I, V_PROBE)) .GT. LEAST_DRIFT * FASTEST)
     &      V(I, V_RUNAWAY) = V(I, V_LEAST) / FASTEST
     &                        * STM_REAL(SIGN(1D0, SENSE))
      END DO
      END


      DOUBLE PRECISION FUNCTION STM_SLACK(IS, RS)
C     How far the variables that were not dropped may raise a level f.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_SLACK = CLEAR * STM_F_ERROR(RS)
     &   + DBLE(EPSILON(RS))**(2D0 / 3) * ABS(RS(R_LEVEL))
     &   + IS(I_AS_ASKED) * ABS(RS(R_NEWTON_SLOPE))
      END


      SUBROUTINE STM_FOLLOW_CONTOURS(IS, RS, OUTCOME)
C     From f far behind x, bisect for the first two contours.  Then see
C     whether f has passed the third at CONTOUR_SPREAD times their
C     distance: ENDED if so, and otherwise NOT_FOUND.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), T, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), T, STM_REAL
      DOUBLE PRECISION RATIO, STM_SLACK

      T = RS(R_LAMBDA)
      IF (IS(I_CONTOUR) .EQ. 0) RS(R_HEIGHT) = STM_REAL(MAX(
     &   STM_SLACK(IS, RS), DBLE(RS(R_F) - RS(R_LEVEL)), DBLE(TINY(RS)),
     &   DBLE(EPSILON(RS))**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))))
      RATIO = (DBLE(RS(R_TRIAL_F)) - RS(R_LEVEL)) / RS(R_HEIGHT)
      IF (.NOT. ABS(RATIO) .LE. HUGE(RATIO)) RATIO = HUGE(RATIO)
      IF (IS(I_CONTOUR) .EQ. 0) THEN
         IF (RATIO .LT. CONTOUR_RATIO**2) OUTCOME = NOT_FOUND
         IS(I_CONTOUR) = 1
         IS(I_HALVINGS) = 0
         RS(R_ABOVE) = T
         RS(R_BELOW) = -T
      ELSE IF (IS(I_CONTOUR) .EQ. 3) THEN
         OUTCOME = MERGE(ENDED, NOT_FOUND, RATIO .GE. 1)
      ELSE IF (IS(I_HALVINGS) .GE. DIGITS(T)) THEN
         OUTCOME = NOT_FOUND
      ELSE IF (CLEAR * ABS(RATIO - 1) .GT. 1) THEN
         RS(MERGE(R_ABOVE, R_BELOW, RATIO .GT. 1)) = T
         IS(I_HALVINGS) = IS(I_HALVINGS) + 1
      ELSE
         RS(R_HEIGHT) = RS(R_HEIGHT) * STM_REAL(RATIO * CONTOUR_RATIO)
         IS(I_CONTOUR) = IS(I_CONTOUR) + 1
         IS(I_HALVINGS) = 0
         RS(R_ABOVE) = -HORIZON
         RS(R_BELOW) = T
         IF (IS(I_CONTOUR) .EQ. 2) RS(R_CROSSING) = T
      END IF
      RS(R_LAMBDA) = (RS(R_ABOVE) + RS(R_BELOW)) / 2
      IF (IS(I_CONTOUR) .EQ. 3)
     &   RS(R_LAMBDA) = T + CONTOUR_SPREAD * (T - RS(R_CROSSING))
      IF (OUTCOME .NE. ENDED) RETURN
      IS(I_REMARK) = REMARK_LEVEL
      CALL STM_FAIL(IS, END_UNBOUNDED)
      END
