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

      OUTCOME = WAITING
      IS(I_INEXACT_STAGE) = 1 - IS(I_INEXACT_STAGE)
      IF (IS(I_INEXACT_STAGE) .EQ. 1) THEN
         CALL STM_HOLD_BINDING(N, IS, V)
         RS(R_MU) = 0
         RS(R_ADDED) = 0
         RS(R_TOLERANCE) = STM_REAL(MIN(LOOSEST, MAX(LOOSE, SQRT(
     &      RS(R_GRADIENT_NORM)
     &      / MAX(DBLE(RS(R_FIRST_GRADIENT)), TINY(1D0))))))
         IF (IS(I_HAS_FACTOR) .EQ. 1) RS(R_TOLERANCE) = STM_REAL(TIGHT)
         RS(R_LIMIT) = RS(R_RADIUS)
         IS(I_MOST_PRODUCTS) = MAX(CHEAP_HESSIAN,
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
