C     The operator with no factor of this H.  It solves by L-BFGS, or by
C     conjugate gradients on products with H.

      SUBROUTINE STM_ITERATIVE(N, TASK, IS, RS, V, W, COLPTR, ROWIND,
     &                         HVAL, FHEAD, ISYM, IFAC, RFAC)
C     Answer I_REQUEST, or set the TASK that the answer waits for.  W is
C     the work beyond V; the other arguments are those of STM_ADVANCE.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(*), ROWIND(*), ISYM(*)
      INTEGER IFAC(*), REQUEST
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
CS    REAL             RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
CD    DOUBLE PRECISION RFAC(*)
      LOGICAL STM_H_UNCHANGED

      REQUEST = IS(I_REQUEST)
      DO WHILE (IS(I_REQUEST) .EQ. REQUEST .AND. TASK .EQ. TASK_NONE)
         IS(I_REQUEST_STAGE) = IS(I_REQUEST_STAGE) + 1
         IF (REQUEST .EQ. OP_RENEW .AND. IS(I_BY) .EQ. BY_LBFGS
     &       .AND. IS(I_HAS_FACTOR) .EQ. 1) THEN
            IF (.NOT. STM_H_UNCHANGED(IS, RS))
     &         CALL STM_ADD_PAIR(N, IS, RS, V, W)
            CALL STM_ANSWERED(IS)
         ELSE IF (REQUEST .EQ. OP_RENEW) THEN
            CALL STM_RENEW_UNFACTORED(N, TASK, IS, RS, V, W, COLPTR,
     &                                ROWIND, HVAL, FHEAD)
         ELSE IF (REQUEST .EQ. OP_PREPARE) THEN
            IS(I_DEFINITE) = 1
            CALL STM_ANSWERED(IS)
         ELSE IF (REQUEST .EQ. OP_MULTIPLY) THEN
            IF (IS(I_REQUEST_STAGE) .EQ. 1) THEN
               CALL STM_WANT_PRODUCT(N, TASK, V(1, V_OPERAND), V)
            ELSE
               CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
               CALL STM_ANSWERED(IS)
            END IF
         ELSE IF (IS(I_PROVING) .EQ. 1) THEN
            CALL STM_PROVE(N, TASK, IS, RS, V, W, FHEAD, ISYM,IFAC,RFAC)
         ELSE IF (IS(I_BY) .EQ. BY_LBFGS) THEN
            CALL STM_MASK(N, IS, V, 1, V(1, V_OPERAND))
            CALL STM_APPLY_PAIRS(N, IS, RS, W(1, W_PAIRS),
     &         W(1, W_DIAGONAL), V(1, V_OPERAND), FHEAD, ISYM,IFAC,RFAC)
            CALL STM_MASK(N, IS, V, 1, V(1, V_OPERAND))
            IS(I_DEFINITE) = 1
            CALL STM_ANSWERED(IS)
         ELSE
            CALL STM_CONJUGATE(N, TASK, IS, RS, V, W, FHEAD, ISYM, IFAC,
     &                         RFAC)
         END IF
         IF (TASK .EQ. TASK_PRODUCT) THEN
            RS(R_SPENT) = RS(R_SPENT) + 1
            IF (IS(I_HAS_HESSIAN) .EQ. 1)
     &         CALL STM_OWN_PRODUCT(N, TASK, IS, V, W, COLPTR, ROWIND,
     &                              HVAL)
         END IF
      END DO
      END


      SUBROUTINE STM_WANT_PRODUCT(N, TASK, X, V)
C     Ask for H X.  The answer needs STM_TIMES_TYPX.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, I
CS    REAL             X(N), V(N, LEN_V)
CD    DOUBLE PRECISION X(N), V(N, LEN_V)
      DO I = 1, N
         V(I, V_PRODUCT) = X(I) * V(I, V_TYPX)
      END DO
      TASK = TASK_PRODUCT
      END


      SUBROUTINE STM_OWN_PRODUCT(N, TASK, IS, V, W, COLPTR, ROWIND,HVAL)
C     Answer TASK_PRODUCT from the host's assembled H.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), FIRST
CS    REAL             V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
      FIRST = 1 + IS(I_STAND_IN) * (COLPTR(N + 1) - 1)
      CALL STM_COPY(N, V(1, V_PRODUCT), W(1, W_Z))
      CALL STM_SYMMETRIC_PRODUCT(N, COLPTR, ROWIND, HVAL(FIRST),
     &                           W(1, W_Z), V(1, V_PRODUCT))
      TASK = TASK_NONE
      END


      SUBROUTINE STM_RENEW_UNFACTORED(N, TASK, IS, RS, V, W, COLPTR,
     &                                ROWIND, HVAL, FHEAD)
