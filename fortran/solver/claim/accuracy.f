C     What "close enough to a minimum" means, for the claim and for the
C     verdict alike.  eta is the relative error in f, d a Newton step,
C     and delta = -g'd its decrement, which R_NEWTON_SLOPE has.

      DOUBLE PRECISION FUNCTION STM_F_SIZE(RS, POWER)
C     The size of f that its accuracy is judged against: |f|.  Where the
C     Newton step would take f to zero, |f| says nothing, and it
C     is eps**POWER of the fall from x0.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION POWER, PART
      LOGICAL STM_AT_ZERO

      PART = EPSILON(RS)
      IF (-VANISHING * RS(R_NEWTON_SLOPE) .GE. ABS(RS(R_F))
     &    .OR. STM_AT_ZERO(RS)) PART = DBLE(RS(R_NOISE))**POWER
      STM_F_SIZE = MAX(PART * (DBLE(RS(R_FIRST_F)) - RS(R_F)),
     &                 DBLE(ABS(RS(R_F))))
      END


      DOUBLE PRECISION FUNCTION STM_F_TOLERANCE(RS)
C     A gain in f that is not worth having.  From a poor start any fall
C     looks large, and with a constant in f any |f| does, so it goes by
C     the less of the two.  In a noisy f the share is eta itself, since
C     a power of it would pass gains that f shows plainly.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_F_SIZE
      STM_F_TOLERANCE = MAX(DBLE(EPSILON(RS))**(2D0 / 3),
     &                      DBLE(RS(R_NOISE)))
     &   * MIN(DBLE(RS(R_FIRST_F)) - RS(R_F), STM_F_SIZE(RS, 1D0 / 3))
      END


      LOGICAL FUNCTION STM_NOTHING_TO_GAIN(RS)
C     delta is within that tolerance, or within the error in f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION STM_F_TOLERANCE
      STM_NOTHING_TO_GAIN = ABS(RS(R_NEWTON_SLOPE))
     &   .LE. MAX(STM_F_TOLERANCE(RS), DBLE(STM_F_ERROR(RS)))
      END


      SUBROUTINE STM_MEASURE_STEP(N, RS, V, STEP, CURVATURE)
C     Measure the step in one column of V, given H's diagonal in
C     another, and set the slots that claim.inc describes.  The scale of
C     a variable is the least of three lengths: its size; the distance
C     it has come, or TYPX if that is more; and the move over which its
C     curvature changes f by f's own size.  So neither a far origin nor
C     a small unit can make a step look short.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER N, STEP, CURVATURE, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), ROOT, X, D, H, TRAVEL
CS    REAL             SCALE, SHORTNESS, BALANCE, STM_REAL, STM_F_ERROR
CS    REAL             UNIT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ROOT, X, D, H, TRAVEL
CD    DOUBLE PRECISION SCALE, SHORTNESS, BALANCE, STM_REAL, STM_F_ERROR
CD    DOUBLE PRECISION UNIT
      DOUBLE PRECISION STM_F_SIZE, DRIFT

C     Cancellation inside f leaves the error of its larger terms.
      ROOT = STM_REAL(SQRT(MAX(STM_F_SIZE(RS, 0D0),
     &       DBLE(STM_F_ERROR(RS)) / ROUNDINGS / RS(R_NOISE))))
      IF (ROOT .EQ. 0) ROOT = SQRT(HUGE(ROOT))
C     TYPX is a guess, which x may have shown to be too large for all.
      UNIT = 0
      DO I = 1, N
         UNIT = MAX(UNIT, ABS(V(I, V_X)) / V(I, V_TYPX),
     &              ABS(V(I, V_START)) / V(I, V_TYPX))
         IF (UNIT .GE. 1) EXIT
      END DO
      IF (UNIT .GT. 1 .OR. UNIT .EQ. 0) UNIT = 1
      SHORTNESS = 0
      BALANCE = 0
      DRIFT = 0
C$OMP SIMD PRIVATE(X, D, H, TRAVEL, SCALE) REDUCTION(+: DRIFT)
C$OMP&     REDUCTION(MAX: SHORTNESS, BALANCE)
      DO I = 1, N
         X = G_ROUNDINGS * EPSILON(X) * ABS(V(I, V_X)) / V(I, V_TYPX)
         D = ABS(V(I, STEP))
         H = MAX(ABS(V(I, CURVATURE)), TINY(X))
         TRAVEL = ABS(V(I, V_X) - V(I, V_START)) / V(I, V_TYPX)
         SCALE = MAX(TINY(X), MIN(V(I, V_SIZE) / V(I, V_TYPX),
     &               MAX(TRAVEL, UNIT), ROOT / SQRT(H)))
         SHORTNESS = MAX(SHORTNESS, (D - X) / SCALE)
         BALANCE = MAX(BALANCE, (ABS(V(I,V_SCALED_G)) / H - X) / SCALE)
         DRIFT = DRIFT + MERGE(DBLE(H) * D * D, 0D0,
     &                         D - X .GT. LEAST_DRIFT * TRAVEL)
      END DO
      RS(R_SHORTNESS) = SHORTNESS
      RS(R_BALANCE) = BALANCE
      RS(R_DRIFT) = STM_REAL(MIN(DRIFT, DBLE(HUGE(X))))
      END


      LOGICAL FUNCTION STM_CONVERGED(RS, SHORT)
C     The default test, on a step that has been measured: there is
C     nothing to gain, and d is within SHORT of each scale or g is
C     rounding error.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION SHORT
      LOGICAL STM_NOTHING_TO_GAIN
      STM_CONVERGED = STM_NOTHING_TO_GAIN(RS)
     &   .AND. (RS(R_SHORTNESS) .LE. SHORT
     &          .OR. RS(R_BALANCE) .LE. ROUNDINGS * RS(R_NOISE))
      END


      LOGICAL FUNCTION STM_DRIFTING(RS)
C     A good part of delta lies in variables that are still on their
C     way.  At a minimum like x**p the step shrinks with the p-th root
C     of delta, and on a tail like exp(-x) it does not shrink at all.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_DRIFTING = CLEAR * RS(R_DRIFT) .GT. ABS(RS(R_NEWTON_SLOPE))
      END


      LOGICAL FUNCTION STM_AT_ZERO(RS)
C     f has fallen to zero, by half as many digits again as it holds.
C     That is no accident, and says that little is left.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_AT_ZERO = ABS(RS(R_F)) .LE. DBLE(EPSILON(RS))**1.5D0
     &                                * (RS(R_FIRST_F) - RS(R_F))
      END


      LOGICAL FUNCTION STM_WITHIN_GTOL(RS)
C     The caller has set no bound on g, or it is met.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_WITHIN_GTOL = RS(R_GTOL) .LT. 0
     &                  .OR. RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)
      END
