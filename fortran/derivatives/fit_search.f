C     The search for one variable's step H.  A trial takes one point
C     more than its curvature needs, which shows how rough the function
C     is.  Beside the signal, that is the curvature's relative error:
C
C        error = H / length + noise / (curvature * H**order).
C
C     No term depends on the variable's unit or origin.  The search
C     wants the shortest step with an error near FIT(Q_AIM), as in Gill,
C     Murray, Saunders and Wright (1983), or else the least error.

      SUBROUTINE STM_JUDGE_STEP(N, J, FIT, T, X, H, CURVE, SEEN, FLOOR,
     &                          LIKELY, F, SHARE, KEEP)
C     Take in a trial, and set T_TRY to the next step, or to 0.
C
C     X, H    (in)   variable J, and the length of its step
C     CURVE   (in)   the curvature found
C     SEEN    (in)   the roughness, in the function's units
C     FLOOR   (in)   the rounding error that its values must have
C     LIKELY  (in)   the one that the size of f suggests, or 0 if the
C                    step is not to be shortened on that account
C     F       (in)   f at X
C     SHARE   (in)   the change in f over the step, relative to f
C     KEEP    (out)  whether this is the best trial so far
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             FIT(LEN_FIT), T(N,LEN_T), X, H, CURVE, SEEN
CS    REAL             FLOOR, LIKELY, SHARE, SIGNAL, ROUGH, ERROR, NEXT
CS    REAL             F, SPARE, STM_BETTER_STEP, STM_LEAST_STEP
CD    DOUBLE PRECISION FIT(LEN_FIT), T(N,LEN_T), X, H, CURVE, SEEN
CD    DOUBLE PRECISION FLOOR, LIKELY, SHARE, SIGNAL, ROUGH, ERROR, NEXT
CD    DOUBLE PRECISION F, SPARE, STM_BETTER_STEP, STM_LEAST_STEP
      LOGICAL KEEP, FIRST, PASSED
      SIGNAL = ABS(CURVE)*H
      IF (FIT(Q_ORDER) .EQ. 2) SIGNAL = SIGNAL*H
      ROUGH = MAX(SEEN, FLOOR)
C     A step far up an exponential may overflow the curvature alone.
      ERROR = 1
      IF (ROUGH .LT. SIGNAL .AND. SIGNAL .LE. HUGE(H))
     &   ERROR = ROUGH/SIGNAL
      FIRST = T(J,T_TRIES) .EQ. 0
      T(J,T_TRIES) = T(J,T_TRIES) + 1
      IF (FIRST) THEN
         T(J,T_SHORT) = 0
         T(J,T_LONG) = 0
         T(J,T_NOISE) = 0
         T(J,T_ERROR) = 1
      END IF
      PASSED = ERROR .LE. FIT(Q_ACCEPTED) .OR.
     &         FIRST .AND. ERROR .LT. T(J,T_ALLOWED)

C     A step that is longer than noise requires may be too long for the
C     mixed derivatives, which no axis shows.
      SPARE = 1
      IF (PASSED .AND. LIKELY .GT. 0) THEN
         SPARE = SCATTER*MAX(ERROR, LIKELY/SIGNAL)/FIT(Q_AIM)
         IF (SPARE*SCATTER .GT. 1) SPARE = 1
         IF (FIT(Q_ORDER) .EQ. 2) SPARE = SQRT(SPARE)
         SPARE = MAX(SPARE, MIN(STM_LEAST_STEP(X), H)/H)
      END IF
      KEEP = .TRUE.
      IF (SPARE*SQRT(FIT(Q_LEAP)) .LT. 1 .AND. FIT(Q_HESSIANS) .EQ. 0
     &    .AND. FIRST) THEN
         T(J,T_TRIES) = 0
         T(J,T_TRY) = H*SPARE
         RETURN
      END IF

C     A step far too long may look smooth by chance.  A shorter one then
C     contradicts its curvature.
      IF (.NOT. FIRST .AND. ERROR .LT. BLIND) THEN
         IF (H .LT. T(J,T_STEP) .AND. ABS(CURVE - T(J,T_CURVE)) .GT.
     &       (BLIND + SCATTER*ERROR)*ABS(CURVE)) T(J,T_ERROR) = 1
      END IF
