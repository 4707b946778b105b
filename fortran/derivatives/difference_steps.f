      FUNCTION STM_REPRESENTABLE(X, STEP)
C     The step nearest to STEP for which X + step is a finite
C     floating-point number other than X.  Dividing by it, and not by
C     STEP, keeps the rounding of X + STEP out of a difference quotient.
      IMPLICIT NONE
CS    REAL             STM_REPRESENTABLE, X, STEP, H, MOVED
CD    DOUBLE PRECISION STM_REPRESENTABLE, X, STEP, H, MOVED
      H = SIGN(MAX(ABS(STEP), EPSILON(X)*ABS(X), TINY(X)), STEP)
      MOVED = X + H
      IF (ABS(MOVED) .GT. HUGE(X)) MOVED = X - H
      STM_REPRESENTABLE = MOVED - X
      END

      FUNCTION STM_STEP_LENGTH(X, TYPX, RELATIVE)
C     A representable step of RELATIVE times the size of X, away from
C     zero when RELATIVE is positive: zero is where most domains end.
      IMPLICIT NONE
CS    REAL             STM_STEP_LENGTH, STM_REPRESENTABLE, X, TYPX
CS    REAL             RELATIVE, H
CD    DOUBLE PRECISION STM_STEP_LENGTH, STM_REPRESENTABLE, X, TYPX
CD    DOUBLE PRECISION RELATIVE, H
      H = RELATIVE*MAX(ABS(X), TYPX)
      IF (X .LT. 0) H = -H
      STM_STEP_LENGTH = STM_REPRESENTABLE(X, H)
      END

      FUNCTION STM_FORWARD_RATIO(NOISE, ATTEMPT)
C     The relative step of a one-sided difference.  Even attempts try
C     the other side, and each pair is shorter than the last.
      IMPLICIT NONE
      INTEGER ATTEMPT
CS    REAL             STM_FORWARD_RATIO, NOISE, RATIO
CD    DOUBLE PRECISION STM_FORWARD_RATIO, NOISE, RATIO
      RATIO = SQRT(NOISE)/16**((ATTEMPT - 1)/2)
      IF (MOD(ATTEMPT, 2) .EQ. 0) RATIO = -RATIO
      STM_FORWARD_RATIO = RATIO
      END

      SUBROUTINE STM_AXIS_STEPS(M, X, TYPX, NOISE, POINTS, ATTEMPT, A,
     &                          B)
C     The steps along each of M axes for differences of f.  Three points
C     lie about X at first, then all to one side, all to the other, and
C     then closer together.
C
C     M        (in)   number of variables
C     X(M)     (in)   their values
C     TYPX(M)  (in)   their typical sizes
C     NOISE    (in)   relative error in f
C     POINTS   (in)   TWO_POINT or THREE_POINT
C     ATTEMPT  (in)   1 to MAX_ATTEMPTS
C     A(M)     (out)  the first step
C     B(M)     (out)  the second step, or zero for TWO_POINT
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER M, POINTS, ATTEMPT, I, SIDE
CS    REAL             X(M), TYPX(M), NOISE, A(M), B(M), RATIO, THIRD
CD    DOUBLE PRECISION X(M), TYPX(M), NOISE, A(M), B(M), RATIO, THIRD
CS    REAL             STM_FORWARD_RATIO, STM_STEP_LENGTH
CS    REAL             STM_REPRESENTABLE
CD    DOUBLE PRECISION STM_FORWARD_RATIO, STM_STEP_LENGTH
CD    DOUBLE PRECISION STM_REPRESENTABLE
      SIDE = MOD(ATTEMPT - 1, 3)
      IF (POINTS .EQ. TWO_POINT) THEN
         RATIO = STM_FORWARD_RATIO(NOISE, ATTEMPT)
      ELSE
         THIRD = 1
         THIRD = THIRD/3
         RATIO = NOISE**THIRD/64**((ATTEMPT - 1)/3)
         IF (SIDE .EQ. 2) RATIO = -RATIO
      END IF
      DO I = 1, M
         A(I) = STM_STEP_LENGTH(X(I), TYPX(I), RATIO)
         IF (POINTS .EQ. TWO_POINT) THEN
            B(I) = 0
         ELSE IF (SIDE .EQ. 0) THEN
            B(I) = STM_REPRESENTABLE(X(I), -A(I))
         ELSE
            B(I) = STM_REPRESENTABLE(X(I), 2*A(I))
         END IF
      END DO
      END

      SUBROUTINE STM_CORNER_STEPS(M, X, FIRST, ATTEMPT, A)
C     The steps for a mixed second difference at a later attempt.  They
C     keep the side on which f was finite: in a convex domain that holds
C     two steps, half of each can be taken together.
C
C     M         (in)   number of variables
C     X(M)      (in)   their values
C     FIRST(M)  (in)   their steps at the first attempt
C     ATTEMPT   (in)   1 to MAX_ATTEMPTS; 1 only rounds the steps
C     A(M)      (out)  their steps at this one
      IMPLICIT NONE
      INTEGER M, ATTEMPT, I
CS    REAL             X(M), FIRST(M), A(M), STM_REPRESENTABLE
CD    DOUBLE PRECISION X(M), FIRST(M), A(M), STM_REPRESENTABLE
      DO I = 1, M
         A(I) = STM_REPRESENTABLE(X(I), FIRST(I)/3**(ATTEMPT - 1))
      END DO
      END
