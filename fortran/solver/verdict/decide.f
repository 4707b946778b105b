C     From what the verdict has measured to the status of the run.

      SUBROUTINE STM_DECIDE(N, IS, RS, V, OUTCOME)
C     Nothing lower has been found.  x is a minimum if the step shows
C     it, or if what is left is only the error of g or of f.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, CLAIM
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_EXHAUSTED, STM_STEP_COUNTS, STM_TOO_NOISY, SHOWN
      LOGICAL STM_TOO_COARSE, STM_AT_ITS_LIMIT, STM_NOTHING_TO_GAIN
      LOGICAL STM_BELOW_NOISE, STM_H_IN_DOUBT, STM_WITHIN_GTOL

      OUTCOME = ENDED
      SHOWN = IS(I_CLOSE) .EQ. 1 .AND. STM_STEP_COUNTS(IS, RS)
     &   .OR. IS(I_G_IS_NOISE) .EQ. 1 .AND. STM_WITHIN_GTOL(RS)
     &        .AND. STM_NOTHING_TO_GAIN(RS)
      CLAIM = IS(I_CLAIM)
      IF (CLAIM .EQ. END_ROUNDING .OR. IS(I_CLOSE) .EQ. 0)
     &   CLAIM = MERGE(END_GRADIENT, END_ROUNDING, SHOWN)
      IF (STM_TOO_NOISY(IS, RS)) THEN
         IS(I_REMARK) = REMARK_NOISY
         CALL STM_FAIL(IS, END_UNDECIDED)
      ELSE IF (.NOT. (SHOWN .OR. STM_EXHAUSTED(IS, RS))) THEN
         OUTCOME = NOT_FOUND
      ELSE IF (IS(I_CURVATURE) .EQ. H_SINGULAR .AND. RS(R_X_SIZE)
     &   * DBLE(EPSILON(RS))**FLAT_POWER .GT. RS(R_FIRST_X_SIZE)) THEN
C        So far down a flat direction, rounding swallows any slope.
         CALL STM_COPY(N, V(1, V_BACK), V(1, V_RUNAWAY))
         CALL STM_FAIL(IS, END_UNBOUNDED)
      ELSE IF (IS(I_AS_ASKED) .EQ. 0
     &         .AND. STM_TOO_COARSE(N, IS, RS, V)) THEN
         IS(I_REMARK) = REMARK_COARSE
         CALL STM_FAIL(IS, END_UNDECIDED)
      ELSE IF (.NOT. STM_H_IN_DOUBT(IS, RS)
     &         .AND. (SHOWN .OR. STM_AT_ITS_LIMIT(IS, RS))) THEN
         CALL STM_SUCCEED(IS, CLAIM)
      ELSE IF (RS(R_GRADIENT_NORM) .GT. 0
     &         .AND. .NOT. STM_EXHAUSTED(IS, RS)) THEN
C        Differences that span a kink here may not at the next iterate.
         OUTCOME = NOT_FOUND
      ELSE IF (SHOWN .OR. STM_BELOW_NOISE(RS)
     &         .OR. STM_AT_ITS_LIMIT(IS, RS)) THEN
         IS(I_REMARK) = REMARK_FLAT
         CALL STM_FAIL(IS, END_UNDECIDED)
      ELSE IF (IS(I_STRAIGHT) .EQ. 1) THEN
         CALL STM_FAIL(IS, END_MISMATCH)
      ELSE
         CALL STM_FAIL(IS, END_LINE_SEARCH)
      END IF
      END


      LOGICAL FUNCTION STM_EXHAUSTED(IS, RS)
C     Whether the Newton step has been tried to no avail: a search along
C     it has failed, or steps have lowered neither f, g nor it.  Long
C     ones may be progress that f cannot show, and get more time.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), PATIENCE
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_WITHIN_GTOL
      PATIENCE = FEW_STALLS
      IF (.NOT. STM_WITHIN_GTOL(RS) .OR. IS(I_DIFFERENCED_G) .EQ. 0
     &    .AND. DBLE(RS(R_SHORTNESS))**3 .GT. RS(R_NOISE))
     &   PATIENCE = MOST_STALLS
      STM_EXHAUSTED = IS(I_FAILED_SEARCHES) .GT. 1
     &   .OR. IS(I_STALLS) .GE. PATIENCE .AND. RS(R_LAST_SHORTNESS).GT.0
     &        .AND. RS(R_SHORTNESS) + TINY(RS)
     &              .GT. PROGRESS * RS(R_LAST_SHORTNESS)
      END


      LOGICAL FUNCTION STM_STEP_COUNTS(IS, RS)
C     Whether a short step is evidence.  Where H is singular to within
C     its error, or differenced and above f, a shift or that error sets
C     the length.  That does no harm at the foot of x**4, where f closes
C     in; nor with a g that can show no more than f has; nor at zero.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_AT_ZERO
      STM_STEP_COUNTS = IS(I_CURVATURE) .EQ. H_DEFINITE .AND.
     &   IS(I_DIFFERENCED_H) * RS(R_OVERSTATED) + IS(I_OUTRUN) .EQ. 0
     &   .OR. IS(I_VANISHING) + IS(I_AS_ASKED) + IS(I_DIFFERENCED_G)
     &        .GT. 0 .OR. STM_AT_ZERO(RS)
      END


      LOGICAL FUNCTION STM_AT_ITS_LIMIT(IS, RS)
