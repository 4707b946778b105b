C     The robust strategy solves with H + mu I.  The shift mu is zero
C     where H is definite.  Elsewhere it is large enough to factor, and
C     to keep the step near the trust radius.  The step on a definite H
C     is trusted unless a search has just had to cut one hard.

      SUBROUTINE STM_FIND_SHIFT(N, IS, RS, V, OUTCOME)
C     Try shifts until one will do, and be READY with its steps.  A
C     blend that is not definite calls for a NEW_MATRIX instead.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V), LOWEST
CS    REAL             STM_LEAST_DIAGONAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LOWEST
CD    DOUBLE PRECISION STM_LEAST_DIAGONAL
      INTEGER OPENING, PREPARED, SOLVED, MEASURED, GAUGING
      PARAMETER (OPENING = 0, PREPARED = 1, SOLVED = 2, MEASURED = 3)
      PARAMETER (GAUGING = 4)
      LOGICAL STM_PINS_RESIST, STM_HAS_TRUE_FACTOR

      OUTCOME = WAITING
      STAGE = IS(I_SHIFT_STAGE)
      IS(I_SHIFT_STAGE) = PREPARED
      IF (STAGE .EQ. OPENING) THEN
         RS(R_MU) = 0
         CALL STM_HOLD_FOR_STEP(N, IS, RS, V)
         LOWEST = STM_LEAST_DIAGONAL(N, IS, V)
         RS(R_MU_FAILS) = MAX(-LOWEST, RS(R_MU))
         IF (LOWEST .LE. 0) CALL STM_RAISE_SHIFT(N, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. GAUGING) THEN
         CALL STM_FIND_GAUGE(N, IS, RS, V, OUTCOME)
         IS(I_SHIFT_STAGE) = MERGE(OPENING, GAUGING, OUTCOME .EQ. READY)
         IF (OUTCOME .EQ. READY) OUTCOME = WAITING
      ELSE IF (STAGE .EQ. SOLVED) THEN
         CALL STM_TAKE_STEPS(N, IS, RS, V)
         IF (STM_PINS_RESIST(N, IS, RS, V)) THEN
            IS(I_PINS) = 0
            OUTCOME = NEW_MATRIX
         ELSE IF (.NOT. RS(R_LENGTH) .LE. MERGE(NEAR_RADII*RS(R_RADIUS),
     &      HUGE(RS), RS(R_MU) .GT. 0 .OR. IS(I_CAUTIOUS) .EQ. 1)) THEN
            IS(I_SHIFT_STAGE) = MEASURED
            CALL STM_ASK_SOLVE(N, IS, V, 1/DBLE(RS(R_LENGTH)), V_NEWTON)
         ELSE
            IS(I_TRUE_STEP) = MERGE(1, 0, RS(R_MU) .EQ. 0
     &                              .AND. STM_HAS_TRUE_FACTOR(IS, RS))
            IF (RS(R_MU) .GT. 0) RS(R_LAST_MU) = RS(R_MU)
            OUTCOME = READY
         END IF
      ELSE IF (STAGE .EQ. MEASURED) THEN
         CALL STM_SHIFT_TO_RADIUS(N, RS, V)
      ELSE IF (IS(I_DEFINITE) .EQ. 0) THEN
         CALL STM_RAISE_SHIFT(N, IS, RS, V, OUTCOME)
      ELSE IF (IS(I_GAUGE) .EQ. GAUGE_SUSPECTED
     &         .AND. RS(R_BLEND) .EQ. 0) THEN
         IS(I_SHIFT_STAGE) = GAUGING
      ELSE
         IS(I_SHIFT_STAGE) = SOLVED
         CALL STM_ASK_STEPS(N, IS, V)
      END IF

      IF (OUTCOME .EQ. WAITING .AND. IS(I_SHIFT_STAGE).EQ.PREPARED) THEN
         IF (RS(R_MU) .LE. HUGE(RS)) THEN
            CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
         ELSE
            CALL STM_FAIL(IS, END_NOT_FINITE)
            OUTCOME = ENDED
         END IF
      END IF
      IF (OUTCOME .NE. WAITING) IS(I_SHIFT_STAGE) = OPENING
      END


      SUBROUTINE STM_RAISE_SHIFT(N, IS, RS, V, OUTCOME)
