C     Once steps are too small to change H, a caller's bound on g can be
C     pursued with the factor in hand, for one gradient a step.  At the
C     level of rounding error g varies from point to point, so this may
C     take many.

      LOGICAL FUNCTION STM_POLISHING(IS, RS)
C     Whether the new iterate can do without a Hessian of its own.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_POLISHING = IS(I_ROBUST) .EQ. 1 .AND. IS(I_STATUS) .EQ. 0
     &   .AND. IS(I_HAS_PAST) .EQ. 1 .AND. IS(I_DIFFERENCED_G) .EQ. 0
     &   .AND. IS(I_ITERATION) .LT. IS(I_MAX_ITERATIONS)
     &   .AND. IS(I_BY) .EQ. BY_FACTOR .AND. IS(I_STAND_IN) .EQ. 0
     &   .AND. IS(I_BOUNDED) .EQ. 0
     &   .AND. IS(I_STALLS) .LT. 2 * MOST_STALLS
     &   .AND. RS(R_GTOL) .GE. 0 .AND. RS(R_GRADIENT_NORM).GT.RS(R_GTOL)
     &   .AND. RS(R_RELATIVE_STEP) .GT. MAX(RS(R_XTOL), TINY(RS))
     &   .AND. RS(R_RELATIVE_STEP) .LE. SQRT(RS(R_NOISE))
      END


      SUBROUTINE STM_POLISH(N, TASK, IS, RS, V, OUTCOME)
C     Take the Newton step of the last factor, if f can neither confirm
C     nor fault it.  Anything else calls for the Hessian after all.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER OUTCOME
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_BELOW_NOISE, STM_NO_WORSE

      OUTCOME = WAITING
      IS(I_POLISH_STAGE) = IS(I_POLISH_STAGE) + 1
      IF (IS(I_POLISH_STAGE) .EQ. 1) THEN
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
         RETURN
      ELSE IF (IS(I_POLISH_STAGE) .EQ. 2) THEN
         CALL STM_TAKE_NEWTON_STEP(N, IS, RS, V)
         IF (STM_BELOW_NOISE(RS))
     &      CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
      ELSE IF (STM_NO_WORSE(RS)) THEN
         IS(I_STEP_KIND) = STEP_NEWTON
         OUTCOME = FOUND
      END IF
      IF (TASK .NE. TASK_NONE) RETURN
      IS(I_POLISH_STAGE) = 0
      IF (OUTCOME .EQ. WAITING) OUTCOME = NEW_MATRIX
      END
