C     The Hessian's values, which the solver scales and shifts in place
C     so that no second copy is needed.

      SUBROUTINE STM_TAKE_HESSIAN(N, TASK, IS, V, COLPTR, ROWIND, HVAL)
C     Start on the product H s, in the caller's variables.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*)
      INTEGER I, COLUMN
      LOGICAL BY_HOST

      IS(I_HESSIAN_CURRENT) = 1
      IS(I_HVAL_SCALED) = 0
      IS(I_HVAL_SHIFTED) = 0
      CALL STM_GO(IS, AT_PRODUCT)
      IF (IS(I_HAS_PAST) .EQ. 0) RETURN

C     The host is asked only for the products that make a tensor step.
      BY_HOST = IS(I_HOST_PRODUCT) .EQ. 1 .AND. IS(I_TENSOR) .EQ. 1
     &          .AND. IS(I_STATUS) .EQ. 0
      COLUMN = V_E
      IF (BY_HOST .OR. IS(I_SCALED) .EQ. 1) THEN
         COLUMN = V_R
         IF (BY_HOST) COLUMN = V_PRODUCT
         DO I = 1, N
            V(I, COLUMN) = V(I, V_E) * V(I, V_TYPX)
         END DO
      END IF
      IF (BY_HOST) THEN
         TASK = TASK_PRODUCT
      ELSE
         CALL STM_SYMMETRIC_PRODUCT(N, COLPTR, ROWIND, HVAL,
     &                              V(1, COLUMN), V(1, V_PRODUCT))
      END IF
      END


      SUBROUTINE STM_TAKE_PRODUCT(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     Scale H and H s, and form the model from them.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      INTEGER I, J, K
CS    REAL             STM_LARGEST
CD    DOUBLE PRECISION STM_LARGEST
      LOGICAL STM_FINITE

      IF (IS(I_SCALED) .EQ. 1) THEN
         IS(I_HVAL_SCALED) = 1
         DO J = 1, N
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               I = ROWIND(K)
               HVAL(K) = HVAL(K) * V(I, V_TYPX) * V(J, V_TYPX)
            END DO
            IF (IS(I_HAS_PAST) .EQ. 1)
     &         V(J, V_PRODUCT) = V(J, V_PRODUCT) * V(J, V_TYPX)
         END DO
      END IF
      RS(R_H_NORM) = STM_LARGEST(COLPTR(N + 1) - 1, HVAL)
      IF (.NOT. STM_FINITE(RS(R_H_NORM))) THEN
         IF (IS(I_STATUS) .EQ. 0) IS(I_STATUS) = END_NOT_FINITE
         CALL STM_GO(IS, AT_END)
         RETURN
      END IF

      CALL STM_UPDATE_MODEL(N, IS, RS, V)
      CALL STM_GO_ON(IS)
      END


      SUBROUTINE STM_SHIFT_HESSIAN(N, IS, V, COLPTR, HVAL, SHIFT)
C     Make HVAL hold H + SHIFT * I, whatever shift it held before.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), J
CS    REAL             V(N, LEN_V), HVAL(*), SHIFT
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), SHIFT

      IF (IS(I_HVAL_SHIFTED) .EQ. 0) THEN
         IF (SHIFT .EQ. 0) RETURN
         IS(I_HVAL_SHIFTED) = 1
         DO J = 1, N
            V(J, V_DIAGONAL) = HVAL(COLPTR(J))
         END DO
      END IF
      DO J = 1, N
         HVAL(COLPTR(J)) = V(J, V_DIAGONAL) + SHIFT
      END DO
      END


      SUBROUTINE STM_ASK_FACTOR(N, TASK, IS, V, COLPTR, HVAL, SHIFT)
C     Ask for the factor of H + SHIFT * I, if that is definite.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1)
CS    REAL             V(N, LEN_V), HVAL(*), SHIFT
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), SHIFT
      CALL STM_SHIFT_HESSIAN(N, IS, V, COLPTR, HVAL, SHIFT)
      IS(I_FACTOR_MODE) = FACTOR_DEFINITE
      TASK = TASK_FACTOR
      END


      SUBROUTINE STM_RESTORE_HESSIAN(N, IS, V, COLPTR, ROWIND, HVAL)
C     Hand HVAL back in the caller's variables.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(*), ROWIND(*), J, K
CS    REAL             V(N, LEN_V), HVAL(*), ZERO
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), ZERO
      PARAMETER (ZERO = 0)

      IF (IS(I_HESSIAN_CURRENT) .EQ. 0) RETURN
      IF (IS(I_HVAL_SHIFTED) .EQ. 1)
     &   CALL STM_SHIFT_HESSIAN(N, IS, V, COLPTR, HVAL, ZERO)
      IF (IS(I_HVAL_SCALED) .EQ. 1) THEN
         DO J = 1, N
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               HVAL(K) = HVAL(K) / V(J, V_TYPX) / V(ROWIND(K), V_TYPX)
            END DO
         END DO
      END IF
      IS(I_HVAL_SHIFTED) = 0
      IS(I_HVAL_SCALED) = 0
      END
