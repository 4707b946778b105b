      SUBROUTINE STM_EQUILIBRATE(N, COLPTR, ROWIND, HVAL, SCALE, WORK)
C     A diagonal scaling that makes the diagonal one, if it then holds
C     the largest entries, or else makes the magnitudes in each row sum
C     to about one.  Unlike a scaling of the largest entries, these undo
C     whatever scaling the matrix came with, and do not let a dense row
C     outweigh the other pivots.
C
C     COLPTR, ROWIND, HVAL  (in)    the matrix
C     SCALE                 (out)   N
C     WORK                  (work)  3*N
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), SCALE(N), WORK(N,3)
CD    DOUBLE PRECISION HVAL(*), SCALE(N), WORK(N,3)
C     The columns of WORK.
      INTEGER CEILING, LEFT, TRIAL
      PARAMETER (CEILING = 1, LEFT = 2, TRIAL = 3)
      INTEGER J
      LOGICAL BALANCED, STM_SCALE_BY_DIAGONAL

      IF (STM_SCALE_BY_DIAGONAL(N, COLPTR, ROWIND, HVAL, SCALE)) RETURN
      CALL STM_SCALE_BY_MAXIMA(N, COLPTR, ROWIND, HVAL, SCALE,
     &                         WORK(1,CEILING))
      CALL STM_BALANCE(N, COLPTR, ROWIND, HVAL, WORK(1,CEILING), SCALE,
     &                 WORK(1,LEFT), BALANCED)
      IF (BALANCED) RETURN

C     Pass the ceilings only if there proves to be a balance beyond
C     them.
      DO J = 1, N
         WORK(J,TRIAL) = SCALE(J)
         WORK(J,CEILING) = SQRT(HUGE(SCALE))/EPSILON(SCALE)
      END DO
      CALL STM_BALANCE(N, COLPTR, ROWIND, HVAL, WORK(1,CEILING),
     &                 WORK(1,TRIAL), WORK(1,LEFT), BALANCED)
      IF (.NOT. BALANCED) RETURN
      DO J = 1, N
         SCALE(J) = WORK(J,TRIAL)
      END DO
      END

      LOGICAL FUNCTION STM_SCALE_BY_DIAGONAL(N, COLPTR, ROWIND, HVAL,
     &                                       SCALE)
C     Scale the diagonal to one, and tell whether that leaves no entry
C     larger, as it does in a definite matrix.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), SCALE(N)
CD    DOUBLE PRECISION HVAL(*), SCALE(N)
      INTEGER J, K
CS    REAL             ROOT
CD    DOUBLE PRECISION ROOT

      STM_SCALE_BY_DIAGONAL = .FALSE.
      DO J = N, 1, -1
         ROOT = SQRT(ABS(HVAL(COLPTR(J))))
         IF (ROOT .EQ. 0) RETURN
         SCALE(J) = 1/ROOT
         DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
            IF (ABS(HVAL(K))*SCALE(ROWIND(K)) .GT. ROOT) RETURN
         END DO
      END DO
      STM_SCALE_BY_DIAGONAL = .TRUE.
      END

      SUBROUTINE STM_SCALE_BY_MAXIMA(N, COLPTR, ROWIND, HVAL, SCALE,
     &                               CEILING)
C     A scaling that leaves no entry above one.  A row of zeros takes
C     the scale of the whole matrix.  If the matrix is structurally
C     singular, balancing would raise some scales for ever, so those
C     with no diagonal get a CEILING: enough to make their largest entry
C     one beside the least scale of all.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), SCALE(N), CEILING(N)
CD    DOUBLE PRECISION HVAL(*), SCALE(N), CEILING(N)
      INTEGER J, K
CS    REAL             LARGEST, OVERALL
CD    DOUBLE PRECISION LARGEST, OVERALL

      DO J = 1, N
         SCALE(J) = 0
      END DO
      OVERALL = 0
      DO J = 1, N
         LARGEST = SCALE(J)
         DO K = COLPTR(J), COLPTR(J+1) - 1
            LARGEST = MAX(LARGEST, ABS(HVAL(K)))
            SCALE(ROWIND(K)) = MAX(SCALE(ROWIND(K)), ABS(HVAL(K)))
         END DO
         SCALE(J) = LARGEST
         OVERALL = MAX(OVERALL, LARGEST)
      END DO
      IF (OVERALL .EQ. 0) OVERALL = 1
      DO J = 1, N
         IF (SCALE(J) .EQ. 0) SCALE(J) = OVERALL
         CEILING(J) = SQRT(HUGE(LARGEST))/EPSILON(LARGEST)
         IF (HVAL(COLPTR(J)) .EQ. 0) THEN
            CEILING(J) = MIN(CEILING(J), 2*SQRT(OVERALL)/SCALE(J))
         END IF
         SCALE(J) = 1/SQRT(SCALE(J))
      END DO
      END

      SUBROUTINE STM_BALANCE(N, COLPTR, ROWIND, HVAL, CEILING, SCALE,
     &                       LEFT, BALANCED)
C     Rescale each variable in turn so that its row sums to one, until
C     none moves much.  BALANCED tells that none would without CEILING.
C     LEFT gathers the sums to the left of the diagonal.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
      LOGICAL BALANCED
CS    REAL             HVAL(*), CEILING(N), SCALE(N), LEFT(N)
CD    DOUBLE PRECISION HVAL(*), CEILING(N), SCALE(N), LEFT(N)
      INTEGER MAX_SWEEPS
      PARAMETER (MAX_SWEEPS = 50)
      INTEGER J, K, SWEEP
      LOGICAL MOVED
CS    REAL             DIAGONAL, OFF, S, SHRINK
CD    DOUBLE PRECISION DIAGONAL, OFF, S, SHRINK

      DO SWEEP = 1, MAX_SWEEPS
         BALANCED = .TRUE.
         MOVED = .FALSE.
         DO J = 1, N
            LEFT(J) = 0
         END DO
         DO J = 1, N
            S = SCALE(J)
            OFF = LEFT(J)
            DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
               OFF = OFF + ABS(HVAL(K))*SCALE(ROWIND(K))
            END DO
            OFF = OFF*S/2
            DIAGONAL = (ABS(HVAL(COLPTR(J)))*S)*S
            SHRINK = 2*OFF
            IF (DIAGONAL .GT. 0) SHRINK = OFF + SQRT(OFF**2 + DIAGONAL)
            IF (SHRINK .GT. 0) THEN
               S = MAX(MIN(S/SHRINK, CEILING(J)), TINY(S))
               IF (2*SHRINK .GT. 3 .OR. 3*SHRINK .LT. 2) THEN
                  BALANCED = .FALSE.
                  MOVED = MOVED .OR. S .NE. SCALE(J)
               END IF
               SCALE(J) = S
            END IF
            DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
               LEFT(ROWIND(K)) = LEFT(ROWIND(K)) + ABS(HVAL(K))*S
            END DO
         END DO
         IF (.NOT. MOVED) RETURN
      END DO
      END
