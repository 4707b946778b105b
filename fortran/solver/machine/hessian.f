      SUBROUTINE STM_TAKE_HESSIAN(N, IS, RS, V)
C     Steps 2 and 3: tell the operator of the new H, and form the model
C     from its product with the step back.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_FINITE

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         IS(I_HESSIAN_CURRENT) = 1
         CALL STM_ASK_RENEW(N, IS, V)
      ELSE IF (STM_FINITE(RS(R_H_NORM))) THEN
         CALL STM_UPDATE_MODEL(N, IS, RS, V)
         CALL STM_GO_ON(IS)
      ELSE
         CALL STM_DECIDE(IS, RS, ON_NOT_FINITE)
         CALL STM_GO(IS, AT_END)
      END IF
      END
