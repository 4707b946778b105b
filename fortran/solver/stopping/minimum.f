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


      LOGICAL FUNCTION STM_AS_ASKED(IS, RS)
C     The claim is that of a tolerance which the caller named.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_AS_ASKED = IS(I_CLAIM) .EQ. END_STEP
     &               .OR. RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)
      END


      LOGICAL FUNCTION STM_NOTHING_TO_GAIN(RS)
C     -g'd <= eps**(2/3) stake: the step promises next to nothing.  That
C     eps is the machine's.  In a noisier f the bound is the noise
C     itself, since a power of it would pass gains that f shows plainly.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_STAKE
      STM_NOTHING_TO_GAIN = ABS(RS(R_NEWTON_SLOPE)) .LE.
     &   MAX(DBLE(EPSILON(RS))**(2D0 / 3), DBLE(RS(R_NOISE)))
     &   * STM_STAKE(RS)
      END


      LOGICAL FUNCTION STM_LITTLE_TO_GAIN(RS)
C     -g'd <= sqrt(eps) of the size of f, or f is too coarse to show it:
C     enough for a run that can go no further.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_F_SIZE
      LOGICAL STM_BELOW_NOISE
      STM_LITTLE_TO_GAIN = STM_BELOW_NOISE(RS) .OR. -RS(R_NEWTON_SLOPE)
     &   .LE. SQRT(RS(R_NOISE)) * STM_F_SIZE(RS, 1D0 / 3)
      END


      LOGICAL FUNCTION STM_CONVERGED(IS, RS)
C     The default test: there is nothing to gain, and either g is no
C     more than rounding error or |d(i)| <= sqrt(eps) scale(i).  A shift
C     makes any d short, so with one g must be as small as that too.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION SHORT
      LOGICAL STM_NOTHING_TO_GAIN

      SHORT = SQRT(RS(R_NOISE))
C     While steps shrink fast, one more buys many digits.
      IF (FAST_SHRINK * RS(R_RELATIVE) .LT. RS(R_RELATIVE_STEP))
     &   SHORT = SHORT**FAST_POWER
C     Without a factor each digit costs as much as the one before.
      IF (IS(I_DEAR) .EQ. 1 .AND. IS(I_BY) .NE. BY_FACTOR)
     &   SHORT = DBLE(RS(R_NOISE))**DEAR_POWER
      STM_CONVERGED = RS(R_GTOL) .LT. 0 .AND. STM_NOTHING_TO_GAIN(RS)
     &   .AND. (IS(I_BALANCE) .EQ. BALANCE_ROUNDING
     &          .OR. RS(R_SHORTNESS) .LE. SHORT .AND. (RS(R_MU) .EQ. 0
     &               .OR. IS(I_BALANCE) .EQ. BALANCE_CLOSE))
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
      IF (RS(R_GTOL) .GE. 0
     &    .OR. DBLE(RS(R_SHORTNESS))**3 .GT. RS(R_NOISE))
     &   PATIENCE = MOST_STALLS
      STM_STALLED = IS(I_STALLS) .GE. PATIENCE .AND. STM_BELOW_NOISE(RS)
      END


      LOGICAL FUNCTION STM_FAR_FROM_STATIONARY(IS, RS)
C     No move of eps**(1/4) in each scale could account for g: progress
C     also ends at a jump in f.  Or there is more than a little to gain,
C     and x is too coarse to take the step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_LITTLE_TO_GAIN
      STM_FAR_FROM_STATIONARY = IS(I_BALANCE) .EQ. BALANCE_NONE
     &                          .OR. .NOT. STM_LITTLE_TO_GAIN(RS)
      END


      LOGICAL FUNCTION STM_WEDGED(N, IS, RS, V)
C     A claim of rounding in a valley, where the last digit of some x(i)
C     moves f by over sqrt(eps) |f|, and f is not at zero, nor does the
C     step promise to take it there.
C     The valley may go on down, and x is too coarse to follow it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), EPS
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), EPS
      DOUBLE PRECISION GRAIN
      LOGICAL STM_AT_ZERO

      EPS = EPSILON(EPS)
      GRAIN = 0
      DO I = 1, N
         GRAIN = MAX(GRAIN, V(I, V_DIAGONAL)
     &               * DBLE(EPS * V(I, V_X) / V(I, V_TYPX))**2)
      END DO
      STM_WEDGED = IS(I_CLAIM) .EQ. END_ROUNDING
     &   .AND. IS(I_CURVATURE) .NE. H_DEFINITE
     &   .AND. -VANISHING * RS(R_NEWTON_SLOPE) .LT. ABS(RS(R_F))
     &   .AND. GRAIN .GT. SQRT(EPS) * ABS(RS(R_F))
     &   .AND. .NOT. STM_AT_ZERO(RS)
      END


      LOGICAL FUNCTION STM_AT_ZERO(RS)
C     |f| is within eps**(2/3) of its fall from x0, as when residuals
C     vanish.  That eps is the machine's.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_AT_ZERO = ABS(RS(R_F)) .LE. DBLE(EPSILON(RS))**(2D0 / 3)
     &                                * (RS(R_FIRST_F) - RS(R_F))
      END
