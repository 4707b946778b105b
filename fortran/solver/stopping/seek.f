C     The least shift, and the least curvature without a factor.

      SUBROUTINE STM_FIND_LEAST_SHIFT(N, IS, RS, V)
C     Any step looks short under a large shift.  Before one counts as a
C     sign of convergence, bring the shift within a factor of two of the
C     least that factors, by bisecting its logarithm.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), PREPARED, SOLVED
      PARAMETER (PREPARED = 1, SOLVED = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V), NEGLIGIBLE
CS    REAL             STM_NEGLIGIBLE_SHIFT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), NEGLIGIBLE
CD    DOUBLE PRECISION STM_NEGLIGIBLE_SHIFT
      LOGICAL CLOSE, STM_APPROXIMATE

      IF (STM_APPROXIMATE(IS, RS)) THEN
         CALL STM_USE_TRUE_HESSIAN(IS, RS)
         CALL STM_GO(IS, NEW_MATRIX)
         RETURN
      ELSE IF (IS(I_STAGE) .EQ. SOLVED) THEN
         IS(I_CAN_CLAIM) = 1
         CALL STM_TAKE_STEPS(N, IS, RS, V)
         CALL STM_GO(IS, MERGE(AT_BOX, AT_TEST,
     &                         IS(I_BOUNDED) .GT. IS(I_CORNERED)))
         RETURN
      ELSE IF (IS(I_DEFINITE) .EQ. 1) THEN
         RS(R_MU_FACTORS) = RS(R_MU)
      ELSE
         RS(R_MU_FAILS) = RS(R_MU)
      END IF
      CALL STM_HOLD_BINDING(N, IS, V)
      NEGLIGIBLE = STM_NEGLIGIBLE_SHIFT(N, RS, V)
      CLOSE = RS(R_MU_FACTORS) .LE. MAX(2 * RS(R_MU_FAILS), NEGLIGIBLE)

      IF (IS(I_RAISES) .GT. 0 .AND. RS(R_MU_FAILS) .EQ. 0) THEN
C        The shift may have been there only for the radius.
         IS(I_RAISES) = 0
         RS(R_MU) = 0
      ELSE IF (CLOSE .AND. IS(I_DEFINITE) .EQ. 1 .AND.
     &   (IS(I_BOUNDED) .EQ. 0 .OR. IS(I_STAGE) .EQ. PREPARED)) THEN
         IS(I_STAGE) = SOLVED
         CALL STM_ASK_STEPS(N, IS, V)
         RETURN
      ELSE IF (CLOSE) THEN
         RS(R_MU) = RS(R_MU_FACTORS)
      ELSE IF (RS(R_MU_FAILS) .LT. NEGLIGIBLE) THEN
         RS(R_MU) = NEGLIGIBLE
      ELSE
         RS(R_MU) = SQRT(RS(R_MU_FAILS)) * SQRT(RS(R_MU_FACTORS))
      END IF
      IS(I_STAGE) = PREPARED
      CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
      END


      FUNCTION STM_NEGLIGIBLE_SHIFT(N, RS, V)
C     A shift that rounds away beside every positive diagonal entry of
C     H.  Beside the largest is not enough: that could freeze the
C     variables of low curvature.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, J
CS    REAL             STM_NEGLIGIBLE_SHIFT, RS(LEN_RS), V(N, LEN_V)
CS    REAL             LEAST
CD    DOUBLE PRECISION STM_NEGLIGIBLE_SHIFT, RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION LEAST
CS    REAL             STM_SHIFT_FLOOR
CD    DOUBLE PRECISION STM_SHIFT_FLOOR
      LEAST = RS(R_H_NORM)
      DO J = 1, N
         IF (V(J,V_DIAGONAL) .GT. 0) LEAST = MIN(LEAST, V(J,V_DIAGONAL))
      END DO
      STM_NEGLIGIBLE_SHIFT = MAX(EPSILON(RS)*LEAST, STM_SHIFT_FLOOR(RS))
      END


      SUBROUTINE STM_SEEK_CURVATURE(N, IS, RS, V)
C     Before a claim is probed, solve for a generic vector.  That meets
C     negative curvature as soon as Lanczos' method would.  If it
C     converges without, it has seen every eigenvalue, and H is
C     definite.  The solution leans to the least curvature.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
      DOUBLE PRECISION STM_H_ERROR

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
         CALL STM_AIM_TO_SEEK(N, IS, RS)
         CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
         RETURN
      END IF

      IS(I_CURVATURE) = H_UNKNOWN
      IF (RS(R_FLATTEST) .LT. -STM_H_DOUBT(IS, RS)) THEN
         IS(I_CURVATURE) = H_INDEFINITE
         RS(R_MU) = -RS(R_FLATTEST)
      ELSE IF (RS(R_FLATTEST) .LE. STM_H_ERROR(IS,RS) * RS(R_H_NORM))
     &   THEN
         IS(I_CURVATURE) = H_SINGULAR
      ELSE IF (IS(I_ACCURATE) .EQ. 1) THEN
         IS(I_CURVATURE) = H_DEFINITE
      END IF
      CALL STM_TAKE_PROBE(N, IS, V)
      CALL STM_GO(IS, AT_PROBE)
      END


      SUBROUTINE STM_AIM_TO_SEEK(N, IS, RS)
C     Let a solve go on until each component of a generic vector would
C     have shown, or until it has had its share of the work.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      RS(R_TOLERANCE) = STM_REAL(CLOSE_SOLVE / SQRT(DBLE(N)))
      RS(R_LIMIT) = HUGE(RS)
      IS(I_MOST_PRODUCTS) = MAX(LEAST_SEEKING, INT(MIN(
     &   DBLE(RS(R_SPENT)) / SEEKING_SHARE, DBLE(MOST_PRODUCTS))))
      END


      SUBROUTINE STM_TAKE_PROBE(N, IS, V)
C     Put in V_PROBE, with length one, the direction of negative
C     curvature that a solve has met, or else its solution.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLUMN
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION STM_DOT, LENGTH
      COLUMN = MERGE(V_OPERAND, V_PRODUCT, IS(I_DEFINITE) .EQ. 1)
      LENGTH = SQRT(STM_DOT(N, V(1, COLUMN), V(1, COLUMN)))
      IF (LENGTH .GT. 0 .AND. LENGTH .LE. HUGE(V))
     &   CALL STM_COPY_TIMES(N, 1 / LENGTH, V(1,COLUMN), V(1, V_PROBE))
      END
