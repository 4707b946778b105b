      SUBROUTINE STM_TAKE_HESSIAN(N, TASK, IS, RS, V)
C     Steps 2 and 3: get whichever of H and its stand-in the blend needs
C     at this iterate, tell the operator, and form the model from the
C     product with the step back.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FINITE, STM_CHANGED_BLEND, STM_FACTORS_STAND_IN
      LOGICAL FACTORED

      IF (IS(I_STAGE) .EQ. 0) CALL STM_FIT_SOLVER_TO_BLEND(IS, RS)
      FACTORED = IS(I_BY) .EQ. BY_FACTOR
      IF (IS(I_STAGE) .EQ. 1) THEN
         IF (STM_FINITE(RS(R_H_NORM))) THEN
            IS(I_HAS_MODEL) = 0
            IF (IS(I_BY) .NE. BY_PAIRS) CALL STM_UPDATE_MODEL(N,IS,RS,V)
            CALL STM_GO_ON(IS)
         ELSE IF (.NOT. STM_CHANGED_BLEND(IS, RS)) THEN
            CALL STM_DECIDE(IS, RS, ON_NOT_FINITE)
            CALL STM_GO(IS, AT_END)
         END IF
      ELSE IF (IS(I_HAS_STAND_IN) .EQ. 0 .AND. (RS(R_BLEND) .LT. 1
     &   .OR. .NOT. FACTORED .AND. STM_FACTORS_STAND_IN(IS))) THEN
         IS(I_HAS_STAND_IN) = 1
         TASK = TASK_STAND_IN
      ELSE IF (IS(I_HAS_HESSIAN) .EQ. 0 .AND. RS(R_BLEND) .GT. 0
     &         .AND. (FACTORED .OR. IS(I_ASSEMBLED) .EQ. 1)) THEN
         IS(I_HAS_HESSIAN) = 1
         TASK = TASK_HESSIAN
      ELSE
         IS(I_STAGE) = 1
         IS(I_HESSIAN_CURRENT) = 1
         CALL STM_ASK_RENEW(N, IS, V)
      END IF
      END
