      SUBROUTINE STM_START(N, TASK, IS, RS, V)
C     Settle the options and ask for f at x0.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      INTEGER I
      LOGICAL STM_ALL_FINITE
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

      IF (STM_ALL_FINITE(N, V(1, V_X))) THEN
         TASK = TASK_VALUE
         CALL STM_GO(IS, AT_FIRST_VALUE)
      ELSE
         CALL STM_END_ON(IS, RS, ON_BAD_START)
      END IF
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


      SUBROUTINE STM_TAKE_FIRST_VALUE(TASK, IS, RS)
C     Refuse a start where f is not a number, or ask for its gradient.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FINITE, STM_MOVED_OFF

      RS(R_F) = RS(R_TRIAL_F)
      RS(R_FIRST_F) = RS(R_TRIAL_F)
      IF (STM_FINITE(RS(R_F))) THEN
         CALL STM_PROPOSE(TASK, IS, STEP_NONE)
      ELSE IF (.NOT. STM_MOVED_OFF(IS)) THEN
         CALL STM_END_ON(IS, RS, ON_BAD_START)
      END IF
      END
