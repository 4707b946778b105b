      SUBROUTINE STM_DIFFERENCE_GRADIENT(N, X, F, BOTH, SHARED, G, FIT,
     &                                   T, LANES, IL, RL, IP)
C     The gradient from values of f, by the protocol of probe.inc.
C
C     N        (in)      number of variables
C     X(N), F  (in)      the point, and f there
C     BOTH     (in)      0 for forward differences, 1 for central ones,
C                        which take three values if they are fitted
C     SHARED   (in)      1 if the Hessian is differenced too.  Fitted
C                        ones are then central, and serve it as well.
C     G(N)     (in out)  the gradient at the end; not finite where every
C                        attempt failed
C     FIT, T, LANES, IL, RL, IP  state
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, BOTH, SHARED, LANES, IL(LEN_IL,LANES), IP(LEN_IP)
      INTEGER POINTS, J, K
CS    REAL             X(N), F, G(N), FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             RL(LEN_RL,LANES)
CD    DOUBLE PRECISION X(N), F, G(N), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION RL(LEN_RL,LANES)
      LOGICAL STM_LANE_AT_WORK, STM_MEASURED_AT, FITTING
      IF (IP(P_STAGE) .EQ. 0) THEN
         CALL STM_OPEN_LANES(1, IP)
         IF (STM_MEASURED_AT(N, X, FIT, T)) THEN
            IP(P_ITEM) = N + 1
         ELSE
            FIT(Q_MEASURED) = 0
         END IF
      END IF
      POINTS = 1 + BOTH
      FITTING = FIT(Q_FITTED) .EQ. 1 .AND. BOTH + SHARED .GT. 0
      K = 1
      DO WHILE (STM_LANE_AT_WORK(K, LANES, N, IP, IL))
         J = IL(P_FIRST,K)
         IL(P_SECOND,K) = J
C        A forward step follows from a fitted one, so that comes first.
         IF (FITTING .OR. FIT(Q_FITTED) .EQ. 1 .AND.
     &       (T(J,T_STEP) .EQ. 0 .OR. IL(P_STAGE,K) .GT. 2)) THEN
            CALL STM_FIT_AXIS(N, J, X(J), F, FIT, T, IL(1,K), RL(1,K))
         ELSE
            CALL STM_PROBE_AXIS(N, J, X(J), F, POINTS, FIT, T, IL(1,K),
     &                          RL(1,K))
         END IF
         RL(P_SECOND,K) = RL(P_FIRST,K)
         CALL STM_LEAVE_LANE(K, IP, IL, RL)
      END DO
      IF (IP(P_BUSY) .GT. 0) RETURN
      IP(P_STAGE) = 0
      CALL STM_COPY(N, T(1,T_SLOPE), G)
      IF (FITTING) THEN
         FIT(Q_MEASURED) = 1
         CALL STM_COPY(N, X, T(1,T_AT))
      END IF
      END

      LOGICAL FUNCTION STM_MEASURED_AT(N, X, FIT, T)
C     Whether T holds the axes at X.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T)
      STM_MEASURED_AT = .FALSE.
      IF (FIT(Q_MEASURED) .EQ. 0) RETURN
      DO J = 1, N
         IF (X(J) .NE. T(J,T_AT)) RETURN
      END DO
      STM_MEASURED_AT = .TRUE.
      END

      SUBROUTINE STM_PROBE_AXIS(N, J, X, F, POINTS, FIT, T, IL, RL)
