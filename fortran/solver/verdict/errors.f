C     The error in f at x, and what is not to be decided with it.

      LOGICAL FUNCTION STM_SAMPLING_NOISE(IS, RS)
C     On the generic line, f has been had on both sides.  If it was as g
C     and H predict, its error is small.  If not, or if the steps have
C     come to a stop or H is singular, sample it at a cluster of points
C     on the smoother side, and at x again.  True while R_LAMBDA is such
C     a point.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), K
CS    REAL             RS(LEN_RS), T, MISS, SAID, STM_F_ERROR, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), T, MISS, SAID, STM_F_ERROR, STM_REAL
      DOUBLE PRECISION STM_NODE

      STM_SAMPLING_NOISE = .FALSE.
      K = IS(I_SAMPLES)
      IF (K .GT. SAMPLES .OR. IS(I_VERDICT_STAGE).NE.ON_GENERIC) RETURN
      IF (K .EQ. 0) THEN
         T = RS(R_LAMBDA)
         SAID = RS(R_BEND) * T * T / 2
         MISS = MAX(ABS(RS(R_AHEAD) - SAID - T * RS(R_SLOPE)),
     &              ABS(RS(R_BEHIND) - SAID + T * RS(R_SLOPE)))
         IF (IS(I_CLAIM) .NE. END_ROUNDING
     &       .AND. IS(I_CURVATURE) .EQ. H_DEFINITE
     &       .AND. MISS .LE. STM_F_ERROR(RS) + ABS(SAID) / CLEAR) RETURN
         RS(R_SAMPLED_AT) = T
         RS(R_SAMPLE) = RS(R_AHEAD)
         IF (ABS(RS(R_BEHIND)) .LT. ABS(RS(R_AHEAD))) THEN
            RS(R_SAMPLED_AT) = -T
            RS(R_SAMPLE) = RS(R_BEHIND)
         END IF
C        A value that has not changed shows no error yet, and one that
C        first does so far out, and unforeseen, has met a wall.
         IF (RS(R_SAMPLE) .EQ. 0 .OR. RS(R_SAMPLE) .EQ. HUGE(RS)
     &       .OR. (T / CLEAR**3)**3 .GT. RS(R_NOISE)
     &            .AND. RS(R_SAMPLE) .GT. CLEAR * SAID) RETURN
      ELSE IF (K .LT. SAMPLES) THEN
         RS(R_SAMPLE + K) = RS(R_TRIAL_F) - RS(R_F)
      ELSE IF (RS(R_TRIAL_F) .NE. RS(R_F)) THEN
C        A function that does not repeat itself resolves no distance.
         RS(R_RESOLUTION) = 1
         IS(I_UNREPEATED) = 1
      END IF
      IS(I_SAMPLES) = K + 1
      STM_SAMPLING_NOISE = K .LT. SAMPLES
      RS(R_LAMBDA) = RS(R_SAMPLED_AT) * STM_REAL(1 - STM_NODE(K + 1))
      IF (K + 1 .EQ. SAMPLES) RS(R_LAMBDA) = 0
      IF (STM_SAMPLING_NOISE) RETURN
      RS(R_LAMBDA) = ABS(RS(R_SAMPLED_AT))
      CALL STM_TAKE_NOISE(IS, RS)
      END


      DOUBLE PRECISION FUNCTION STM_NODE(K)
C     Where sample K lies, as a part of t.  Equal steps along a straight
C     line could all be rounded alike.
      IMPLICIT NONE
      INTEGER K
      STM_NODE = SQRT(DBLE(K * (K + 1))) / 64
      END


      SUBROUTINE STM_TAKE_NOISE(IS, RS)
C     So close together, a smooth f has third differences that are all
C     alike, and the rest is noise.  If the samples are equal, and not
C     for a bound, f moves in jumps; the one from x is then its error.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), FIRST, J, K
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION NOISE, TOTAL, SQUARES, WEIGHT, RISE, STM_NODE
      DOUBLE PRECISION LEAST, MOST, STM_SIGNAL

      LEAST = HUGE(LEAST)
      MOST = -LEAST
      DO FIRST = 0, SAMPLES - 4
         TOTAL = 0
         SQUARES = 0
         DO J = FIRST, FIRST + 3
            WEIGHT = 1
            DO K = FIRST, FIRST + 3
               IF (K .NE. J) WEIGHT = WEIGHT / (STM_NODE(J)-STM_NODE(K))
            END DO
            TOTAL = TOTAL + WEIGHT * (RS(R_SAMPLE + J) - RS(R_SAMPLE))
            SQUARES = SQUARES + WEIGHT**2
         END DO
         IF (.NOT. ABS(TOTAL) .LE. HUGE(RS)) RETURN
         LEAST = MIN(LEAST, TOTAL / SQRT(SQUARES))
         MOST = MAX(MOST, TOTAL / SQRT(SQUARES))
      END DO
      NOISE = DEVIATIONS * MIN(MOST - LEAST, MAX(MOST, -LEAST))
      RISE = ABS(RS(R_SAMPLE))
      IF (NOISE .EQ. 0 .AND. IS(I_CLIPPED_LINE) .EQ. 0) NOISE = RISE
