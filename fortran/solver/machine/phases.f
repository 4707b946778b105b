C     The iteration as a machine of phases, and the ways between them.

      SUBROUTINE STM_ITERATE(N, TASK, IS, RS, V)
C     Run phases until one has a task for the host, or TASK is TASK_NONE
C     and I_REQUEST awaits the operator.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), PHASE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IF (IS(I_HALT) .NE. 0) CALL STM_HALT(IS, RS)
      IF (IS(I_REFUSED) .EQ. 1 .AND. IS(I_WHY) .NE. WHY_REFUSED
     &    .AND. IS(I_PHASE) .NE. AT_END) THEN
         CALL STM_ANSWERED(IS)
         CALL STM_GO(IS, AT_CHOICE)
      END IF
      TASK = TASK_NONE
      DO WHILE (TASK .EQ. TASK_NONE .AND. IS(I_REQUEST) .EQ. NO_REQUEST)
         PHASE = IS(I_PHASE)
         IF (PHASE .EQ. AT_START) THEN
            CALL STM_START(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_FIRST_VALUE) THEN
            CALL STM_TAKE_FIRST_VALUE(TASK, IS, RS)
         ELSE IF (PHASE .EQ. AT_GRADIENT) THEN
            CALL STM_TAKE_GRADIENT(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_RETREAT) THEN
            CALL STM_RETREAT(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_CENTRAL) THEN
            CALL STM_GO_CENTRAL(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_ITERATE) THEN
            CALL STM_OPEN_ITERATION(IS, RS)
         ELSE IF (PHASE .EQ. AT_HESSIAN) THEN
            CALL STM_TAKE_HESSIAN(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_PAPER_MODEL) THEN
            CALL STM_STEP_BY_RANK(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_PAPER_TENSOR) THEN
            CALL STM_PAPER_TENSOR(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_PAPER_NEWTON) THEN
            CALL STM_PAPER_NEWTON(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_SHIFT) THEN
            CALL STM_FIND_SHIFT(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_LEAST_SHIFT) THEN
            CALL STM_FIND_LEAST_SHIFT(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_TENSOR) THEN
            CALL STM_TRY_TENSOR(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_NEWTON) THEN
            CALL STM_TRY_NEWTON(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_EXTEND) THEN
            CALL STM_EXTEND(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_LENGTHEN) THEN
            CALL STM_LENGTHEN(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_POLISH) THEN
            CALL STM_POLISH(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_GAUGE) THEN
            CALL STM_FIND_GAUGE(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_CHOICE) THEN
            CALL STM_CHOOSE_SOLVER(N, TASK, IS, RS)
         ELSE IF (PHASE .EQ. AT_INEXACT) THEN
            CALL STM_INEXACT_STEPS(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_SEEK) THEN
            CALL STM_SEEK_CURVATURE(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_BOX) THEN
            CALL STM_STEP_IN_BOX(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_BARRIER) THEN
            CALL STM_BARRIER(N, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_CORNER) THEN
            CALL STM_SEARCH_CORNER(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_END) THEN
            TASK = TASK_DONE
         ELSE
            CALL STM_TOWARDS_VERDICT(N, TASK, IS, RS, V)
         END IF
      END DO
      CALL STM_COUNT_TASK(TASK, IS)
      END


      SUBROUTINE STM_TOWARDS_VERDICT(N, TASK, IS, RS, V)
C     The door to fortran/solver/stopping.  Any step may be tested, but
C     all else there is judged with the true H; and without a factor its
C     curvature is sought in another way, or stays unknown.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), PHASE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_NOT_YET_TRUE

      PHASE = IS(I_PHASE)
      IF (PHASE .EQ. AT_VERDICT .AND. IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_GO(IS, AT_END)
      ELSE IF (PHASE .NE. AT_TEST .AND. STM_NOT_YET_TRUE(IS, RS)) THEN
         CALL STM_FACE_TRUTH(IS, RS)
      ELSE IF (PHASE .EQ. AT_CLAIM .AND. IS(I_BOUNDED) .EQ. 1
     &         .AND. IS(I_CORNERED) .EQ. 0) THEN
         CALL STM_GO(IS, AT_CORNER)
      ELSE IF (PHASE .EQ. AT_CLAIM .AND. IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_GO(IS, AT_SEEK)
      ELSE
         IS(I_MOST_PRODUCTS) = VERDICT_PRODUCTS
         CALL STM_STOPPING_PHASE(N, TASK, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_GO(IS, PHASE)
C     Enter PHASE at its beginning.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), PHASE
      IS(I_PHASE) = PHASE
      IS(I_STAGE) = 0
      END


      SUBROUTINE STM_GO_ON(IS)
C     With the Hessian in hand: to the strategy for a step, or to the
C     verdict if the run has ended.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      IF (IS(I_STATUS) .NE. 0) THEN
         CALL STM_GO(IS, AT_VERDICT)
      ELSE IF (IS(I_BY) .NE. BY_FACTOR) THEN
         CALL STM_GO(IS, AT_INEXACT)
      ELSE IF (IS(I_ROBUST) .EQ. 1) THEN
         CALL STM_GO(IS, AT_SHIFT)
      ELSE
         CALL STM_GO(IS, AT_PAPER_MODEL)
      END IF
      END


      SUBROUTINE STM_GO_TO_TEST(IS)
C     With the steps in hand: to the tests, by way of any bounds.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      IF (IS(I_BOUNDED) .EQ. 1 .AND. IS(I_CORNERED) .EQ. 0) THEN
         CALL STM_GO(IS, AT_BOX)
      ELSE
         CALL STM_GO(IS, AT_TEST)
      END IF
      END


      SUBROUTINE STM_END_ON(IS, RS, OCCASION)
C     End the run at the current iterate, by way of the verdict on its
C     Hessian where there is one.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), OCCASION
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CALL STM_DECIDE(IS, RS, OCCASION)
      IF (IS(I_HESSIAN_CURRENT) .EQ. 1) THEN
         CALL STM_GO(IS, AT_VERDICT)
      ELSE
         CALL STM_GO(IS, AT_END)
      END IF
      END


      SUBROUTINE STM_HALT(IS, RS)
C     Obey the host's request to stop.  The last task may not have been
C     done, so nothing that it was to deliver is read.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IF (IS(I_PHASE) .NE. AT_END) THEN
         CALL STM_DECIDE(IS, RS, ON_HALT)
         CALL STM_ANSWERED(IS)
         IS(I_CURVATURE) = H_UNKNOWN
         IF (IS(I_HALT) .NE. END_CALLBACK
     &       .OR. IS(I_PHASE) .NE. AT_ITERATE) CALL STM_GO(IS, AT_END)
      END IF
      IS(I_HALT) = 0
      END


      SUBROUTINE STM_COUNT_TASK(TASK, IS)
C     Count evaluations as the report does: not the Hessian that is
C     asked for only to be returned.  The robust strategy cannot tell
C     that one beforehand, and counts a Hessian as it leaves its point.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER TASK, IS(LEN_IS)
      INTEGER COUNTER
      IF (TASK .EQ. TASK_VALUE) THEN
         COUNTER = I_VALUES
      ELSE IF (TASK .EQ. TASK_GRADIENT) THEN
         COUNTER = I_GRADIENTS
      ELSE IF (TASK .EQ. TASK_HESSIAN .AND. IS(I_STATUS) .EQ. 0
     &         .AND. IS(I_ROBUST) .EQ. 0) THEN
         COUNTER = I_HESSIANS
      ELSE
         RETURN
      END IF
      IS(COUNTER) = MIN(IS(COUNTER), HUGE(COUNTER) - 1) + 1
      END
