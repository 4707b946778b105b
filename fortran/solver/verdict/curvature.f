C     The least curvature of H, in the metric D of its own diagonal.

      SUBROUTINE STM_MEASURE_METRIC(N, IS, RS, V, OUTCOME)
C     Hold the variables that bounds hold, and set D for all.  Without a
C     matrix, or with one that its diagonal does not describe, D is made
C     to scale each row of H to unit length, which products with random
C     signs show.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STAGE, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO
      PARAMETER (ZERO = 0)
      INTEGER*8 SEED
      DOUBLE PRECISION STM_UNIFORM
      LOGICAL STM_RESCALED_METRIC

      OUTCOME = READY
      STAGE = IS(I_METRIC_STAGE)
      IF (IS(I_BY_ROWS) .EQ. 0) THEN
         IS(I_BY_ROWS) = 1 - IS(I_HAS_HESSIAN)
         DO I = 1, N
            V(I, V_WEIGHT) = V(I, V_DIAGONAL)
            IF (.NOT. V(I, V_DIAGONAL) .GT. 0) IS(I_BY_ROWS) = 1
         END DO
      END IF
      IF (IS(I_BY_ROWS) .EQ. 1 .AND. STAGE .EQ. 0) THEN
         DO I = 1, N
            V(I, V_WEIGHT) = (V(I, V_TYPX) / V(I, V_SIZE))**2
         END DO
         OUTCOME = WAITING
      ELSE IF (IS(I_BY_ROWS) .EQ. 1) THEN
         DO I = 1, N
            V(I, V_LEAST) = HYPOT(V(I, V_LEAST), V(I, V_PRODUCT))
         END DO
         OUTCOME = WAITING
         IF (MOD(STAGE, METRIC_PRODUCTS) .EQ. 0) THEN
            IF (.NOT. STM_RESCALED_METRIC(N, V) .OR. STAGE .EQ.
     &          METRIC_PRODUCTS**2) OUTCOME = READY
         END IF
      END IF

      IF (OUTCOME .EQ. READY) THEN
         IS(I_METRIC_STAGE) = 0
         CALL STM_COMPLETE_METRIC(N, IS, RS, V)
         RETURN
      END IF
      IF (MOD(STAGE, METRIC_PRODUCTS) .EQ. 0)
     &   CALL STM_FILL(N, ZERO, V(1, V_LEAST))
      SEED = 1994 + 7654321 * STAGE
      DO I = 1, N
         V(I, V_OPERAND) = 0
         IF (V(I, V_WEIGHT) .GT. 0)
     &      V(I, V_OPERAND) = 1 / SQRT(V(I, V_WEIGHT))
         IF (STM_UNIFORM(SEED) .LT. 0) V(I, V_OPERAND) = -V(I,V_OPERAND)
      END DO
      IS(I_METRIC_STAGE) = STAGE + 1
      IS(I_REQUEST) = OP_MULTIPLY
      END


      LOGICAL FUNCTION STM_RESCALED_METRIC(N, V)
C     Multiply D by the lengths of the scaled rows, from their sums in
C     V_LEAST.  True if those were too unlike for one pass to even out.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V), ROW, LEAST, MOST
CD    DOUBLE PRECISION V(N, LEN_V), ROW, LEAST, MOST

      LEAST = HUGE(V)
      MOST = 0
      DO I = 1, N
         ROW = V(I, V_LEAST) / SQRT(METRIC_PRODUCTS * V(I, V_WEIGHT))
         IF (.NOT. ROW .LE. HUGE(V)) ROW = 0
         V(I, V_WEIGHT) = V(I, V_WEIGHT) * ROW
         IF (ROW .GT. 0) LEAST = MIN(LEAST, ROW)
         MOST = MAX(MOST, ROW)
      END DO
      STM_RESCALED_METRIC = MOST / METRIC_SPREAD .GT. LEAST
      END


      SUBROUTINE STM_COMPLETE_METRIC(N, IS, RS, V)
C     A variable with no curvature gets the most that f could hide over
C     its size.  One on a bound stays there unless g clearly draws it
C     off.  With D known, so is the error that rounding x makes.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), HIDDEN, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HIDDEN, STM_REAL
      DOUBLE PRECISION STM_F_GRAIN, STM_SIGNAL
      INTEGER STM_INWARDS
      LOGICAL STM_AS_GOOD_AS_FIXED

      CALL STM_HOLD_BINDING(N, IS, V)
      HIDDEN = MAX(STM_REAL(STM_SIGNAL(RS)), SQRT(TINY(RS)))
      DO I = 1, N
         IF (V(I, V_WEIGHT) .LT. TINY(RS)) V(I, V_WEIGHT) =
     &      MAX(HIDDEN * (V(I, V_TYPX) / V(I, V_SIZE))**2, TINY(RS))
         IF (IS(I_BOUNDED) .EQ. 0) CYCLE
         IF (STM_INWARDS(N, V, I) .NE. 0 .AND. ABS(V(I, V_SCALED_G))
     &       .LE. ROUNDINGS * EPSILON(RS) * V(I, V_WEIGHT)
     &            * V(I, V_SIZE) / V(I, V_TYPX)) V(I,V_ADDED) = HUGE(RS)
         IF (STM_AS_GOOD_AS_FIXED(N,IS,RS,V,I)) V(I, V_ADDED) = HUGE(RS)
      END DO
      RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE),
     &                       STM_REAL(STM_F_GRAIN(N, IS, V)))
      END


      SUBROUTINE STM_LEAST_CURVATURE(N, IS, RS, V, OUTCOME)
