C     What each variable needs next while a Hessian is differenced from
C     gradients.  Its step is fitted at the first Hessian, and again
C     when the forward difference itself shows that things have changed.

      SUBROUTINE STM_OPEN_COLUMNS(N, X, FIT, T)
C     Begin a Hessian.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T), STM_FIRST_STEP
CS    REAL             STM_LONG_STEP
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T), STM_FIRST_STEP
CD    DOUBLE PRECISION STM_LONG_STEP
      LOGICAL REVIEW, STM_BEYOND_ROUNDING
C     Roughness that rounding cannot explain may have been a kink, and a
C     step that was lengthened to span it would never see it go.  Such
C     steps are found afresh, at ever longer intervals.
      REVIEW = IAND(INT(FIT(Q_HESSIANS)), INT(FIT(Q_HESSIANS))-1) .EQ. 0
      DO J = 1, N
         IF (REVIEW .AND. T(J,T_STEP) .GT. 0) THEN
            IF (STM_BEYOND_ROUNDING(T(J,T_NOISE), T(J,T_FLOOR), FIT))
     &         T(J,T_STEP) = 0
         END IF
         T(J,T_NEED) = FORWARD
         T(J,T_TRY) = STM_FIRST_STEP(N, J, T, X(J), FIT(Q_AIM))
         T(J,T_ATTEMPT) = 1
         T(J,T_TRIES) = 0
         IF (FIT(Q_FITTED) .EQ. 0) CYCLE
         IF (T(J,T_STEP) .EQ. 0) THEN
            T(J,T_NEED) = SEARCH
            T(J,T_ERROR) = 1
         ELSE IF (FIT(Q_PRECISE) .EQ. 1) THEN
            T(J,T_NEED) = CENTRAL
            T(J,T_TRY) = MAX(T(J,T_TRY), STM_LONG_STEP(N, J, FIT, T))
         END IF
      END DO
      END

      SUBROUTINE STM_RETRY_COLUMN(N, J, X, G, FIT, T)
C     An entry of variable J was not finite.  X and G are its own.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, STM_LAST_ATTEMPT
CS    REAL             X, G, FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION X, G, FIT(LEN_FIT), T(N,LEN_T)
      IF (T(J,T_B) .EQ. 0) T(J,T_FA) = G
      T(J,T_ATTEMPT) = T(J,T_ATTEMPT) + 1
      IF (T(J,T_ATTEMPT) .LE. STM_LAST_ATTEMPT(FIT)) RETURN
      IF (T(J,T_NEED) .EQ. SEARCH .AND. T(J,T_TRIES) .GT. 0) THEN
         CALL STM_END_SEARCH(N, J, .FALSE., X, G, FIT, T)
      ELSE
         T(J,T_NEED) = NOTHING
      END IF
      END

      SUBROUTINE STM_AFTER_FIRST_STEP(N, J, COLPTR, ROWIND, X, G, GP,
     &                                FIT, T)
C     Variable J, whose value is X, has taken its first step, and the
C     gradient has gone from G to GP.  Set T_B if it needs a second.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, COLPTR(N+1), ROWIND(*), I, P
CS    REAL             X, G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), MOST
CS    REAL             STM_SECOND_STEP, STM_FIRST_STEP
CD    DOUBLE PRECISION X, G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), MOST
CD    DOUBLE PRECISION STM_SECOND_STEP, STM_FIRST_STEP
      LOGICAL STM_OUTDATED, WAS_LONG
      T(J,T_FA) = GP(J)
      IF (T(J,T_STEP) .GT. 0 .AND. T(J,T_TRIES) .EQ. 0) THEN
         IF (STM_OUTDATED(N, J, X, G(J), (GP(J) - G(J))/T(J,T_A), FIT,
     &                    T)) THEN
            WAS_LONG = T(J,T_NEED) .EQ. CENTRAL
            T(J,T_NEED) = SEARCH
            T(J,T_TRY) = STM_FIRST_STEP(N, J, T, X, FIT(Q_AIM))
            IF (WAS_LONG) RETURN
         END IF
      END IF
      IF (T(J,T_NEED) .NE. FORWARD) T(J,T_B) =
     &   STM_SECOND_STEP(N, J, FIT, T, X, T(J,T_A), INT(T(J,T_ATTEMPT)))
      IF (T(J,T_B) .EQ. 0) T(J,T_NEED) = NOTHING
      IF (T(J,T_NEED) .NE. SEARCH) RETURN
      MOST = 0
      T(J,T_WITNESS) = 0
      DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
         I = ROWIND(P)
         IF (.NOT. ABS(GP(I) - G(I)) .GT. MOST) CYCLE
         MOST = ABS(GP(I) - G(I))
         T(J,T_WITNESS) = P - COLPTR(J)
         T(J,T_WITNESS_G) = GP(I)
      END DO
      END

      FUNCTION STM_PLAIN_ROUNDING(X, G, CURVE, STEP, NOISE)
C     The relative error in CURVE if X and G have the error NOISE.
      IMPLICIT NONE
CS    REAL             STM_PLAIN_ROUNDING, X, G, CURVE, STEP, NOISE
CS    REAL             ERROR
CD    DOUBLE PRECISION STM_PLAIN_ROUNDING, X, G, CURVE, STEP, NOISE
CD    DOUBLE PRECISION ERROR
      ERROR = NOISE*ABS(G) + EPSILON(X)*ABS(CURVE*X)
      STM_PLAIN_ROUNDING = 1
      IF (ERROR .LT. ABS(CURVE)*STEP)
     &   STM_PLAIN_ROUNDING = ERROR/(ABS(CURVE)*STEP)
      END

      LOGICAL FUNCTION STM_OUTDATED(N, J, X, G, CURVE, FIT, T)
