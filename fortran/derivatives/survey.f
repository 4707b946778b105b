C     Steps for all variables from a few gradients, where there is no
C     pattern to colour.  All move at once.  If their shares of the
C     change in f are far apart, as different units make them, the steps
C     are first balanced.  The search of fit_search.f then finds one
C     factor for them all.

      SUBROUTINE STM_SURVEY(N, X, F, G, NOISE, BOUNDED, LOWER, UPPER,
     &                      STEP, ERROR, XP, GP, WORK, IP, RP)
C     Ask for gradients at XP, one at a time, as probe.inc describes.
C
C     N                (in)      number of variables
C     X(N), F, G(N)    (in)      the point, and f and g there
C     NOISE            (in)      relative error in the gradient
C     BOUNDED          (in)      1 if there are bounds, and else 0
C     LOWER, UPPER     (in)      the bounds, of length N if so
C     STEP(N)          (in out)  a guess, and at the end the steps
C     ERROR            (out)     at the end, the relative error of a
C                                forward difference if no step makes it
C                                acceptable, and else the root of NOISE
C     XP(N), GP(N)     (in out)  the probe, and the gradient there
C     WORK(N, SURVEY_COLUMNS), IP, RP(LEN_SURVEY)  state
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'survey.inc'
      INTEGER N, BOUNDED, IP(LEN_IP), J
CS    REAL             X(N), F, G(N), NOISE, LOWER(*), UPPER(*), STEP(N)
CS    REAL             ERROR, XP(N), GP(N), WORK(N,SURVEY_COLUMNS)
CS    REAL             RP(LEN_SURVEY), H, ONE(1), STM_WEIGHT
CS    REAL             STM_LEAST_STEP, STM_REPRESENTABLE, STM_WITHIN
CD    DOUBLE PRECISION X(N), F, G(N), NOISE, LOWER(*), UPPER(*), STEP(N)
CD    DOUBLE PRECISION ERROR, XP(N), GP(N), WORK(N,SURVEY_COLUMNS)
CD    DOUBLE PRECISION RP(LEN_SURVEY), H, ONE(1), STM_WEIGHT
CD    DOUBLE PRECISION STM_LEAST_STEP, STM_REPRESENTABLE, STM_WITHIN
      LOGICAL STM_ALL_FINITE, STM_BALANCED
      IF (IP(P_STAGE) .EQ. 0) THEN
         ONE(1) = 1
         CALL STM_START_STEPS(1, ONE, NOISE, 1, 1, RP, RP(S_T+1))
         CALL STM_COPY(N, STEP, WORK(1,S_SHAPE))
         RP(S_T+T_TRY) = 1
         RP(S_T+T_TRIES) = 0
         RP(S_FIRST_ERROR) = 0
         IP(S_BALANCINGS) = 0
         IP(P_ATTEMPT) = 1
         IP(P_STAGE) = 1
      ELSE IF (.NOT. STM_ALL_FINITE(N, GP)) THEN
         IP(P_ATTEMPT) = IP(P_ATTEMPT) + 1
         IF (MOD(IP(P_ATTEMPT), 2) .EQ. 1)
     &      RP(S_T+T_TRY) = RP(S_T+T_TRY)/RP(Q_LEAP)
         IF (IP(P_ATTEMPT) .GT. MAX_ATTEMPTS) RP(S_T+T_TRY) = 0
         IP(P_STAGE) = 1
      ELSE IF (IP(P_STAGE) .EQ. 2) THEN
         CALL STM_JUDGE_SURVEY(N, X, F, G, GP, WORK, RP)
         IP(P_STAGE) = 1
      ELSE IF (STM_BALANCED(N, G, GP, WORK, IP, RP)) THEN
         CALL STM_COPY(N, GP, WORK(1,S_AHEAD))
         IP(P_STAGE) = 2
      END IF
      IF (RP(S_T+T_TRY) .EQ. 0) THEN
         CALL STM_END_SURVEY(N, X, STEP, ERROR, WORK, IP, RP)
         RETURN
      END IF
      DO J = 1, N
         IF (IP(P_STAGE) .EQ. 1) THEN
            H = RP(S_T+T_TRY)*WORK(J,S_SHAPE)*
     &          STM_WEIGHT(J, 1 + IP(S_BALANCINGS))
            H = SIGN(MAX(ABS(H), STM_LEAST_STEP(X(J))), H)
C           At the edge of a domain, all may have to go to one side.
            IF (IP(P_ATTEMPT) .GT. 1)
     &         H = ABS(H)*(1 - 2*MOD(IP(P_ATTEMPT), 2))
            H = STM_REPRESENTABLE(X(J), H)
            IF (BOUNDED .EQ. 1) H = STM_WITHIN(X(J),H,LOWER(J),UPPER(J))
            WORK(J,S_MOVE) = H
            XP(J) = X(J) + H
         ELSE
            XP(J) = X(J) + SECOND_SHARE*WORK(J,S_MOVE)
         END IF
      END DO
      END

      LOGICAL FUNCTION STM_BALANCED(N, G, GP, WORK, IP, RP)
C     Whether the shares, each a move times the change in its entry of
C     g, are alike.  If not, halve the spread of their logarithms.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'survey.inc'
      INTEGER N, IP(LEN_IP), J, M
