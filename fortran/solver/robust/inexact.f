C     The robust strategy's steps where the operator has no factor of H.
C     No shift is needed: the solve stops at negative curvature.

      SUBROUTINE STM_INEXACT_STEPS(N, IS, RS, V)
C     Solves are loose, since the step back carries much of one over to
C     the next.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION TOLERANCE
      LOGICAL STM_NOTHING_TO_GAIN

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         CALL STM_HOLD_BINDING(N, IS, V)
         IF (RS(R_SPENT) .GT. MAX(DEAR_GRADIENTS, DEAR_ENTRIES / N))
     &      IS(I_DEAR) = 1
         RS(R_MU) = 0
         RS(R_ADDED) = 0
         TOLERANCE = MIN(LOOSEST, MAX(LOOSE, SQRT(RS(R_GRADIENT_NORM)
     &               / MAX(DBLE(RS(R_FIRST_GRADIENT)), TINY(1D0)))))
C        The last step may show already that a claim is near.
         IF (IS(I_INSISTS) .EQ. 1 .OR. IS(I_HAS_PAST) .EQ. 1
     &       .AND. STM_NOTHING_TO_GAIN(RS)) TOLERANCE = CLOSE_SOLVE
         IF (IS(I_HAS_FACTOR) .EQ. 1) TOLERANCE = TIGHT
         RS(R_TOLERANCE) = STM_REAL(TOLERANCE)
         IS(I_TO_MEASURE) = MERGE(1, 0, TOLERANCE .EQ. CLOSE_SOLVE)
         RS(R_LIMIT) = RS(R_RADIUS)
         IS(I_MOST_PRODUCTS) = MAX(LEAST_PRODUCTS,
     &      INT(MIN(DBLE(RS(R_SPENT)), DBLE(MOST_PRODUCTS))))
         CALL STM_ASK_STEPS(N, IS, V)
         RETURN
      END IF

      IS(I_TO_MEASURE) = 0
      IF (IS(I_DEFINITE) .EQ. 0 .AND. IS(I_NEEDS_TRUTH) .EQ. 0
     &    .AND. IS(I_STAND_IN) * IS(I_HAS_FACTOR) .EQ. 1) THEN
         RS(R_BLEND) = 0
         CALL STM_GO(IS, AT_HESSIAN)
      ELSE
         CALL STM_TAKE_STEPS(N, IS, RS, V)
         IS(I_CAN_CLAIM) = 0
         IF (IS(I_BY) .EQ. BY_GRADIENTS .AND. RS(R_TOLERANCE)
     &       .LE. STM_REAL(CLOSE_SOLVE)) IS(I_CAN_CLAIM) = 1
         CALL STM_GO_TO_TEST(IS)
      END IF
      END


      LOGICAL FUNCTION STM_THREW_A_VARIABLE(N, IS, RS, V)
C     Pairs know f as a whole, and a gain in many variables can hide
C     that one is thrown into another valley.  So with g at the trial
C     point: has one moved far, and uphill by far more than the rest
C     gained on average?
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), MOVE, RISE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), MOVE, RISE

      STM_THREW_A_VARIABLE = .FALSE.
      IF (IS(I_BY) .NE. BY_PAIRS
     &    .OR. RS(R_LAMBDA) * RS(R_RELATIVE) .LE. THROWN_MOVE) RETURN
      RISE = THROWN_RISE * (RS(R_F) - RS(R_TRIAL_F)) / N
      DO I = 1, N
         MOVE = V(I, V_TRIAL_X) - V(I, V_X)
         IF (ABS(MOVE) .GT. THROWN_MOVE * V(I, V_SIZE) .AND. MOVE
     &       * (V(I, V_G) + V(I, V_TRIAL_G)) / 2 .GT. RISE)
     &      STM_THREW_A_VARIABLE = .TRUE.
      END DO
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
      INTEGER N, IS(LEN_IS), FOUND
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION STM_DOT, LENGTH
      FOUND = MERGE(V_OPERAND, V_PRODUCT, IS(I_DEFINITE) .EQ. 1)
      LENGTH = SQRT(STM_DOT(N, V(1, FOUND), V(1, FOUND)))
      IF (LENGTH .GT. 0 .AND. LENGTH .LE. HUGE(V))
     &   CALL STM_COPY_TIMES(N, 1 / LENGTH, V(1, FOUND), V(1, V_PROBE))
      END
