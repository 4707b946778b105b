C     A bound with a zero multiplier may hide a way down that only the
C     curvature shows.  Before a claim is judged on the free variables,
C     such bounds are let go, and f is probed inwards along the least
C     curvature.  The variables that this would take outside are held
C     again, and the smaller face is searched in turn.

      SUBROUTINE STM_SEARCH_CORNER(N, TASK, IS, RS, V)
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, TASK, IS(LEN_IS), STAGE, STM_LET_GO, STM_TIGHTEN
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
      INTEGER OPENING, ON_FACE, PREPARED, SOLVED, PROBED
      PARAMETER (OPENING = 0, ON_FACE = 1, PREPARED = 2, SOLVED = 3)
      PARAMETER (PROBED = 4)
      LOGICAL STM_SWEPT_FACE, STM_BELOW_TANGENT

      STAGE = IS(I_STAGE)
      IF (STAGE .EQ. OPENING) THEN
         IS(I_STAGE) = ON_FACE
         IS(I_FACES) = 0
         IF (STM_LET_GO(N, IS, RS, V) .EQ. 0)
     &      CALL STM_CLOSE_CORNER(N, IS, RS, V)
      ELSE IF (STAGE .EQ. ON_FACE) THEN
         IS(I_STAGE) = PREPARED
         IS(I_FACES) = IS(I_FACES) + 1
         RS(R_FACE_SHIFT) = STM_H_DOUBT(IS, RS)
         CALL STM_ASK_PREPARE(IS, RS, RS(R_FACE_SHIFT))
      ELSE IF (STAGE .EQ. PREPARED .AND. IS(I_DEFINITE) .EQ. 0) THEN
         RS(R_FACE_SHIFT) = SHIFT_FACTOR * RS(R_FACE_SHIFT)
         CALL STM_ASK_PREPARE(IS, RS, RS(R_FACE_SHIFT))
         IF (RS(R_FACE_SHIFT) .GT. HUGE(RS)) IS(I_STAGE) = SOLVED
      ELSE IF (STAGE .EQ. PREPARED) THEN
         IS(I_STAGE) = SOLVED
         IS(I_FACE_SWEEPS) = 0
         CALL STM_POINT_INWARDS(N, V)
         CALL STM_AIM_TO_SEEK(N, IS, RS)
         CALL STM_ASK_SOLVE(N, IS, V, DBLE(RS(R_FACE_SHIFT)), V_PROBE)
      ELSE IF (STAGE .EQ. SOLVED) THEN
         IF (.NOT. STM_SWEPT_FACE(N, IS, RS, V)) RETURN
         IS(I_STAGE) = PROBED
         CALL STM_AIM_PROBE(N, IS, RS, V, .FALSE.)
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE IF (STM_BELOW_TANGENT(RS)) THEN
         CALL STM_LEAVE(N, IS, RS, V)
      ELSE IF (RS(R_LAMBDA) .GT. 0 .OR. -RS(R_LAMBDA) * RS(R_RELATIVE)
     &         .GT. PROBE_SHRINK * SQRT(RS(R_NOISE))) THEN
         RS(R_LAMBDA) = -RS(R_LAMBDA)
         IF (RS(R_LAMBDA) .GT. 0) RS(R_LAMBDA)=RS(R_LAMBDA)/PROBE_SHRINK
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE
         IS(I_STAGE) = ON_FACE
         IF (STM_TIGHTEN(N, V) .EQ. 0 .OR. IS(I_FACES) .EQ. MOST_FACES)
     &      CALL STM_CLOSE_CORNER(N, IS, RS, V)
      END IF
      END


      INTEGER FUNCTION STM_INWARDS(N, V, I)
C     1 if variable I lies on its lower bound alone, -1 if on its upper.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      STM_INWARDS = MERGE(1, 0, V(I, V_X) .LE. V(I, V_LOWER))
     &              - MERGE(1, 0, V(I, V_X) .GE. V(I, V_UPPER))
      END


      SUBROUTINE STM_POINT_INWARDS(N, V)