C     Enough for a run that can go no further.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION DELTA, SHORTNESS, EPS, STM_F_SIZE
      LOGICAL STM_BELOW_NOISE, STM_STEP_COUNTS, BY_F, BY_STEP, BY_ZERO

      DELTA = -RS(R_NEWTON_SLOPE)
      SHORTNESS = RS(R_SHORTNESS)
      EPS = EPSILON(RS)
C     f is too coarse to show delta, and g can add nothing.  Differences
C     may overstate delta, and a search has then shown that they do.
      BY_F = STM_BELOW_NOISE(RS) .AND. IS(I_DIFFERENCED_G) .EQ. 1
     &   .OR. IS(I_DIFFERENCED_G) * IS(I_FAILED_SEARCHES) .GT. 0
     &        .AND. DELTA .LE. CLEAR**2 * STM_F_ERROR(RS)
     &                         * MAX(1D0, SHORTNESS)
C     Half the digits of f are settled, and a third of those of x.
      BY_STEP = (SHORTNESS**3 .LE. EPS .OR. IS(I_DIFFERENCED_G) .EQ. 1
     &           .AND. (DBLE(RS(R_BALANCE))**2 .LE. RS(R_NOISE)
     &                  .OR. IS(I_VANISHING) .EQ. 1))
     &   .AND. (STM_BELOW_NOISE(RS) .OR.
     &          DELTA .LE. SQRT(RS(R_NOISE)) * STM_F_SIZE(RS, 1D0 / 3))
C     A slight error in g is all that keeps f from zero.
      BY_ZERO = SHORTNESS .LE. NOISY .AND. MAX(DELTA,DBLE(ABS(RS(R_F))))
     &   .LE. EPS**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
      STM_AT_ITS_LIMIT = IS(I_G_IS_NOISE) .EQ. 1 .OR. BY_F
     &   .OR. STM_STEP_COUNTS(IS, RS) .AND. (BY_STEP .OR. BY_ZERO)
      END


      LOGICAL FUNCTION STM_H_IN_DOUBT(IS, RS)
C     Whether a few lines are too few.  A differenced H may be grossly
C     above f.  H may be definite, while g's error alone leaves x loose.
C     A differenced H may be blurred where it is least: grossly; or at
C     all with only f to go by, unless it is definite and delta is far
C     below half of f's digits.  An exact one may be more negative than
C     the way to a singular minimum makes it.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), CHANGE
CD    DOUBLE PRECISION RS(LEN_RS), CHANGE
      LOGICAL STM_AT_ZERO

      CHANGE = SQRT(EPSILON(RS))
      IF (CLEAR * RS(R_SHORTNESS) .LE. 1)
     &   CHANGE = CHANGE + RS(R_SHORTNESS) + RS(R_BALANCE)
      IF (STM_AT_ZERO(RS)) THEN
         STM_H_IN_DOUBT = .FALSE.
      ELSE IF (IS(I_DIFFERENCED_H) + IS(I_DIFFERENCED_G) .GT. 0 .AND.
     &         IS(I_VANISHING).EQ.0 .AND. RS(R_OVERSTATED).GT.GROSS)THEN
         STM_H_IN_DOUBT = .TRUE.
      ELSE IF (IS(I_AS_ASKED) .GT. IS(I_BLURRED)) THEN
         STM_H_IN_DOUBT = .FALSE.
      ELSE IF (IS(I_CURVATURE) .EQ. H_DEFINITE) THEN
         STM_H_IN_DOUBT = CLEAR * RS(R_LOOSENESS) .GT. 1
     &      .AND. IS(I_CLOSE) .EQ. 0
      ELSE IF (IS(I_DIFFERENCED_G) .EQ. 1) THEN
         STM_H_IN_DOUBT = IS(I_BLURRED) .EQ. 1
     &      .AND. (RS(R_TAU_FAILS) .GE. 0 .OR. -CLEAR**2
     &      * RS(R_NEWTON_SLOPE) .GT. SQRT(EPSILON(RS)) * ABS(RS(R_F)))
      ELSE IF (ABS(RS(R_F)) .LE. EPSILON(RS) * (RS(R_FIRST_F)-RS(R_F)))
     &   THEN
         STM_H_IN_DOUBT = .FALSE.
      ELSE IF (IS(I_DIFFERENCED_H) + IS(I_SQUARES) .GT. 0) THEN
         STM_H_IN_DOUBT = -IS(I_BLURRED) * RS(R_LEAST) .GT. GROSS
      ELSE
         STM_H_IN_DOUBT = -RS(R_LEAST) .GT. CLEAR * CHANGE
     &      .AND. IS(I_BOUNDED) .EQ. 0
      END IF
      END
