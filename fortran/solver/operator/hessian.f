C     The matrix of an iterate.
C     Reads   the blend, and the choice of linear solver
C     Writes  the operator, and its product with the step back

      SUBROUTINE STM_TAKE_HESSIAN(N, TASK, IS, RS, V, OUTCOME)
C     Get whichever of H and its stand-in the blend needs, and tell the
C     operator.  READY; or, if that is not finite, NEW_MATRIX or ENDED.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FINITE, STM_CHANGED_BLEND, STM_FACTORS_STAND_IN
      LOGICAL FACTORED

      OUTCOME = WAITING
      IF (IS(I_HESSIAN_STAGE).EQ.0) CALL STM_FIT_SOLVER_TO_BLEND(IS, RS)
      FACTORED = IS(I_BY) .EQ. BY_FACTOR
      IF (IS(I_HESSIAN_STAGE) .EQ. 1) THEN
         IS(I_HESSIAN_STAGE) = 0
         IF (STM_FINITE(RS(R_H_NORM))) THEN
            OUTCOME = READY
         ELSE IF (STM_CHANGED_BLEND(IS, RS)) THEN
            OUTCOME = NEW_MATRIX
         ELSE
            CALL STM_FAIL(IS, END_NOT_FINITE)
            OUTCOME = ENDED
         END IF
      ELSE IF (IS(I_HAS_STAND_IN) .EQ. 0 .AND. (RS(R_BLEND) .LT. 1
     &   .OR. .NOT. FACTORED .AND. STM_FACTORS_STAND_IN(IS))) THEN
         IS(I_HAS_STAND_IN) = 1
         TASK = TASK_STAND_IN
      ELSE IF (IS(I_HAS_HESSIAN) .EQ. 0 .AND. RS(R_BLEND) .GT. 0
     &         .AND. (FACTORED .OR. IS(I_ASSEMBLED) .EQ. 1
     &                .AND. IS(I_BY) .EQ. BY_CG)) THEN
         IS(I_HAS_HESSIAN) = 1
         TASK = TASK_HESSIAN
      ELSE
         IS(I_HESSIAN_STAGE) = 1
         IF (IS(I_BY) .NE. BY_LBFGS) IS(I_HESSIAN_CURRENT) = 1
         CALL STM_ASK_RENEW(N, IS, V)
      END IF
      END