C     Nor may a longer one overrule a curvature that has been seen: far
C     away, many functions are smooth with another.
      IF (.NOT. FIRST .AND. T(J,T_ERROR) .LT. BLIND) THEN
         IF (H .GT. T(J,T_STEP) .AND. ABS(CURVE - T(J,T_CURVE)) .GT.
     &       (BLIND + T(J,T_ERROR))*ABS(T(J,T_CURVE))) THEN
            ERROR = 1
            PASSED = .FALSE.
         END IF
      END IF
      NEXT = 0
      IF (MIN(ERROR, T(J,T_ERROR)) .GE. BLIND) THEN
         CALL STM_GROPE(N, J, FIT, T, H, CURVE, ROUGH,
     &                  MAX(FLOOR, LIKELY), F, SHARE, KEEP, NEXT)
      ELSE
         KEEP = ERROR .LT. T(J,T_ERROR)
         IF (.NOT. KEEP) THEN
            CALL STM_BRACKET(N, J, T, T(J,T_STEP), H, ERROR, ROUGH)
         ELSE IF (.NOT. FIRST) THEN
            CALL STM_BRACKET(N, J, T, H, T(J,T_STEP), T(J,T_ERROR),
     &                       T(J,T_ROUGH))
         END IF
      END IF
      IF (KEEP) THEN
         T(J,T_STEP) = H*SPARE
         T(J,T_ERROR) = ERROR
         IF (SPARE .LT. 1) T(J,T_ERROR) = FIT(Q_AIM)/SCATTER
         T(J,T_CURVE) = CURVE
         T(J,T_ROUGH) = ROUGH
         T(J,T_FLOOR) = FLOOR
      END IF
      IF (T(J,T_ERROR) .LT. BLIND .AND. .NOT. PASSED)
     &   NEXT = STM_BETTER_STEP(N, J, FIT, T)
      CALL STM_SET_TRIAL(N, J, T, X, H, NEXT)
      END

      SUBROUTINE STM_SET_TRIAL(N, J, T, X, H, NEXT)
C     Try NEXT after H, unless it is 0 or next to a step already tried.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             T(N,LEN_T), X, H, NEXT, TRY, STM_LEAST_STEP
CD    DOUBLE PRECISION T(N,LEN_T), X, H, NEXT, TRY, STM_LEAST_STEP
      TRY = MAX(NEXT, STM_LEAST_STEP(X))
      IF (NEXT .EQ. 0 .OR. T(J,T_TRIES) .GE. MAX_TRIES
     &    .OR. MAX(TRY, H) .LT. 2*MIN(TRY, H)
     &    .OR. MAX(TRY, T(J,T_STEP)) .LT. 3*MIN(TRY, T(J,T_STEP))
     &    .OR. TRY .LT. 2*T(J,T_SHORT)
     &    .OR. T(J,T_LONG) .GT. 0 .AND. 2*TRY .GT. T(J,T_LONG)) TRY = 0
      T(J,T_TRY) = TRY
C     What a search could not better passes for a few iterates.
      T(J,T_ALLOWED) = T(J,T_ALLOWED)*0.75
      IF (T(J,T_TRIES) .GT. 1) T(J,T_ALLOWED) =
     &   MIN(SCATTER*T(J,T_ERROR), SQRT(BLIND*T(J,T_ERROR)))
      IF (T(J,T_ERROR) .GE. BLIND) T(J,T_ALLOWED) = 0
      END

      SUBROUTINE STM_BRACKET(N, J, T, BEST, H, ERROR, ROUGH)
C     Note a trial H that did worse than the step BEST.  If it was
C     shorter, its roughness is noise.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             T(N,LEN_T), BEST, H, ERROR, ROUGH
CD    DOUBLE PRECISION T(N,LEN_T), BEST, H, ERROR, ROUGH
      IF (H .LT. BEST) THEN
         T(J,T_SHORT) = H
         T(J,T_SHORT_ERROR) = ERROR
         T(J,T_NOISE) = MAX(T(J,T_NOISE), ROUGH)
      ELSE
         T(J,T_LONG) = H
         T(J,T_LONG_ERROR) = ERROR
      END IF
      END

      FUNCTION STM_BETTER_STEP(N, J, FIT, T)
C     The step to try after the best, which has shown a curvature.  Its
C     error is taken for truncation unless noise is known to explain it,
C     or a shorter step has shown nothing.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_BETTER_STEP, FIT(LEN_FIT), T(N,LEN_T), H
CS    REAL             ERROR, FACTOR, BALANCE
CD    DOUBLE PRECISION STM_BETTER_STEP, FIT(LEN_FIT), T(N,LEN_T), H
CD    DOUBLE PRECISION ERROR, FACTOR, BALANCE
CS    REAL             NOISE
CD    DOUBLE PRECISION NOISE
      LOGICAL LOST, STM_BEYOND_ROUNDING
      H = T(J,T_STEP)
      ERROR = T(J,T_ERROR)
      BALANCE = 1/(FIT(Q_ORDER) + 1)
      NOISE = MAX(T(J,T_NOISE), T(J,T_FLOOR))
      LOST = .FALSE.
      IF (T(J,T_SHORT) .GT. 0) LOST = T(J,T_SHORT_ERROR) .GE. BLIND
