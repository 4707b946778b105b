C     The robust strategy's choice of a point: the tensor step if it
C     does well, and otherwise a search along the Newton or L-BFGS step.
C     Reads   the iterate, V_NEWTON, V_TENSOR, the shift and the credit
C     Writes  the trial point and its f, the kind of step, the radius

      SUBROUTINE STM_ROBUST_SEARCH(N, TASK, IS, RS, V, OUTCOME)
C     FOUND or NOT_FOUND.  A step that succeeds at once may be extended,
C     and one that was cut may be lengthened again.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_ENOUGH_DECREASE

      OUTCOME = WAITING
      STAGE = IS(I_SEARCH_STAGE)
      IF (STAGE .EQ. TO_TENSOR) THEN
C        A stand-in is damped for as long as its steps are too long.
         IF ((RS(R_BLEND) .EQ. 1 .OR. RS(R_MU) .EQ. 0)
     &       .AND. IS(I_BY) .NE. BY_LBFGS) IS(I_CAUTIOUS) = 0
         IS(I_WAS_CUT) = 0
         RS(R_SHIFT) = RS(R_MU)
         IF (IS(I_HAS_TENSOR) .EQ. 1) THEN
            CALL STM_AIM(N, IS, RS, V, V_TENSOR)
            CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
         END IF
         IS(I_SEARCH_STAGE) = MERGE(TO_NEWTON, ON_TENSOR,
     &                              TASK .EQ. TASK_NONE)
      ELSE IF (STAGE .EQ. ON_TENSOR) THEN
         IS(I_SEARCH_STAGE) = TO_NEWTON
         IF (STM_ENOUGH_DECREASE(RS) .AND. RS(R_TRIAL_F) - RS(R_F)
     &       .LE. RS(R_NEWTON_SLOPE) / TENSOR_SHARE) THEN
            IS(I_STEP_KIND) = STEP_TENSOR
            IS(I_SEARCH_STAGE) = EXTENDING
         END IF
      ELSE IF (STAGE .LE. ON_NEWTON) THEN
         CALL STM_TRY_NEWTON(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. EXTENDING) THEN
         CALL STM_EXTEND(N, TASK, IS, RS, V, OUTCOME)
      ELSE
         CALL STM_LENGTHEN(N, TASK, IS, RS, V, OUTCOME)
      END IF
      IF (OUTCOME .NE. WAITING) IS(I_SEARCH_STAGE) = TO_TENSOR
      END


      SUBROUTINE STM_TRY_NEWTON(N, TASK, IS, RS, V, OUTCOME)
C     Backtrack along V_NEWTON.  That is all for an L-BFGS step, since a
C     short one teaches as much as a long one.  From a factor it keeps
C     near the radius, and its search ends when the credit does.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_F_CANNOT_JUDGE, STM_ENOUGH_DECREASE, STM_BELOW_NOISE
      LOGICAL LBFGS, REUSED, UNSEEN

      LBFGS = IS(I_BY) .EQ. BY_LBFGS
      REUSED = LBFGS .AND. IS(I_HAS_FACTOR) .EQ. 1
      UNSEEN = .FALSE.
      IF (IS(I_SEARCH_STAGE) .EQ. TO_NEWTON) THEN
         IS(I_SEARCH_STAGE) = ON_NEWTON
         IF (IS(I_DIRECTION) .NE. V_NEWTON)
     &      CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         CALL STM_SEARCH(N, TASK, IS, RS, V, MIN(RS(R_MAX_STEP),
     &      MERGE(NEAR_RADII, SEARCH_RADII, REUSED) * RS(R_RADIUS)))
      ELSE IF (STM_F_CANNOT_JUDGE(IS, RS)) THEN
         IS(I_FOUND) = 1
         UNSEEN = .TRUE.
      ELSE IF (STM_ENOUGH_DECREASE(RS) .OR. .NOT. (LBFGS
     &         .AND. STM_BELOW_NOISE(RS) .OR. REUSED
     &         .AND. IS(I_TRIALS) .GT. RS(R_CREDIT))) THEN
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      OUTCOME = MERGE(FOUND, NOT_FOUND, IS(I_FOUND) .EQ. 1)
      IF (OUTCOME .EQ. NOT_FOUND) RETURN
      IS(I_STEP_KIND) = MERGE(STEP_LBFGS, STEP_NEWTON, LBFGS)
      IS(I_WAS_CUT) = MIN(IS(I_TRIALS) - 1, 1)
      IF (REUSED) THEN
         RS(R_RADIUS) = MAX(RS(R_RADIUS), RS(R_LAMBDA) * RS(R_LENGTH))
      ELSE IF (LBFGS) THEN
         CALL STM_FIT_RADIUS(RS, IS(I_WAS_CUT) .EQ. 1)
      ELSE IF (.NOT. UNSEEN) THEN
         OUTCOME = WAITING
         IS(I_SEARCH_STAGE) = MERGE(EXTENDING, LENGTHENING,
     &                              IS(I_WAS_CUT) .EQ. 0)
      END IF
      END


      SUBROUTINE STM_FIT_RADIUS(RS, CUT)