C     Whether the curvature, or the rounding error beside it, has
C     changed by a large factor since the step was fitted.  Or whether
C     it has changed so fast since the last Hessian that it would change
C     by one part in NOTABLE over the step.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, LARGE, NOTABLE
      PARAMETER (LARGE = 256, NOTABLE = 256)
CS    REAL             CHANGE
CD    DOUBLE PRECISION CHANGE
CS    REAL             X, G, CURVE, FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             STM_PLAIN_ROUNDING
CD    DOUBLE PRECISION X, G, CURVE, FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION STM_PLAIN_ROUNDING
      STM_OUTDATED = ABS(CURVE) .GT. LARGE*ABS(T(J,T_CURVE)) .OR.
     &               ABS(T(J,T_CURVE)) .GT. LARGE*ABS(CURVE) .OR.
     &   STM_PLAIN_ROUNDING(X, G, CURVE, T(J,T_STEP), FIT(Q_NOISE))
     &   .GT. MAX(FIT(Q_ACCEPTED), LARGE*T(J,T_ROUNDING))
      IF (STM_OUTDATED) RETURN
      IF (T(J,T_ERROR) .GE. BLIND) THEN
C        If rounding did not blind the search, a kink did, and X may
C        have left it.
         STM_OUTDATED = T(J,T_ROUNDING) .LT. BLIND**2
     &                  .AND. X .NE. T(J,T_LAST_X)
         RETURN
      END IF
      CHANGE = ABS(CURVE - T(J,T_LAST_CURVE))
      STM_OUTDATED = NOTABLE*CHANGE*T(J,T_STEP) .GT.
     &   ABS(CURVE)*MAX(ABS(X - T(J,T_LAST_X)), SCATTER*T(J,T_STEP))
      END

      SUBROUTINE STM_JUDGE_COLUMN(N, J, ROWS, X, F, G, GP, FIT, T)
C     Judge a trial by how the two chords differ in variable J's own
C     entry of the gradient, which is GP after the second step.  In a
C     uniform mesh the cells on either side cancel there, so a neighbour
C     among the ROWS of its column is a second witness.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, ROWS(0:*), I
CS    REAL             X, F, G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), A, B
CS    REAL             CHORD, BEND, CURVE, SHARE, OTHER, SCALE, LIKELY
CD    DOUBLE PRECISION X, F, G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), A, B
CD    DOUBLE PRECISION CHORD, BEND, CURVE, SHARE, OTHER, SCALE, LIKELY
      LOGICAL KEEP
      A = T(J,T_A)
      B = T(J,T_B)
      CHORD = (T(J,T_FA) - G(J))/A
      BEND = ((GP(J) - G(J))/B - CHORD)*(A/(A - B))
      CURVE = CHORD + BEND
      I = ROWS(INT(T(J,T_WITNESS)))
      IF (I .NE. J .AND. T(I,T_FA) .NE. G(I)) THEN
         CHORD = (T(J,T_WITNESS_G) - G(I))/A
         OTHER = ABS(((GP(I) - G(I))/B - CHORD)*(A/(A - B)))
         SCALE = MAX(ABS(CHORD), SQRT(ABS(CURVE))*
     &               SQRT(ABS((T(I,T_FA) - G(I))/T(I,T_A))))
         IF (OTHER .LT. BLIND*SCALE)
     &      BEND = MAX(ABS(BEND), OTHER/SCALE*ABS(CURVE))
      END IF
      SHARE = 1
      IF (ABS(G(J)*A) .LT. ABS(F)) SHARE = ABS(G(J)*A/F)
      IF (G(J) .EQ. 0) SHARE = 0
C     In a sum of squares, the terms of G(J) add up to about the root of
C     its curvature times its share of f.  But the step suits the mixed
C     derivatives if all that are read with it have proved straight,
C     and a shorter one may be rounded far more than this trial shows.
      LIKELY = FIT(Q_NOISE)*SQRT(ABS(CURVE))*SQRT(ABS(F)/N)
      IF (T(J,T_GAP) .LE. FIT(Q_ACCEPTED) .AND. FIT(Q_AIM) .LT. FINE)
     &   LIKELY = 0
      CALL STM_JUDGE_STEP(N, J, FIT, T, X, ABS(A), CURVE, ABS(BEND*A),
     &     FIT(Q_NOISE)*MAX(ABS(G(J)), ABS(GP(J))), LIKELY, F, SHARE,
     &     KEEP)
      T(J,T_ATTEMPT) = 1
      IF (T(J,T_TRY) .EQ. 0)
     &   CALL STM_END_SEARCH(N, J, KEEP, X, G(J), FIT, T)
      END

      SUBROUTINE STM_END_SEARCH(N, J, CURRENT, X, G, FIT, T)
C     Take the column again with the best step, unless that gave the
C     CURRENT one and it is accurate enough.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X, G, FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             STM_PLAIN_ROUNDING, STM_LONG_STEP
CD    DOUBLE PRECISION X, G, FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION STM_PLAIN_ROUNDING, STM_LONG_STEP
      LOGICAL CURRENT
      T(J,T_ROUNDING) = STM_PLAIN_ROUNDING(X, G, T(J,T_CURVE),
     &                                     T(J,T_STEP), FIT(Q_NOISE))
      T(J,T_ATTEMPT) = 1
      T(J,T_NEED) = FORWARD
      T(J,T_TRY) = T(J,T_STEP)
      IF (FIT(Q_PRECISE) .EQ. 1) THEN
         T(J,T_NEED) = CENTRAL
         T(J,T_TRY) = STM_LONG_STEP(N, J, FIT, T)
      ELSE IF (CURRENT) THEN
         T(J,T_NEED) = NOTHING
      END IF
      END
