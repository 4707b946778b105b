C     A bound with a zero multiplier may hide a way down that only the
C     curvature shows.  So such bounds are let go, and f is examined
C     inwards along the least curvature.  The variables that this would
C     take outside are held again, and the smaller face is searched.

      SUBROUTINE STM_SEARCH_CORNER(N, TASK, IS, RS, V, OUTCOME)
C     READY if H is definite on a face, or none holds a lower point.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, OPENING, ON_FACE, ON_LINE
      PARAMETER (OPENING = 0, ON_FACE = 1, ON_LINE = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_LET_GO, STM_TIGHTENED, ONWARD

      IF (IS(I_CORNER_STAGE) .EQ. OPENING) THEN
         OUTCOME = READY
         ONWARD = STM_LET_GO(N, IS, RS, V)
         IS(I_FACES) = 0
      ELSE IF (IS(I_CORNER_STAGE) .EQ. ON_FACE) THEN
         CALL STM_LEAST_CURVATURE(N, IS, RS, V, OUTCOME)
         ONWARD = OUTCOME .EQ. READY .AND. RS(R_TAU_FAILS) .GE. 0
      ELSE
         CALL STM_EXAMINE_LINE(N, TASK, IS, RS, V, OUTCOME)
         ONWARD = OUTCOME .EQ. READY .AND. IS(I_FACES) .LT. MOST_FACES
         IF (ONWARD) ONWARD = STM_TIGHTENED(N, IS, V)
      END IF
      IF (ONWARD) THEN
         IS(I_CORNER_STAGE) = MERGE(ON_LINE, ON_FACE,
     &                              IS(I_CORNER_STAGE) .EQ. ON_FACE)
         OUTCOME = WAITING
      END IF
      IF (OUTCOME .NE. WAITING) IS(I_CORNER_STAGE) = OPENING
      END


      INTEGER FUNCTION STM_INWARDS(N, V, I)
C     1 if variable I lies on its lower bound alone, -1 if on its upper.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      STM_INWARDS = MERGE(1, 0, V(I, V_X) .LE. V(I, V_LOWER))
     &              - MERGE(1, 0, V(I, V_X) .GE. V(I, V_UPPER))
      END


      LOGICAL FUNCTION STM_AS_GOOD_AS_FIXED(N, IS, RS, V, I)
C     Whether steps have stalled, and the whole box of variable I is
C     within what is then asked of x, and too narrow for f to show a
C     change across it.  No search could follow a curvature there.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), WIDTH
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WIDTH
      DOUBLE PRECISION STM_SIGNAL
      WIDTH = V(I, V_UPPER) - V(I, V_LOWER)
      STM_AS_GOOD_AS_FIXED = .FALSE.
      IF (IS(I_FAILED_SEARCHES) + IS(I_STALLS) .EQ. 0 .OR.
     &    WIDTH .GT. EPSILON(V)**(1D0 / 3) * V(I, V_SIZE)) RETURN
      WIDTH = WIDTH / V(I, V_TYPX)
      STM_AS_GOOD_AS_FIXED = WIDTH * (WIDTH * V(I, V_WEIGHT)
     &                       + ABS(V(I, V_FULL_G))) .LE. STM_SIGNAL(RS)
      END


      LOGICAL FUNCTION STM_LET_GO(N, IS, RS, V)
C     Free the variables on a bound whose multiplier is too small for f
C     or for x to tell from zero, and say whether there are any.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I, INWARDS, STM_INWARDS
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION WEAK, STM_SIGNAL

      STM_LET_GO = .FALSE.
      IF (IS(I_BOUNDED) .EQ. 0) RETURN
      WEAK = SQRT(STM_SIGNAL(RS))
      DO I = 1, N
         INWARDS = STM_INWARDS(N, V, I)
         IF (INWARDS .EQ. 0 .OR. INWARDS * V(I, V_FULL_G)
     &       .GT. WEAK * SQRT(V(I, V_WEIGHT)) + SQRT(RS(R_NOISE))
     &            * V(I, V_WEIGHT) * V(I, V_SIZE) / V(I, V_TYPX)) CYCLE
         V(I, V_ADDED) = 0
         STM_LET_GO = .TRUE.
      END DO
      END


      LOGICAL FUNCTION STM_TIGHTENED(N, IS, V)
C     Hold the variables that V_LEAST, in its better sense, takes
C     outside.  False if there are none.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I, STM_INWARDS
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION BALANCE, MOVE

      IS(I_FACES) = IS(I_FACES) + 1
      BALANCE = 0
      DO I = 1, N
         MOVE = STM_INWARDS(N, V, I) * V(I, V_LEAST)
         BALANCE = BALANCE + MOVE * ABS(MOVE) * V(I, V_WEIGHT)
      END DO
      STM_TIGHTENED = .FALSE.
      DO I = 1, N
         IF (SIGN(1D0, BALANCE) * STM_INWARDS(N, V, I) * V(I, V_LEAST)
     &       .GE. 0) CYCLE
         V(I, V_ADDED) = HUGE(V)
         STM_TIGHTENED = .TRUE.
      END DO
      END


      LOGICAL FUNCTION STM_CLIPPED(N, IS, RS, V)
C     Whether a bound cuts off the line, on either side, at R_LAMBDA.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      STM_CLIPPED = .FALSE.
      IF (IS(I_BOUNDED) .EQ. 0) RETURN
      DO I = 1, N
         IF (ABS(RS(R_LAMBDA) * V(I, V_PROBE)) * V(I, V_TYPX) .GT.
     &       MIN(V(I, V_X) - V(I, V_LOWER), V(I, V_UPPER) - V(I, V_X)))
     &      STM_CLIPPED = .TRUE.
      END DO
      END