C     The matrix is not definite under the shift on trial.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_CHANGED_BLEND

      IF (RS(R_MU) .NE. 0) THEN
         RS(R_MU_FAILS) = RS(R_MU)
         RS(R_MU) = RS(R_MU) * RS(R_RISE)
         IF (RS(R_RISE) .LT. TOP_FACTOR) RS(R_RISE) = 2 * RS(R_RISE)
         RS(R_FALL) = SHIFT_FACTOR
      ELSE IF (STM_CHANGED_BLEND(IS, RS)) THEN
         OUTCOME = NEW_MATRIX
      ELSE
         CALL STM_GUESS_SHIFT(N, RS, V)
      END IF
      END


      FUNCTION STM_LEAST_DIAGONAL(N, IS, V)
C     The least diagonal entry of H among the variables not held.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             STM_LEAST_DIAGONAL, V(N, LEN_V), LEAST
CD    DOUBLE PRECISION STM_LEAST_DIAGONAL, V(N, LEN_V), LEAST
      LEAST = HUGE(LEAST)
      IF (IS(I_HOLDS) .EQ. 0) THEN
C$OMP    SIMD REDUCTION(MIN: LEAST)
         DO J = 1, N
            LEAST = MIN(LEAST, V(J, V_DIAGONAL))
         END DO
      ELSE
         DO J = 1, N
            IF (V(J, V_ADDED) .EQ. 0) LEAST = MIN(LEAST,V(J,V_DIAGONAL))
         END DO
      END IF
      STM_LEAST_DIAGONAL = LEAST
      END


      FUNCTION STM_GRADIENT_SHIFT(N, RS, V)
C     The shift that by itself holds a step to the radius: |g| / radius.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             STM_GRADIENT_SHIFT, RS(LEN_RS), V(N, LEN_V)
CS    REAL             LARGEST, STM_LARGEST
CD    DOUBLE PRECISION STM_GRADIENT_SHIFT, RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION LARGEST, STM_LARGEST
CS    REAL             STM_REAL
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION SQUARES

      LARGEST = MAX(STM_LARGEST(N, V(1, V_SCALED_G)), TINY(RS))
      SQUARES = 0
C$OMP SIMD REDUCTION(+: SQUARES)
      DO I = 1, N
         SQUARES = SQUARES + (V(I, V_SCALED_G) / LARGEST)**2
      END DO
      STM_GRADIENT_SHIFT = STM_REAL(SQRT(SQUARES)/RS(R_RADIUS)*LARGEST)
      END


      SUBROUTINE STM_GUESS_SHIFT(N, RS, V)
C     The first shift to try on an H that is not definite: a fraction of
C     the last one, which falls faster for as long as such guesses work.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N
CS    REAL             RS(LEN_RS), V(N, LEN_V), GUESS
CS    REAL             STM_GRADIENT_SHIFT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), GUESS
CD    DOUBLE PRECISION STM_GRADIENT_SHIFT

      IF (RS(R_FALL) .EQ. 0) RS(R_FALL) = SHIFT_FACTOR
      IF (RS(R_LAST_MU) .GT. 0) THEN
         GUESS = RS(R_LAST_MU) / RS(R_FALL)
      ELSE
         GUESS = STM_GRADIENT_SHIFT(N, RS, V) / FIRST_BELOW
      END IF
      RS(R_MU) = MAX(GUESS, ABOVE_FAILED * RS(R_MU_FAILS),
     &               EPSILON(RS)**2 * RS(R_H_NORM), TINY(RS))
      IF (RS(R_FALL) .LT. TOP_FACTOR)
     &   RS(R_FALL) = SHIFT_FACTOR * RS(R_FALL)
      RS(R_RISE) = SHIFT_FACTOR
      END


      SUBROUTINE STM_SHIFT_TO_RADIUS(N, RS, V)
C     Raise the shift by one Newton step on 1 / |d(mu)| = 1 / radius,
C     which is nearly linear in mu (More and Sorensen).  The operator
C     has solved for d / |d|.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N
CS    REAL             RS(LEN_RS), V(N, LEN_V), RAISE, STM_REAL
CS    REAL             STM_GRADIENT_SHIFT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RAISE, STM_REAL
CD    DOUBLE PRECISION STM_GRADIENT_SHIFT
      DOUBLE PRECISION STM_DOT, LENGTH

      LENGTH = RS(R_LENGTH)
      RAISE = STM_REAL((LENGTH / RS(R_RADIUS) - 1) * LENGTH
     &                 / STM_DOT(N, V(1, V_NEWTON), V(1, V_OPERAND)))
C     The step may have overflowed.
      IF (.NOT. (RAISE .GT. 0 .AND. RAISE .LE. HUGE(RAISE)))
     &   RAISE = MAX(RS(R_MU), STM_GRADIENT_SHIFT(N, RS, V))
      RS(R_MU) = RS(R_MU) + MAX(RAISE, TINY(RS))
      RS(R_RISE) = SHIFT_FACTOR
      END
