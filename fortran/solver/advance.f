      SUBROUTINE STM_ADVANCE(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                       FHEAD, ISYM, IFAC, RFAC)
C     Run the minimization until it needs something from its host.
C     solver.inc describes the tasks, the options and the results.
C
C     N       (in)     the number of variables
C     TASK    (out)    what the host is to do before it calls again
C     IS      (inout)  (LEN_IS) integer state
C     RS      (inout)  (LEN_RS) real state
C     V       (inout)  (N, LEN_V) vectors
C     COLPTR  (in)     (N+1) with ROWIND, the pattern of H
C     HVAL    (inout)  the values of H; like the pattern, not read until
C                      TASK_HESSIAN has been answered
C     FHEAD, ISYM, IFAC, RFAC  (inout)  the factorization; not read
C                      until TASK_FACTOR has been answered
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(*), ROWIND(*), ISYM(*)
      INTEGER IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
      INTEGER PHASE

      IF (IS(I_HALT) .NE. 0) CALL STM_HALT(IS)
      TASK = TASK_NONE
      DO WHILE (TASK .EQ. TASK_NONE)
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
            CALL STM_OPEN_ITERATION(TASK, IS, RS)
         ELSE IF (PHASE .EQ. AT_HESSIAN) THEN
            CALL STM_TAKE_HESSIAN(N, TASK, IS, V, COLPTR, ROWIND, HVAL)
         ELSE IF (PHASE .EQ. AT_PRODUCT) THEN
            CALL STM_TAKE_PRODUCT(N, IS, RS, V, COLPTR, ROWIND, HVAL)
         ELSE IF (PHASE .EQ. AT_PAPER) THEN
            CALL STM_PAPER_STEP(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC,
     &                          RFAC)
         ELSE IF (PHASE .EQ. AT_SHIFT) THEN
            CALL STM_FIND_SHIFT(N, TASK, IS, RS, V, COLPTR, ROWIND,
     &                          HVAL, FHEAD, ISYM, IFAC, RFAC)
         ELSE IF (PHASE .EQ. AT_LEAST_SHIFT) THEN
            CALL STM_FIND_LEAST_SHIFT(N, TASK, IS, RS, V, COLPTR,ROWIND,
     &                                HVAL, FHEAD, ISYM, IFAC, RFAC)
         ELSE IF (PHASE .EQ. AT_TENSOR) THEN
            CALL STM_TRY_TENSOR(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_NEWTON) THEN
            CALL STM_TRY_NEWTON(N, TASK, IS, RS, V, COLPTR,ROWIND,HVAL)
         ELSE IF (PHASE .EQ. AT_EXTEND) THEN
            CALL STM_EXTEND(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC, RFAC)
         ELSE IF (PHASE .EQ. AT_LENGTHEN) THEN
            CALL STM_LENGTHEN(N, TASK, IS, RS, V)
         ELSE IF (PHASE .EQ. AT_POLISH) THEN
            CALL STM_POLISH(N, TASK, IS, RS, V, FHEAD, ISYM, IFAC, RFAC)
         ELSE IF (PHASE .EQ. AT_ESCAPE) THEN
            CALL STM_ESCAPE(N, TASK, IS, RS, V, COLPTR, HVAL, FHEAD,
     &                      ISYM, IFAC, RFAC)
         ELSE IF (PHASE .EQ. AT_VERDICT) THEN
            CALL STM_VERDICT(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                       FHEAD, ISYM, IFAC, RFAC)
         ELSE
            CALL STM_RESTORE_HESSIAN(N, IS, V, COLPTR, ROWIND, HVAL)
            TASK = TASK_DONE
         END IF
      END DO
      CALL STM_COUNT_TASK(TASK, IS)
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
      ELSE IF (IS(I_ROBUST) .EQ. 1) THEN
         CALL STM_GO(IS, AT_SHIFT)
      ELSE
         CALL STM_GO(IS, AT_PAPER)
      END IF
      END


      SUBROUTINE STM_END_WITH(IS, STATUS)
C     End the run at the current iterate, by way of the verdict on its
C     Hessian where there is one.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), STATUS
      IS(I_STATUS) = STATUS
      IF (IS(I_HESSIAN_CURRENT) .EQ. 1) THEN
         CALL STM_GO(IS, AT_VERDICT)
      ELSE
         CALL STM_GO(IS, AT_END)
      END IF
      END


      SUBROUTINE STM_HALT(IS)
C     Obey the host's request to stop.  The last task may not have been
C     done, so nothing that it was to deliver is read.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      IF (IS(I_PHASE) .NE. AT_END) THEN
         IS(I_STATUS) = IS(I_HALT)
         IS(I_CURVATURE) = H_UNKNOWN
         IF (IS(I_HALT) .NE. END_CALLBACK
     &       .OR. IS(I_PHASE) .NE. AT_ITERATE) CALL STM_GO(IS, AT_END)
      END IF
      IS(I_HALT) = 0
      END


      SUBROUTINE STM_COUNT_TASK(TASK, IS)
C     Count evaluations as the report does: not the Hessian that is
C     asked for only to be returned.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER TASK, IS(LEN_IS)
      INTEGER COUNTER
      IF (TASK .EQ. TASK_VALUE) THEN
         COUNTER = I_VALUES
      ELSE IF (TASK .EQ. TASK_GRADIENT) THEN
         COUNTER = I_GRADIENTS
      ELSE IF (TASK .EQ. TASK_HESSIAN .AND. IS(I_STATUS) .EQ. 0) THEN
         COUNTER = I_HESSIANS
      ELSE
         RETURN
      END IF
      IS(COUNTER) = MIN(IS(COUNTER), HUGE(COUNTER) - 1) + 1
      END
