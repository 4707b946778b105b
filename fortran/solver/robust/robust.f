C     The robust strategy's Newton and tensor steps.
C     Reads   g, the model, the operator, the radius and the bounds
C     Writes  V_NEWTON, V_TENSOR, the shift, the blend and the gauge

      SUBROUTINE STM_ROBUST_STEP(N, IS, RS, V, OUTCOME)
C     READY with the steps, and aimed at Newton's; or LANDS, if that
C     puts a variable on a bound.  Otherwise NEW_MATRIX or ENDED.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, SOLVING, BOUNDING
      PARAMETER (SOLVING = 0, BOUNDING = 1)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IF (IS(I_STATUS) .NE. 0) THEN
         OUTCOME = ENDED
      ELSE IF (IS(I_BY) .EQ. BY_LBFGS) THEN
         CALL STM_LBFGS_STEP(N, IS, RS, V, OUTCOME)
      ELSE IF (IS(I_STEP_STAGE) .EQ. BOUNDING) THEN
         CALL STM_STEP_IN_BOX(N, IS, RS, V, OUTCOME)
      ELSE
         IF (IS(I_BY) .EQ. BY_FACTOR) THEN
            CALL STM_FIND_SHIFT(N, IS, RS, V, OUTCOME)
         ELSE
            CALL STM_INEXACT_STEPS(N, IS, RS, V, OUTCOME)
         END IF
         IF (OUTCOME .EQ. READY .AND. IS(I_BOUNDED) .EQ. 1) THEN
            IS(I_STEP_STAGE) = BOUNDING
            OUTCOME = WAITING
         END IF
      END IF
      IF (OUTCOME .NE. WAITING) IS(I_STEP_STAGE) = SOLVING
      END


      SUBROUTINE STM_ASK_STEPS(N, IS, V)
C     Solve for both steps, or for Newton's if there is no model.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      IF (IS(I_HAS_MODEL) .EQ. 1) THEN
         CALL STM_ASK_MODEL_SOLVES(N, IS, V)
      ELSE
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      END IF
      END


      SUBROUTINE STM_TAKE_STEPS(N, IS, RS, V)
C     Read the answer to STM_ASK_STEPS, and aim at the Newton step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO
      PARAMETER (ZERO = 0)
      IF (IS(I_COLUMNS) .EQ. 1) THEN
         IS(I_HAS_TENSOR) = 0
         CALL STM_TAKE_NEWTON_STEP(N, IS, RS, V)
      ELSE
         CALL STM_TAKE_BOTH_STEPS(N, IS, RS, V, ZERO, ROOT_MINIMIZER)
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      END IF
      END
