C     Central differences taken to their limit, for the Hessian behind
C     the standard errors.  Each variable's step climbs a ladder from
C     where noise rules the quotient to where the bending of f does.  A
C     few halvings from there are then extrapolated to a step of zero.

      SUBROUTINE STM_CLIMB(M, CURVE, LAST, LEAST, STEP, TOP, DONE)
C     One rung of the ladder for each of M variables.  The change in the
C     quotient from rung to rung falls while it is noise, and rises as
C     the square of the step once it is truncation.  After extrapolation
C     the two balance where the change is near the root of its least.
C
C     M         (in)      number of variables
C     CURVE(M)  (in)      the second derivatives at STEP
C     LAST(M)   (in out)  those on the rung before; at first NaN
C     LEAST(M)  (in out)  the least relative change so far; at first 1
C     STEP(M)   (in out)  this rung, and then the next
C     TOP(M)    (in out)  the longest step that is of use so far
C     DONE(M)   (out)     1 where the climb is over
      IMPLICIT NONE
      INTEGER M, DONE(M), I
      DOUBLE PRECISION CURVE(M), LAST(M), LEAST(M), STEP(M), TOP(M)
      DOUBLE PRECISION CHANGE, RUNG, RESOLVED, EXACT
C     The ratio of the steps is not a round number, at which rounded
C     values could agree by chance.  A quotient that has changed by less
C     than RESOLVED shows f and not noise; by less than EXACT, nothing
C     is left to gain.
      PARAMETER (RUNG = 3.7D0, RESOLVED = 0.05D0, EXACT = 1D-12)

      DO I = 1, M
         DONE(I) = 1
         IF (.NOT. ABS(CURVE(I)) .LE. HUGE(CURVE)) CYCLE
         CHANGE = 1
         IF (ABS(CURVE(I) - LAST(I)) .LT. ABS(CURVE(I)))
     &      CHANGE = ABS(CURVE(I) - LAST(I)) / ABS(CURVE(I))
         IF (LEAST(I) .LT. RESOLVED .AND.
     &       CHANGE .GT. MIN(4 * SQRT(LEAST(I)), 0.25D0)) CYCLE
C        Noise cannot fall faster than this, except by luck.
         LEAST(I) = MIN(LEAST(I), MAX(CHANGE, LEAST(I) / RUNG**3))
         TOP(I) = STEP(I)
         LAST(I) = CURVE(I)
         STEP(I) = STEP(I) * RUNG
         IF (LEAST(I) .GT. EXACT .AND. CHANGE**2 .LT. LEAST(I)
     &       .OR. LEAST(I) .GE. RESOLVED) DONE(I) = 0
      END DO
      END

      SUBROUTINE STM_EXTRAPOLATE(M, TABLE, POWER, LIMIT, ERROR)
C     Richardson's extrapolation of M quotients.  The first
C     three steps give the limit and the last three a second opinion,
C     which has more of the noise and less of the truncation.
C
C     M            (in)   number of quotients
C     TABLE(M, 4)  (in)   each at a step, its half, quarter and eighth
C     POWER        (in)   their errors are a series in this power of
C                         the step: 2 if they are central, or else 1
C     LIMIT(M)     (out)  their values at a step of zero
C     ERROR(M)     (out)  the size of the error in those
      IMPLICIT NONE
      INTEGER M, POWER, I
      DOUBLE PRECISION TABLE(M, 4), LIMIT(M), ERROR(M), SECOND, MIDDLE
      DOUBLE PRECISION TOTAL

      MIDDLE = 2**POWER + 4**POWER
      TOTAL = (2**POWER - 1) * (4**POWER - 1)
      DO I = 1, M
         LIMIT(I) = TABLE(I, 3) + (TABLE(I, 1) - TABLE(I, 3)
     &              - MIDDLE * (TABLE(I, 2) - TABLE(I, 3))) / TOTAL
         SECOND = TABLE(I, 4) + (TABLE(I, 2) - TABLE(I, 4)
     &            - MIDDLE * (TABLE(I, 3) - TABLE(I, 4))) / TOTAL
         ERROR(I) = ABS(LIMIT(I) - SECOND)
      END DO
      END