C     A generic V_PROBE that leaves no bound on the wrong side.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I, STM_INWARDS
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
      DO I = 1, N
         IF (STM_INWARDS(N, V, I) * V(I, V_PROBE) .LT. 0)
     &      V(I, V_PROBE) = -V(I, V_PROBE)
      END DO
      END


      INTEGER FUNCTION STM_LET_GO(N, IS, RS, V)
C     Free, and count, the variables on a bound whose multiplier is no
C     more than the error in x could account for.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I, INWARDS, STM_INWARDS
CS    REAL             RS(LEN_RS), V(N, LEN_V), WEAK
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WEAK

      CALL STM_HOLD_BINDING(N, IS, V)
      WEAK = SQRT(RS(R_NOISE)) * RS(R_H_NORM)
      STM_LET_GO = 0
      DO I = 1, N
         INWARDS = STM_INWARDS(N, V, I)
         IF (INWARDS .NE. 0 .AND. INWARDS * V(I, V_FULL_G)
     &       .LE. WEAK * V(I, V_SIZE) / V(I, V_TYPX)) THEN
            V(I, V_ADDED) = 0
            STM_LET_GO = STM_LET_GO + 1
         END IF
      END DO
      END


      LOGICAL FUNCTION STM_SWEPT_FACE(N, IS, RS, V)
C     Take one sweep of inverse iteration into V_PROBE, and ask for the
C     next unless it was the last.  With no factor, one is all there is.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      CALL STM_TAKE_PROBE(N, IS, V)
      IS(I_FACE_SWEEPS) = IS(I_FACE_SWEEPS) + 1
      STM_SWEPT_FACE = IS(I_FACE_SWEEPS) .GE. FACE_SWEEPS
     &                 .OR. IS(I_BY) .NE. BY_FACTOR
      IF (.NOT. STM_SWEPT_FACE)
     &   CALL STM_ASK_SOLVE(N, IS, V, DBLE(RS(R_FACE_SHIFT)), V_PROBE)
      END


      INTEGER FUNCTION STM_TIGHTEN(N, V)
C     Hold the variables that V_PROBE, in its better sense, takes
C     outside.  Count those on a bound that are still loose, or give 0
C     if there was none to hold.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I, SENSE, STM_INWARDS, HELD
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION BALANCE, MOVE

      BALANCE = 0
      DO I = 1, N
         MOVE = STM_INWARDS(N, V, I) * V(I, V_PROBE)
         BALANCE = BALANCE + MOVE * ABS(MOVE)
      END DO
      SENSE = MERGE(1, -1, BALANCE .GE. 0)
      HELD = 0
      STM_TIGHTEN = 0
      DO I = 1, N
         IF (V(I,V_ADDED) .NE. 0 .OR. STM_INWARDS(N, V, I) .EQ. 0) CYCLE
         IF (SENSE * STM_INWARDS(N, V, I) * V(I, V_PROBE) .LT. 0) THEN
            V(I, V_ADDED) = HUGE(V)
            HELD = HELD + 1
         ELSE
            STM_TIGHTEN = STM_TIGHTEN + 1
         END IF
      END DO
      IF (HELD .EQ. 0) STM_TIGHTEN = 0
      END


      SUBROUTINE STM_CLOSE_CORNER(N, IS, RS, V)
C     Hold every variable on a bound, and put the claim again for the
C     rest.  If there are none, it stands.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IS(I_CORNERED) = 1
      CALL STM_PROJECT_GRADIENT(N, IS, RS, V)
      CALL STM_GO(IS, NEW_STEP)
      DO I = 1, N
         IF (V(I, V_ADDED) .EQ. 0) RETURN
      END DO
      IS(I_CURVATURE) = H_DEFINITE
      CALL STM_DECIDE(IS, RS, ON_SETTLED)
      CALL STM_GO(IS, AT_END)
      END