C     After a CUT, the radius is the length that was accepted.  After a
C     full step it is twice that, and falls by no more than half.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), LENGTH
CD    DOUBLE PRECISION RS(LEN_RS), LENGTH
      LOGICAL CUT
      LENGTH = MAX(RS(R_LAMBDA) * RS(R_LENGTH), TINY(RS))
      RS(R_RADIUS) = MERGE(LENGTH, MAX(2*LENGTH, RS(R_RADIUS) / 2), CUT)
      END


      SUBROUTINE STM_LENGTHEN(N, TASK, IS, RS, V, OUTCOME)
C     The last cut may have been too deep.  Bisect back towards the
C     trial that failed, for as long as that gains.  If that was outside
C     the domain the bisection is finer, since f is often least close to
C     its edge.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_ENOUGH_DECREASE

      IF (RS(R_LAST_LAMBDA) .EQ. 0) RS(R_LAST_LAMBDA) = RS(R_OUTSIDE)
      IF (IS(I_LENGTHEN_STAGE) .EQ. 0 .OR. STM_ENOUGH_DECREASE(RS)
     &    .AND. RS(R_TRIAL_F) .LE. RS(R_KEPT_F)) THEN
         CALL STM_KEEP_TRIAL(RS)
      ELSE
         RS(R_LAST_LAMBDA) = RS(R_LAMBDA)
      END IF
      IS(I_LENGTHEN_STAGE) = 1
      OUTCOME = WAITING
      IF (RS(R_LAST_LAMBDA) .GT. RS(R_KEPT_LAMBDA)
     &    * MERGE(EDGE_BRACKET, BRACKET, RS(R_OUTSIDE) .GT. 0)) THEN
         RS(R_LAMBDA) = SQRT(RS(R_LAST_LAMBDA))*SQRT(RS(R_KEPT_LAMBDA))
         CALL STM_TRY(N, TASK, IS, RS, V)
         RETURN
      END IF

      IS(I_LENGTHEN_STAGE) = 0
      OUTCOME = FOUND
      CALL STM_RETURN_TO_KEPT(N, IS, RS, V)
      CALL STM_FIT_RADIUS(RS, .TRUE.)
C     A step as large as x of which only a sliver would do comes from an
C     H that is all but singular, so the next is held to the radius.  A
C     stand-in leaves out curvature, and any deep cut may show that;
C     unless it was the edge of the domain, which no shift keeps off.
      IS(I_CAUTIOUS) = MERGE(1, 0, RS(R_LAMBDA) .LT. DEEPEST_CUT .AND.
     &   MERGE(RS(R_OUTSIDE) .EQ. 0, 2 * RS(R_RELATIVE) .GT. 1,
     &         RS(R_BLEND) .LT. 1))
      END


      LOGICAL FUNCTION STM_F_CANNOT_JUDGE(IS, RS)
C     Whether the first trial is too small a step for f, and is left to
C     g.  The lowest f so far is low by luck, so with a true g only a
C     clear rise beyond the measured noise counts against the step.  An
C     f that has cancelled to nothing shows its error by not changing.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE, STM_NO_WORSE

      IF (IS(I_TRIALS) .NE. 1) THEN
C        So too a long step, cut to where f does not change at all.
         STM_F_CANNOT_JUDGE = RS(R_TRIAL_F) .EQ. RS(R_F)
     &      .AND. IS(I_DIFFERENCED_G) .EQ. 0 .AND. STM_BELOW_NOISE(RS)
     &      .AND. CLEAR**2 * RS(R_LAMBDA) * RS(R_RELATIVE) .GT. 1
      ELSE IF (STM_BELOW_NOISE(RS)) THEN
         STM_F_CANNOT_JUDGE = STM_NO_WORSE(RS)
     &      .OR. IS(I_DIFFERENCED_G) .EQ. 0 .AND. ABS(RS(R_TRIAL_F)
     &           - RS(R_RECORD)) .LE. CLEAR * RS(R_SEEN_NOISE)
      ELSE
         STM_F_CANNOT_JUDGE = RS(R_TRIAL_F) .EQ. RS(R_F)
     &      .AND. IS(I_STALLS) .EQ. 0 .AND. -RS(R_NEWTON_SLOPE)
     &      .LE. CLEAR * RS(R_NOISE) * (RS(R_FIRST_F) - RS(R_F))
      END IF
      END
