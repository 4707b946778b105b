C     Going further than a successful step s, for as long as f repays
C     it.  The points are x + s + (reach - 1) z, with z in V_OPERAND
C     and the whole step in the column after it.

      SUBROUTINE STM_EXTEND(N, TASK, IS, RS, V, OUTCOME)
C     Let the reach grow, until the last point that gains is FOUND.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, OPENING, PLANNING, REACHING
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
      IF (IS(I_DIRECTION) .NE. IS(I_BASE))
     &   CALL STM_REACH(N, IS, RS, V, RS(R_REACH))
      RS(R_TRIAL_F) = RS(R_KEPT_F)
      CALL STM_FIT_RADIUS(RS, .FALSE.)
      IS(I_EXTEND_STAGE) = OPENING
      OUTCOME = FOUND
      END


      SUBROUTINE STM_PLAN_EXTENSION(N, IS, RS, V)
C     Choose z and how far to follow it, which may be not at all.  To
C     stay in this valley, a long reach moves the variables by only a
C     fraction of their size.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL, STM_F_ERROR
      DOUBLE PRECISION LAMBDA, STM_DOT, SQUARES, LIMIT

      LAMBDA = RS(R_LAMBDA)
      IS(I_BASE) = IS(I_DIRECTION)
      RS(R_BASE_LAMBDA) = RS(R_LAMBDA)
      RS(R_KEPT_F) = RS(R_TRIAL_F)
      RS(R_REACH) = 1
      RS(R_GROWTH) = 2
      SQUARES = 0
      IF (RS(R_SHIFT) .GT. 0)
     &   SQUARES = STM_DOT(N, V(1, V_OPERAND), V(1, V_OPERAND))
      IF (HELD_BACK * SQRT(SQUARES) .GT. LAMBDA * RS(R_LENGTH)) THEN
C        z = mu (H + mu I)**-1 s is the part of s that the shift held
C        back.  Along it, the components that s got right stay right.
         SQUARES = 0
         DO I = 1, N
            SQUARES = SQUARES + DBLE(V(I, V_OPERAND) * V(I, V_TYPX)
     &                          / V(I, V_SIZE))**2
         END DO
         LIMIT = MAX(SURE_REACH, 1 + FAR_MOVE / 2 / SQRT(SQUARES / N))
      ELSE IF (IS(I_STEP_KIND) .EQ. STEP_CURVATURE) THEN
         CALL STM_COPY_TIMES(N, LAMBDA, V(1,IS(I_BASE)), V(1,V_OPERAND))
         LIMIT = FURTHEST
      ELSE IF (RS(R_F) - RS(R_TRIAL_F) - STM_F_ERROR(RS) .GT.
     &         -SURPRISE * LAMBDA * (1 - LAMBDA / 2) * RS(R_SLOPE)) THEN
C        f fell by more than a parabola would.  z = s throws off what s
C        got right, so it is followed by smaller stages.
         CALL STM_COPY_TIMES(N, LAMBDA, V(1,IS(I_BASE)), V(1,V_OPERAND))
         RS(R_GROWTH) = WHOLE_GROWTH
         LIMIT = 1 + FAR_MOVE / (LAMBDA * RS(R_RELATIVE))
      ELSE
         LIMIT = 1
      END IF
      RS(R_FURTHEST) = STM_REAL(MIN(LIMIT, FURTHEST))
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
            V(I, V_OPERAND + 1) = LAMBDA * V(I, BASE)
     &                            + BEYOND * V(I, V_OPERAND)
         END DO
         CALL STM_AIM(N, IS, RS, V, V_OPERAND + 1)
         RS(R_LAMBDA) = 1
      END IF
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      END
