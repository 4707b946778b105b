C     The Levenberg-Marquardt step: the minimizer of the damped model,
C     within any bounds, with mu raised until it fits the radius.
C     Reads   g, the metric, the radius, the operator and the bounds
C     Writes  V_NEWTON, d'Bd and mu; the operator's factor

      SUBROUTINE STM_DAMPED_STEP(N, IS, RS, V, OUTCOME)
C     READY, and aimed at the step; or LANDS, if that puts a variable on
C     a bound.  NEW_MATRIX if no mu will do for this one, or ENDED.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, PREPARED, SOLVED, BOUNDING, TOO_LONG, MEASURED
      PARAMETER (OPENING = 0, PREPARED = 1, SOLVED = 2, BOUNDING = 3)
      PARAMETER (TOO_LONG = 4, MEASURED = 5)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION STM_DOT
      LOGICAL STM_ASKED_TO_SHORTEN

      OUTCOME = WAITING
      STAGE = IS(I_DAMPING_STAGE)
      IF (IS(I_STATUS) .NE. 0) THEN
         OUTCOME = ENDED
      ELSE IF (STAGE .EQ. OPENING) THEN
         IS(I_FITTINGS) = 0
         CALL STM_COPY(N, V(1, V_DIAGONAL), V(1, V_UNDAMPED))
         CALL STM_ASK_DAMPED(N, IS, RS, V)
         STAGE = PREPARED
      ELSE IF (STAGE .EQ. PREPARED .AND. IS(I_DEFINITE) .EQ. 0) THEN
         CALL STM_MEND_DAMPING(N, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. PREPARED) THEN
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
         STAGE = SOLVED
      ELSE IF (STAGE .EQ. SOLVED) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_NEWTON))
         STAGE = BOUNDING
      ELSE IF (STAGE .EQ. BOUNDING) THEN
         OUTCOME = READY
         IF (IS(I_BOUNDED).EQ.1) CALL STM_STEP_IN_BOX(N,IS,RS,V,OUTCOME)
         IF (OUTCOME .EQ. WAITING) RETURN
         IS(I_LANDING) = MERGE(1, 0, OUTCOME .EQ. LANDS)
         STAGE = MEASURED
         OUTCOME = WAITING
         IF (STM_ASKED_TO_SHORTEN(N, IS, RS, V)) THEN
            STAGE = TOO_LONG
         ELSE
            CALL STM_SET_DIAGONAL(N, IS, V, V_UNDAMPED, 0D0, V_METRIC)
            CALL STM_COPY(N, V(1, V_NEWTON), V(1, V_OPERAND))
            IS(I_REQUEST) = OP_MULTIPLY
         END IF
      ELSE IF (STAGE .EQ. TOO_LONG) THEN
         CALL STM_FIT_DAMPING(N, RS, V)
         CALL STM_ASK_DAMPED(N, IS, RS, V)
         STAGE = PREPARED
      ELSE
         RS(R_STEP_CURVATURE) =
     &      STM_REAL(STM_DOT(N, V(1, V_NEWTON), V(1, V_PRODUCT)))
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
         OUTCOME = MERGE(LANDS, READY, IS(I_LANDING) .EQ. 1)
      END IF
      IS(I_DAMPING_STAGE) = MERGE(STAGE, OPENING, OUTCOME .EQ. WAITING)
      END


      SUBROUTINE STM_ASK_DAMPED(N, IS, RS, V)
C     Get ready for B + mu D.  The damping is part of the operator's
C     matrix and not its shift, so that the step in a box has it too.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      RS(R_MU) = 0
      IS(I_HAS_TENSOR) = 0
      CALL STM_SET_DIAGONAL(N, IS, V, V_UNDAMPED, DBLE(RS(R_DAMPING)),
     &                      V_METRIC)
      CALL STM_HOLD_BINDING(N, IS, V)
      CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
      END


      SUBROUTINE STM_MEND_DAMPING(N, IS, RS, V, OUTCOME)
C     The matrix is not definite.  If it is H, go back to B.  If it is
C     B the cause is rounding, as along a free gauge, and a little more
C     damping cures it; a B that even mu = 1 does not cure is of no use.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IF (RS(R_BLEND) .GT. 0) THEN
         CALL STM_GIVE_UP_HESSIAN(IS, RS)
         OUTCOME = NEW_MATRIX
      ELSE IF (RS(R_DAMPING) .LT. 1) THEN
         RS(R_DAMPING) = 100 * MAX(RS(R_DAMPING), EPSILON(RS))
         CALL STM_ASK_DAMPED(N, IS, RS, V)
      ELSE
         CALL STM_USE_TRUE_HESSIAN(IS, RS)
         OUTCOME = NEW_MATRIX
      END IF
      END


      LOGICAL FUNCTION STM_ASKED_TO_SHORTEN(N, IS, RS, V)
C     If d is longer than the radius, solve for D d, which tells how
C     fast it shortens as mu rises.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_METRIC_NORM

      STM_ASKED_TO_SHORTEN = IS(I_FITTINGS) .LT. MOST_FITTINGS
     &   .AND. RS(R_TRUST_RADIUS) .GT. 0 .AND. STM_METRIC_NORM(N, V,
     &   V_NEWTON) .GT. RADIUS_SLACK * RS(R_TRUST_RADIUS)
      IF (.NOT. STM_ASKED_TO_SHORTEN) RETURN
      IS(I_FITTINGS) = IS(I_FITTINGS) + 1
      DO I = 1, N
         V(I, V_BEND) = V(I, V_METRIC) * V(I, V_NEWTON)
      END DO
      CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_BEND)
      END


      SUBROUTINE STM_FIT_DAMPING(N, RS, V)
C     Hebden's step in mu, which is Newton's on 1 / |d| = 1 / radius.
C     It at least doubles mu, which also serves where bounds hold d.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION LENGTH, RATE, RISE, STM_DOT, STM_METRIC_NORM

      LENGTH = STM_METRIC_NORM(N, V, V_NEWTON)
      RATE = STM_DOT(N, V(1, V_BEND), V(1, V_OPERAND)) / LENGTH**2
      RISE = FIRST_DAMPING
      IF (RATE .GT. 0) RISE = (LENGTH / RS(R_TRUST_RADIUS) - 1) / RATE
      RS(R_DAMPING) = STM_REAL(MIN(SQRT(DBLE(HUGE(RS))), RS(R_DAMPING)
     &   + MAX(RISE, DBLE(RS(R_DAMPING)), DBLE(EPSILON(RS)))))
      END
