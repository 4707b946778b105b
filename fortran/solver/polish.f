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
     &   .AND. IS(I_STALLS) .LT. 2 * MOST_STALLS
     &   .AND. RS(R_GTOL) .GE. 0 .AND. RS(R_GRADIENT_NORM).GT.RS(R_GTOL)
     &   .AND. RS(R_RELATIVE_STEP) .GT. MAX(RS(R_XTOL), TINY(RS))
     &   .AND. RS(R_RELATIVE_STEP) .LE. SQRT(RS(R_NOISE))
      END


      SUBROUTINE STM_POLISH(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC, RFAC)
C     Take the Newton step of the last factor, if f can neither confirm
C     nor fault it.  Anything else calls for the Hessian after all.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RFAC(*)
      LOGICAL STM_BELOW_NOISE, STM_NO_WORSE

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         CALL STM_NEWTON_STEP(N, V, FHEAD, ISYM, IFAC, RFAC)
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
         IF (STM_BELOW_NOISE(RS))
     &      CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
      ELSE IF (STM_NO_WORSE(RS)) THEN
         CALL STM_PROPOSE(TASK, IS, STEP_NEWTON)
      END IF
      IF (TASK .EQ. TASK_NONE) THEN
         TASK = TASK_HESSIAN
         CALL STM_GO(IS, AT_HESSIAN)
      END IF
      END
