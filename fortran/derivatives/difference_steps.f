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

      FUNCTION STM_LEAST_STEP(X)
C     The shortest step within which a trial's points are well apart.
      IMPLICIT NONE
CS    REAL             STM_LEAST_STEP, X
CD    DOUBLE PRECISION STM_LEAST_STEP, X
      STM_LEAST_STEP = MAX(16*EPSILON(X)*ABS(X), SQRT(TINY(X)))
      END

      SUBROUTINE STM_START_STEPS(N, TYPX, NOISE, ORDER, FITTED, FIT, T)
C     Prepare FIT and T for a run.
C
C     N        (in)   number of variables
C     TYPX(N)  (in)   their typical sizes, which give the first trial
C     NOISE    (in)   relative error in the function
C     ORDER    (in)   1 if that is the gradient, and 2 if it is f
C     FITTED   (in)   1 to fit the steps, and 0 for the report's
C     FIT, T   (out)  as in probe.inc
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, ORDER, FITTED, J
CS    REAL             TYPX(N), NOISE, FIT(LEN_FIT), T(N,LEN_T), THIRD
CD    DOUBLE PRECISION TYPX(N), NOISE, FIT(LEN_FIT), T(N,LEN_T), THIRD
      DO J = 1, LEN_FIT
         FIT(J) = 0
      END DO
      FIT(Q_NOISE) = NOISE
      FIT(Q_ORDER) = ORDER
      FIT(Q_FITTED) = FITTED
C     The report leaves the step between two gradients open.  In single
C     precision the usual one is a thousandth of TYPX, which spans the
C     kinks of its own design problem, so there it is always fitted.
CS    IF (ORDER .EQ. 1) FIT(Q_FITTED) = 1
      THIRD = 1
      THIRD = THIRD/3
      FIT(Q_AIM) = SQRT(NOISE)
      IF (ORDER .EQ. 2) FIT(Q_AIM) = NOISE**THIRD
C     Three quarters of the digits that can be had are enough.
      FIT(Q_ACCEPTED) = FIT(Q_AIM)**0.75
      IF (FIT(Q_ACCEPTED) .GT. BLIND/2) FIT(Q_ACCEPTED) = BLIND/2
      FIT(Q_LEAP) = 1/SQRT(FIT(Q_AIM)) + SCATTER
      DO J = 1, N
         T(J,P_TYPX) = TYPX(J)
         T(J,T_STEP) = 0
         T(J,T_ALLOWED) = 0
      END DO
      END

      SUBROUTINE STM_BOUND_STEPS(N, LOWER, UPPER, FIT, T)
C     Keep all fitted steps between LOWER and UPPER.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N
CS    REAL             LOWER(N), UPPER(N), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION LOWER(N), UPPER(N), FIT(LEN_FIT), T(N,LEN_T)
      FIT(Q_BOUNDED) = 1
      CALL STM_COPY(N, LOWER, T(1,T_LOWER))
      CALL STM_COPY(N, UPPER, T(1,T_UPPER))
      END

      FUNCTION STM_FIRST_STEP(N, J, T, X, RATIO)
C     The fitted step of variable J, whose value is X.  Without one it
C     is the report's: RATIO times the variable's size.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_FIRST_STEP, T(N,LEN_T), X, RATIO
CS    REAL             STM_LEAST_STEP
CD    DOUBLE PRECISION STM_FIRST_STEP, T(N,LEN_T), X, RATIO
CD    DOUBLE PRECISION STM_LEAST_STEP
      IF (T(J,T_STEP) .GT. 0) THEN
         STM_FIRST_STEP = MAX(T(J,T_STEP), STM_LEAST_STEP(X))
      ELSE
         STM_FIRST_STEP = RATIO*MAX(ABS(X), T(J,P_TYPX))
      END IF
      END

      FUNCTION STM_ONE_SIDE(N, J, FIT, T, X, LENGTH, ATTEMPT)