C     One lane's derivatives along axis J, with no search.  Stages 1 and
C     2 wait for f after the first and second step.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, POINTS, IL(LEN_IL), STM_LAST_ATTEMPT
CS    REAL             X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL), SLOPE
CS    REAL             BEND
CD    DOUBLE PRECISION X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL), SLOPE
CD    DOUBLE PRECISION BEND
      LOGICAL STM_FINITE
      IF (IL(P_STAGE) .EQ. 0) THEN
         IL(P_ATTEMPT) = 0
      ELSE
         IF (IL(P_STAGE) .EQ. 1) RL(P_FA) = RL(P_ANSWER)
         IF (IL(P_STAGE) .EQ. 1 .AND. POINTS .EQ. 2) THEN
            RL(P_FIRST) = X + RL(P_B)
            IL(P_STAGE) = 2
            RETURN
         END IF
         SLOPE = (RL(P_FA) - F)/RL(P_A)
         IF (POINTS .EQ. 2) THEN
            BEND = (SLOPE - (RL(P_ANSWER) - F)/RL(P_B))/
     &             (RL(P_A) - RL(P_B))
            SLOPE = SLOPE - BEND*RL(P_A)
            T(J,T_CURVE) = 2*BEND
         END IF
         IF (STM_FINITE(SLOPE) .OR.
     &       IL(P_ATTEMPT) .EQ. STM_LAST_ATTEMPT(FIT)) THEN
            T(J,T_SLOPE) = SLOPE
            T(J,T_A) = RL(P_A)
            T(J,T_FA) = RL(P_FA)
            IL(P_STAGE) = 0
            RETURN
         END IF
      END IF
      IL(P_ATTEMPT) = IL(P_ATTEMPT) + 1
      CALL STM_AXIS_STEPS(N, J, X, POINTS, IL(P_ATTEMPT), FIT, T,
     &                    RL(P_A), RL(P_B))
      RL(P_FIRST) = X + RL(P_A)
      IL(P_STAGE) = 1
      END

      SUBROUTINE STM_AXIS_STEPS(N, J, X, POINTS, ATTEMPT, FIT, T, A, B)
C     The steps for STM_PROBE_AXIS.  A forward one changes the slope by
C     as much as noise does.  The report's three points lie about X at
C     first, then all to one side, all to the other, and then closer.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, POINTS, ATTEMPT, SIDE
CS    REAL             X, FIT(LEN_FIT), T(N,LEN_T), A, B, H
CS    REAL             STM_FIRST_STEP, STM_ONE_SIDE, STM_REPRESENTABLE
CD    DOUBLE PRECISION X, FIT(LEN_FIT), T(N,LEN_T), A, B, H
CD    DOUBLE PRECISION STM_FIRST_STEP, STM_ONE_SIDE, STM_REPRESENTABLE
      IF (POINTS .EQ. 1) THEN
         H = STM_FIRST_STEP(N, J, T, X, SQRT(FIT(Q_NOISE)))
         IF (T(J,T_STEP) .GT. 0)
     &      H = H*SQRT(MAX(T(J,T_ERROR), FIT(Q_AIM)))
         A = STM_ONE_SIDE(N, J, FIT, T, X, H, ATTEMPT)
         B = 0
         RETURN
      END IF
      SIDE = MOD(ATTEMPT - 1, 3)
      H = STM_FIRST_STEP(N, J, T, X, FIT(Q_AIM)/64**((ATTEMPT - 1)/3))
      A = STM_ONE_SIDE(N, J, FIT, T, X, H, 1 + SIDE/2)
      B = STM_REPRESENTABLE(X, 2*A)
      IF (SIDE .EQ. 0) B = STM_REPRESENTABLE(X, -A)
      END

      SUBROUTINE STM_FIT_AXIS(N, J, X, F, FIT, T, IL, RL)