C     Find a tau for which H + tau D is definite on the free variables,
C     and a direction V_LEAST of least curvature, by inverse iteration.
C     From a generic start that mixes all such directions, so that a
C     maximum in a million variables is left in one step.  R_TAU_FAILS
C     stays negative if H needs no shift.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, OPENING, PREPARED, SOLVED, STAGE
      PARAMETER (OPENING = 0, PREPARED = 1, SOLVED = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      OUTCOME = WAITING
      STAGE = IS(I_LEAST_STAGE)
      IS(I_LEAST_STAGE) = PREPARED
      IF (STAGE .EQ. OPENING) THEN
         RS(R_TAU_FAILS) = -1
         RS(R_TAU_FACTORS) = HUGE(RS)
         RS(R_TAU) = 0
      ELSE IF (IS(I_DEFINITE) .EQ. 0) THEN
         CALL STM_RAISE_TAU(N, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. PREPARED) THEN
         IS(I_LEAST_STAGE) = SOLVED
         IS(I_SWEEPS) = 0
         CALL STM_ASK_SWEEP(N, IS, RS, V)
      ELSE
         CALL STM_TAKE_SOLVE(IS, RS, OUTCOME)
         IF (OUTCOME .EQ. READY) CALL STM_TAKE_SWEEP(N,IS,RS,V, OUTCOME)
      END IF

      IF (OUTCOME .NE. WAITING) THEN
         IS(I_LEAST_STAGE) = OPENING
      ELSE IF (IS(I_LEAST_STAGE) .EQ. PREPARED) THEN
         CALL STM_ASK_SHIFTED(N, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_ASK_SHIFTED(N, IS, RS, V)
C     Get ready for H + tau D, with the same variables held.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO
      PARAMETER (ZERO = 0)
      IF (IS(I_HOLDS) .EQ. 1 .OR. RS(R_TAU) .GT. 0) THEN
         IF (IS(I_HOLDS) .EQ. 0) CALL STM_FILL(N, ZERO, V(1, V_ADDED))
         IS(I_HOLDS) = 1
         DO I = 1, N
            IF (V(I, V_ADDED) .LT. HUGE(RS))
     &         V(I, V_ADDED) = MIN(RS(R_TAU) * V(I,V_WEIGHT),HUGE(RS)/2)
         END DO
      END IF
      CALL STM_ASK_PREPARE(IS, RS, ZERO)
      END


      SUBROUTINE STM_RAISE_TAU(N, IS, RS, V, OUTCOME)
C     tau was not enough.  Conjugate gradients have then met a direction
C     that shows it, and a factorization has not.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION STM_H_ERROR

      RS(R_TAU_FAILS) = RS(R_TAU)
      IF (IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_COPY(N, V(1, V_PRODUCT), V(1, V_LEAST))
         RS(R_LEAST) = RS(R_FLATTEST) - RS(R_TAU)
         RS(R_TAU) = MAX(-CLEAR * RS(R_LEAST), CLEAR * RS(R_TAU),
     &                   STM_REAL(STM_H_ERROR(IS, RS) / CLEAR))
      ELSE IF (RS(R_TAU) .EQ. 0) THEN
         RS(R_TAU) = CLEAR * ROUNDINGS * EPSILON(RS)
      ELSE IF (RS(R_TAU_FACTORS) .EQ. HUGE(RS)) THEN
         RS(R_TAU) = RS(R_TAU) * (TAU_RISE + RS(R_TAU))
      ELSE IF (RS(R_TAU_FACTORS) .LE. 2 * RS(R_TAU)) THEN
         RS(R_TAU) = RS(R_TAU_FACTORS)
      ELSE
         RS(R_TAU) = SQRT(RS(R_TAU)) * SQRT(RS(R_TAU_FACTORS))
      END IF
      IF (RS(R_TAU) .GT. CLEAR .AND. IS(I_BY_ROWS) .EQ. 0) THEN
         IS(I_BY_ROWS) = 1
         OUTCOME = NEW_MATRIX
      ELSE IF (.NOT. (RS(R_TAU) .GT. RS(R_TAU_FAILS)
     &                .AND. RS(R_TAU) .LT. HUGE(RS))) THEN
C        On a bound, H may well be infinite in what has been let go.
         OUTCOME = MERGE(READY, ENDED, IS(I_VERDICT_STAGE).EQ.IN_CORNER)
         IF (OUTCOME .EQ. ENDED) CALL STM_FAIL(IS, END_NOT_FINITE)
      END IF
      END


      SUBROUTINE STM_ASK_SWEEP(N, IS, RS, V)
C     Solve for D V_LEAST, which has unit length in D.  The first is
C     generic, so that its part along any one eigenvector is about
C     1 / sqrt(n).  Conjugate gradients cannot shrink that part of the
C     residual unless its eigenvalue is positive.  So they prove H
C     definite, but for the chance that the part was RISK times less.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL, ROOT_N
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL, ROOT_N
      INTEGER STM_PROOF_BUDGET

      ROOT_N = STM_REAL(SQRT(DBLE(N)))
      IF (IS(I_SWEEPS) .EQ. 0) THEN
         CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
         DO I = 1, N
            V(I, V_PROBE) = V(I, V_PROBE) * SQRT(V(I,V_WEIGHT)) / ROOT_N
         END DO
      ELSE
         DO I = 1, N
            V(I, V_PROBE) = V(I, V_LEAST) * V(I, V_WEIGHT)
         END DO
      END IF
      RS(R_TOLERANCE) = STM_REAL(RISK) / ROOT_N
      RS(R_PER_LENGTH) = 0
      IS(I_MOST_PRODUCTS) = STM_PROOF_BUDGET(IS, RS)
      CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
      END


      SUBROUTINE STM_TAKE_SWEEP(N, IS, RS, V, OUTCOME)
C     READY once V_LEAST shows as much as tau has: that H is clearly
C     definite, singular, or indefinite.  If sweeps are slow to find a
C     negative curvature that must be there, tau is brought closer.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, I, SOLVED
      PARAMETER (SOLVED = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION SQUARE, LAST, STM_DOT
      LOGICAL SETTLED

      IF (IS(I_BY) .NE. BY_FACTOR .AND. RS(R_TAU_FAILS) .GE. 0) RETURN
      SQUARE = 0
      DO I = 1, N
         SQUARE = SQUARE + (DBLE(V(I,V_OPERAND)) * V(I, V_WEIGHT))
     &                     * V(I, V_OPERAND)
      END DO
      IF (.NOT. (SQUARE .GT. 0 .AND. SQUARE .LE. HUGE(SQUARE))) THEN
C        No variable is free, or the factor has all but broken down.
         RS(R_LEAST) = MERGE(1, 0, SQUARE .EQ. 0)
         CALL STM_FILL(N, STM_REAL(0D0), V(1, V_LEAST))
         RETURN
      END IF
      LAST = RS(R_LEAST)
      RS(R_LEAST) = STM_REAL(STM_DOT(N, V(1, V_OPERAND), V(1, V_PROBE))
     &                       / SQUARE) - RS(R_TAU)
      CALL STM_COPY_TIMES(N, 1 / SQRT(SQUARE), V(1, V_OPERAND),
     &                    V(1, V_LEAST))
      IS(I_SWEEPS) = IS(I_SWEEPS) + 1
      RS(R_TAU_FACTORS) = RS(R_TAU)

C     Several eigenvalues may lie within a shift that is only rounding.
      SETTLED = RS(R_TAU_FAILS) .LT. 0 .OR. RS(R_TAU_FAILS) .EQ. 0 .AND.
     &   CLEAR**3 * (LAST - RS(R_LEAST)) .LE. RS(R_TAU) .OR.
     &   RS(R_TAU_FAILS).GT.0 .AND. 2 * RS(R_LEAST).LT.-RS(R_TAU_FAILS)
      IF (IS(I_BY) .NE. BY_FACTOR .OR. IS(I_SWEEPS) .EQ. MOST_SWEEPS
     &    .OR. RS(R_TAU_FAILS) .LT. 0 .AND. RS(R_LEAST) * N .GT. 1
     &    .OR. IS(I_SWEEPS) .GE. FEW_SWEEPS .AND. SETTLED) RETURN
      OUTCOME = WAITING
      IF (IS(I_SWEEPS) .GE. FEW_SWEEPS .AND. RS(R_TAU_FAILS) .GT. 0
     &    .AND. RS(R_TAU) .GT. 2 * RS(R_TAU_FAILS)) THEN
         RS(R_TAU) = SQRT(RS(R_TAU)) * SQRT(RS(R_TAU_FAILS))
      ELSE
         IS(I_LEAST_STAGE) = SOLVED
         CALL STM_ASK_SWEEP(N, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_TAKE_SOLVE(IS, RS, OUTCOME)
C     READY if the solve reached its tolerance, or met a curvature that
C     is not positive.  If it ran out of products, a NEW_MATRIX has been
C     paid for, or else nothing can be decided.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_CAN_FACTOR

      OUTCOME = READY
      IF (IS(I_BY) .EQ. BY_FACTOR .OR. IS(I_ACCURATE) .EQ. 1
     &    .OR. IS(I_DEFINITE) .EQ. 0) RETURN
      OUTCOME = NEW_MATRIX
      IS(I_BY_ROWS) = 0
      IF (STM_CAN_FACTOR(IS, RS)) RETURN
      IS(I_CURVATURE) = H_UNKNOWN
      IS(I_REMARK) = REMARK_UNPROVED
      CALL STM_FAIL(IS, END_UNDECIDED)
      OUTCOME = ENDED
      END