C     A kink blinds a shorter step too, but leaves it rough.
      IF (T(J,T_ROUGH) .LE. SCATTER*NOISE .OR. LOST .AND.
     &    T(J,T_LONG) .EQ. 0 .AND. .NOT.
     &    STM_BEYOND_ROUNDING(T(J,T_NOISE), T(J,T_FLOOR), FIT)) THEN
         FACTOR = MIN((ERROR/FIT(Q_AIM))**(1/FIT(Q_ORDER)), FIT(Q_LEAP))
         IF (T(J,T_LONG) .GT. 0) FACTOR = MIN(FACTOR,
     &      (ERROR/T(J,T_LONG_ERROR)*(T(J,T_LONG)/H))**BALANCE)
      ELSE
         FACTOR = MAX(FIT(Q_AIM)/ERROR, (NOISE/T(J,T_ROUGH))**BALANCE)
         IF (LOST) FACTOR = MAX(FACTOR, SQRT(T(J,T_SHORT)/H))
      END IF
      STM_BETTER_STEP = H*FACTOR
      END

      LOGICAL FUNCTION STM_BEYOND_ROUNDING(ROUGH, FLOOR, FIT)
C     Whether ROUGH exceeds the rounding error FLOOR by more than
C     cancellation explains, which may cost a third of the digits.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
CS    REAL             ROUGH, FLOOR, FIT(LEN_FIT), ONE
CD    DOUBLE PRECISION ROUGH, FLOOR, FIT(LEN_FIT), ONE
      PARAMETER (ONE = 1)
      STM_BEYOND_ROUNDING = .NOT. ROUGH*FIT(Q_NOISE)**(ONE/3) .LE. FLOOR
      END

      SUBROUTINE STM_GROPE(N, J, FIT, T, H, CURVE, ROUGH, FLOOR, F,
     &                     SHARE, KEEP, NEXT)
C     No trial has shown a curvature yet.  One whose roughness could be
C     rounding was too short, and any other too long.  There may be none
C     to show, and then the longest short one is best.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             FIT(LEN_FIT), T(N,LEN_T), H, CURVE, ROUGH, FLOOR
CS    REAL             F, SHARE, NEXT, ONE
CD    DOUBLE PRECISION FIT(LEN_FIT), T(N,LEN_T), H, CURVE, ROUGH, FLOOR
CD    DOUBLE PRECISION F, SHARE, NEXT, ONE
      PARAMETER (ONE = 1)
      LOGICAL KEEP, FURTHER, STM_BEYOND_ROUNDING
      NEXT = 0
      IF (T(J,T_SHORT) .EQ. 0 .AND. H .LT. T(J,T_LONG) .AND.
     &    ROUGH*SQRT(FIT(Q_LEAP)) .GT. T(J,T_ROUGH) .AND.
     &    ROUGH .LT. SCATTER**2*T(J,T_ROUGH) .AND.
     &    ROUGH*H**(2 - NINT(FIT(Q_ORDER))) .LT. BLIND**4*ABS(F)) THEN
C        A roughness that does not shrink with the step is noise, unless
C        it is a fair part of f: then both steps have run off a shelf.
         KEEP = .FALSE.
         T(J,T_LONG) = 0
         CALL STM_BRACKET(N, J, T, HUGE(H), T(J,T_STEP), ONE,
     &                    MAX(ROUGH, T(J,T_ROUGH)))
         NEXT = T(J,T_STEP)*FIT(Q_LEAP)
      ELSE IF (ROUGH .LE. SCATTER*T(J,T_NOISE)
     &         .OR. .NOT. STM_BEYOND_ROUNDING(ROUGH, FLOOR, FIT)) THEN
         KEEP = .TRUE.
         CALL STM_BRACKET(N, J, T, HUGE(H), H, ONE, ROUGH)
C        A variable in which f is linear or flat is not sent far away.
C        Nor is one that noise hides: its Newton step would follow.
         FURTHER = SHARE .GT. 0 .AND. SHARE*FIT(Q_LEAP) .LT. 1
         IF (SHARE .EQ. 0 .AND. FIT(Q_HESSIANS) .EQ. 0)
     &      FURTHER = T(J,T_TRIES) .LE. FIT(Q_ORDER)
         IF (STM_BEYOND_ROUNDING(ROUGH, FLOOR, FIT)) FURTHER = .FALSE.
         IF (FURTHER) NEXT = H*FIT(Q_LEAP)
      ELSE
