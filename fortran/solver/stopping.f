C     When the robust strategy stops.  No default test changes when f is
C     multiplied by a constant or has one added.

      SUBROUTINE STM_WATCH_PROGRESS(IS, RS)
C     At a new iterate: notice a fall without end, and count the steps
C     in a row that have lowered neither f nor g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      LOGICAL FELL

      IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_FIRST_X_SIZE) = RS(R_X_SIZE)
         RS(R_BOTTOM) = -SQRT(HUGE(RS)) * MAX(ABS(RS(R_F)),
     &                  RS(R_SCALED_GRADIENT), RS(R_FSCALE))
      END IF
      IF (RS(R_F) .LT. RS(R_BOTTOM) .OR. RS(R_X_SIZE) * EPSILON(RS)**2
     &    .GT. RS(R_FIRST_X_SIZE)) IS(I_STATUS) = END_UNBOUNDED

      FELL = IS(I_HAS_PAST) .EQ. 0
     &       .OR. RS(R_F) .LT. RS(R_STALL_F) - 10 * STM_F_ERROR(RS)
      IF (FELL .OR. RS(R_GRADIENT_NORM) .LT. 0.9D0 * RS(R_STALL_G)) THEN
         IS(I_STALLS) = 0
         RS(R_STALL_G) = RS(R_GRADIENT_NORM)
      ELSE
         IS(I_STALLS) = IS(I_STALLS) + 1
      END IF
      IF (FELL) THEN
         RS(R_STALL_F) = RS(R_F)
         RS(R_SEEN_NOISE) = 0
      END IF
      IS(I_FAILED_SEARCHES) = 0
      END


      SUBROUTINE STM_TEST_AND_STEP(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     With the Newton step aimed: stop if x is stationary, else step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      INTEGER STATUS, STM_STATIONARY
      LOGICAL STM_FORWARD_DIFFERENCED, STM_BELOW_NOISE

      STATUS = STM_STATIONARY(N, IS, RS, V, COLPTR, ROWIND, HVAL)
      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
C        The error of forward differences is a step of this size.
         IF (STATUS .NE. 0 .OR. STM_BELOW_NOISE(RS) .OR.
     &       RS(R_RELATIVE) .LT. SQRT(SQRT(RS(R_NOISE)))) THEN
            CALL STM_GO(IS, AT_CENTRAL)
            RETURN
         END IF
      END IF
      IF (STATUS .NE. 0 .AND. IS(I_LEAST_SHIFT) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE IF (STATUS .NE. 0) THEN
         IS(I_CLAIM) = STATUS
         CALL STM_GO(IS, AT_ESCAPE)
      ELSE IF (IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS)) THEN
         CALL STM_END_WITH(IS, END_ITERATIONS)
      ELSE
         CALL STM_GO(IS, AT_TENSOR)
      END IF
      END


      INTEGER FUNCTION STM_STATIONARY(N, IS, RS, V, COLPTR, ROWIND,
     &                                HVAL)
C     The END_ code of the first test that x passes, or 0.
C
C     The default test has two halves.  The Newton step must promise
C     next to nothing beside the fall in f so far, which needs no scale
C     for x.  It must also be short beside x, or stem from rounding
C     error in g, since from a poor start any fall looks large.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), PATIENCE
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      DOUBLE PRECISION NOISE, SHORT
      LOGICAL STM_GRADIENT_IS_NOISE, STM_BELOW_NOISE
      LOGICAL STM_NOTHING_TO_GAIN

      STM_STATIONARY = END_GRADIENT
      IF (RS(R_GRADIENT_NORM) .EQ. 0) RETURN
      IF (RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)) RETURN
      NOISE = RS(R_NOISE)
      IF (RS(R_GTOL) .LT. 0 .AND. STM_NOTHING_TO_GAIN(RS)) THEN
C        While steps shrink fast, one more buys many digits.
         SHORT = SQRT(NOISE)
         IF (IS(I_DIFFERENCED_G) .EQ. 1) SHORT = NOISE**(5D0 / 12)
         IF (100 * RS(R_RELATIVE) .LT. RS(R_RELATIVE_STEP))
     &      SHORT = SHORT**(4D0 / 3)
         IF (RS(R_RELATIVE) .LE. SHORT) RETURN
         IF (STM_GRADIENT_IS_NOISE(N, IS, RS, V, COLPTR, ROWIND, HVAL))
     &      RETURN
      END IF

      STM_STATIONARY = END_STEP
      IF (RS(R_XTOL) .GT. 0 .AND. RS(R_RELATIVE) .LE. RS(R_XTOL)) RETURN

C     Rounding makes g vary from one point to the next, so a caller who
C     has named a bound for it is given more points.
      STM_STATIONARY = END_ROUNDING
      PATIENCE = 3
      IF (RS(R_GTOL) .GE. 0) PATIENCE = 50
      IF (IS(I_STALLS) .GE. PATIENCE .AND. STM_BELOW_NOISE(RS)) RETURN
      STM_STATIONARY = 0
      END


      LOGICAL FUNCTION STM_NOTHING_TO_GAIN(RS)
C     Whether the Newton step promises next to nothing beside the fall
C     in f so far.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_NOTHING_TO_GAIN = -RS(R_NEWTON_SLOPE) .LE.
     &   DBLE(RS(R_NOISE))**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
      END


      SUBROUTINE STM_EXPLAIN_FAILURE(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     No point on the Newton step lowers f.  Either the decrease is lost
C     in rounding error, or the derivatives are not those of f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      LOGICAL ROUNDING, STM_FORWARD_DIFFERENCED, STM_BELOW_NOISE
      LOGICAL STM_GRADIENT_IS_NOISE, STM_FINITE, STM_NOTHING_TO_GAIN
CS    REAL             STM_F_ERROR, SHORT
CD    DOUBLE PRECISION STM_F_ERROR, SHORT

      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         CALL STM_GO(IS, AT_CENTRAL)
         RETURN
      END IF
      IS(I_FAILED_SEARCHES) = IS(I_FAILED_SEARCHES) + 1
      RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE), 2 * RS(R_JITTER))
C     Central differences stop somewhat short of what rounding allows.
      SHORT = SQRT(RS(R_NOISE))
      IF (IS(I_DIFFERENCED_G) .EQ. 1) SHORT = SQRT(SHORT)
      ROUNDING = STM_BELOW_NOISE(RS) .OR.
     &           STM_NOTHING_TO_GAIN(RS) .AND. RS(R_RELATIVE) .LE. SHORT
      IF (.NOT. ROUNDING) ROUNDING =
     &   STM_GRADIENT_IS_NOISE(N, IS, RS, V, COLPTR, ROWIND, HVAL)

      IF (ROUNDING .AND. IS(I_FAILED_SEARCHES) .LE. 2) THEN
C        With more allowed for the error in f, the step may pass.
         RS(R_SEEN_NOISE) = 4 * STM_F_ERROR(RS)
         CALL STM_GO(IS, AT_NEWTON)
      ELSE IF (ROUNDING .AND. IS(I_LEAST_SHIFT) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE IF (ROUNDING) THEN
         IS(I_CLAIM) = END_ROUNDING
         CALL STM_GO(IS, AT_ESCAPE)
      ELSE IF (IS(I_DIFFERENCED_G) .EQ. 0
     &         .AND. STM_FINITE(RS(R_TRIAL_F))) THEN
         CALL STM_END_WITH(IS, END_MISMATCH)
      ELSE
         CALL STM_END_WITH(IS, END_LINE_SEARCH)
      END IF
      END
