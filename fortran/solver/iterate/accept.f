C     From a trial point that lowers f to the next accepted iterate.
C     Reads   the trial point, its f, and the line that it lies on
C     Writes  the iterate: x, f, g, its norms, the last step, the sizes


      SUBROUTINE STM_ACCEPT(N, TASK, IS, RS, V, OUTCOME)
C     READY once the trial point is the iterate.  If its gradient is not
C     finite, or shows the step to be too long, the line is searched
C     again from half as far; that may be NOT_FOUND, or have ENDED.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, OPENING, HAS_G, RETREATING
      PARAMETER (OPENING = 0, HAS_G = 1, RETREATING = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_USABLE_GRADIENT, STM_THREW_A_VARIABLE

      OUTCOME = WAITING
      IF (IS(I_ACCEPT_STAGE) .EQ. OPENING) THEN
         IS(I_FOUND) = 1
      ELSE IF (IS(I_ACCEPT_STAGE) .EQ. RETREATING) THEN
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      ELSE IF (STM_USABLE_GRADIENT(N, IS, V)
     &         .AND. .NOT. STM_THREW_A_VARIABLE(N, IS, RS, V)) THEN
         CALL STM_ADOPT_TRIAL(N, TASK, IS, RS, V)
         IS(I_ACCEPT_STAGE) = OPENING
         OUTCOME = READY
      ELSE
         IS(I_ACCEPT_STAGE) = RETREATING
         IS(I_WAS_CUT) = 1
         CALL STM_SEARCH_NEARER(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IS(I_ACCEPT_STAGE) = OPENING
      IF (IS(I_FOUND) .EQ. 1) THEN
         IS(I_ACCEPT_STAGE) = HAS_G
         TASK = TASK_GRADIENT
      ELSE IF (STM_USABLE_GRADIENT(N, IS, V)) THEN
         OUTCOME = NOT_FOUND
      ELSE
         CALL STM_FAIL(IS, END_NOT_FINITE)
         OUTCOME = ENDED
      END IF
      END


      SUBROUTINE STM_ADOPT_TRIAL(N, TASK, IS, RS, V)
C     Make the trial point the iterate, and tell the host.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IS(I_TRUE_STEP) = 0
      CALL STM_SIZE_VARIABLES(N, IS, RS, V)
      IF (IS(I_STARTED) .EQ. 1) THEN
         CALL STM_MOVE(N, RS, V)
         IS(I_ITERATION) = IS(I_ITERATION) + 1
         IS(I_HAS_PAST) = 1
         IF (IS(I_ROBUST) .EQ. 1)
     &      IS(I_HESSIANS) = IS(I_HESSIANS) + IS(I_HESSIAN_CURRENT)
      END IF
      CALL STM_ADOPT_GRADIENT(N, IS, RS, V)
      IF (IS(I_STARTED) .EQ. 0 .OR. RS(R_F) .LT. RS(R_RECORD))
     &   RS(R_RECORD) = RS(R_F)
      IS(I_STARTED) = 1
      IS(I_HESSIAN_CURRENT) = 0
      IS(I_HAS_HESSIAN) = 0
      IS(I_HAS_STAND_IN) = 0
      RS(R_SPENT) = RS(R_SPENT) + 1
      TASK = TASK_ITERATE
      END


      SUBROUTINE STM_MOVE(N, RS, V)
C     Make the trial point the iterate, and keep what the model needs of
C     the old one: the step s back to it, and the change in g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), X, TYPX, BACK, RELATIVE
CS    REAL             STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), X, TYPX, BACK, RELATIVE
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION SQUARES

      SQUARES = 0
      RELATIVE = 0
C$OMP SIMD PRIVATE(X, TYPX, BACK) REDUCTION(+: SQUARES)
C$OMP&     REDUCTION(MAX: RELATIVE)
      DO I = 1, N
         X = V(I, V_TRIAL_X)
         TYPX = V(I, V_TYPX)
         BACK = V(I, V_X) - X
         RELATIVE = MAX(RELATIVE, ABS(BACK) / V(I, V_SIZE))
         V(I, V_BACK) = BACK / TYPX
         V(I, V_G_CHANGE) = (V(I, V_G) - V(I, V_TRIAL_G)) * TYPX
         V(I, V_X) = X
         SQUARES = SQUARES + DBLE(V(I, V_BACK))**2
      END DO
      RS(R_STEP_NORM) = STM_REAL(SQRT(SQUARES))
      RS(R_RELATIVE_STEP) = RELATIVE
      RS(R_PAST_F) = RS(R_F)
      RS(R_F) = RS(R_TRIAL_F)
      END


      SUBROUTINE STM_ADOPT_GRADIENT(N, IS, RS, V)