C     OP_RENEW: make ready whatever will precondition, and multiply the
C     step back if a tensor step will use it.  Otherwise the change in g
C     serves for that product.  If nothing has shown the size of H, a
C     generic product does.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INCLUDE 'factor.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(*), ROWIND(*), STAGE
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
CS    REAL             ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), HVAL(*)
CD    DOUBLE PRECISION ZERO
CS    REAL             STM_LARGEST
CD    DOUBLE PRECISION STM_LARGEST
      PARAMETER (ZERO = 0)
      LOGICAL STM_FINITE, STM_FACTORS_STAND_IN, STM_ALL_FINITE

      STAGE = IS(I_REQUEST_STAGE)
      IF (STAGE .EQ. 1) THEN
         CALL STM_RESTORE_MATRIX(N, IS, V, COLPTR, ROWIND, HVAL)
         CALL STM_ADD_PAIR(N, IS, RS, V, W)
         IF (.NOT. STM_FACTORS_STAND_IN(IS)) RETURN
         CALL STM_BLEND_MATRIX(N, IS, COLPTR, COLPTR(N + 1) - 1, ZERO,
     &                         HVAL)
         CALL STM_MEASURE_MATRIX(N, IS, RS, V, COLPTR, ROWIND, HVAL)
         CALL STM_SHIFT_MATRIX(N, IS, RS, V, COLPTR, HVAL, ZERO)
         IS(I_FACTOR_MODE) = FACTOR_DEFINITE
         IF (STM_FINITE(RS(R_H_NORM))) TASK = TASK_FACTOR
      ELSE IF (STAGE .EQ. 2) THEN
         IF (IS(I_STAND_IN) .EQ. 1) IS(I_HAS_FACTOR) = 0
         IF (STM_FACTORS_STAND_IN(IS) .AND. STM_FINITE(RS(R_H_NORM)))
     &      IS(I_HAS_FACTOR) = INT(FHEAD(F_COMPLETE))
         IF (IS(I_STAND_IN) * IS(I_HAS_FACTOR) .EQ. 0
     &       .OR. IS(I_HAS_HESSIAN) .EQ. 1)
     &      CALL STM_GUESS_DIAGONAL(N, IS, RS, V, COLPTR, ROWIND, HVAL)
         IS(I_HAS_BACK) = IS(I_COLUMNS) * IS(I_TENSOR)
         IF (IS(I_STATUS) + IS(I_PROVING) .NE. 0) IS(I_HAS_BACK) = 0
         IF (IS(I_HAS_BACK) .EQ. 1) THEN
            CALL STM_WANT_PRODUCT(N, TASK, V(1, V_OPERAND), V)
         ELSE IF (RS(R_H_NORM) + IS(I_HAS_HESSIAN) .EQ. 0) THEN
            CALL STM_GENERIC_VECTOR(N, W(1, W_P))
            CALL STM_WANT_PRODUCT(N, TASK, W(1, W_P), V)
         END IF
      ELSE
         IF (IS(I_HAS_BACK)+RS(R_H_NORM)+IS(I_HAS_HESSIAN) .EQ. 0) THEN
            CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
            RS(R_H_NORM) = STM_LARGEST(N, V(1, V_PRODUCT))
            CALL STM_FILL(N, RS(R_H_NORM), V(1, V_DIAGONAL))
         ELSE IF (IS(I_HAS_BACK) .EQ. 1) THEN
            CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
            CALL STM_COPY(N, V(1, V_PRODUCT), W(1, W_BACK))
            IF (.NOT. STM_ALL_FINITE(N, W(1,W_BACK))) IS(I_HAS_BACK) = 0
         END IF
         IF (IS(I_HAS_BACK) .EQ. 0 .AND. IS(I_COLUMNS) .EQ. 1)
     &      CALL STM_COPY(N, V(1, V_G_CHANGE), V(1, V_PRODUCT))
         CALL STM_ANSWERED(IS)
      END IF
      END


      LOGICAL FUNCTION STM_FACTORS_STAND_IN(IS)
C     Whether the factor of a stand-in is to precondition.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      STM_FACTORS_STAND_IN = IS(I_STAND_IN) .EQ. 1
     &   .AND. IS(I_REFUSED) .EQ. 0 .AND. IS(I_STATUS) .EQ. 0
      END


      SUBROUTINE STM_GUESS_DIAGONAL(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     The diagonal and the norm of an assembled H.  With none, one
C     number has to do for all: y'y / s'y, which leans to the largest
C     eigenvalue, or at first |g| / radius.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), COLPTR(*), ROWIND(*), J, K, BEFORE, NZ
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), LARGEST
CS    REAL             STM_LARGEST, STM_GRADIENT_SHIFT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), LARGEST
CD    DOUBLE PRECISION STM_LARGEST, STM_GRADIENT_SHIFT

      IF (IS(I_HAS_HESSIAN) .EQ. 1) THEN
         NZ = COLPTR(N + 1) - 1
         BEFORE = IS(I_STAND_IN) * NZ
         LARGEST = 0
         DO J = 1, N
            V(J, V_DIAGONAL) = HVAL(BEFORE + COLPTR(J)) * V(J,V_TYPX)**2
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               LARGEST = MAX(LARGEST, ABS(HVAL(BEFORE + K))
     &                   * V(ROWIND(K), V_TYPX) * V(J, V_TYPX))
            END DO
         END DO
C        The second term is NaN if any entry is not finite.
         RS(R_H_NORM) = LARGEST + 0 * STM_LARGEST(NZ, HVAL(BEFORE + 1))
         RETURN
      ELSE IF (IS(I_PAIRS) .GT. 0) THEN
         RS(R_H_NORM) = RS(R_STIFFNESS + IS(I_PAIR_PLACE + IS(I_PAIRS)))
      ELSE
         RS(R_H_NORM) = STM_GRADIENT_SHIFT(N, RS, V)
      END IF
      CALL STM_FILL(N, RS(R_H_NORM), V(1, V_DIAGONAL))
      END
