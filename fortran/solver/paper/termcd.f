C     The report's stopping tests, and whether they found a solution.


      SUBROUTINE STM_TEST_TERMCD(IS, RS, OUTCOME)
C     Set the status by the first test that the iterate meets.  A short
C     step may be the fault of forward differences, and then calls for a
C     NEW_GRADIENT.  Otherwise READY.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FORWARD_DIFFERENCED

      OUTCOME = READY
      IF (IS(I_HAS_PAST) .EQ. 1) IS(I_LONGEST_STEPS) = MERGE(0,
     &   IS(I_LONGEST_STEPS) + 1,
     &   RS(R_STEP_NORM) .LE. NEARLY_LONGEST * RS(R_MAX_STEP))
      IF (RS(R_SCALED_GRADIENT) .LE. RS(R_GTOL)) THEN
         CALL STM_FAIL(IS, END_GRADIENT)
      ELSE IF (IS(I_HAS_PAST) .EQ. 1
     &         .AND. RS(R_RELATIVE_STEP) .LE. RS(R_XTOL)) THEN
         IF (STM_FORWARD_DIFFERENCED(IS)) OUTCOME = NEW_GRADIENT
         IF (OUTCOME .EQ. READY) CALL STM_FAIL(IS, END_STEP)
      ELSE IF (IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS)) THEN
         CALL STM_FAIL(IS, END_ITERATIONS)
      ELSE IF (IS(I_LONGEST_STEPS) .GE. LONGEST_RUN) THEN
         CALL STM_FAIL(IS, END_MAX_STEPS)
      END IF
      END


      SUBROUTINE STM_JUDGE_TERMCD(N, IS, RS, V, OUTCOME)
C     Once H is classified: measure the next Newton step with the
C     definite factor that this has left, and say whether the run is a
C     success.  Any step looks short under a shift, so then g must also
C     be within |H| times a small move of x.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STATUS, J
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION DISTANCE, G
      LOGICAL STM_TERMCD_BORNE_OUT

      OUTCOME = READY
      STATUS = IS(I_STATUS)
      IF (IS(I_ROBUST) .EQ. 1 .OR. STATUS .GT. END_LINE_SEARCH
     &    .OR. IS(I_CURVATURE) .EQ. H_UNKNOWN
     &    .OR. IS(I_CURVATURE) .EQ. H_INDEFINITE) RETURN
      IS(I_TERMCD_STAGE) = MOD(IS(I_TERMCD_STAGE) + 1, 3)
      IF (IS(I_TERMCD_STAGE) .EQ. 1) THEN
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      ELSE IF (IS(I_TERMCD_STAGE) .EQ. 2) THEN
         CALL STM_TAKE_NEWTON_STEP(N, IS, RS, V)
         DO J = 1, N
            V(J, V_OPERAND) = V(J, V_SIZE) / V(J, V_TYPX)
         END DO
         IF (RS(R_ADDED) .GT. 0) IS(I_REQUEST) = OP_BOUND
      ELSE
         DISTANCE = RS(R_RELATIVE)
         DO J = 1, MERGE(N, 0, RS(R_ADDED) .GT. 0)
            G = ABS(V(J, V_SCALED_G))
            IF (G .GT. 0) DISTANCE = MAX(DISTANCE,
     &                               G / MAX(G, DBLE(V(J, V_PRODUCT))))
         END DO
         IF (STM_TERMCD_BORNE_OUT(RS, STATUS.EQ.END_GRADIENT, DISTANCE))
     &      CALL STM_SUCCEED(IS, STATUS)
      END IF
      IF (IS(I_TERMCD_STAGE) .NE. 0) OUTCOME = WAITING
      END


      LOGICAL FUNCTION STM_TERMCD_BORNE_OUT(RS, ON_GRADIENT, DISTANCE)
C     The report's tests can pass far from a solution: when f is large,
C     or the gradient is small everywhere.  So success also needs the
C     next Newton step to be small: in x, or else in what it would gain
C     while g is small even without the division by f.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL ON_GRADIENT, LITTLE_GAIN, STM_ABOVE_MINIMUM
      DOUBLE PRECISION SMALL, DISTANCE

      LITTLE_GAIN = .FALSE.
      IF (ON_GRADIENT) THEN
         SMALL = SQRT(MAX(RS(R_GTOL), SQRT(RS(R_NOISE))))
         LITTLE_GAIN = -RS(R_SLOPE) .LT. SMALL*(RS(R_FIRST_F) - RS(R_F))
     &      .AND. RS(R_SCALED_GRADIENT) * ABS(RS(R_F))
     &            .LE. SMALL * RS(R_FSCALE)
      ELSE
         SMALL = MAX(DBLE(RS(R_XTOL)), DBLE(RS(R_NOISE))**(1D0 / 3))
      END IF
      STM_TERMCD_BORNE_OUT = (LITTLE_GAIN .OR. DISTANCE .LE. SMALL)
     &                       .AND. .NOT. STM_ABOVE_MINIMUM(RS)
      END


      LOGICAL FUNCTION STM_ABOVE_MINIMUM(RS)
C     Whether the next Newton step would still change the leading digits
C     of f.  A step can do that and yet be short beside TYPX, as on a
C     fine mesh under a loose GRADTL.  An f that is as good as zero,
C     beside its fall or beside FSCALE, has no such digits.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
CS    REAL             RS(LEN_RS), TOLERANCE
CD    DOUBLE PRECISION RS(LEN_RS), TOLERANCE

      TOLERANCE = MAX(RS(R_GTOL), SQRT(RS(R_NOISE)))
      STM_ABOVE_MINIMUM =
     &   ABS(RS(R_F)) .GT. TOLERANCE * (RS(R_FIRST_F) - RS(R_F))
     &   .AND. -RS(R_SLOPE) .GT. LEADING_DIGITS
     &         * MAX(ABS(RS(R_F)), TOLERANCE * RS(R_FSCALE))
      END
