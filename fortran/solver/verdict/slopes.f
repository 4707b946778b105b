C     A caller's g resolves far more than f does.  Where f is too coarse
C     to decide, it is g that is examined.

      SUBROUTINE STM_EXAMINE_SLOPES(N, TASK, IS, RS, V, OUTCOME)
C     f has shown nothing along the least curvature, which may yet be
C     negative.  Take the slope there, from far to near.  If two in a
C     row show the same negative curvature, x is no minimum.  The
C     farthest point at which the slope is down is then FOUND, unless f
C     is worse there.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE, I, CONFIRMED
      PARAMETER (CONFIRMED = -1)
CS    REAL             RS(LEN_RS), V(N, LEN_V), SECANT, STM_REAL
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SECANT, STM_REAL
      DOUBLE PRECISION CHANGE, STM_H_ERROR
      LOGICAL STM_BELOW_NOISE, STM_NO_WORSE

      OUTCOME = READY
      STAGE = IS(I_SLOPES_STAGE)
      IS(I_SLOPES_STAGE) = 0
      IF (STAGE .EQ. CONFIRMED) THEN
         OUTCOME = FOUND
         IS(I_ESCAPES) = IS(I_ESCAPES) + 1
         IF (IS(I_ESCAPES).LT.MOST_STALLS .AND. STM_NO_WORSE(RS)) RETURN
         IS(I_REMARK) = REMARK_FLAT
         CALL STM_FAIL(IS, END_UNDECIDED)
         OUTCOME = ENDED
         RETURN
      ELSE IF (STAGE .EQ. 0) THEN
         IF (RS(R_LEAST) .GT. STM_H_ERROR(IS, RS)
     &       .OR. IS(I_CURVATURE).EQ.H_DEFINITE .OR. RS(R_LENGTH) .EQ. 0
     &       .OR. .NOT. STM_BELOW_NOISE(RS)) RETURN
         RS(R_LAMBDA) = -SIGN(RS(R_LAMBDA), RS(R_SLOPE))
         RS(R_KEPT_LAMBDA) = 0
         RS(R_SECANT) = 0
      ELSE
         CHANGE = 0
         DO I = 1, N
            IF (V(I, V_TRIAL_X) .NE. V(I, V_X)) CHANGE = CHANGE
     &         + DBLE(V(I, V_TRIAL_G) - V(I, V_G))
     &           * (V(I, V_TRIAL_X) - V(I, V_X))
         END DO
         IF (STAGE .EQ. 1 .AND. IS(I_CLIPPED_LINE) .EQ. 0 .AND. CLEAR
     &       * MAX(ABS(CHANGE), DBLE(CLEAR * STM_F_ERROR(RS)))
     &       .LT. MIN(RS(R_AHEAD), RS(R_BEHIND), HUGE(RS) / 4)
     &       .AND. ABS(RS(R_LAMBDA)) .LE. FAR_PROBE) THEN
C           f has risen on both sides, and g has not noticed.
            CALL STM_FAIL(IS, END_MISMATCH)
            OUTCOME = ENDED
            RETURN
         END IF
         SECANT = STM_REAL(CHANGE / RS(R_LAMBDA) / RS(R_LAMBDA))
         IF (.NOT. SECANT .LT. 0) RS(R_KEPT_LAMBDA) = 0
         IF (SECANT .LT. 0 .AND. RS(R_KEPT_LAMBDA) .EQ. 0)
     &      RS(R_KEPT_LAMBDA) = RS(R_LAMBDA)
         IF (2 * ABS(SECANT - RS(R_SECANT)) .LT. -SECANT) THEN
            RS(R_LAMBDA) = RS(R_KEPT_LAMBDA)
            CALL STM_TRY(N, TASK, IS, RS, V)
            IS(I_SLOPES_STAGE) = CONFIRMED
            OUTCOME = WAITING
         END IF
         IF (OUTCOME .EQ. WAITING .OR. STAGE .EQ. SLOPES) RETURN
         RS(R_SECANT) = SECANT
         RS(R_LAMBDA) = RS(R_LAMBDA) / PROBE_GROWTH
      END IF
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      TASK = TASK_GRADIENT
      IS(I_SLOPES_STAGE) = STAGE + 1
      OUTCOME = WAITING
      END


      SUBROUTINE STM_WEIGH_GRADIENT(N, TASK, IS, RS, V, OUTCOME)