C     Far up a wall, a small remainder is only the wall's own shape.
      IF (RISE .GT. CLEAR**2 * MAX(NOISE, STM_SIGNAL(RS))) RETURN
      RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE), STM_REAL(NOISE))
      END


      DOUBLE PRECISION FUNCTION STM_F_GRAIN(N, IS, V)
C     What the last digits of the free variables do to f.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION DIGIT

      STM_F_GRAIN = 0
      DO I = 1, N
         IF (IS(I_HOLDS) .EQ. 1) THEN
            IF (V(I, V_ADDED) .EQ. HUGE(V)) CYCLE
         END IF
         DIGIT = EPSILON(V) * ABS(V(I, V_X)) / V(I, V_TYPX)
         STM_F_GRAIN = STM_F_GRAIN + DIGIT * (ABS(V(I, V_SCALED_G))
     &                                    + DIGIT * V(I, V_WEIGHT))
      END DO
      STM_F_GRAIN = MIN(STM_F_GRAIN, DBLE(HUGE(V)) / CLEAR**3)
      END


      LOGICAL FUNCTION STM_TOO_NOISY(IS, RS)
C     The noise in f is a real part of its fall, blurs x by as much of
C     its size, and is not rounding error, even of single precision
C     inside f.  Nor is there a g that is clean enough to go by.  Or f
C     is random by such a part of its fall or of itself, and has not
C     borne H out.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), ERROR, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), ERROR, STM_F_ERROR
      ERROR = STM_F_ERROR(RS)
      STM_TOO_NOISY = ERROR .GT. NOISY * (RS(R_FIRST_F) - RS(R_F))
     &   .AND. ERROR .GT. CLEAR**2 * EPSILON(1.0) * ABS(RS(R_F))
     &   .AND. RS(R_RESOLUTION) .GT. NOISY .AND. IS(I_AS_ASKED) .EQ. 0
      IF (IS(I_DIFFERENCED_G) .EQ. 1) THEN
         IF (ERROR .LE. CLEAR**2 * RS(R_NOISE) * ABS(RS(R_F)))
     &      STM_TOO_NOISY = .FALSE.
      ELSE IF (RS(R_G_ERROR) .LE. NOISY * RS(R_FIRST_GRADIENT)) THEN
         STM_TOO_NOISY = .FALSE.
      END IF
      IF (IS(I_UNREPEATED) .EQ. 1 .AND. ERROR .GT. NOISY
     &    * MIN(ABS(RS(R_F)), RS(R_FIRST_F) - RS(R_F))
     &    .AND. (RS(R_H_ERROR) .EQ. 0 .OR. 2 * RS(R_H_ERROR) .GE. 1))
     &   STM_TOO_NOISY = .TRUE.
      END


      LOGICAL FUNCTION STM_TOO_COARSE(N, IS, RS, V)
C     In a singular valley, the last digits of x move f by more than
C     sqrt(eps) |f|, and f is not heading for zero.  The valley may go
C     on down, and x is too coarse to follow it.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION GRAIN, STM_F_GRAIN, F
      GRAIN = STM_F_GRAIN(N, IS, V)
      F = ABS(RS(R_F))
      STM_TOO_COARSE = IS(I_CURVATURE) .NE. H_DEFINITE
     &   .AND. GRAIN .GT. SQRT(EPSILON(RS)) * F
     &   .AND. F .GT. VANISHING * ABS(RS(R_NEWTON_SLOPE))
     &   .AND. F .GT. DBLE(EPSILON(RS))**(2D0 / 3)
     &                * (RS(R_FIRST_F) - RS(R_F))
      END


      SUBROUTINE STM_NOTE_LOOSENESS(N, RS, V, STEP)
C     Measure a step that the errors leave open against the way that x
C     has come, or TYPX.  Those are no less than a thousandth of x.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, STEP, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), WAY
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WAY
      DO I = 1, N
         WAY = MAX(ABS(V(I, V_X) - V(I, V_START)), V(I, V_TYPX),
     &             ABS(V(I, V_X)) / CLEAR**3)
         RS(R_LOOSENESS) = MAX(RS(R_LOOSENESS),
     &                         ABS(V(I, STEP)) * (V(I, V_TYPX) / WAY))
      END DO
      END
