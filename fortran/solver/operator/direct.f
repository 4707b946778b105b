C     The operator for an assembled H and our own factorization.

      SUBROUTINE STM_DIRECT(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                      FHEAD, ISYM, IFAC, RFAC)
C     Answer I_REQUEST, or set the TASK that the answer waits for.  The
C     arguments are those of STM_ADVANCE.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INCLUDE 'factor.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), ISYM(*)
      INTEGER IFAC(*), REQUEST
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
      LOGICAL FRESH, PLAIN

      REQUEST = IS(I_REQUEST)
      FRESH = IS(I_REQUEST_STAGE) .EQ. 0
      PLAIN = RS(R_ADDED) .EQ. 0 .AND. IS(I_HOLDS) .EQ. 0
      IF (REQUEST .EQ. OP_RENEW) THEN
         IS(I_PLAIN_FACTOR) = 0
         IF (FRESH .AND. IS(I_STAND_IN) .EQ. 1) CALL STM_BLEND_MATRIX(
     &      N, IS, COLPTR, COLPTR(N + 1) - 1, RS(R_BLEND), HVAL)
         IF (FRESH) CALL STM_FIRST_PRODUCT(N, TASK, IS, V, COLPTR,
     &                                     ROWIND, HVAL)
         IF (TASK .EQ. TASK_NONE) THEN
            IF (IS(I_COLUMNS) .EQ. 1)
     &         CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
            CALL STM_MEASURE_MATRIX(N, IS, RS, V, COLPTR, ROWIND, HVAL)
         END IF
      ELSE IF (REQUEST .EQ. OP_PREPARE .AND. FRESH .AND. PLAIN
     &         .AND. IS(I_PLAIN_FACTOR) .EQ. 1) THEN
         IS(I_DEFINITE) = 1
      ELSE IF (REQUEST .EQ. OP_PREPARE .AND. FRESH) THEN
         CALL STM_SHIFT_MATRIX(N, IS, RS, V, COLPTR, HVAL, RS(R_ADDED))
         IS(I_FACTOR_MODE) = FACTOR_DEFINITE
         TASK = TASK_FACTOR
      ELSE IF (REQUEST .EQ. OP_PREPARE) THEN
         IS(I_DEFINITE) = INT(FHEAD(F_COMPLETE))
         IS(I_HAS_FACTOR) = IS(I_DEFINITE)
         IS(I_PLAIN_FACTOR) = MERGE(IS(I_DEFINITE), 0, PLAIN)
      ELSE IF (REQUEST .EQ. OP_SOLVE) THEN
         CALL STM_MASK(N, IS, V, IS(I_COLUMNS), V(1, V_OPERAND))
         IF (IS(I_HOST_SOLVES) .EQ. 0) THEN
            CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, IS(I_COLUMNS),
     &                     V(1, V_OPERAND))
            CALL STM_MASK(N, IS, V, IS(I_COLUMNS), V(1, V_OPERAND))
         ELSE IF (FRESH) THEN
            TASK = TASK_SOLVE
         END IF
      ELSE IF (REQUEST .EQ. OP_MULTIPLY) THEN
         CALL STM_UNSHIFT_MATRIX(N, IS, V, COLPTR, HVAL)
         CALL STM_SYMMETRIC_PRODUCT(N, COLPTR, ROWIND, HVAL,
     &                              V(1, V_OPERAND), V(1, V_PRODUCT))
      ELSE IF (REQUEST .EQ. OP_BOUND) THEN
         CALL STM_ABSOLUTE_PRODUCT(N, COLPTR, ROWIND, HVAL,
     &      V(1, V_DIAGONAL), V(1, V_OPERAND), V(1, V_PRODUCT))
      ELSE IF (REQUEST .EQ. OP_PIVOT .AND. FRESH) THEN
         IS(I_FACTOR_MODE) = FACTOR_GENERAL
         TASK = TASK_FACTOR
      ELSE IF (REQUEST .EQ. OP_PIVOT) THEN
         IS(I_NULLITY) = INT(FHEAD(F_ZERO))
         IS(I_NEGATIVES) = INT(FHEAD(F_NEGATIVE))
         IF (IS(I_NULLITY) .EQ. 1) CALL STM_NULL_VECTOR(FHEAD, ISYM,
     &                                  IFAC, RFAC, N, V(1, V_PRODUCT))
      ELSE
         CALL STM_MODIFY(FHEAD, ISYM, IFAC, RFAC, IS(I_MODIFIED))
      END IF
      IS(I_REQUEST_STAGE) = 1
      IF (TASK .EQ. TASK_NONE) CALL STM_ANSWERED(IS)
      END


      SUBROUTINE STM_FIRST_PRODUCT(N, TASK, IS, V, COLPTR, ROWIND, HVAL)
C     The product of OP_RENEW, while H is in the caller's variables.
C     The host is asked only for those that make a tensor step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*)

      IS(I_HVAL_SCALED) = 0
      IS(I_HVAL_SHIFTED) = 0
      IF (IS(I_COLUMNS) .EQ. 0) RETURN
      CALL STM_TIMES_TYPX(N, IS, V, V_OPERAND)
      IF (IS(I_HOST_PRODUCT) .EQ. 1 .AND. IS(I_TENSOR) .EQ. 1
     &    .AND. IS(I_STATUS) .EQ. 0) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_PRODUCT))
         TASK = TASK_PRODUCT
      ELSE
         CALL STM_SYMMETRIC_PRODUCT(N, COLPTR, ROWIND, HVAL,
     &                              V(1, V_OPERAND), V(1, V_PRODUCT))
      END IF
      END
