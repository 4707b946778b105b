C     OP_SOLVE for a verdict: plain conjugate gradients on H + V_ADDED,
C     with the residual measured in the inverse of V_WEIGHT.  It must
C     fall to R_TOLERANCE of the first, plus R_PER_LENGTH times the
C     length of the solution.  Any factor at hand preconditions.  That
C     can make the solve quicker, and cannot make it end on a matrix
C     that is not definite.

      SUBROUTINE STM_PROVE(N, TASK, IS, RS, V, W, FHEAD, ISYM, IFAC,
     &                     RFAC)
C     Take in the last product, and ask for the next or answer.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, TASK, IS(LEN_IS), ISYM(*), IFAC(*), I
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), RFAC(*)
CS    REAL             STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), RFAC(*)
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION RZ, RESIDUAL, SQUARE, STM_DOT

      IF (IS(I_REQUEST_STAGE) .EQ. 1) THEN
         CALL STM_OPEN_SOLVE(N, IS, RS, V, W)
      ELSE
         CALL STM_FOLLOW_IN_PROOF(N, IS, RS, V, W)
      END IF
      SQUARE = 0
      DO I = 1, N
         W(I, W_Z) = W(I, W_R) / V(I, V_WEIGHT)
         SQUARE = SQUARE + DBLE(V(I, V_OPERAND)) * V(I, V_WEIGHT)
     &                     * V(I, V_OPERAND)
      END DO
      RZ = STM_DOT(N, W(1, W_R), W(1, W_Z))
      RESIDUAL = SQRT(RZ)
      IF (IS(I_REQUEST_STAGE) .EQ. 1) RS(R_FIRST_RZ)= STM_REAL(RESIDUAL)
      IF (RESIDUAL .LE. RS(R_TOLERANCE) * RS(R_FIRST_RZ)
     &    + RS(R_PER_LENGTH) * SQRT(SQUARE)) IS(I_ACCURATE) = 1
      IF (IS(I_ACCURATE) .EQ. 1 .OR. IS(I_DEFINITE) .EQ. 0
     &    .OR. IS(I_DIRECTIONS) .GE. IS(I_MOST_PRODUCTS)) THEN
         CALL STM_RESCALE(N, DBLE(RS(R_RHS_SIZE)), V(1, V_OPERAND))
         CALL STM_ANSWERED(IS)
         RETURN
      END IF
      IF (IS(I_HAS_FACTOR) .EQ. 1) THEN
         CALL STM_PRECONDITION(N, IS, RS, V, W, FHEAD, ISYM, IFAC, RFAC)
         RZ = STM_DOT(N, W(1, W_R), W(1, W_Z))
      END IF
      CALL STM_NEXT_DIRECTION(N, IS, RS, V, W, RZ)
      CALL STM_WANT_PRODUCT(N, TASK, W(1, W_P), V)
      END


      SUBROUTINE STM_FOLLOW_IN_PROOF(N, IS, RS, V, W)
C     With H p in hand, move along p.  If it has no positive curvature,
C     leave p in V_PRODUCT, and its curvature in R_FLATTEST.  To stop at
C     one that is merely small would stop just short of a negative one.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
      DOUBLE PRECISION BEND, SQUARE, STM_DOT

      CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
      SQUARE = 0
      CALL STM_MASK(N, IS, V, 1, V(1, V_PRODUCT))
      DO I = 1, N
         IF (IS(I_HOLDS) .EQ. 1) V(I, V_PRODUCT) = V(I, V_PRODUCT)
     &      + V(I, V_ADDED) * W(I, W_P)
         SQUARE = SQUARE + DBLE(W(I,W_P)) * V(I, V_WEIGHT) * W(I, W_P)
      END DO
      BEND = STM_DOT(N, W(1, W_P), V(1, V_PRODUCT))
      IF (BEND .GT. DBLE(EPSILON(RS))**2 * SQUARE) THEN
         CALL STM_ADD_DIRECTION(N, IS, V, W, W(1, W_P), V(1, V_PRODUCT),
     &                          DBLE(RS(R_RZ)), BEND)
      ELSE
         IS(I_DEFINITE) = 0
         RS(R_FLATTEST) = STM_REAL(BEND / SQUARE)
         CALL STM_COPY(N, W(1, W_P), V(1, V_PRODUCT))
      END IF
      END
