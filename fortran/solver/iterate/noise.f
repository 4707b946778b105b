C     What rounding error hides in f and in H.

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
C     Whether f is too coarse to confirm the Newton decrement.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_BELOW_NOISE = ABS(RS(R_NEWTON_SLOPE))
     &                  .LE. CLEAR * STM_F_ERROR(RS)
      END


      LOGICAL FUNCTION STM_NO_WORSE(RS)
C     Whether the trial value is finite, and no higher than the lowest
C     accepted as far as its error lets one tell.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_NO_WORSE = RS(R_TRIAL_F) .GE. -HUGE(RS)
     &   .AND. RS(R_TRIAL_F) .LE. RS(R_RECORD) + STM_F_ERROR(RS)
      END


      DOUBLE PRECISION FUNCTION STM_H_ERROR(IS, RS)
C     The relative error to expect in H, from how it was obtained.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_H_ERROR = ROUNDINGS * EPSILON(RS)
      IF (IS(I_DIFFERENCED_H) .EQ. 0) RETURN
      STM_H_ERROR = ROUNDINGS * SQRT(RS(R_NOISE))
      IF (IS(I_DIFFERENCED_G) .EQ. 1)
     &   STM_H_ERROR = DBLE(RS(R_NOISE))**(1D0 / 3)
      END
