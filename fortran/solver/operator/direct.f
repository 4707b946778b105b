C     The operator for an assembled H and our own factorization.  It
C     scales and shifts HVAL in place, so that no second copy is needed.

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
      LOGICAL FRESH

      REQUEST = IS(I_REQUEST)
      FRESH = IS(I_REQUEST_STAGE) .EQ. 0
      IF (REQUEST .EQ. OP_RENEW) THEN
         IF (FRESH .AND. IS(I_STAND_IN) .EQ. 1) CALL STM_BLEND_MATRIX(
     &      N, IS, COLPTR, COLPTR(N + 1) - 1, RS(R_BLEND), HVAL)
         IF (FRESH) CALL STM_FIRST_PRODUCT(N, TASK, IS, V, COLPTR,
     &                                     ROWIND, HVAL)
         IF (TASK .EQ. TASK_NONE)
     &      CALL STM_MEASURE_MATRIX(N, IS, RS, V, COLPTR, ROWIND, HVAL)
      ELSE IF (REQUEST .EQ. OP_PREPARE .AND. FRESH) THEN
         CALL STM_SHIFT_MATRIX(N, IS, V, COLPTR, HVAL, RS(R_ADDED))
         IS(I_FACTOR_MODE) = FACTOR_DEFINITE
         TASK = TASK_FACTOR
      ELSE IF (REQUEST .EQ. OP_PREPARE) THEN
         IS(I_DEFINITE) = INT(FHEAD(F_COMPLETE))
      ELSE IF (REQUEST .EQ. OP_SOLVE) THEN
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, IS(I_COLUMNS),
     &                  V(1, V_OPERAND))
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


      SUBROUTINE STM_BLEND_MATRIX(N, IS, COLPTR, NZ, BLEND, HVAL)
C     Make the first of the three matrices from H and its stand-in.  One
C     that has no share is not read.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), NZ, J, K
      INTEGER OURS, TRUE, STAND_IN
      PARAMETER (OURS = 1, TRUE = 2, STAND_IN = 3)
CS    REAL             BLEND, HVAL(NZ, 3), LARGEST, STM_LARGEST
CD    DOUBLE PRECISION BLEND, HVAL(NZ, 3), LARGEST, STM_LARGEST

      IF (BLEND .EQ. 1) THEN
         CALL STM_COPY(NZ, HVAL(1, TRUE), HVAL(1, OURS))
      ELSE IF (BLEND .EQ. 0) THEN
         CALL STM_COPY(NZ, HVAL(1, STAND_IN), HVAL(1, OURS))
      ELSE
         DO K = 1, NZ
            HVAL(K, OURS) = BLEND * HVAL(K, TRUE)
     &                      + (1 - BLEND) * HVAL(K, STAND_IN)
         END DO
      END IF
      IF (IS(I_NEEDS_TRUTH) .EQ. 1) RETURN
      DO J = 1, IS(I_PINS)
         K = COLPTR(IS(I_PINS + J))
         HVAL(K, OURS) = 2 * HVAL(K, OURS)
      END DO
      IF (BLEND .EQ. 1) RETURN
      LARGEST = -1
      DO J = 1, N
         K = COLPTR(J)
         HVAL(K, OURS) = HVAL(K, OURS) * (1 + DAMPING * EPSILON(BLEND))
C        A variable that no term uses is a gauge by itself.
         IF (HVAL(K, OURS) .EQ. 0) THEN
            IF (LARGEST .LT. 0) LARGEST = STM_LARGEST(NZ, HVAL)
            HVAL(K, OURS) = LARGEST
         END IF
      END DO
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


      SUBROUTINE STM_TIMES_TYPX(N, IS, V, COLUMN)
C     That takes a step out of the scaled variables, and a product in.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLUMN, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      IF (IS(I_SCALED) .EQ. 0) RETURN
      DO I = 1, N
         V(I, COLUMN) = V(I, COLUMN) * V(I, V_TYPX)
      END DO
      END


      SUBROUTINE STM_MEASURE_MATRIX(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     Scale H and its first product, and note its size and diagonal.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), J, K
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_LARGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_LARGEST

      IF (IS(I_COLUMNS) .EQ. 1) CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
      IF (IS(I_SCALED) .EQ. 1) THEN
         IS(I_HVAL_SCALED) = 1
         DO J = 1, N
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               HVAL(K) = HVAL(K) * V(ROWIND(K), V_TYPX) * V(J, V_TYPX)
            END DO
         END DO
      END IF
      RS(R_H_NORM) = STM_LARGEST(COLPTR(N + 1) - 1, HVAL)
      DO J = 1, N
         V(J, V_DIAGONAL) = HVAL(COLPTR(J))
      END DO
      END


      SUBROUTINE STM_SHIFT_MATRIX(N, IS, V, COLPTR, HVAL, SHIFT)
C     Make HVAL hold H + SHIFT I, whatever shift it held before.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), J
CS    REAL             V(N, LEN_V), HVAL(*), SHIFT
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), SHIFT

      IF (SHIFT .EQ. 0 .AND. IS(I_HVAL_SHIFTED) .EQ. 0) RETURN
      IS(I_HVAL_SHIFTED) = 1
      DO J = 1, N
         HVAL(COLPTR(J)) = V(J, V_DIAGONAL) + SHIFT
      END DO
      END


      SUBROUTINE STM_ABSOLUTE_PRODUCT(N, COLPTR, ROWIND, HVAL, DIAGONAL,
     &                                X, Y)
C     Y = |H| X, with DIAGONAL for that of HVAL, which may be shifted.
      IMPLICIT NONE
      INTEGER N, COLPTR(N + 1), ROWIND(*), I, J, K
CS    REAL             HVAL(*), DIAGONAL(N), X(N), Y(N)
CD    DOUBLE PRECISION HVAL(*), DIAGONAL(N), X(N), Y(N)

      DO J = 1, N
         Y(J) = ABS(DIAGONAL(J)) * X(J)
      END DO
      DO J = 1, N
         DO K = COLPTR(J) + 1, COLPTR(J + 1) - 1
            I = ROWIND(K)
            Y(I) = Y(I) + ABS(HVAL(K)) * X(J)
            Y(J) = Y(J) + ABS(HVAL(K)) * X(I)
         END DO
      END DO
      END


      SUBROUTINE STM_RESTORE_MATRIX(N, IS, V, COLPTR, ROWIND, HVAL)
C     Hand HVAL back as the host gave it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(*), ROWIND(*), J, K
CS    REAL             V(N, LEN_V), HVAL(*), ZERO
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), ZERO
      PARAMETER (ZERO = 0)

      IF (IS(I_HVAL_SHIFTED) .EQ. 1)
     &   CALL STM_SHIFT_MATRIX(N, IS, V, COLPTR, HVAL, ZERO)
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
