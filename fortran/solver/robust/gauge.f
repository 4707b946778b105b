C     A problem with gauge freedom, such as a graph with no anchor, has
C     a singular stand-in.  Along the gauge H is then slightly negative
C     at all but a minimum, and would never earn its place in the blend.
C     So one variable is pinned for each null direction, by doubling its
C     diagonal entry, and the steps are those of the anchored problem.

      SUBROUTINE STM_FIND_GAUGE(N, IS, RS, V, OUTCOME)
C     With the stand-in prepared: one step of inverse iteration from
C     three generic vectors, scaled to a unit diagonal.  NEW_MATRIX if
C     that pins any variable, and otherwise READY.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, K, J, BEFORE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION FLAT

      OUTCOME = WAITING
      IS(I_GAUGE_STAGE) = 1 - IS(I_GAUGE_STAGE)
      IF (IS(I_GAUGE_STAGE) .EQ. 1)
     &   CALL STM_GENERIC_VECTOR(3 * N, V(1, V_OPERAND))
      DO K = V_OPERAND, V_OPERAND + 2
         DO J = 1, N
            V(J, K) = V(J, K) * SQRT(V(J, V_DIAGONAL))
         END DO
      END DO
      IF (IS(I_GAUGE_STAGE) .EQ. 1) THEN
         IS(I_REQUEST) = OP_SOLVE
         IS(I_COLUMNS) = 3
         RETURN
      END IF

C     Only the damping limits the growth along a null direction.
      FLAT = 1 / (GAUGE_DAMPINGS * DAMPING * DBLE(EPSILON(RS)))
      BEFORE = IS(I_PINS)
      DO K = 1, 3
         CALL STM_PIN_LARGEST(N, IS, 4 - K, V(1, V_OPERAND + K-1), FLAT)
      END DO
      IF (IS(I_PINS) .LT. BEFORE + 3) IS(I_GAUGE) = GAUGE_KNOWN
      OUTCOME = MERGE(READY, NEW_MATRIX, IS(I_PINS) .EQ. BEFORE)
      END


      SUBROUTINE STM_PIN_LARGEST(N, IS, M, Z, FLAT)
C     If the first of the M columns of Z is longer than FLAT, pin its
C     largest entry, and eliminate that entry from the other columns.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), M, J, K, PIN
CS    REAL             Z(N, M), RATIO
CD    DOUBLE PRECISION Z(N, M), RATIO
      DOUBLE PRECISION FLAT, STM_DOT

      IF (IS(I_PINS) .EQ. MOST_PINS) RETURN
      IF (.NOT. SQRT(STM_DOT(N, Z, Z)) .GT. FLAT) RETURN
      PIN = 1
      DO J = 2, N
         IF (ABS(Z(J, 1)) .GT. ABS(Z(PIN, 1))) PIN = J
      END DO
      IS(I_PINS) = IS(I_PINS) + 1
      IS(I_PINS + IS(I_PINS)) = PIN
      DO K = 2, M
         RATIO = Z(PIN, K) / Z(PIN, 1)
         DO J = 1, N
            Z(J, K) = Z(J, K) - RATIO * Z(J, 1)
         END DO
      END DO
      END


      LOGICAL FUNCTION STM_PINS_RESIST(N, IS, RS, V)
C     A gauge costs nothing to hold.  If the pins take up a real share
C     of the Newton step's energy, f does depend on those directions.
C     A preconditioner needs them all the same.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), K, J
CS    REAL             RS(LEN_RS), V(N, LEN_V), ENERGY
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ENERGY
      ENERGY = 0
      DO K = 1, IS(I_PINS)
         J = IS(I_PINS + K)
         ENERGY = ENERGY + V(J, V_DIAGONAL) * V(J, V_NEWTON)**2
      END DO
      STM_PINS_RESIST = IS(I_PINS) .GT. 0 .AND. RS(R_BLEND) .EQ. 0
     &   .AND. (IS(I_BOUGHT) .EQ. 1
     &          .OR. IS(I_LINEAR_SOLVER) .EQ. SOLVER_DIRECT)
     &   .AND. ENERGY .GT. -PIN_SHARE * RS(R_SLOPE)
      END
