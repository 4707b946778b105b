C     The values of H, which the operator blends, scales and shifts in
C     place, so that no second copy is needed.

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
      IF (BLEND .EQ. 1 .AND. IS(I_TRUE_H_ONLY) .EQ. 1) RETURN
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


      SUBROUTINE STM_DROP_EDGE_ROWS(N, IS, V, COLPTR, ROWIND, HVAL)
C     In the matrix or the product that the host has just given, take as
C     zero what is not finite in the row of a variable on a bound.  If
C     that is held its row has no use, and if not the shift moves it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(*), ROWIND(*), TASK, BEFORE, J, K
CS    REAL             V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*)
      LOGICAL STM_ON_BOUND

      TASK = IS(I_LAST_TASK)
      IF (TASK .EQ. TASK_PRODUCT) THEN
         DO J = 1, N
            IF (ABS(V(J, V_PRODUCT)) .LE. HUGE(V)) CYCLE
            IF (STM_ON_BOUND(N, V, J)) V(J, V_PRODUCT) = 0
         END DO
      ELSE IF (TASK .EQ. TASK_STAND_IN .OR. TASK .EQ. TASK_HESSIAN
     &         .AND. IS(I_REFUSED) .LE. IS(I_ASSEMBLED)) THEN
         BEFORE = IS(I_STAND_IN) * (COLPTR(N + 1) - 1)
         IF (TASK .EQ. TASK_STAND_IN) BEFORE = 2 * BEFORE
         DO J = 1, N
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               IF (ABS(HVAL(BEFORE + K)) .LE. HUGE(V)) CYCLE
               IF (STM_ON_BOUND(N, V, J) .OR.
     &             STM_ON_BOUND(N, V, ROWIND(K))) HVAL(BEFORE + K) = 0
            END DO
         END DO
      END IF
      END


      SUBROUTINE STM_MEASURE_MATRIX(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     Scale H, and note its size and diagonal.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), J, K
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_LARGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_LARGEST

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


      SUBROUTINE STM_SHIFT_MATRIX(N, IS, RS, V, COLPTR, HVAL, SHIFT)
C     Make HVAL hold H + SHIFT I and any V_ADDED, whatever it held
C     before.  A diagonal entry beside which the rest of its row rounds
C     away holds a variable, and leaves the pattern as it is.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), J
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), SHIFT, RIGID
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), SHIFT, RIGID

      IF (IS(I_HOLDS) .EQ. 1) THEN
         IS(I_HVAL_SHIFTED) = 1
         RIGID = MAX(SQRT(TINY(RS)),
     &               MIN(RS(R_H_NORM) / EPSILON(RS)**2, HUGE(RS) / 4))
C        A zero matrix has no scale, and its factor may precondition.
         IF (RS(R_H_NORM) .EQ. 0) RIGID = 1
         DO J = 1, N
            HVAL(COLPTR(J)) = V(J, V_DIAGONAL) + SHIFT
     &                        + MIN(V(J, V_ADDED), RIGID)
         END DO
      ELSE IF (SHIFT .NE. 0) THEN
         IS(I_HVAL_SHIFTED) = 1
         DO J = 1, N
            HVAL(COLPTR(J)) = V(J, V_DIAGONAL) + SHIFT
         END DO
      ELSE
         CALL STM_UNSHIFT_MATRIX(N, IS, V, COLPTR, HVAL)
      END IF
      END


      SUBROUTINE STM_UNSHIFT_MATRIX(N, IS, V, COLPTR, HVAL)
C     Give HVAL the diagonal of H again.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(*), J
CS    REAL             V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*)
      IF (IS(I_HVAL_SHIFTED) .EQ. 0) RETURN
      IS(I_HVAL_SHIFTED) = 0
      DO J = 1, N
         HVAL(COLPTR(J)) = V(J, V_DIAGONAL)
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
CS    REAL             V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*)

      CALL STM_UNSHIFT_MATRIX(N, IS, V, COLPTR, HVAL)
      IF (IS(I_HVAL_SCALED) .EQ. 1) THEN
         DO J = 1, N
            DO K = COLPTR(J), COLPTR(J + 1) - 1
               HVAL(K) = HVAL(K) / V(J, V_TYPX) / V(ROWIND(K), V_TYPX)
            END DO
         END DO
      END IF
      IS(I_HVAL_SCALED) = 0
      END
