C     Which bounds hold x, and how points are kept within them.

      SUBROUTINE STM_MOVE_INSIDE(N, X, LOWER, UPPER, TYPX, INWARDS)
C     Project X onto the box.  If INWARDS is 1, keep off its sides too.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, INWARDS, I
CS    REAL             X(N), LOWER(N), UPPER(N), TYPX(N), MARGIN
CS    REAL             STM_REAL
CD    DOUBLE PRECISION X(N), LOWER(N), UPPER(N), TYPX(N), MARGIN
CD    DOUBLE PRECISION STM_REAL

      MARGIN = 0
      DO I = 1, N
         IF (INWARDS .EQ. 1) MARGIN = STM_REAL(OFF_BOUND)
     &      * MIN(MAX(TYPX(I), ABS(X(I)) * SQRT(EPSILON(X))),
     &            UPPER(I) - LOWER(I))
         IF (.NOT. X(I) .GE. LOWER(I) + MARGIN) X(I) = LOWER(I) + MARGIN
         IF (X(I) .GT. UPPER(I) - MARGIN) X(I) = UPPER(I) - MARGIN
      END DO
      END


      SUBROUTINE STM_PROJECT_GRADIENT(N, IS, RS, V)
C     Keep all of g in V_FULL_G, and take out of V_SCALED_G and of its
C     norms whatever a bound takes up.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), LARGEST, SCALED
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LARGEST, SCALED

      CALL STM_CAP_SLOPES(N, IS, V)
      CALL STM_HOLD_BINDING(N, IS, V)
      CALL STM_MASK(N, IS, V, 1, V(1, V_SCALED_G))
      LARGEST = 0
      SCALED = 0
      DO I = 1, N
         IF (V(I, V_ADDED) .NE. 0) CYCLE
         LARGEST = MAX(LARGEST, ABS(V(I, V_G)))
         SCALED = MAX(SCALED, ABS(V(I, V_G)) * V(I, V_SIZE))
      END DO
      CALL STM_SET_GRADIENT_NORMS(IS, RS, LARGEST, SCALED)
      END


      SUBROUTINE STM_HOLD_BINDING(N, IS, V)
C     Hold each variable that g presses against a bound.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      LOGICAL LOW, HIGH, HELD

      IS(I_HOLDS) = IS(I_BOUNDED)
      IF (IS(I_BOUNDED) .EQ. 0) RETURN
      DO I = 1, N
         LOW = V(I, V_X) .LE. V(I, V_LOWER)
         HIGH = V(I, V_X) .GE. V(I, V_UPPER)
         HELD = LOW .AND. (HIGH .OR. V(I, V_G) .GT. 0)
     &          .OR. HIGH .AND. V(I, V_G) .LT. 0
         V(I, V_ADDED) = 0
         IF (HELD) V(I, V_ADDED) = HUGE(V)
      END DO
      END


      SUBROUTINE STM_HOLD_FOR_STEP(N, IS, RS, V)
C     Hold what binds, and each variable whose box is too narrow for its
C     curvature to matter: across it, that changes f less than the slope
C     does, or than f can show, or than the last step did for a variable
C     on average.  Left free, it could need a shift that holds all the
C     others back: 650 iterations for 25 on a chain of double wells.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), WIDTH, FALL, STM_ROOM
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WIDTH, FALL, STM_ROOM

      IF (IS(I_BOUNDED) .EQ. 0) RETURN
      CALL STM_HOLD_BINDING(N, IS, V)
      FALL = 0
      IF (IS(I_HAS_PAST) .EQ. 1) FALL = ABS(RS(R_PAST_F) - RS(R_F)) / N
      FALL = MAX(FALL, CLEAR * STM_F_ERROR(RS))
      DO I = 1, N
         WIDTH = STM_ROOM(N, V, I, 1) - STM_ROOM(N, V, I, 0)
         IF (WIDTH .GT. RS(R_RADIUS)) CYCLE
         IF (WIDTH * (WIDTH * ABS(V(I, V_DIAGONAL))
     &       - ABS(V(I, V_FULL_G))) .LT. FALL) V(I, V_ADDED) = HUGE(V)
      END DO
      END


      FUNCTION STM_ROOM(N, V, I, SIDE)
C     The step that takes variable I to its lower bound (SIDE = 0) or to
C     its upper (SIDE = 1).  An infinite slope leaves it none.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I, SIDE
CS    REAL             STM_ROOM, V(N, LEN_V)
CD    DOUBLE PRECISION STM_ROOM, V(N, LEN_V)
      STM_ROOM = (V(I, V_LOWER + SIDE) - V(I, V_X)) / V(I, V_TYPX)
      IF (ABS(V(I, V_G)) .GT. HUGE(V)) STM_ROOM = 0
      END