CS    REAL             G(N), GP(N), WORK(N,SURVEY_COLUMNS)
CS    REAL             RP(LEN_SURVEY), SHARE, MOST, MEAN, SPREAD, LIMIT
CD    DOUBLE PRECISION G(N), GP(N), WORK(N,SURVEY_COLUMNS)
CD    DOUBLE PRECISION RP(LEN_SURVEY), SHARE, MOST, MEAN, SPREAD, LIMIT
      DOUBLE PRECISION TOTAL, SQUARES
      STM_BALANCED = .TRUE.
      IF (RP(S_T+T_TRIES) .GT. 0 .OR. IP(S_BALANCINGS) .EQ. MAX_TRIES)
     &   RETURN
      M = 0
      TOTAL = 0
      SQUARES = 0
      MOST = -HUGE(MOST)
      DO J = 1, N
         SHARE = ABS((GP(J) - G(J))*WORK(J,S_MOVE))
         IF (SHARE .EQ. 0 .OR. SHARE .GT. HUGE(SHARE)) CYCLE
         SHARE = LOG(SHARE)
         M = M + 1
         TOTAL = TOTAL + SHARE
         SQUARES = SQUARES + DBLE(SHARE)**2
         MOST = MAX(MOST, SHARE)
      END DO
      IF (M .EQ. 0) RETURN
      MEAN = REAL(TOTAL/M)
      SPREAD = REAL(SQRT(MAX(SQUARES/M - (TOTAL/M)**2, 0D0)))
      LIMIT = UNBALANCED
      IF (IP(S_BALANCINGS) .GT. 0) LIMIT = LIMIT/2
      IF (MAX(SPREAD, (MOST - MEAN)/3) .LT. LIMIT) RETURN
      STM_BALANCED = .FALSE.
      IP(S_BALANCINGS) = IP(S_BALANCINGS) + 1
      DO J = 1, N
         SHARE = ABS((GP(J) - G(J))*WORK(J,S_MOVE))
         IF (SHARE .GT. 0 .AND. SHARE .LE. HUGE(SHARE)) WORK(J,S_SHAPE)
     &      = WORK(J,S_SHAPE)*EXP((MEAN - LOG(SHARE))/2)
      END DO
      END

      SUBROUTINE STM_JUDGE_SURVEY(N, X, F, G, GP, WORK, RP)
C     Judge a trial of the common factor, from all entries of g, each
C     weighted by its variable's move.  A move along a given vector
C     cannot be exact, so the rounding of X counts as noise.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'survey.inc'
      INTEGER N, J
CS    REAL             X(N), F, G(N), GP(N), WORK(N,SURVEY_COLUMNS)
CS    REAL             RP(LEN_SURVEY), H, WEIGHT, CHANGE, SIGNAL, ROUGH
CS    REAL             FLOOR, LIKELY, SHARE, ZERO
CD    DOUBLE PRECISION X(N), F, G(N), GP(N), WORK(N,SURVEY_COLUMNS)
CD    DOUBLE PRECISION RP(LEN_SURVEY), H, WEIGHT, CHANGE, SIGNAL, ROUGH
CD    DOUBLE PRECISION FLOOR, LIKELY, SHARE, ZERO
      PARAMETER (ZERO = 0)
      LOGICAL KEEP
      H = RP(S_T+T_TRY)
      SIGNAL = 0
      ROUGH = 0
      FLOOR = 0
      SHARE = 0
      DO J = 1, N
         WEIGHT = ABS(WORK(J,S_MOVE))/H
         CHANGE = WORK(J,S_AHEAD) - G(J)
         SIGNAL = SIGNAL + WEIGHT*ABS(CHANGE)
         ROUGH = ROUGH + WEIGHT*ABS((GP(J) - G(J))/SECOND_SHARE -CHANGE)
         FLOOR = FLOOR + WEIGHT*RP(Q_NOISE)*ABS(G(J))
     &           + ABS(CHANGE)/H*EPSILON(H)*ABS(X(J))
         SHARE = SHARE + ABS(G(J)*WORK(J,S_MOVE))
      END DO
      LIKELY = RP(Q_NOISE)*SQRT(SIGNAL/H)*SQRT(ABS(F))
      IF (SHARE .GT. 0) SHARE = SHARE/MAX(ABS(F), SHARE)
      CALL STM_JUDGE_STEP(1, 1, RP, RP(S_T+1), ZERO, H, SIGNAL/H,
     &     ROUGH/(1 - SECOND_SHARE), FLOOR, LIKELY, F, SHARE, KEEP)
      IF (RP(S_T+T_TRIES) .EQ. 1) RP(S_FIRST_ERROR) = RP(S_T+T_ERROR)
      END

      SUBROUTINE STM_END_SURVEY(N, X, STEP, ERROR, WORK, IP, RP)
C     Hand back the steps.  An error that no factor lowered is that of
C     kinks at X, and says nothing of them.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'survey.inc'
      INTEGER N, IP(LEN_IP), J
CS    REAL             X(N), STEP(N), ERROR, WORK(N,SURVEY_COLUMNS)
CS    REAL             RP(LEN_SURVEY), STM_LEAST_STEP
CD    DOUBLE PRECISION X(N), STEP(N), ERROR, WORK(N,SURVEY_COLUMNS)
CD    DOUBLE PRECISION RP(LEN_SURVEY), STM_LEAST_STEP
      IP(P_STAGE) = 0
      ERROR = RP(Q_AIM)
      IF (RP(S_T+T_TRIES) .EQ. 0) RETURN
      IF (RP(S_T+T_ERROR) .GT. RP(Q_ACCEPTED) .AND.
     &    RP(S_T+T_ERROR)*SCATTER .GT. RP(S_FIRST_ERROR)) RETURN
      IF (RP(S_T+T_ERROR) .GT. RP(Q_ACCEPTED)) ERROR = RP(S_T+T_ERROR)
      DO J = 1, N
         STEP(J) = MAX(RP(S_T+T_STEP)*WORK(J,S_SHAPE),
     &                 STM_LEAST_STEP(X(J)))
      END DO
      END
