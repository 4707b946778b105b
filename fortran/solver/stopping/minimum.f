C     The robust strategy's tests for a minimum.  d is the Newton step,
C     and eps the relative error in f.

      LOGICAL FUNCTION STM_WITHIN_GTOL(RS)
C     max |g| <= gtol, which the caller asked for; or g = 0.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_WITHIN_GTOL = RS(R_GRADIENT_NORM) .EQ. 0
     &                  .OR. RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)
      END


      LOGICAL FUNCTION STM_WITHIN_XTOL(RS)
C     max |d(i)| / size(i) <= xtol, which the caller asked for.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_WITHIN_XTOL = RS(R_XTOL) .GT. 0
     &                  .AND. RS(R_RELATIVE) .LE. RS(R_XTOL)
      END


      LOGICAL FUNCTION STM_NOTHING_TO_GAIN(RS)
C     -g'd <= eps**(2/3) (f(x0) - f): the step promises next to nothing
C     beside the fall so far.  This needs no scale for x or for f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_NOTHING_TO_GAIN = -RS(R_NEWTON_SLOPE) .LE.
     &   DBLE(RS(R_NOISE))**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
      END


      LOGICAL FUNCTION STM_CONVERGED(N, RS, V)
C     The default test: there is nothing to gain, and, because from a
C     poor start any fall looks large, either |d(i)| <= sqrt(eps)
C     size(i) or g is no more than rounding error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION SHORT
      LOGICAL STM_SHORT_THROUGHOUT, STM_NOTHING_TO_GAIN
      LOGICAL STM_GRADIENT_IS_ROUNDING

      STM_CONVERGED = RS(R_GTOL) .LT. 0 .AND. STM_NOTHING_TO_GAIN(RS)
      IF (.NOT. STM_CONVERGED) RETURN
      SHORT = SQRT(RS(R_NOISE))
C     While steps shrink fast, one more buys many digits.
      IF (FAST_SHRINK * RS(R_RELATIVE) .LT. RS(R_RELATIVE_STEP))
     &   SHORT = SHORT**(4D0 / 3)
      STM_CONVERGED = RS(R_RELATIVE) .LE. SHORT
      IF (RS(R_MU) .GT. 0 .OR. .NOT. STM_CONVERGED) STM_CONVERGED =
     &   STM_CONVERGED .AND. RS(R_BACKWARD_ERROR) .LE. SHORT
     &   .OR. STM_GRADIENT_IS_ROUNDING(RS)

C     A variable far below its typical size can hide a step that
C     matters.  After a long step, or while g has yet to fall, take this
C     one too and see.
      IF (.NOT. STM_CONVERGED) RETURN
      IF (RS(R_RELATIVE_STEP)**4 .GT. RS(R_NOISE) .OR.
     &    RS(R_GRADIENT_NORM) .GT. RS(R_FIRST_GRADIENT) * SHORT)
     &   STM_CONVERGED = STM_SHORT_THROUGHOUT(N, RS, V)
      END


      LOGICAL FUNCTION STM_SHORT_THROUGHOUT(N, RS, V)
C     |d(i)| <= sqrt(eps) |x(i)| for every i.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), SHORT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SHORT
      SHORT = SQRT(RS(R_NOISE))
      STM_SHORT_THROUGHOUT = .FALSE.
      DO I = 1, N
         IF (ABS(V(I, V_NEWTON)) * V(I, V_TYPX)
     &       .GT. SHORT * ABS(V(I, V_X))) RETURN
      END DO
      STM_SHORT_THROUGHOUT = .TRUE.
      END


      LOGICAL FUNCTION STM_DIFFERENCES_SPENT(IS, RS)
C     With central differences and nothing to gain, |d| <= eps**(1/3)
C     size, and f cut the last step to a tenth of d.  So d is the error
C     of the differences and no more.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_NOTHING_TO_GAIN
      STM_DIFFERENCES_SPENT = IS(I_CENTRAL) .EQ. 1
     &   .AND. STM_NOTHING_TO_GAIN(RS)
     &   .AND. RS(R_RELATIVE)**3 .LE. RS(R_NOISE)
     &   .AND. CLEAR * RS(R_RELATIVE_STEP) .LT. RS(R_RELATIVE)
      END


      LOGICAL FUNCTION STM_STALLED(IS, RS)
C     Several steps in a row have lowered neither f nor g, and f cannot
C     judge the next.  Long steps may be progress that f cannot show.
C     And rounding makes g vary from point to point, so a caller who has
C     named a bound for it is given more points.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), PATIENCE
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE
      PATIENCE = FEW_STALLS
      IF (RS(R_GTOL) .GE. 0 .OR. RS(R_RELATIVE)**3 .GT. RS(R_NOISE))
     &   PATIENCE = MOST_STALLS
      IF (RS(R_STEP_NORM) .EQ. 0) PATIENCE = 1
      STM_STALLED = IS(I_STALLS) .GE. PATIENCE .AND. STM_BELOW_NOISE(RS)
      END


      LOGICAL FUNCTION STM_FAR_FROM_STATIONARY(RS)
C     The backward error exceeds eps**(1/4).  Progress also ends at a
C     jump in f, which only g can tell from rounding.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_FAR_FROM_STATIONARY = DBLE(RS(R_BACKWARD_ERROR))**4
     &                          .GT. RS(R_NOISE)
      END
