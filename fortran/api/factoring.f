C     The jobs that answer TASK_FACTOR.

      SUBROUTINE STM_HOST_ANALYSE(N, HS, WANTED, COLPTR, ROWIND, IWORK,
     &                            FHEAD, ISYM)
C     Order and analyse a new pattern, and go on to factor.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'factor.inc'
      INTEGER N, HS(LEN_HS), COLPTR(N + 1), ROWIND(*), IWORK(*), ISYM(*)
      INTEGER*8 WANTED(LEN_WANTED), FHEAD(LEN_FHEAD), ENTRIES
      INTEGER NO_ORDER(1), K
      DOUBLE PRECISION FLOPS, LONG_WORK
C     A few tenths of a second.
      PARAMETER (LONG_WORK = 1D9)

      HS(K_STAGE) = HS(K_STAGE) + 1
      IF (HS(K_STAGE) .EQ. 1) THEN
         CALL STM_ANALYSIS_SPACE(N, COLPTR, ROWIND, 0, WANTED(B_IWORK))
      ELSE IF (HS(K_STAGE) .EQ. 2) THEN
         CALL STM_ANALYSE(N, COLPTR, ROWIND, 0, NO_ORDER, IWORK,
     &                    WANTED(B_ISYM), ENTRIES, FLOPS)
         HS(K_ANALYSED) = 1
         HS(K_LONG) = MERGE(1, 0, FLOPS .GT. LONG_WORK)
      ELSE
         CALL STM_STORE_ANALYSIS(N, COLPTR, ROWIND, IWORK, ISYM)
         WANTED(B_IWORK) = 1
         DO K = 1, LEN_FHEAD
            FHEAD(K) = 0
         END DO
         CALL STM_HOST_GO(HS, JOB_FACTOR)
      END IF
      END


      SUBROUTINE STM_HOST_FACTOR(N, TASK, HS, WANTED, IS, COLPTR,
     &                           ROWIND, HVAL, FHEAD, ISYM, IFAC, RFAC)
C     Factor HVAL, or ask for the room to.  An IFAC beyond the integer
C     range is asked for like any other, and refused with its length.
C     A long factorization has a call of the session to itself, which is
C     announced so that the caller can stand by to halt it.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'factor.inc'
      INTEGER N, TASK, HS(LEN_HS), IS(LEN_IS), COLPTR(N + 1), ROWIND(*)
      INTEGER ISYM(*), IFAC(*), STATUS
      INTEGER*8 WANTED(LEN_WANTED), FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), RFAC(*)
CD    DOUBLE PRECISION HVAL(*), RFAC(*)

      IF (HS(K_LONG) .EQ. 1) THEN
         HS(K_STAGE) = 1 - HS(K_STAGE)
         TASK = MERGE(TASK_FACTOR, TASK_ITERATE, HS(K_STAGE) .EQ. 1)
         IF (TASK .EQ. TASK_FACTOR) RETURN
      END IF
      CALL STM_FACTOR(N, COLPTR, ROWIND, HVAL, IS(I_FACTOR_MODE), FHEAD,
     &                ISYM, IFAC, RFAC, STATUS)
      IF (STATUS .EQ. FACTOR_DONE) THEN
         CALL STM_HOST_GO(HS, JOB_ADVANCE)
      ELSE
         WANTED(B_IFAC) = FHEAD(F_INTEGERS)
         WANTED(B_RFAC) = FHEAD(F_REALS)
      END IF
      END
