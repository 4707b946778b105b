C     The first iterate.
C     Reads   the options, x0 and the bounds
C     Writes  the options left open, the iterate, and the first radius

      SUBROUTINE STM_START(N, TASK, IS, RS, V, OUTCOME)
C     READY with f and g at x0, or ENDED.  If either is not finite and a
C     bound may be the cause, as with a logarithm, it starts once more
C     from a little inside.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE, OPENING, HAS_F
      PARAMETER (OPENING = 0, HAS_F = 1)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL FINITE, STM_FINITE, STM_ALL_FINITE

      OUTCOME = WAITING
      STAGE = IS(I_START_STAGE)
      IS(I_START_STAGE) = STAGE + 1
      IF (STAGE .EQ. OPENING) THEN
         CALL STM_PLACE_START(N, IS, RS, V)
         FINITE = STM_ALL_FINITE(N, V(1, V_X))
         IF (FINITE) TASK = TASK_VALUE
      ELSE IF (STAGE .EQ. HAS_F) THEN
         RS(R_F) = RS(R_TRIAL_F)
         RS(R_FIRST_F) = RS(R_TRIAL_F)
         FINITE = STM_FINITE(RS(R_F))
         IF (FINITE) TASK = TASK_GRADIENT
      ELSE
         FINITE = STM_ALL_FINITE(N, V(1, V_TRIAL_G))
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IS(I_START_STAGE) = OPENING
      IF (.NOT. FINITE .AND. STAGE .NE. OPENING
     &    .AND. IS(I_BOUNDED) .GT. IS(I_MOVED_OFF)) THEN
         IS(I_MOVED_OFF) = 1
      ELSE IF (STAGE .LE. HAS_F) THEN
         CALL STM_FAIL(IS, MSG_NOT_FINITE)
         OUTCOME = ENDED
      ELSE
         CALL STM_ADOPT_TRIAL(N, TASK, IS, RS, V)
         IF (.NOT. FINITE) CALL STM_FAIL(IS, END_NOT_FINITE)
         OUTCOME = MERGE(READY, ENDED, FINITE)
      END IF
      END


      SUBROUTINE STM_PLACE_START(N, IS, RS, V)
C     Make x0, within any bounds, the trial point; settle the options.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      INTEGER I
      DOUBLE PRECISION SQUARES

      IF (IS(I_BOUNDED) .EQ. 1) CALL STM_MOVE_INSIDE(N, V(1, V_X),
     &   V(1, V_LOWER), V(1, V_UPPER), V(1, V_TYPX), IS(I_MOVED_OFF))
      SQUARES = 0
      DO I = 1, N
         IF (V(I, V_TYPX) .NE. 1) IS(I_SCALED) = 1
         V(I, V_TRIAL_X) = V(I, V_X)
         SQUARES = SQUARES + DBLE(V(I, V_X) / V(I, V_TYPX))**2
      END DO
      IF (IS(I_MOVED_OFF) .EQ. 0)
     &   CALL STM_DEFAULT_OPTIONS(IS, RS, SQRT(SQUARES))
      RS(R_RADIUS) = STM_REAL(SQRT(MAX(SQUARES, DBLE(N))))
      END


      SUBROUTINE STM_DEFAULT_OPTIONS(IS, RS, X_NORM)
C     Fill in the options that the host left open.  The robust strategy
C     keeps a negative tolerance, which selects its own test.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), EPS, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), EPS, STM_REAL
      DOUBLE PRECISION X_NORM
      LOGICAL ROBUST

      ROBUST = IS(I_ROBUST) .EQ. 1
      CALL MCHEPS(EPS)
      IF (.NOT. RS(R_NOISE) .GT. EPS) RS(R_NOISE) = EPS
      IF (.NOT. RS(R_FSCALE) .GT. 0) RS(R_FSCALE) = 1
      IF (IS(I_MAX_ITERATIONS) .EQ. NO_ITERATIONS) THEN
         IS(I_MAX_ITERATIONS) = 0
      ELSE IF (IS(I_MAX_ITERATIONS) .LE. 0) THEN
         IS(I_MAX_ITERATIONS) = PAPER_ITERATIONS
         IF (ROBUST) IS(I_MAX_ITERATIONS) = ROBUST_ITERATIONS
      END IF
      IF (.NOT. RS(R_MAX_STEP) .GT. 0) THEN
         RS(R_MAX_STEP) = STM_REAL(PAPER_LONGEST * MAX(X_NORM, 1D0))
         IF (ROBUST) RS(R_MAX_STEP) = HUGE(EPS)
      END IF
      IF (ROBUST) RETURN
      IF (.NOT. RS(R_GTOL) .GE. 0) THEN
         RS(R_GTOL) = STM_REAL(DBLE(EPS)**(1D0 / 3))
      END IF
      IF (.NOT. RS(R_XTOL) .GE. 0) THEN
         RS(R_XTOL) = STM_REAL(DBLE(EPS)**(2D0 / 3))
      END IF
      END