C     Unless the step has settled the matter, see whether g is only its
C     own error.  The second difference of g over a very short move is a
C     sample of that error.  The two must be alike in their largest
C     entries, and in their Newton decrements.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, AHEAD, BEHIND
      PARAMETER (OPENING = 0, AHEAD = 1, BEHIND = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_DOT
      LOGICAL STM_STEP_COUNTS, STM_LIKE_ITS_ERROR, STM_EXHAUSTED

      OUTCOME = WAITING
      STAGE = IS(I_WEIGH_STAGE)
      IF (STAGE .EQ. OPENING) THEN
         IS(I_G_SAMPLES) = 0
         IS(I_G_IS_NOISE) = MERGE(1, 0, RS(R_GRADIENT_NORM) .EQ. 0)
         IF (IS(I_DIFFERENCED_G) .EQ. 1 .OR. RS(R_RESOLUTION) .LE. NOISY
     &       .AND. (IS(I_G_IS_NOISE) .EQ. 1 .OR. IS(I_CLOSE) .EQ. 1
     &              .AND. STM_STEP_COUNTS(IS, RS))) OUTCOME = READY
      ELSE IF (STAGE .EQ. AHEAD) THEN
         CALL STM_COPY(N, V(1, V_TRIAL_G), V(1, V_PROBE))
      ELSE IF (STAGE .GT. BEHIND) THEN
         IF (-RS(R_NEWTON_SLOPE) .LE. DEVIATIONS**2 * STM_DOT(N,
     &       V(1, V_OPERAND), V(1, V_PROBE))) IS(I_G_IS_NOISE) = 1
         CALL STM_NOTE_LOOSENESS(N, RS, V, V_OPERAND)
         OUTCOME = READY
      ELSE IF (STM_LIKE_ITS_ERROR(N, IS, RS, V)) THEN
         CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
      ELSE
         OUTCOME = READY
      END IF

C     One sample may be small by chance, and the run may end on it.
      IF (OUTCOME .EQ. READY .AND. STAGE .NE. OPENING) THEN
         IS(I_G_SAMPLES) = IS(I_G_SAMPLES) + 1
         STAGE = OPENING
         IF (IS(I_G_IS_NOISE) .EQ. 0 .AND. IS(I_G_SAMPLES).LT.FEW_STALLS
     &       .AND. STM_EXHAUSTED(IS, RS)) OUTCOME = WAITING
      END IF
      IS(I_WEIGH_STAGE) = MERGE(STAGE+1, OPENING, OUTCOME .EQ. WAITING)
      IF (OUTCOME .EQ. WAITING .AND. STAGE .LT. BEHIND) THEN
         CALL STM_PLACE_CLOSE_BY(N, IS, RS, V, 1 - 2 * STAGE)
         TASK = TASK_GRADIENT
      END IF
      END


      SUBROUTINE STM_PLACE_CLOSE_BY(N, IS, RS, V, SIDE)
C     A trial point so near that g is straight on the way, to within
C     rounding.  Both SIDEs are off by a last digit the same way, since
C     x is known no better.  The move differs from one iterate to the
C     next, so that an unlucky sample is not taken again.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), SIDE, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), X, MOVE, DIGIT, ROOT
CS    REAL             STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), X, MOVE, DIGIT, ROOT
CD    DOUBLE PRECISION STM_REAL
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION STM_F_ERROR
      INTEGER*8 SEED
      DOUBLE PRECISION STM_UNIFORM, STM_SIGNAL

      SEED = 765 + 104729 * (MOD(IS(I_ITERATION), 997)
     &       + 1000 * (IS(I_G_SAMPLES) + 4 * IS(I_FAILED_SEARCHES)))
C     From a poor start, the signal may be far more than is left of f.
      ROOT = STM_REAL(SQRT(MIN(STM_SIGNAL(RS), DBLE(ABS(RS(R_F))
     &                + CLEAR**2 * STM_F_ERROR(RS)))) / CLEAR**2)
      DO I = 1, N
         X = V(I, V_X)
         DIGIT = EPSILON(X) * MAX(ABS(X), ABS(X - V(I, V_START)))
         MOVE = MIN(SQRT(RS(R_NOISE)) / CLEAR * V(I, V_SIZE),
     &              ROOT / SQRT(V(I, V_WEIGHT)) * V(I, V_TYPX))
         MOVE = MAX(MOVE, ROUNDINGS * RS(R_NOISE) * ABS(X))
         IF (IS(I_BOUNDED) .EQ. 1) THEN
            MOVE = MIN(MOVE, (X-V(I, V_LOWER))/2, (V(I, V_UPPER)-X)/2)
            DIGIT = MIN(DIGIT, MOVE)
         END IF
         MOVE = SIDE * MOVE * STM_REAL(STM_UNIFORM(SEED))
         V(I, V_TRIAL_X) = X + MOVE
     &                     + SIGN(DIGIT, STM_REAL(STM_UNIFORM(SEED)))
      END DO
      END


      LOGICAL FUNCTION STM_LIKE_ITS_ERROR(N, IS, RS, V)
C     From g on both sides, put the error in V_PROBE.  Is g within
C     DEVIATIONS of it, both where the variables are stiffest and, over
C     the curvature, where they are softest?
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), SIZE, G, ERROR, STIFF_G
CS    REAL             STIFF_ERROR, SOFT_G, SOFT_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SIZE, G, ERROR, STIFF_G
CD    DOUBLE PRECISION STIFF_ERROR, SOFT_G, SOFT_ERROR
      LOGICAL STM_ALL_FINITE

      DO I = 1, N
         V(I, V_PROBE) = ((V(I, V_PROBE) - V(I, V_G))
     &      + (V(I, V_TRIAL_G) - V(I, V_G))) / 2 * V(I, V_TYPX)
      END DO
      CALL STM_MASK(N, IS, V, 1, V(1, V_PROBE))
      STIFF_G = 0
      STIFF_ERROR = 0
      SOFT_G = 0
      SOFT_ERROR = 0
      DO I = 1, N
         SIZE = V(I, V_SIZE) / V(I, V_TYPX)
         G = ABS(V(I, V_SCALED_G))
         ERROR = ABS(V(I, V_PROBE))
         RS(R_G_ERROR) = MAX(RS(R_G_ERROR), ERROR / V(I, V_TYPX))
         STIFF_G = MAX(STIFF_G, G * SIZE)
         STIFF_ERROR = MAX(STIFF_ERROR, ERROR * SIZE)
         SOFT_G = MAX(SOFT_G, G / V(I, V_WEIGHT) / SIZE)
         SOFT_ERROR = MAX(SOFT_ERROR, ERROR / V(I, V_WEIGHT) / SIZE)
      END DO
      STM_LIKE_ITS_ERROR = STM_ALL_FINITE(N, V(1, V_PROBE))
     &   .AND. STIFF_G .LE. DEVIATIONS * STIFF_ERROR
     &   .AND. SOFT_G .LE. DEVIATIONS * SOFT_ERROR
      END
