C     The steps of a precise Hessian from gradients.  They start at the
C     length that suits a curvature which changes over the variable's
C     size.  Where it changes far less, as in a plate or a beam, longer
C     ones leave less rounding error: none to speak of in a quadratic.
C     The gap between a step's two chords, beside the curvature, is
C
C        gap = H / length + grain / H.

      FUNCTION STM_LONG_STEP(N, J, FIT, T)
C     The step of variable J.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_LONG_STEP, FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             STM_PRECISE_STEP
CD    DOUBLE PRECISION STM_LONG_STEP, FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION STM_PRECISE_STEP
      STM_LONG_STEP = MAX(STM_PRECISE_STEP(N, J, FIT, T), T(J,T_FAR))
      END

      SUBROUTINE STM_FORGET_LONG_STEPS(N, T)
C     Hessians are precise from now on, and no step is lengthened yet.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             T(N,LEN_T)
CD    DOUBLE PRECISION T(N,LEN_T)
      DO J = 1, N
         T(J,T_FAR) = 0
         T(J,T_GAP) = 1
         T(J,T_SETTLED) = 0
      END DO
      END

      SUBROUTINE STM_END_CENTRAL(N, J, G, GP, FIT, T)
C     Both steps are taken, and variable J's entry of the gradient is GP
C     after the second.  A lengthened step whose gap is not rounding is
C     cut to where the two terms balance.  If the shortest has met a
C     kink or a sharp bend, the forward step does better.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             G, GP, FIT(LEN_FIT), T(N,LEN_T), CHORD, ROUNDING
CS    REAL             STM_PRECISE_STEP, STM_LONG_STEP
CD    DOUBLE PRECISION G, GP, FIT(LEN_FIT), T(N,LEN_T), CHORD, ROUNDING
CD    DOUBLE PRECISION STM_PRECISE_STEP, STM_LONG_STEP
      IF (T(J,T_FAR) .GT. STM_PRECISE_STEP(N, J, FIT, T)) THEN
         ROUNDING = MAX(T(J,T_GRAIN)/ABS(T(J,T_A)), FIT(Q_NOISE))
         IF (T(J,T_GAP) .GT. SCATTER**2*ROUNDING) THEN
            T(J,T_FAR) = ABS(T(J,T_A))*SQRT(ROUNDING/T(J,T_GAP))
            T(J,T_SETTLED) = 1
            T(J,T_TRY) = STM_LONG_STEP(N, J, FIT, T)
            T(J,T_TRIES) = 1
            T(J,T_ATTEMPT) = 1
            RETURN
         END IF
      END IF
      CHORD = (T(J,T_FA) - G)/T(J,T_A)
      T(J,T_NEED) = NOTHING
      IF (SCATTER*ABS((GP - G)/T(J,T_B) - CHORD) .LE. BLIND*ABS(CHORD))
     &   RETURN
      T(J,T_NEED) = FORWARD
      T(J,T_TRY) = T(J,T_STEP)
      T(J,T_TRIES) = 1
      END

      FUNCTION STM_BLUR(N, J, T)
C     The most that the search for its step makes of variable J's grain.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_BLUR, T(N,LEN_T)
CD    DOUBLE PRECISION STM_BLUR, T(N,LEN_T)
      STM_BLUR = MAX(T(J,T_ERROR), T(J,T_ROUNDING))*T(J,T_STEP)
      END

      FUNCTION STM_LONGER_STEP(N, J, X, FIT, T)
C     A step that would leave variable J, whose value is X, much less
C     rounding error, or else 0.  Should its gap not be rounding, the
C     curvature still changes little over that step.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_LONGER_STEP, X, FIT(LEN_FIT), T(N,LEN_T), H
CS    REAL             GAP, NEXT, STM_LONG_STEP, STM_BLUR
CD    DOUBLE PRECISION STM_LONGER_STEP, X, FIT(LEN_FIT), T(N,LEN_T), H
CD    DOUBLE PRECISION GAP, NEXT, STM_LONG_STEP, STM_BLUR
      STM_LONGER_STEP = 0
      IF (T(J,T_SETTLED) .EQ. 1 .OR. T(J,T_STEP) .EQ. 0) RETURN
      H = STM_LONG_STEP(N, J, FIT, T)
C     One gap may be small by luck.
      GAP = MAX(T(J,T_GAP), STM_BLUR(N, J, T)/H, FIT(Q_NOISE))
      NEXT = MIN(H*MIN(SCATTER*GAP/FIT(Q_NOISE), BLIND/GAP),
     &           MAX(ABS(X), T(J,P_TYPX), ABS(T(J,T_MOVE))))
      IF (NEXT .GT. SCATTER**2*H) STM_LONGER_STEP = NEXT
      END

      LOGICAL FUNCTION STM_LENGTHENED(N, X, TOLERATED, FIT, T)
C     Lengthen the steps if f is nearly quadratic in most of what moved
C     last, and their gaps add up to more than is TOLERATED in the
C     curvature along that move.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T), NEXT
CS    REAL             STM_LONGER_STEP, STM_LONG_STEP, STM_BLUR
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T), NEXT
CD    DOUBLE PRECISION STM_LONGER_STEP, STM_LONG_STEP, STM_BLUR
      DOUBLE PRECISION TOLERATED, WEIGHT, MAJORITY, DOUBT
      LOGICAL STRAIGHT
      MAJORITY = 0
      DOUBT = 0
      DO J = 1, N
         WEIGHT = ABS(T(J,T_LAST_CURVE))*DBLE(T(J,T_MOVE))**2
         IF (T(J,T_STEP) .EQ. 0) CYCLE
         STRAIGHT = T(J,T_GAP) .LE. MAX(FIT(Q_AIM),
     &              STM_BLUR(N, J, T)/STM_LONG_STEP(N, J, FIT, T))
         MAJORITY = MAJORITY + MERGE(WEIGHT, -WEIGHT, STRAIGHT)
         IF (STM_LONGER_STEP(N, J, X(J), FIT, T) .GT. 0)
     &      DOUBT = DOUBT + WEIGHT*T(J,T_GAP)
      END DO
      STM_LENGTHENED = MAJORITY .GT. 0 .AND. DOUBT .GT. TOLERATED
      IF (.NOT. STM_LENGTHENED) RETURN
      DO J = 1, N
         NEXT = STM_LONGER_STEP(N, J, X(J), FIT, T)
         IF (NEXT .EQ. 0) CYCLE
         T(J,T_GRAIN) = MAX(T(J,T_GAP)*STM_LONG_STEP(N, J, FIT, T),
     &                      STM_BLUR(N, J, T))
         T(J,T_FAR) = NEXT
      END DO
      END