C     The signed step of that LENGTH.  It points away from zero, where
C     most domains end.  Even attempts try the other side, and each pair
C     is shorter than the last.  It goes at most half way to a bound, on
C     which f may be infinite.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, ATTEMPT, K
CS    REAL             STM_ONE_SIDE, FIT(LEN_FIT), T(N,LEN_T), X, LENGTH
CS    REAL             H, STM_REPRESENTABLE, STM_WITHIN
CD    DOUBLE PRECISION STM_ONE_SIDE, FIT(LEN_FIT), T(N,LEN_T), X, LENGTH
CD    DOUBLE PRECISION H, STM_REPRESENTABLE, STM_WITHIN
      H = LENGTH
      DO K = 3, ATTEMPT, 2
         H = H/(16 + 48*FIT(Q_FITTED))
      END DO
      IF (X .LT. 0 .NEQV. MOD(ATTEMPT, 2) .EQ. 0) H = -H
      H = STM_REPRESENTABLE(X, H)
      IF (FIT(Q_BOUNDED) .EQ. 1)
     &   H = STM_WITHIN(X, H, T(J,T_LOWER), T(J,T_UPPER))
      STM_ONE_SIDE = H
      END

      FUNCTION STM_WITHIN(X, STEP, LOWER, UPPER)
C     STEP, if it goes at most half way to a bound.  Else a step to the
C     side with more room, as long as STEP or as that rule allows.
      IMPLICIT NONE
CS    REAL             STM_WITHIN, X, STEP, LOWER, UPPER, ROOM
CS    REAL             STM_REPRESENTABLE
CD    DOUBLE PRECISION STM_WITHIN, X, STEP, LOWER, UPPER, ROOM
CD    DOUBLE PRECISION STM_REPRESENTABLE
      STM_WITHIN = STEP
      IF (2*STEP .LE. UPPER - X .AND. 2*STEP .GE. LOWER - X) RETURN
      ROOM = UPPER - X
      IF (X - LOWER .GT. ROOM) ROOM = LOWER - X
      STM_WITHIN = STM_REPRESENTABLE(X,
     &                SIGN(MIN(ABS(STEP), ABS(ROOM)/2), ROOM))
      IF (ABS(STM_WITHIN) .GT. ABS(ROOM)) STM_WITHIN = ROOM
      END

      LOGICAL FUNCTION STM_HAS_ROOM(N, J, FIT, T, X, STEP)
C     Whether STEP goes at most half way to a bound.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             FIT(LEN_FIT), T(N,LEN_T), X, STEP
CD    DOUBLE PRECISION FIT(LEN_FIT), T(N,LEN_T), X, STEP
      STM_HAS_ROOM = .TRUE.
      IF (FIT(Q_BOUNDED) .EQ. 1) STM_HAS_ROOM =
     &   2*STEP .LE. T(J,T_UPPER) - X .AND. 2*STEP .GE. T(J,T_LOWER) - X
      END

      FUNCTION STM_SECOND_STEP(N, J, FIT, T, X, A, ATTEMPT)
C     A step to go with A: on the other side if that may be, or else
C     within A; or 0 if there is no room.  The ratios are not round, so
C     that the function cannot round both steps alike and hide it.  The
C     first fills the working precision, for A may be a power of two.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, ATTEMPT
CS    REAL             STM_SECOND_STEP, FIT(LEN_FIT), T(N,LEN_T), X, A
CS    REAL             B, STM_REPRESENTABLE
CD    DOUBLE PRECISION STM_SECOND_STEP, FIT(LEN_FIT), T(N,LEN_T), X, A
CD    DOUBLE PRECISION B, STM_REPRESENTABLE
      LOGICAL STM_HAS_ROOM
      B = 8
      B = STM_REPRESENTABLE(X, (2 - SQRT(B))*A)
      IF (ATTEMPT .GT. 1 .OR. .NOT. STM_HAS_ROOM(N, J, FIT, T, X, B))
     &   THEN
         B = STM_REPRESENTABLE(X, 0.7071068*A)
         IF (ABS(B) .GE. ABS(A)) B = 0
      END IF
      STM_SECOND_STEP = B
      END

      INTEGER FUNCTION STM_LAST_ATTEMPT(FIT)
C     How often a probe is made while its answer is not finite.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
CS    REAL             FIT(LEN_FIT)
CD    DOUBLE PRECISION FIT(LEN_FIT)
      STM_LAST_ATTEMPT = MAX_ATTEMPTS
      IF (FIT(Q_FITTED) .EQ. 1) STM_LAST_ATTEMPT = MAX_FITTED_ATTEMPTS
      END

      SUBROUTINE STM_ROUND_STEPS(N, X, STEP)
C     Make each STEP representable.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), STEP(N), STM_REPRESENTABLE
CD    DOUBLE PRECISION X(N), STEP(N), STM_REPRESENTABLE
      DO I = 1, N
         STEP(I) = STM_REPRESENTABLE(X(I), STEP(I))
      END DO
      END
