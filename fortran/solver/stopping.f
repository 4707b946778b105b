C     When the robust strategy stops.  The default test for a minimum
C     does not change when f is multiplied by a constant or has one
C     added.

      SUBROUTINE STM_WATCH_PROGRESS(IS, RS)
C     At a new iterate: notice a fall without end, and count the steps
C     in a row that have lowered neither f nor g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
CS    REAL             GROWTH
CD    DOUBLE PRECISION GROWTH
      LOGICAL FELL

      IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_FIRST_X_SIZE) = RS(R_X_SIZE)
         RS(R_FIRST_GRADIENT) = RS(R_GRADIENT_NORM)
         RS(R_BOTTOM) = -SQRT(HUGE(RS)) * MAX(ABS(RS(R_F)),
     &                  RS(R_SCALED_GRADIENT), RS(R_FSCALE))
      END IF
C     Along a direction with no curvature at all, less growth will do.
      GROWTH = RS(R_X_SIZE) / RS(R_FIRST_X_SIZE) * EPSILON(RS)
      IF (RS(R_SHIFT) .EQ. 0 .OR. RS(R_SHIFT) .GT. SQRT(EPSILON(RS))
     &    * RS(R_H_NORM)) GROWTH = GROWTH * EPSILON(RS)
      IF (RS(R_F) .LT. RS(R_BOTTOM) .OR. GROWTH .GT. 1)
     &   IS(I_STATUS) = END_UNBOUNDED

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
         CALL STM_CLAIM(N, IS, RS, V, COLPTR, ROWIND, HVAL, STATUS)
      ELSE IF (IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS)) THEN
         CALL STM_END_WITH(IS, END_ITERATIONS)
      ELSE
         CALL STM_GO(IS, AT_TENSOR)
      END IF
      END


      INTEGER FUNCTION STM_STATIONARY(N, IS, RS, V, COLPTR, ROWIND,
     &                                HVAL)
C     The END_ code of the first test that x passes, or 0.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), PATIENCE
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      LOGICAL STM_CONVERGED, STM_BELOW_NOISE, STM_NOTHING_TO_GAIN

      STM_STATIONARY = END_GRADIENT
      IF (RS(R_GRADIENT_NORM) .EQ. 0) RETURN
      IF (RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)) RETURN
      IF (RS(R_GTOL) .LT. 0 .AND. STM_NOTHING_TO_GAIN(RS)) THEN
         IF (STM_CONVERGED(N, IS, RS, V, COLPTR, ROWIND, HVAL)) RETURN
      END IF

      STM_STATIONARY = END_STEP
      IF (RS(R_XTOL) .GT. 0 .AND. RS(R_RELATIVE) .LE. RS(R_XTOL)) RETURN

C     f has cut the last step to a sliver of this one, which is the
C     error of the differences and no more.
      STM_STATIONARY = END_ROUNDING
      IF (IS(I_CENTRAL) .EQ. 1 .AND. STM_NOTHING_TO_GAIN(RS)
     &    .AND. RS(R_RELATIVE)**3 .LE. RS(R_NOISE)
     &    .AND. 10 * RS(R_RELATIVE_STEP) .LT. RS(R_RELATIVE)) RETURN

C     Long steps may be progress that f cannot show.  And rounding makes
C     g vary from point to point, so a caller who has named a bound for
C     it is given more points.
      PATIENCE = 3
      IF (RS(R_GTOL) .GE. 0 .OR. RS(R_RELATIVE)**3 .GT. RS(R_NOISE))
     &   PATIENCE = MOST_STALLS
      IF (RS(R_STEP_NORM) .EQ. 0) PATIENCE = 1
      IF (IS(I_STALLS) .GE. PATIENCE .AND. STM_BELOW_NOISE(RS)) RETURN
      STM_STATIONARY = 0
      END


      LOGICAL FUNCTION STM_CONVERGED(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     The second half of the default test, needed because from a poor
C     start any fall in f looks large: the Newton step is short beside
C     x, or g is no more than rounding error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      DOUBLE PRECISION SHORT, ERROR, STM_BACKWARD_ERROR
      LOGICAL STM_SHORT_THROUGHOUT

      SHORT = SQRT(RS(R_NOISE))
      IF (IS(I_DIFFERENCED_G) .EQ. 1) SHORT = SHORT**(5D0 / 6)
C     While steps shrink fast, one more buys many digits.
      IF (100 * RS(R_RELATIVE) .LT. RS(R_RELATIVE_STEP))
     &   SHORT = SHORT**(4D0 / 3)
      STM_CONVERGED = RS(R_RELATIVE) .LE. SHORT
      IF (RS(R_MU) .GT. 0 .OR. .NOT. STM_CONVERGED) THEN
         ERROR = STM_BACKWARD_ERROR(N, IS, V, COLPTR, ROWIND, HVAL)
         STM_CONVERGED = STM_CONVERGED .AND. ERROR .LE. SHORT
     &                   .OR. ERROR .LE. 4 * RS(R_NOISE)
      END IF

C     A variable far below its typical size can hide a step that
C     matters.  After a long step, or while g has yet to fall, take this
C     one too and see.
      IF (.NOT. STM_CONVERGED) RETURN
      IF (RS(R_RELATIVE_STEP)**4 .GT. RS(R_NOISE) .OR.
     &    RS(R_GRADIENT_NORM) .GT. RS(R_FIRST_GRADIENT) * SHORT)
     &   STM_CONVERGED = STM_SHORT_THROUGHOUT(N, RS, V)
      END


      LOGICAL FUNCTION STM_SHORT_THROUGHOUT(N, RS, V)
C     Whether the Newton step is short beside each variable itself.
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


      LOGICAL FUNCTION STM_NOTHING_TO_GAIN(RS)
C     The first half of the default test, which needs no scale for x:
C     the Newton step promises next to nothing beside the fall so far.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_NOTHING_TO_GAIN = -RS(R_NEWTON_SLOPE) .LE.
     &   DBLE(RS(R_NOISE))**(2D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
      END


      SUBROUTINE STM_CLAIM(N, IS, RS, V, COLPTR, ROWIND, HVAL, STATUS)
C     Put x forward as a minimum, for the probes to confirm.  Progress
C     also ends at a jump in f, which only g can tell from rounding.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), STATUS
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*)
      DOUBLE PRECISION STM_BACKWARD_ERROR

      IS(I_CLAIM) = STATUS
      IF (STATUS .EQ. END_ROUNDING) THEN
         IF (STM_BACKWARD_ERROR(N, IS, V, COLPTR, ROWIND, HVAL)**4
     &       .GT. RS(R_NOISE)) IS(I_CLAIM) = END_LINE_SEARCH
      END IF
      CALL STM_GO(IS, AT_ESCAPE)
      END
