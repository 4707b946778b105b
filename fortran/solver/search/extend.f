C     Going further than a successful step s, for as long as f repays
C     it.  The points are x + s + (reach - 1) z, with z in V_BEYOND.

      SUBROUTINE STM_EXTEND(N, TASK, IS, RS, V, OUTCOME)
C     Let the reach grow, until the last point that gains is FOUND.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER OUTCOME
      INTEGER N, TASK, IS(LEN_IS), OPENING, PLANNING, REACHING
      PARAMETER (OPENING = 0, PLANNING = 1, REACHING = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
      LOGICAL ONWARD, STM_FINITE

      OUTCOME = WAITING
      IF (IS(I_EXTEND_STAGE) .EQ. OPENING) THEN
         IS(I_EXTEND_STAGE) = PLANNING
         IF (RS(R_SHIFT) .GT. 0) CALL STM_ASK_SOLVE(N, IS, V,
     &      DBLE(RS(R_LAMBDA)) * RS(R_SHIFT), IS(I_DIRECTION))
         RETURN
      ELSE IF (IS(I_EXTEND_STAGE) .EQ. PLANNING) THEN
         IS(I_EXTEND_STAGE) = REACHING
         CALL STM_PLAN_EXTENSION(N, IS, RS, V)
         ONWARD = .TRUE.
      ELSE
         ONWARD = STM_FINITE(RS(R_TRIAL_F))
     &      .AND. RS(R_KEPT_F) - RS(R_TRIAL_F) .GT. STM_F_ERROR(RS)
         IF (ONWARD) THEN
            RS(R_KEPT_F) = RS(R_TRIAL_F)
            RS(R_REACH) = RS(R_REACH) * RS(R_GROWTH)
         END IF
      END IF

      IF (ONWARD .AND. RS(R_REACH) * RS(R_GROWTH) .LE. RS(R_FURTHEST))
     &   THEN
         CALL STM_REACH(N, IS, RS, V, RS(R_REACH) * RS(R_GROWTH))
         IF (RS(R_LENGTH) .LE. RS(R_MAX_STEP)) TASK = TASK_VALUE
         IF (TASK .NE. TASK_NONE) RETURN
      END IF
      IF (IS(I_DIRECTION) .EQ. V_EXTENDED)
     &   CALL STM_REACH(N, IS, RS, V, RS(R_REACH))
      RS(R_TRIAL_F) = RS(R_KEPT_F)
      RS(R_RADIUS) = MAX(RADIUS_FACTOR * RS(R_LAMBDA) * RS(R_LENGTH),
     &                   RS(R_RADIUS) / RADIUS_FACTOR)
      IS(I_EXTEND_STAGE) = OPENING
      OUTCOME = FOUND
      END


      SUBROUTINE STM_PLAN_EXTENSION(N, IS, RS, V)
C     Choose z and how far to follow it, which may be not at all.  To
C     stay in this valley, a long reach moves the variables by only a
C     fraction of their size.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), BASE
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION LAMBDA, STM_DOT, STM_MEAN_MOVE
      LOGICAL STM_OUTDID_MODEL

      BASE = IS(I_DIRECTION)
      LAMBDA = RS(R_LAMBDA)
      IS(I_BASE) = BASE
      RS(R_BASE_LAMBDA) = RS(R_LAMBDA)
      RS(R_KEPT_F) = RS(R_TRIAL_F)
      RS(R_REACH) = 1
      RS(R_GROWTH) = REACH_GROWTH
      RS(R_FURTHEST) = 1
      IF (IS(I_STEP_KIND) .EQ. STEP_CURVATURE) THEN
         CALL STM_COPY_TIMES(N, LAMBDA, V(1, BASE), V(1, V_BEYOND))
         RS(R_FURTHEST) = STM_REAL(FURTHEST)
         RETURN
      END IF

C     z = mu (H + mu I)**-1 s is the part of s that the shift held back.
C     Along it, the components that s got right stay right.
      IF (RS(R_SHIFT) .GT. 0) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_BEYOND))
         IF (HELD_BACK * SQRT(STM_DOT(N, V(1,V_BEYOND), V(1,V_BEYOND)))
     &       .GT. LAMBDA * RS(R_LENGTH)) THEN
            RS(R_FURTHEST) = STM_REAL(MAX(SURE_REACH, MIN(FURTHEST,
     &         1 + HELD_MOVE / STM_MEAN_MOVE(N, V, V_BEYOND))))
            RETURN
         END IF
      END IF

C     z = s throws those components off, so it is followed by smaller
C     stages.
      IF (STM_OUTDID_MODEL(IS, RS)) THEN
         CALL STM_COPY_TIMES(N, LAMBDA, V(1, BASE), V(1, V_BEYOND))
         RS(R_GROWTH) = STM_REAL(WHOLE_GROWTH)
         RS(R_FURTHEST) = STM_REAL(MIN(FURTHEST,
     &                    1 + WHOLE_MOVE / (LAMBDA * RS(R_RELATIVE))))
      END IF
      END


      DOUBLE PRECISION FUNCTION STM_MEAN_MOVE(N, V, COLUMN)
C     The root mean square of z(i) / size(i), for z in COLUMN.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, COLUMN, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION SQUARES
      SQUARES = 0
C$OMP SIMD REDUCTION(+: SQUARES)
      DO I = 1, N
         SQUARES = SQUARES + DBLE(V(I, COLUMN) * V(I, V_TYPX)
     &                       / V(I, V_SIZE))**2
      END DO
      STM_MEAN_MOVE = SQRT(SQUARES / N)
      END


      LOGICAL FUNCTION STM_OUTDID_MODEL(IS, RS)
C     Whether f fell clearly more than its quadratic model predicts.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), CURVATURE, PREDICTED, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), CURVATURE, PREDICTED, STM_F_ERROR

      CURVATURE = -RS(R_SLOPE)
      IF (IS(I_STEP_KIND) .EQ. STEP_TENSOR)
     &   CURVATURE = CURVATURE + RS(R_TENSOR_BEND)
      PREDICTED = -RS(R_LAMBDA) * (RS(R_SLOPE)
     &                             + RS(R_LAMBDA) * CURVATURE / 2)
      STM_OUTDID_MODEL = RS(R_F) - RS(R_TRIAL_F)
     &                   .GT. STM_F_ERROR(RS) + SURPRISE * PREDICTED
      END


      SUBROUTINE STM_REACH(N, IS, RS, V, REACH)
C     Aim at the point with that reach, and make it the trial point.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I, BASE
CS    REAL             RS(LEN_RS), V(N, LEN_V), REACH, LAMBDA, BEYOND
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), REACH, LAMBDA, BEYOND

      BASE = IS(I_BASE)
      LAMBDA = RS(R_BASE_LAMBDA)
      BEYOND = REACH - 1
      IF (BEYOND .EQ. 0) THEN
         CALL STM_AIM(N, IS, RS, V, BASE)
         RS(R_LAMBDA) = LAMBDA
      ELSE
         DO I = 1, N
            V(I, V_EXTENDED) = LAMBDA * V(I, BASE)
     &                         + BEYOND * V(I, V_BEYOND)
         END DO
         CALL STM_AIM(N, IS, RS, V, V_EXTENDED)
         RS(R_LAMBDA) = 1
      END IF
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      END
