      SUBROUTINE STM_REAL_ROOTS(C, COUNT, ROOTS)
C     The real roots at which C(0) + C(1) t + C(2) t**2 + C(3) t**3
C     changes sign or is exactly zero.
C
C     Leading coefficients may vanish and roots may lie many orders of
C     magnitude apart, which defeats the closed formula.  Bisection
C     between the turning points gives each to full relative accuracy.
C     Roots beyond FAR are of no use as steps, and are left out.
C
C     C      (in)   (0:3) the coefficients; none are found if any of
C                   these is not finite
C     COUNT  (out)  how many roots were found
C     ROOTS  (out)  (3) those, ascending
      IMPLICIT NONE
      INTEGER COUNT, K, EDGES
      DOUBLE PRECISION C(0:3), ROOTS(3), A(0:3), EDGE(5), LARGEST, FAR
      DOUBLE PRECISION LEFT, RIGHT, STM_CUBIC_AT, STM_BISECT
      PARAMETER (FAR = 1D60)

      COUNT = 0
      LARGEST = TINY(FAR)
      DO K = 0, 3
         IF (.NOT. ABS(C(K)) .LE. HUGE(FAR)) RETURN
         LARGEST = MAX(LARGEST, ABS(C(K)))
      END DO
      DO K = 0, 3
         A(K) = C(K) / LARGEST
      END DO
      CALL STM_MONOTONE_PIECES(A, FAR, EDGES, EDGE)

      RIGHT = STM_CUBIC_AT(A, EDGE(1))
      DO K = 2, EDGES
         LEFT = RIGHT
         RIGHT = STM_CUBIC_AT(A, EDGE(K))
         IF (COUNT .EQ. 3) EXIT
         IF (RIGHT .EQ. 0 .AND. K .LT. EDGES) THEN
            COUNT = COUNT + 1
            ROOTS(COUNT) = EDGE(K)
         ELSE IF (MIN(LEFT, RIGHT) .LT. 0
     &            .AND. MAX(LEFT, RIGHT) .GT. 0) THEN
            COUNT = COUNT + 1
            ROOTS(COUNT) = STM_BISECT(A, EDGE(K - 1), EDGE(K))
         END IF
      END DO
      END


      SUBROUTINE STM_MONOTONE_PIECES(A, FAR, EDGES, EDGE)
C     -FAR, FAR, zero and the turning points between them, ascending.
      IMPLICIT NONE
      INTEGER EDGES, K, AT, J
      DOUBLE PRECISION A(0:3), FAR, EDGE(5), TURN(2), DISCRIMINANT, Q

      TURN(1) = 0
      TURN(2) = 0
      DISCRIMINANT = A(2)**2 - 3 * A(3) * A(1)
      IF (DISCRIMINANT .GT. 0) THEN
         Q = -(A(2) + SIGN(SQRT(DISCRIMINANT), A(2)))
         IF (ABS(Q) .LT. FAR * ABS(A(3))) TURN(1) = Q / (3 * A(3))
         IF (ABS(A(1)) .LT. FAR * ABS(Q)) TURN(2) = A(1) / Q
      END IF
      EDGES = 3
      EDGE(1) = -FAR
      EDGE(2) = 0
      EDGE(3) = FAR
      DO K = 1, 2
         AT = 2
         DO WHILE (AT .LT. EDGES .AND. EDGE(AT) .LT. TURN(K))
            AT = AT + 1
         END DO
         IF (EDGE(AT) .EQ. TURN(K)) CYCLE
         DO J = EDGES, AT, -1
            EDGE(J + 1) = EDGE(J)
         END DO
         EDGE(AT) = TURN(K)
         EDGES = EDGES + 1
      END DO
      END


      DOUBLE PRECISION FUNCTION STM_BISECT(A, FROM, TO)
C     The root between FROM and TO, which lie on one side of zero.
C     Geometric means find its exponent, and then arithmetic ones its
C     digits.
      IMPLICIT NONE
      DOUBLE PRECISION A(0:3), FROM, TO, SIDE, LOW, HIGH, MIDDLE
      DOUBLE PRECISION STM_CUBIC_AT
      LOGICAL HIGH_POSITIVE

      SIDE = SIGN(1D0, FROM + TO)
      HIGH = MAX(ABS(FROM), ABS(TO))
C     No coefficient exceeds one, so no root is nearer zero than this.
      LOW = MAX(MIN(ABS(FROM), ABS(TO)), ABS(A(0)) / 2, TINY(LOW))
      HIGH_POSITIVE = STM_CUBIC_AT(A, SIDE * HIGH) .GT. 0
      DO WHILE (HIGH - LOW .GT. EPSILON(LOW) * HIGH)
         MIDDLE = (LOW + HIGH) / 2
         IF (HIGH .GT. 4 * LOW) MIDDLE = SQRT(LOW) * SQRT(HIGH)
         IF (STM_CUBIC_AT(A, SIDE * MIDDLE) .GT. 0 .EQV. HIGH_POSITIVE)
     &      THEN
            HIGH = MIDDLE
         ELSE
            LOW = MIDDLE
         END IF
      END DO
      STM_BISECT = SIDE * LOW
      END


      DOUBLE PRECISION FUNCTION STM_CUBIC_AT(A, T)
      IMPLICIT NONE
      DOUBLE PRECISION A(0:3), T
      STM_CUBIC_AT = A(0) + T * (A(1) + T * (A(2) + T * A(3)))
      END
