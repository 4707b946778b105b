C     Where H is all but singular, a slight error in H or in g turns the
C     least curvature and the Newton step a long way.  These sort the
C     soft directions from the stiff ones.

      SUBROUTINE STM_ASK_SOFT_PART(N, IS, RS, V)
C     One sweep of inverse iteration on the Newton step.  A shift or an
C     error in H shortens the step most where the curvature is least,
C     and this brings that part out again.  Without a factor, and where
C     H is clearly definite, the step serves as it is.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_H_ERROR

      CALL STM_COPY(N, V(1, V_STEP), V(1, V_OPERAND))
      IF (IS(I_BY) .NE. BY_FACTOR
     &    .OR. RS(R_LEAST)**2 .GT. STM_H_ERROR(IS, RS)) RETURN
      DO I = 1, N
         V(I, V_PROBE) = V(I, V_STEP) * V(I, V_WEIGHT)
      END DO
      CALL STM_ASK_SOLVE(N, IS, V, DBLE(MAX(ABS(RS(R_LEAST)),
     &                   RS(R_TAU), EPSILON(RS))), V_PROBE)
      END


      SUBROUTINE STM_DROP_SOFT_PART(N, IS, RS, V)
C     The soft part of the step, in V_LEAST, has promised a fall that f
C     could show and does not.  So it is the error of g over next to
C     nothing, and what remains is the step.  To tell the two parts
C     apart takes a factor, and a better H than values give.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION ALONG, SQUARE, WEIGHTED, STM_H_ERROR
      LOGICAL STM_BELOW_NOISE

      IF (IS(I_CURVATURE) .EQ. H_DEFINITE .OR. IS(I_BY) .NE. BY_FACTOR
     &    .OR. ABS(RS(R_LEAST)) .GT. STM_H_ERROR(IS, RS)
     &    .OR. IS(I_DIFFERENCED_G) .GT. IS(I_SQUARES)
     &    .OR. IS(I_FAILED_SEARCHES) + IS(I_STALLS) .EQ. 0
     &    .OR. STM_BELOW_NOISE(RS)) RETURN
      ALONG = 0
      SQUARE = TINY(SQUARE)
      DO I = 1, N
         WEIGHTED = DBLE(V(I, V_WEIGHT)) * V(I, V_LEAST)
         ALONG = ALONG + WEIGHTED * V(I, V_STEP)
         SQUARE = SQUARE + WEIGHTED * V(I, V_LEAST)
      END DO
      IF (.NOT. ABS(ALONG / SQUARE) .LE. HUGE(RS)) RETURN
      CALL STM_ADD_TIMES(N, -ALONG / SQUARE, V(1, V_LEAST), V(1,V_STEP))
      CALL STM_AIM(N, IS, RS, V, V_STEP)
      RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      CALL STM_MEASURE_STEP(N, RS, V, V_STEP, V_WEIGHT)
      IS(I_TRUE_STEP) = 0
      END


      SUBROUTINE STM_FIND_FLOOR(N, TASK, IS, RS, V, OUTCOME)
C     With an H from values, f may have risen along V_LEAST only because
C     that runs up the side of the valley.  A Newton step from the last
C     trial point comes back down, and V_LEAST is turned to end there.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE, I, OPENING, HAS_G
      PARAMETER (OPENING = 0, HAS_G = 1)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR

      STAGE = IS(I_FLOOR_STAGE)
      OUTCOME = WAITING
      IF (STAGE .EQ. OPENING) THEN
         IF (IS(I_CURVATURE) .EQ. H_DEFINITE .AND. IS(I_BLURRED) .EQ. 0
     &       .OR. IS(I_CLIPPED_LINE) .GE. IS(I_HAS_HESSIAN)
     &       .OR. MAX(RS(R_AHEAD), RS(R_BEHIND)) .EQ. HUGE(RS)
     &       .OR. RS(R_AHEAD) + RS(R_BEHIND) .LT. CLEAR*STM_F_ERROR(RS)
     &       .OR. RS(R_LENGTH) .EQ. 0) OUTCOME = READY
         IF (OUTCOME .EQ. WAITING) TASK = TASK_GRADIENT
      ELSE IF (STAGE .EQ. HAS_G) THEN
         DO I = 1, N
            V(I, V_PROBE) = (V(I,V_TRIAL_G) - V(I, V_G)) * V(I, V_TYPX)
         END DO
         CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
      ELSE
         DO I = 1, N
            V(I, V_LEAST) = (V(I, V_TRIAL_X) - V(I, V_X)) / V(I, V_TYPX)
     &                      - V(I, V_OPERAND)
         END DO
         IS(I_FLOORED) = 1
         OUTCOME = READY
      END IF
      IS(I_FLOOR_STAGE) = MERGE(STAGE+1, OPENING, OUTCOME .EQ. WAITING)
      END


      LOGICAL FUNCTION STM_LEFT_OUT_IDLE(N, IS, RS, V)
C     Take out of a direction of negative curvature the variables that
C     H V_PROBE shows to have no part in it, and say whether there were
C     any.  One with no curvature at all has next to no weight, so even
C     a trace of it is a long move, and its x**4 would hide the saddle.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I, LINE
CS    REAL             RS(LEN_RS), V(N, LEN_V), OWN
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), OWN
      DOUBLE PRECISION STM_H_ERROR

      STM_LEFT_OUT_IDLE = .FALSE.
      LINE = IS(I_VERDICT_STAGE)
      IF (LINE .NE. ON_LEAST .AND. LINE .NE. IN_CORNER
     &    .OR. -RS(R_LEAST) .LE. STM_H_ERROR(IS, RS)) RETURN
      DO I = 1, N
         OWN = IS(I_HAS_HESSIAN) * MAX(V(I, V_DIAGONAL), TINY(OWN))
     &         * V(I, V_PROBE)
         IF (V(I, V_PROBE) .EQ. 0 .OR. V(I, V_PRODUCT) .NE. 0 .AND.
     &       .NOT. ABS(V(I,V_PRODUCT) - OWN) .LE. GROSS*ABS(OWN)) CYCLE
         V(I, V_LEAST) = 0
         STM_LEFT_OUT_IDLE = .TRUE.
      END DO
      END