C     One lane's derivatives along axis J, from trials of three steps
C     each.  Stages 3, 4 and 5 wait for f after them.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, IL(LEN_IL), POINT
CS    REAL             X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL)
CS    REAL             STM_FIRST_STEP, STM_ONE_SIDE, STM_SECOND_STEP
CS    REAL             STM_REPRESENTABLE
CD    DOUBLE PRECISION X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL)
CD    DOUBLE PRECISION STM_FIRST_STEP, STM_ONE_SIDE, STM_SECOND_STEP
CD    DOUBLE PRECISION STM_REPRESENTABLE
      LOGICAL STM_FINITE
      POINT = IL(P_STAGE) - 3
      IF (IL(P_STAGE) .EQ. 0) THEN
         T(J,T_TRY) = STM_FIRST_STEP(N, J, T, X, FIT(Q_AIM))
         T(J,T_TRIES) = 0
         IL(P_ATTEMPT) = 1
      ELSE IF (.NOT. STM_FINITE(RL(P_ANSWER))) THEN
         IL(P_ATTEMPT) = IL(P_ATTEMPT) + 1
         IF (IL(P_ATTEMPT) .GT. MAX_FITTED_ATTEMPTS) THEN
            T(J,T_TRY) = 0
            RL(P_FA) = RL(P_ANSWER)
            IF (T(J,T_TRIES) .EQ. 0) CALL STM_BARE_AXIS(N, J, F, T, RL)
         END IF
      ELSE
         RL(P_FA+POINT) = RL(P_ANSWER)
         IF (RL(P_C) .EQ. 0) THEN
            T(J,T_TRY) = 0
            IF (T(J,T_TRIES) .EQ. 0) CALL STM_BARE_AXIS(N, J, F, T, RL)
         ELSE IF (POINT .LT. 2) THEN
            RL(P_FIRST) = X + RL(P_A+POINT+1)
            IL(P_STAGE) = IL(P_STAGE) + 1
            RETURN
         ELSE
            CALL STM_JUDGE_AXIS(N, J, X, F, FIT, T, RL)
            IL(P_ATTEMPT) = 1
         END IF
      END IF
      IL(P_STAGE) = 0
      IF (T(J,T_TRY) .EQ. 0) RETURN
      RL(P_A) = STM_ONE_SIDE(N, J, FIT, T, X, T(J,T_TRY), IL(P_ATTEMPT))
      RL(P_B) = STM_SECOND_STEP(N, J, FIT, T, X, RL(P_A), IL(P_ATTEMPT))
      RL(P_C) = STM_REPRESENTABLE(X, SECOND_SHARE*RL(P_A))
      IF (ABS(RL(P_C)) .GE. ABS(RL(P_B))) RL(P_C) = 0
      RL(P_FIRST) = X + RL(P_A)
      IL(P_STAGE) = 3
      END

      SUBROUTINE STM_BARE_AXIS(N, J, F, T, RL)
C     Make do with the first step: f is not finite at any, or the bounds
C     leave no room for more.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             F, T(N,LEN_T), RL(LEN_RL)
CD    DOUBLE PRECISION F, T(N,LEN_T), RL(LEN_RL)
      T(J,T_A) = RL(P_A)
      T(J,T_FA) = RL(P_FA)
      T(J,T_SLOPE) = (RL(P_FA) - F)/RL(P_A)
      T(J,T_CURVE) = 0*T(J,T_SLOPE)
      T(J,T_STEP) = 0
      T(J,T_ERROR) = 1
      T(J,P_SLOPE_ERROR) = ABS(T(J,T_SLOPE))
      T(J,P_VALUE_ERROR) = 0
      END

      SUBROUTINE STM_JUDGE_AXIS(N, J, X, F, FIT, T, RL)
C     The slope of the cubic through a trial's points, and the curvature
C     of the parabola through all but the last.  What the last is off
C     that parabola is the roughness.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J
CS    REAL             X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL), H, B
CS    REAL             C, DA, DB, DC, BEND, THIRD, ROUGH, FLOOR, SHARE
CD    DOUBLE PRECISION X, F, FIT(LEN_FIT), T(N,LEN_T), RL(LEN_RL), H, B
CD    DOUBLE PRECISION C, DA, DB, DC, BEND, THIRD, ROUGH, FLOOR, SHARE
      LOGICAL KEEP
C     Lengths are in units of the first step, lest a power underflow.
      H = RL(P_A)
      B = RL(P_B)/H
      C = RL(P_C)/H
      DA = RL(P_FA) - F
      DB = (RL(P_FB) - F)/B
      DC = (RL(P_FC) - F)/C
      BEND = (DA - DB)/(1 - B)
      THIRD = ((DA - DC)/(1 - C) - BEND)/(C - B)
      ROUGH = ABS(THIRD)
      FLOOR = 2*FIT(Q_NOISE)*MAX(ABS(F), ABS(RL(P_FA)), ABS(RL(P_FB)))
      SHARE = 1
      IF (ABS(DA) .LT. ABS(F)) SHARE = ABS(DA/F)
      IF (DA .EQ. 0) SHARE = 0
      CALL STM_JUDGE_STEP(N, J, FIT, T, X, ABS(H), 2*BEND/H/H, ROUGH,
     &                    FLOOR, 2*FIT(Q_NOISE)*ABS(F), F, SHARE,KEEP)
      IF (.NOT. KEEP) RETURN
      T(J,T_A) = H
      T(J,T_FA) = RL(P_FA)
      T(J,T_SLOPE) = (DA - BEND + THIRD*B)/H
      T(J,P_VALUE_ERROR) = MAX(ROUGH, FLOOR)/2
      T(J,P_SLOPE_ERROR) = MAX(ROUGH, FLOOR)/ABS(H)
      END
