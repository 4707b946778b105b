C     The robust strategy's steps where the operator has no factor of H.
C     No shift is needed: the solve stops at negative curvature.

      SUBROUTINE STM_INEXACT_STEPS(N, IS, RS, V, OUTCOME)
C     Solves are loose, since the step back carries much of one over to
C     the next.  READY, or NEW_MATRIX where a stand-in would do better.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION TOLERANCE

      OUTCOME = WAITING
      IS(I_INEXACT_STAGE) = 1 - IS(I_INEXACT_STAGE)
      IF (IS(I_INEXACT_STAGE) .EQ. 1) THEN
         CALL STM_HOLD_BINDING(N, IS, V)
         RS(R_MU) = 0
         RS(R_ADDED) = 0
         TOLERANCE = MIN(LOOSEST, MAX(LOOSE, SQRT(RS(R_GRADIENT_NORM)
     &               / MAX(DBLE(RS(R_FIRST_GRADIENT)), TINY(1D0)))))
         IF (IS(I_HAS_FACTOR) .EQ. 1) TOLERANCE = TIGHT
         RS(R_TOLERANCE) = STM_REAL(TOLERANCE)
         RS(R_LIMIT) = RS(R_RADIUS)
         IS(I_MOST_PRODUCTS) = MAX(LEAST_PRODUCTS,
     &      INT(MIN(DBLE(RS(R_SPENT)), DBLE(MOST_PRODUCTS))))
         CALL STM_ASK_STEPS(N, IS, V)
         RETURN
      END IF

      IF (IS(I_DEFINITE) .EQ. 0 .AND. IS(I_TRUE_H_ONLY) .EQ. 0
     &    .AND. IS(I_STAND_IN) * IS(I_HAS_FACTOR) .EQ. 1) THEN
         RS(R_BLEND) = 0
         OUTCOME = NEW_MATRIX
      ELSE
         CALL STM_TAKE_STEPS(N, IS, RS, V)
         OUTCOME = READY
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
      IF (IS(I_BY) .NE. BY_LBFGS
     &    .OR. RS(R_LAMBDA) * RS(R_RELATIVE) .LE. THROWN_MOVE) RETURN
      RISE = THROWN_RISE * (RS(R_F) - RS(R_TRIAL_F)) / N
      DO I = 1, N
         MOVE = V(I, V_TRIAL_X) - V(I, V_X)
         IF (ABS(MOVE) .GT. THROWN_MOVE * V(I, V_SIZE) .AND. MOVE
     &       * (V(I, V_G) + V(I, V_TRIAL_G)) / 2 .GT. RISE)
     &      STM_THREW_A_VARIABLE = .TRUE.
      END DO
      END
