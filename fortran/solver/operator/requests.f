C     How a phase puts a request of operator.inc.  It returns after one
C     of these, and finds the answer when it is next called.

      SUBROUTINE STM_ASK_RENEW(N, IS, V)
C     Measure the new H, and multiply the step back if there is one and
C     a model is to be made of it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      IS(I_REQUEST) = OP_RENEW
      IS(I_COLUMNS) = MERGE(0, IS(I_HAS_PAST), IS(I_BY) .EQ. BY_LBFGS)
      IF (IS(I_COLUMNS) .EQ. 1)
     &   CALL STM_COPY(N, V(1, V_BACK), V(1, V_OPERAND))
      END


      SUBROUTINE STM_ASK_PREPARE(IS, RS, SHIFT)
C     Get ready for H + SHIFT I, if that is definite.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), SHIFT
CD    DOUBLE PRECISION RS(LEN_RS), SHIFT
      IS(I_REQUEST) = OP_PREPARE
      RS(R_ADDED) = SHIFT
      END


      SUBROUTINE STM_ASK_SOLVE(N, IS, V, FACTOR, COLUMN)
C     Solve for FACTOR times that column of V.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLUMN
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION FACTOR
      CALL STM_COPY_TIMES(N, FACTOR, V(1, COLUMN), V(1, V_OPERAND))
      IS(I_REQUEST) = OP_SOLVE
      IS(I_COLUMNS) = 1
      END


      SUBROUTINE STM_ASK_MODEL_SOLVES(N, IS, V)
C     Solve for g, e and b in one pass.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DO I = 1, N
         V(I, V_OPERAND) = V(I, V_SCALED_G)
         V(I, V_OPERAND + 1) = V(I, V_E)
         V(I, V_OPERAND + 2) = V(I, V_B)
      END DO
      IS(I_REQUEST) = OP_SOLVE
      IS(I_COLUMNS) = 3
      END


      SUBROUTINE STM_SET_DIAGONAL(N, IS, V, BASE, FACTOR, ADDED)
C     Give an assembled matrix another diagonal, for all later requests:
C     column BASE of V plus FACTOR times column ADDED.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), BASE, ADDED
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION FACTOR
      CALL STM_COPY(N, V(1, BASE), V(1, V_DIAGONAL))
      IF (FACTOR .NE. 0)
     &   CALL STM_ADD_TIMES(N, FACTOR, V(1, ADDED), V(1, V_DIAGONAL))
      IS(I_HVAL_SHIFTED) = 1
      IS(I_PLAIN_FACTOR) = 0
      END


      SUBROUTINE STM_ANSWERED(IS)
C     The operator's side: close the request.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      IS(I_REQUEST) = NO_REQUEST
      IS(I_REQUEST_STAGE) = 0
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


      SUBROUTINE STM_MASK(N, IS, V, M, X)
C     Set the held variables to zero in the M columns of X.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), M, I, K
CS    REAL             V(N, LEN_V), X(N, M)
CD    DOUBLE PRECISION V(N, LEN_V), X(N, M)
      IF (IS(I_HOLDS) .EQ. 0) RETURN
      DO K = 1, M
         DO I = 1, N
            IF (V(I, V_ADDED) .EQ. HUGE(V)) X(I, K) = 0
         END DO
      END DO
      END
