      SUBROUTINE STM_HESSIAN_FROM_GRADIENTS(N, COLPTR, ROWIND, NCOLOUR,
     &     PLAN, X, HVAL, FIT, T, LANES, IL, RL, IP)
C     The Hessian from one gradient for each colour, by the protocol of
C     probe.inc.  A precise Hessian takes two, and so does each trial of
C     a colour's steps.  So passes over the colours take first steps
C     (stage 1) and second steps (stage 2) in turn.  Gradients are too
C     large to keep for every lane: the host gets a busy lane's point
C     from STM_COLOUR_PROBE, and hands the answer to STM_COLOUR_ABSORB.
C
C     N, COLPTR, ROWIND  (in)  the pattern
C     NCOLOUR, PLAN      (in)  from STM_COLOUR
C     X(N)               (in)  the point
C     HVAL(NZ)           (in)  what STM_COLOUR_ABSORB has filled in
C     FIT, T, LANES, IL, RL, IP  state
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), NCOLOUR, PLAN(*), LANES
      INTEGER IP(LEN_IP), IL(LEN_IL,LANES), K
CS    REAL             X(N), HVAL(*), FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             RL(LEN_RL,LANES)
CD    DOUBLE PRECISION X(N), HVAL(*), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION RL(LEN_RL,LANES)
      LOGICAL STM_LANE_AT_WORK, STM_COLOUR_WAITS, AGAIN
      AGAIN = IP(P_STAGE) .EQ. 0
      DO WHILE (.TRUE.)
         IF (AGAIN) THEN
            CALL STM_OPEN_LANES(1, IP)
            CALL STM_OPEN_COLUMNS(N, X, FIT, T)
         END IF
         IF (IP(P_STAGE) .EQ. 1 .AND. IP(P_ITEM) .EQ. 1)
     &      IP(P_STEPPED) = 0
         K = 1
         IP(P_BUSY) = 0
         DO WHILE (STM_LANE_AT_WORK(K, LANES, NCOLOUR, IP, IL))
            IF (STM_COLOUR_WAITS(N, PLAN, IL(P_FIRST,K), IP(P_STAGE),
     &                           T)) IL(P_STAGE,K) = IP(P_STAGE)
            CALL STM_LEAVE_LANE(K, IP, IL, RL)
         END DO
         IF (IP(P_BUSY) .GT. 0) THEN
            IP(P_STEPPED) = 1
            RETURN
         END IF
         AGAIN = .FALSE.
         IF (IP(P_STEPPED) .EQ. 1) THEN
            CALL STM_OPEN_LANES(3 - IP(P_STAGE), IP)
         ELSE
            IP(P_STAGE) = 0
            CALL STM_CLOSE_HESSIAN(N, COLPTR, ROWIND, HVAL, X, FIT, T,
     &                             AGAIN)
            IF (.NOT. AGAIN) RETURN
         END IF
      END DO
      END

      LOGICAL FUNCTION STM_COLOUR_WAITS(N, PLAN, COLOUR, STAGE, T)
C     Whether any variable of a COLOUR needs the step of this STAGE.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'plan.inc'
      INTEGER N, PLAN(N+1,*), COLOUR, STAGE, J, K
CS    REAL             T(N,LEN_T)
CD    DOUBLE PRECISION T(N,LEN_T)
      STM_COLOUR_WAITS = .TRUE.
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         J = PLAN(K,PLAN_MEMBER)
         IF (T(J,T_NEED) .EQ. NOTHING) CYCLE
         IF (STAGE .EQ. 1 .OR. T(J,T_B) .NE. 0) RETURN
      END DO
      STM_COLOUR_WAITS = .FALSE.
      END

      SUBROUTINE STM_COLOUR_PROBE(N, PLAN, IL, X, FIT, T, XP)
C     The point at which the variables of one colour that still need it
C     have taken their first step (stage 1) or their second (stage 2).
C
C     N       (in)      number of variables
C     PLAN    (in)      from STM_COLOUR
C     IL      (in)      the lane
C     X(N)    (in)      the base point
C     FIT, T  (in out)  state
C     XP(N)   (out)     the probe
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'plan.inc'
      INTEGER N, PLAN(N+1,*), IL(LEN_IL), COLOUR, J, K
CS    REAL             X(N), FIT(LEN_FIT), T(N,LEN_T), XP(N)
CS    REAL             STM_ONE_SIDE
CD    DOUBLE PRECISION X(N), FIT(LEN_FIT), T(N,LEN_T), XP(N)
CD    DOUBLE PRECISION STM_ONE_SIDE
      COLOUR = IL(P_FIRST)
      CALL STM_COPY(N, X, XP)
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         J = PLAN(K,PLAN_MEMBER)
         IF (T(J,T_NEED) .EQ. NOTHING) CYCLE
         IF (IL(P_STAGE) .EQ. 1) THEN
            T(J,T_A) = STM_ONE_SIDE(N, J, FIT, T, X(J), T(J,T_TRY),
     &                              INT(T(J,T_ATTEMPT)))
            T(J,T_B) = 0
            XP(J) = X(J) + T(J,T_A)
         ELSE
            XP(J) = X(J) + T(J,T_B)
         END IF
      END DO
      END

      SUBROUTINE STM_COLOUR_ABSORB(N, COLPTR, ROWIND, PLAN, IL, X, F, G,
     &                             GP, HVAL, FIT, T)
