C     What rounding error hides in f.

      FUNCTION STM_F_ERROR(RS)
C     The error to expect in a value of f near the iterate.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_F_ERROR = MAX(ROUNDINGS * RS(R_NOISE) * ABS(RS(R_F)),
     &                  RS(R_SEEN_NOISE), RS(R_F_NOISE))
      END


      LOGICAL FUNCTION STM_BELOW_NOISE(RS)
C     Whether f is too coarse to confirm what the Newton step promises.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_BELOW_NOISE = ABS(RS(R_NEWTON_SLOPE))
     &                  .LE. CLEAR * STM_F_ERROR(RS)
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


      SUBROUTINE STM_NOTE_JITTER(N, IS, RS, V)
C     Learn the error in f from a trial, since cancellation inside f can
C     make it far larger than |f| suggests.  It is at least the change
C     over a step of a few units in the last place, and at least any
C     predicted change that f does not register at all.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), CHANGE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), CHANGE
      LOGICAL STM_LUCKY_FALL

      CALL STM_MEASURE_STEP(N, IS, RS, V)
      CHANGE = ABS(RS(R_TRIAL_F) - RS(R_F))
      IF (STM_LUCKY_FALL(RS)) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), CHANGE)
      ELSE IF (CHANGE .EQ. 0) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), -RS(R_LAMBDA) * RS(R_SLOPE))
C        f moves in jumps, and the trial before this one made one.
         IF (RS(R_LAST_LAMBDA) .NE. 0 .AND. RS(R_LAST_LAMBDA)
     &       * RS(R_FINENESS) .LT. SQRT(SQRT(RS(R_NOISE))))
     &      RS(R_JITTER) = MAX(RS(R_JITTER), ABS(RS(R_LAST_F)-RS(R_F)))
      ELSE IF (CHANGE .LE. HUGE(RS) .AND. RS(R_LAMBDA) * RS(R_FINENESS)
     &         .LE. FEW_ULPS * EPSILON(RS)) THEN
         RS(R_JITTER) = MAX(RS(R_JITTER), CHANGE)
      ELSE IF (CHANGE .LE. HUGE(RS) .AND. RS(R_LAMBDA) * RS(R_RELATIVE)
     &         .LE. FEW_ULPS * EPSILON(RS) .AND. CHANGE
     &         .GT. -PROBE_SIGNAL * RS(R_LAMBDA) * RS(R_SLOPE)) THEN
C        Near zero x has digits that a sum like 1 - x inside f drops.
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
     &   .AND. FALL .GT. -LUCK * RS(R_LAMBDA) * RS(R_SLOPE)
     &   .AND. RS(R_LAMBDA) * RS(R_FINENESS) .LT. SQRT(RS(R_NOISE))
      END