C     Make the trial gradient the iterate's, and measure it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), G, LARGEST, SCALED
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), G, LARGEST, SCALED

      LARGEST = 0
      SCALED = 0
C$OMP SIMD PRIVATE(G) REDUCTION(MAX: LARGEST, SCALED)
      DO I = 1, N
         G = V(I, V_TRIAL_G)
         V(I, V_G) = G
         V(I, V_SCALED_G) = G * V(I, V_TYPX)
         LARGEST = MAX(LARGEST, ABS(G))
         SCALED = MAX(SCALED, ABS(G) * V(I, V_SIZE))
      END DO
      CALL STM_SET_GRADIENT_NORMS(IS, RS, LARGEST, SCALED)
      IF (IS(I_BOUNDED) .EQ. 1) CALL STM_PROJECT_GRADIENT(N, IS, RS, V)
      END


      SUBROUTINE STM_SET_GRADIENT_NORMS(IS, RS, LARGEST, SCALED)
C     From max |g(i)| and max |g(i)| size(i).  A large f at x0 is no
C     sign of a solution, so it does not divide the second.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), LARGEST, SCALED
CD    DOUBLE PRECISION RS(LEN_RS), LARGEST, SCALED
      RS(R_GRADIENT_NORM) = LARGEST
      RS(R_SCALED_GRADIENT) = SCALED
      IF (IS(I_ITERATION) .GT. 0) RS(R_SCALED_GRADIENT) = SCALED
     &   / MAX(ABS(RS(R_F)), RS(R_FSCALE))
      END


      LOGICAL FUNCTION STM_FORWARD_DIFFERENCED(IS)
C     Whether central differences are still in reserve.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      STM_FORWARD_DIFFERENCED = IS(I_DIFFERENCED_G) .EQ. 1
     &                          .AND. IS(I_CENTRAL) .EQ. 0
      END


      SUBROUTINE STM_GO_CENTRAL(N, TASK, IS, RS, V, OUTCOME)
C     Forward differences have stopped the progress.  Take the gradient
C     again by central ones, and be READY to start the iteration afresh.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_ALL_FINITE

      OUTCOME = MERGE(WAITING, READY, IS(I_CENTRAL_STAGE) .EQ. 0)
      IS(I_CENTRAL_STAGE) = 1 - IS(I_CENTRAL_STAGE)
      IF (OUTCOME .EQ. WAITING) THEN
         IS(I_CENTRAL) = 1
         CALL STM_COPY(N, V(1, V_X), V(1, V_TRIAL_X))
         RS(R_TRIAL_F) = RS(R_F)
         TASK = TASK_GRADIENT
      ELSE
         IF (STM_ALL_FINITE(N, V(1, V_TRIAL_G)))
     &      CALL STM_ADOPT_GRADIENT(N, IS, RS, V)
         IS(I_HAS_PAST) = 0
         IS(I_HAS_MODEL) = 0
      END IF
      END


      SUBROUTINE STM_SIZE_VARIABLES(N, IS, RS, V)
C     At the trial point that is about to be accepted: max(|x|, TYPX),
C     which the report's tests and the choice of steps go by.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST

      IF (IS(I_STARTED) .EQ. 0) THEN
         CALL STM_COPY(N, V(1, V_TRIAL_X), V(1, V_START))
      ELSE
         CALL STM_WATCH_UNITS(N, IS, RS, V)
      END IF
      LARGEST = 1
C$OMP SIMD PRIVATE(SIZE) REDUCTION(MAX: LARGEST)
      DO I = 1, N
         SIZE = MAX(ABS(V(I, V_TRIAL_X)), V(I, V_TYPX))
         V(I, V_SIZE) = SIZE
         LARGEST = MAX(LARGEST, SIZE / V(I, V_TYPX))
      END DO
      RS(R_X_SIZE) = LARGEST
      END