C     Read the entries that one colour determines from the gradient at
C     its probe.
C
C     COLPTR, ROWIND  (in)      the pattern
C     F, G(N)         (in)      f and the gradient at X
C     GP(N)           (in)      the gradient at the probe
C     HVAL(NZ)        (in out)  the Hessian; not finite where every
C                               attempt failed
C     The others are as for STM_COLOUR_PROBE.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INCLUDE 'plan.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), PLAN(N+1,*), IL(LEN_IL)
      INTEGER COLOUR, J, K
CS    REAL             X(N), F, G(N), GP(N), HVAL(*), FIT(LEN_FIT)
CS    REAL             T(N,LEN_T)
CD    DOUBLE PRECISION X(N), F, G(N), GP(N), HVAL(*), FIT(LEN_FIT)
CD    DOUBLE PRECISION T(N,LEN_T)
      LOGICAL FINITE
      COLOUR = IL(P_FIRST)
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         J = PLAN(K,PLAN_MEMBER)
         IF (T(J,T_NEED) .EQ. NOTHING) CYCLE
         IF (IL(P_STAGE) .EQ. 2 .AND. T(J,T_B) .EQ. 0) CYCLE
         CALL STM_READ_COLUMN(N, J, PLAN(K,PLAN_OWNED),
     &        PLAN(1,PLAN_ENTRIES), IL(P_STAGE), G, GP, FIT, T, HVAL,
     &        FINITE)
         IF (.NOT. FINITE) THEN
            CALL STM_RETRY_COLUMN(N, J, X(J), G(J), FIT, T)
         ELSE IF (IL(P_STAGE) .EQ. 1) THEN
            CALL STM_AFTER_FIRST_STEP(N, J, COLPTR, ROWIND, X(J), G, GP,
     &                                FIT, T)
         ELSE IF (T(J,T_NEED) .EQ. SEARCH) THEN
            CALL STM_JUDGE_COLUMN(N, J, ROWIND(COLPTR(J)), X(J), F, G,
     &                            GP, FIT, T)
         ELSE
            CALL STM_END_CENTRAL(N, J, G(J), GP(J), FIT, T)
         END IF
      END DO
      END

      SUBROUTINE STM_READ_COLUMN(N, J, OWNED, ENTRIES, STAGE, G, GP,
     &                           FIT, T, HVAL, FINITE)
C     The entries that variable J owns, and whether all are FINITE.  The
C     first step gives the slopes of chords, and the second turns them
C     into those of parabolas.  With the report's steps, a later attempt
C     replaces only what is not finite.  T_GAP is left with the largest
C     relative change that the second step made: in a precise Hessian,
C     beside the diagonal as well as the entry itself.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, J, OWNED(2), ENTRIES(2,*), STAGE, I, E, P
CS    REAL             G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), HVAL(*), A
CS    REAL             B, BEND, CURVE
CD    DOUBLE PRECISION G(N), GP(N), FIT(LEN_FIT), T(N,LEN_T), HVAL(*), A
CD    DOUBLE PRECISION B, BEND, CURVE
      LOGICAL FINITE, RETRY, LONG
      A = T(J,T_A)
      RETRY = FIT(Q_FITTED) .EQ. 0 .AND. T(J,T_ATTEMPT) .GT. 1
      LONG = T(J,T_NEED) .EQ. CENTRAL
      IF (STAGE .EQ. 2) T(J,T_GAP) = 0
      FINITE = .TRUE.
      DO E = OWNED(1), OWNED(2) - 1
         I = ENTRIES(1,E)
         P = ENTRIES(2,E)
         IF (RETRY) THEN
            IF (ABS(HVAL(P)) .LE. HUGE(A)) CYCLE
         END IF
         IF (STAGE .EQ. 1) THEN
            HVAL(P) = (GP(I) - G(I))/A
         ELSE
            B = T(J,T_B)
            BEND = ((GP(I) - G(I))/B - HVAL(P))*(A/(A - B))
            HVAL(P) = HVAL(P) + BEND
            IF (ABS(BEND) .GT. 0) THEN
               CURVE = MAX(ABS(HVAL(P)), ABS(BEND))
               IF (LONG) CURVE = MAX(CURVE, SQRT(ABS(T(I,T_LAST_CURVE)))
     &                           *SQRT(ABS(T(J,T_LAST_CURVE))))
               T(J,T_GAP) = MAX(T(J,T_GAP), ABS(BEND)/CURVE)
            END IF
         END IF
C        An infinite slope holds I on a bound, and is no fault of J's.
         IF (ABS(G(I)) .GT. HUGE(A) .AND. I .NE. J) HVAL(P) = 0
         IF (.NOT. ABS(HVAL(P)) .LE. HUGE(A)) FINITE = .FALSE.
      END DO
      END
