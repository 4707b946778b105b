      SUBROUTINE STM_ADVANCE(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                       FHEAD, ISYM, IFAC, RFAC)
C     Run the minimization until it needs something from its host.
C     solver.inc describes the tasks, the options and the results.  This
C     joins the iteration, which sees no matrix, to the operator.
C
C     N       (in)     the number of variables
C     TASK    (out)    what the host is to do before it calls again
C     IS      (inout)  (LEN_IS) integer state
C     RS      (inout)  (LEN_RS) real state
C     V       (inout)  (N, LEN_V) vectors, and any LEN_WORK more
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
CS    REAL             RS(LEN_RS), V(N, *), HVAL(*), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, *), HVAL(*), RFAC(*)

      IF (IS(I_BOUNDED) .EQ. 1 .AND. IS(I_HALT) .EQ. 0)
     &   CALL STM_DROP_EDGE_ROWS(N, IS, V, COLPTR, ROWIND, HVAL)
      TASK = TASK_NONE
      DO WHILE (TASK .EQ. TASK_NONE)
         CALL STM_ITERATE(N, TASK, IS, RS, V)
         IF (IS(I_REQUEST) .EQ. NO_REQUEST) EXIT
         IF (IS(I_BY) .EQ. BY_FACTOR) THEN
            CALL STM_DIRECT(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                      FHEAD, ISYM, IFAC, RFAC)
         ELSE
            CALL STM_ITERATIVE(N, TASK, IS, RS, V, V(1, LEN_V + 1),
     &         COLPTR, ROWIND, HVAL, FHEAD, ISYM, IFAC, RFAC)
         END IF
      END DO
      IS(I_LAST_TASK) = TASK
      IF (TASK .EQ. TASK_HESSIAN .OR. TASK .EQ. TASK_STAND_IN) THEN
         IS(I_HVAL_SCALED) = 0
         IS(I_HVAL_SHIFTED) = 0
      END IF
      IF (TASK .EQ. TASK_DONE .AND. IS(I_HESSIAN_CURRENT) .EQ. 1)
     &   CALL STM_RESTORE_MATRIX(N, IS, V, COLPTR, ROWIND, HVAL)
      END
