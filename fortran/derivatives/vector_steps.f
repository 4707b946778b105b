C     Steps of all the variables at once.

      SUBROUTINE STM_STEPS_WITHIN(N, X, LOWER, UPPER, STEP)
C     Turn or shorten each STEP as STM_WITHIN does.
      IMPLICIT NONE
      INTEGER N, J
CS    REAL             X(N), LOWER(N), UPPER(N), STEP(N), STM_WITHIN
CD    DOUBLE PRECISION X(N), LOWER(N), UPPER(N), STEP(N), STM_WITHIN
      DO J = 1, N
         STEP(J) = STM_WITHIN(X(J), STEP(J), LOWER(J), UPPER(J))
      END DO
      END

      SUBROUTINE STM_FITTED_SIZES(N, X, FIT, T, SIZES)
C     A distance over which each variable's curvature should change
C     little: its step over its error.  Where no curvature has been
C     seen, it is the report's size.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T), SIZES(N)
CS    REAL             STM_LEAST_STEP
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T), SIZES(N)
CD    DOUBLE PRECISION STM_LEAST_STEP
      DO J = 1, N
         SIZES(J) = MAX(ABS(X(J)), T(J,P_TYPX))
         IF (T(J,T_STEP) .EQ. 0) CYCLE
         IF (T(J,T_ERROR) .LT. BLIND) SIZES(J) = MAX(T(J,T_STEP),
     &      STM_LEAST_STEP(X(J)))/MAX(T(J,T_ERROR), FIT(Q_AIM))
      END DO
      END

      SUBROUTINE STM_PRODUCT_STEP(N, X, V, STEP, ATTEMPT, BOUNDED,
     &                            LOWER, UPPER, LENGTH, XP, REST)
C     The probe XP = X + LENGTH (V - REST) for the product of H and V.
C     No variable moves by more than its STEP.  Even attempts go back,
C     and each pair is shorter than the last.  REST is the part of V
C     that bounds keep from going the same way as the other; it needs a
C     probe of its own.  LENGTH is 0 if V is.
      IMPLICIT NONE
      INTEGER N, ATTEMPT, BOUNDED, J, BLOCKED(-1:1), SIDE
CS    REAL             X(N), V(N), STEP(N), LOWER(*), UPPER(*), LENGTH
CS    REAL             XP(N), REST(N), MOST, H, STM_WITHIN
CD    DOUBLE PRECISION X(N), V(N), STEP(N), LOWER(*), UPPER(*), LENGTH
CD    DOUBLE PRECISION XP(N), REST(N), MOST, H, STM_WITHIN
      LOGICAL STM_TURNED
      MOST = 0
      DO J = 1, N
         H = STEP(J)
         IF (BOUNDED .EQ. 1) H = STM_WITHIN(X(J), H, LOWER(J), UPPER(J))
         MOST = MAX(MOST, ABS(V(J)/H))
         REST(J) = 0
      END DO
      LENGTH = 0
      IF (MOST .GT. 0) LENGTH = 1/MOST/64**((ATTEMPT - 1)/2)
      IF (MOD(ATTEMPT, 2) .EQ. 0) LENGTH = -LENGTH
      IF (BOUNDED .EQ. 1) THEN
         DO SIDE = -1, 1, 2
            BLOCKED(SIDE) = 0
            DO J = 1, N
               H = SIDE*LENGTH*V(J)
               IF (STM_TURNED(X(J), H, LOWER(J), UPPER(J)))
     &            BLOCKED(SIDE) = BLOCKED(SIDE) + 1
            END DO
         END DO
         IF (BLOCKED(-1) .LT. BLOCKED(1)) LENGTH = -LENGTH
         DO J = 1, N
            H = LENGTH*V(J)
            IF (STM_TURNED(X(J), H, LOWER(J), UPPER(J)))
     &         REST(J) = V(J)
         END DO
      END IF
      DO J = 1, N
         XP(J) = X(J) + LENGTH*(V(J) - REST(J))
      END DO
      END

      LOGICAL FUNCTION STM_TURNED(X, STEP, LOWER, UPPER)
C     Whether the bounds send STEP to the other side.
      IMPLICIT NONE
CS    REAL             X, STEP, LOWER, UPPER, STM_WITHIN
CD    DOUBLE PRECISION X, STEP, LOWER, UPPER, STM_WITHIN
      STM_TURNED = STM_WITHIN(X, STEP, LOWER, UPPER) .LT. 0
     &             .NEQV. STEP .LT. 0
      END
