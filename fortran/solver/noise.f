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


      LOGICAL FUNCTION STM_NO_WORSE(RS)
C     Whether the trial value is finite, and no higher than f as far as
C     its error lets one tell.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      LOGICAL STM_FINITE
      STM_NO_WORSE = STM_FINITE(RS(R_TRIAL_F))
     &               .AND. RS(R_TRIAL_F) .LE. RS(R_F) + STM_F_ERROR(RS)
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


      DOUBLE PRECISION FUNCTION STM_BACKWARD_ERROR(N, IS, V, COLPTR,
     &                                             ROWIND, HVAL)
C     The largest |g(i)| / (|H| size)(i), where size = max(|x|, 1).  No
C     smaller relative error in x could account for g.  Unlike the
C     length of a step it owes nothing to the shift, or to how well H is
C     conditioned.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), I, J, K
CS    REAL             V(N, LEN_V), HVAL(*), DIAGONAL
CD    DOUBLE PRECISION V(N, LEN_V), HVAL(*), DIAGONAL
      DOUBLE PRECISION G, ERROR

      DO J = 1, N
         V(J, V_R) = MAX(ABS(V(J, V_X)), V(J, V_TYPX)) / V(J, V_TYPX)
         DIAGONAL = HVAL(COLPTR(J))
         IF (IS(I_HVAL_SHIFTED) .EQ. 1) DIAGONAL = V(J, V_DIAGONAL)
         V(J, V_WORK) = ABS(DIAGONAL) * V(J, V_R)
      END DO
      ERROR = 0
      DO J = 1, N
         DO K = COLPTR(J) + 1, COLPTR(J + 1) - 1
            I = ROWIND(K)
            V(I, V_WORK) = V(I, V_WORK) + ABS(HVAL(K)) * V(J, V_R)
            V(J, V_WORK) = V(J, V_WORK) + ABS(HVAL(K)) * V(I, V_R)
         END DO
         G = ABS(V(J, V_SCALED_G))
         IF (G .GT. ERROR * V(J, V_WORK))
     &      ERROR = G / MAX(G, DBLE(V(J, V_WORK)))
      END DO
      STM_BACKWARD_ERROR = ERROR
      END
