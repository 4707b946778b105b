      SUBROUTINE STM_EXTEND(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC, RFAC)
C     Go further than a successful step s, for as long as f repays it.
C
C     The points are x + s + (reach - 1) z.  Without a shift z is s.
C     With one, z = mu (H + mu I)**-1 s is the part of s that the shift
C     held back, so the components that s already got right stay right.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), ISYM(*), IFAC(*), KIND
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RFAC(*), GAIN, NEEDED
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RFAC(*), GAIN, NEEDED
CD    DOUBLE PRECISION STM_F_ERROR
      INTEGER FURTHEST
      PARAMETER (FURTHEST = 1000)
      LOGICAL ONWARD, STM_FINITE, STM_WORTH_EXTENDING

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         ONWARD = STM_WORTH_EXTENDING(N, IS, RS, V, FHEAD, ISYM, IFAC,
     &                                RFAC)
      ELSE
C        Near the bottom of a steep bowl, a small last gain is the sign
C        that the step is about to cross into another valley.
         GAIN = RS(R_KEPT_F) - RS(R_TRIAL_F)
         NEEDED = STM_F_ERROR(RS)
         IF (RS(R_MU) .EQ. 0)
     &      NEEDED = NEEDED + (RS(R_BEFORE_GAIN) - RS(R_KEPT_F)) / 10
         ONWARD = STM_FINITE(RS(R_TRIAL_F)) .AND. GAIN .GT. NEEDED
         IF (ONWARD) THEN
            RS(R_BEFORE_GAIN) = RS(R_KEPT_F)
            RS(R_KEPT_F) = RS(R_TRIAL_F)
            RS(R_REACH) = RS(R_REACH) * RS(R_GROWTH)
         END IF
      END IF

      IF (ONWARD .AND. RS(R_REACH) .LT. FURTHEST) THEN
         CALL STM_REACH(N, IS, RS, V, RS(R_REACH) * RS(R_GROWTH))
         IF (RS(R_LENGTH) .LE. RS(R_MAX_STEP)) TASK = TASK_VALUE
         IF (TASK .NE. TASK_NONE) RETURN
      END IF
      IF (IS(I_DIRECTION) .EQ. V_WORK)
     &   CALL STM_REACH(N, IS, RS, V, RS(R_REACH))
      RS(R_TRIAL_F) = RS(R_KEPT_F)
      CALL STM_WIDEN_RADIUS(RS)
      KIND = IS(I_STEP_KIND)
      CALL STM_PROPOSE(TASK, IS, KIND)
      END


      LOGICAL FUNCTION STM_WORTH_EXTENDING(N, IS, RS, V, FHEAD, ISYM,
     &                                     IFAC, RFAC)
C     Set out from the trial point, with z in V_R.  False if z is too
C     small a part of the step to matter.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RFAC(*)
      DOUBLE PRECISION STM_DOT, LAMBDA

      IS(I_BASE) = IS(I_DIRECTION)
      RS(R_BASE_LAMBDA) = RS(R_LAMBDA)
      RS(R_BEFORE_GAIN) = RS(R_F)
      RS(R_KEPT_F) = RS(R_TRIAL_F)
      RS(R_REACH) = 1
      LAMBDA = RS(R_LAMBDA)
      IF (RS(R_MU) .EQ. 0 .OR. IS(I_STEP_KIND) .EQ. STEP_CURVATURE) THEN
         RS(R_GROWTH) = 1.5
         CALL STM_COPY_TIMES(N, LAMBDA, V(1, IS(I_BASE)), V(1, V_R))
         STM_WORTH_EXTENDING = .TRUE.
      ELSE
         RS(R_GROWTH) = 2
         CALL STM_COPY_TIMES(N, LAMBDA * RS(R_MU), V(1, IS(I_BASE)),
     &                       V(1, V_R))
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, V(1, V_R))
         STM_WORTH_EXTENDING = SQRT(STM_DOT(N, V(1, V_R), V(1, V_R)))
     &                         .GT. LAMBDA * RS(R_LENGTH) / 10
      END IF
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
            V(I, V_WORK) = LAMBDA * V(I, BASE) + BEYOND * V(I, V_R)
         END DO
         CALL STM_AIM(N, IS, RS, V, V_WORK)
         RS(R_LAMBDA) = 1
      END IF
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      END