C        At a kink every step gives the same mean of the two sides.
         KEEP = T(J,T_TRIES) .EQ. 1
         IF (.NOT. KEEP .AND.
     &       ABS(CURVE - T(J,T_CURVE)) .LT. BLIND*ABS(CURVE)) RETURN
         KEEP = T(J,T_SHORT) .EQ. 0
         CALL STM_BRACKET(N, J, T, H/2, H, ONE, ROUGH)
         NEXT = H/FIT(Q_LEAP)
      END IF
      IF (T(J,T_SHORT) .EQ. 0 .OR. T(J,T_LONG) .EQ. 0) RETURN
      NEXT = 0
      IF (T(J,T_LONG)*BLIND**2 .GT. T(J,T_SHORT))
     &   NEXT = SQRT(T(J,T_SHORT))*SQRT(T(J,T_LONG))
      END

      FUNCTION STM_PRECISE_STEP(N, J, FIT, T)
C     The step for a difference of second order, whose truncation error
C     is the square of the first order's and so allows a longer one.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             STM_PRECISE_STEP, FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION STM_PRECISE_STEP, FIT(LEN_FIT), T(N,LEN_T)
      STM_PRECISE_STEP = T(J,T_STEP)/
     &   MAX(T(J,T_ERROR), FIT(Q_AIM)/SCATTER)**(1/(FIT(Q_ORDER) + 2))
      END

      SUBROUTINE STM_CLOSE_HESSIAN(N, COLPTR, ROWIND, HVAL, X, FIT, T,
     &                             AGAIN)
C     Decide whether Hessians need the second order.  They do when the
C     curvature along the last step is so far below that along the axes
C     that their errors are a good part of it.  If that is news, or if
C     longer steps would do better, this one is to be taken AGAIN.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), J, P
CS    REAL             HVAL(*), X(N), FIT(LEN_FIT), T(N,LEN_T), ERROR
CD    DOUBLE PRECISION HVAL(*), X(N), FIT(LEN_FIT), T(N,LEN_T), ERROR
      DOUBLE PRECISION CURVE, DOUBT, S, TERM, NOTABLE
      PARAMETER (NOTABLE = 0.02D0)
      LOGICAL AGAIN, STM_LENGTHENED
      AGAIN = .FALSE.
      IF (FIT(Q_FITTED) .EQ. 0) RETURN
      CALL STM_NOTE_MOVE(N, X, FIT, T)
      CURVE = 0
      DOUBT = 0
      DO J = 1, N
         T(J,T_LAST_CURVE) = HVAL(COLPTR(J))
         S = T(J,T_MOVE)
         TERM = HVAL(COLPTR(J))*S
         ERROR = MAX(T(J,T_ERROR), FIT(Q_AIM)/SCATTER)
         IF (ERROR .LT. BLIND) DOUBT = DOUBT + ERROR*ABS(TERM*S)
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            TERM = TERM + 2*DBLE(HVAL(P))*T(ROWIND(P),T_MOVE)
         END DO
         CURVE = CURVE + TERM*S
      END DO
      IF (DOUBT .GT. NOTABLE*ABS(CURVE)) THEN
         AGAIN = FIT(Q_PRECISE) .EQ. 0
         FIT(Q_PRECISE) = 1
         IF (AGAIN) THEN
            CALL STM_FORGET_LONG_STEPS(N, T)
         ELSE IF (FIT(Q_ORDER) .EQ. 1) THEN
            AGAIN = STM_LENGTHENED(N, X, NOTABLE*ABS(CURVE), FIT, T)
         END IF
      ELSE IF (DOUBT*SCATTER .LT. NOTABLE*ABS(CURVE)) THEN
         FIT(Q_PRECISE) = 0
      END IF
      FIT(Q_HESSIANS) = FIT(Q_HESSIANS) + 1
      END

      SUBROUTINE STM_NOTE_MOVE(N, X, FIT, T)
C     The move to X from the last Hessian that was taken elsewhere.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T)
      LOGICAL MOVED
      MOVED = FIT(Q_HESSIANS) .EQ. 0
      IF (MOVED) CALL STM_COPY(N, X, T(1,T_LAST_X))
      DO J = 1, N
         IF (X(J) .NE. T(J,T_LAST_X)) MOVED = .TRUE.
      END DO
      IF (.NOT. MOVED) RETURN
      DO J = 1, N
         T(J,T_MOVE) = X(J) - T(J,T_LAST_X)
         T(J,T_LAST_X) = X(J)
      END DO
      END
