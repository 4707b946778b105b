C     What rounding error hides: in f, and in g.

      FUNCTION STM_F_ERROR(RS)
C     The error to expect in a value of f near the iterate.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_F_ERROR = MAX(10 * RS(R_NOISE) * ABS(RS(R_F)),
     &                  RS(R_SEEN_NOISE))
      END


      LOGICAL FUNCTION STM_BELOW_NOISE(RS)
C     Whether f is too coarse to confirm what the Newton step promises.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_BELOW_NOISE = -RS(R_NEWTON_SLOPE) .LE. 10 * STM_F_ERROR(RS)
      END


      SUBROUTINE STM_NOTE_JITTER(RS)
C     Learn the error in f from a trial, since cancellation inside f can
C     make it far larger than |f| suggests.  It is at least the change
C     over a step of a few units in the last place, and at least any
C     predicted change that f does not register at all.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), CHANGE
CD    DOUBLE PRECISION RS(LEN_RS), CHANGE
      LOGICAL STM_LUCKY_FALL

      CHANGE = ABS(RS(R_TRIAL_F) - RS(R_F))
      IF (STM_LUCKY_FALL(RS)) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), CHANGE)
      ELSE IF (CHANGE .EQ. 0) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), -RS(R_LAMBDA) * RS(R_SLOPE))
C        f moves in jumps, and the trial before this one made one.
         IF (RS(R_LAST_LAMBDA) .NE. 0 .AND. RS(R_LAST_LAMBDA)
     &       * RS(R_RELATIVE) .LT. SQRT(SQRT(RS(R_NOISE))))
     &      RS(R_JITTER) = MAX(RS(R_JITTER), ABS(RS(R_LAST_F)-RS(R_F)))
      ELSE IF (CHANGE .LE. HUGE(RS) .AND. RS(R_LAMBDA) * RS(R_RELATIVE)
     &         .LE. 100 * EPSILON(RS)) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), CHANGE)
      END IF
      END


      LOGICAL FUNCTION STM_LUCKY_FALL(RS)
C     Whether f fell far more than its slope allows over a step that had
C     been cut back to almost nothing.  Only its error can do that.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), FALL
CD    DOUBLE PRECISION RS(LEN_RS), FALL
      FALL = RS(R_F) - RS(R_TRIAL_F)
      STM_LUCKY_FALL = RS(R_LAST_LAMBDA) .NE. 0 .AND. FALL .LE. HUGE(RS)
     &   .AND. FALL .GT. -4 * RS(R_LAMBDA) * RS(R_SLOPE)
     &   .AND. RS(R_LAMBDA) * RS(R_RELATIVE) .LT. SQRT(RS(R_NOISE))
      END


      SUBROUTINE STM_VARY_STALLED_STEP(N, IS, RS, V)
C     Steps that round to nothing, or back and forth between two points,
C     would repeat themselves.  Other multiples reach other neighbours.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), HALVES
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      HALVES = 2 + MOD(IS(I_STALLS), 4)
      IF (HALVES * RS(R_LENGTH) / 2 .GT. RS(R_MAX_STEP)) RETURN
      RS(R_LAMBDA) = RS(R_LAMBDA) * HALVES / 2
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      END


      LOGICAL FUNCTION STM_GRADIENT_IS_NOISE(N, IS, RS, V, COLPTR,
     &                                       ROWIND, HVAL)
C     Whether every entry of g is within what an error in the last
C     digits of x would put there at an exact minimizer.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), I, J, K
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), ENTRY
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), ENTRY
      DOUBLE PRECISION ERROR

C     V_WORK = |H| V_R, where V_R is the size of each variable.
      DO J = 1, N
         V(J, V_R) = MAX(ABS(V(J, V_X)), V(J, V_TYPX)) / V(J, V_TYPX)
         ENTRY = HVAL(COLPTR(J))
         IF (IS(I_HVAL_SHIFTED) .EQ. 1) ENTRY = V(J, V_DIAGONAL)
         V(J, V_WORK) = ABS(ENTRY) * V(J, V_R)
      END DO
      DO J = 1, N
         DO K = COLPTR(J) + 1, COLPTR(J + 1) - 1
            I = ROWIND(K)
            V(I, V_WORK) = V(I, V_WORK) + ABS(HVAL(K)) * V(J, V_R)
            V(J, V_WORK) = V(J, V_WORK) + ABS(HVAL(K)) * V(I, V_R)
         END DO
      END DO
      ERROR = 4 * RS(R_NOISE)
      STM_GRADIENT_IS_NOISE = .FALSE.
      DO J = 1, N
         IF (ABS(V(J, V_SCALED_G)) .GT. ERROR * V(J, V_WORK)) RETURN
      END DO
      STM_GRADIENT_IS_NOISE = .TRUE.
      END
