      SUBROUTINE STM_EQUILIBRATE(N, COLPTR, ROWIND, HVAL, SCALE, WORK)
C     A diagonal scaling that makes the diagonal one, if it then holds
C     the largest entries, or else makes the magnitudes in each row sum
C     to about one.  Unlike a scaling of the largest entries, these undo
C     whatever scaling the matrix came with, and do not let a dense row
C     outweigh the other pivots.
C
C     COLPTR, ROWIND, HVAL  (in)    the matrix
C     SCALE                 (out)   N
C     WORK                  (work)  2*N
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), SCALE(N), WORK(N,2)
CD    DOUBLE PRECISION HVAL(*), SCALE(N), WORK(N,2)
      INTEGER MAX_SWEEPS, PATIENCE
      PARAMETER (MAX_SWEEPS = 100, PATIENCE = 20)
      INTEGER BEST_SWEEP, FEWEST, J, SWEEP, UNEVEN
      LOGICAL STM_SCALE_BY_DIAGONAL

      IF (STM_SCALE_BY_DIAGONAL(N, COLPTR, ROWIND, HVAL, SCALE)) RETURN
      CALL STM_SCALE_BY_MAXIMA(N, COLPTR, ROWIND, HVAL, WORK)
C     If the matrix is structurally singular, some scales drift for
C     ever.  So keep those of the last sweep that made progress.
      FEWEST = HUGE(N)
      BEST_SWEEP = 0
      DO SWEEP = 1, MAX_SWEEPS
         CALL STM_BALANCE_ROWS(N, COLPTR, ROWIND, HVAL, WORK, WORK(1,2),
     &                         UNEVEN)
         IF (UNEVEN .LT. FEWEST) THEN
            FEWEST = UNEVEN
            BEST_SWEEP = SWEEP
            DO J = 1, N
               SCALE(J) = WORK(J,1)
            END DO
         END IF
         IF (UNEVEN .EQ. 0 .OR. SWEEP .GE. BEST_SWEEP + PATIENCE) EXIT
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

      SUBROUTINE STM_SCALE_BY_MAXIMA(N, COLPTR, ROWIND, HVAL, SCALE)
C     A scaling that leaves no entry above one.  A row of zeros takes
C     the scale of the whole matrix.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), SCALE(N)
CD    DOUBLE PRECISION HVAL(*), SCALE(N)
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
         SCALE(J) = 1/SQRT(SCALE(J))
      END DO
      END

      SUBROUTINE STM_BALANCE_ROWS(N, COLPTR, ROWIND, HVAL, SCALE, LEFT,
     &                            UNEVEN)
C     Rescale each variable in turn so that its row sums to one.  UNEVEN
C     counts those that moved much.  LEFT gathers the sums to the left
C     of the diagonal.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), UNEVEN
CS    REAL             HVAL(*), SCALE(N), LEFT(N)
CD    DOUBLE PRECISION HVAL(*), SCALE(N), LEFT(N)
      INTEGER J, K
CS    REAL             DIAGONAL, LIMIT, OFF, S, SHRINK
CD    DOUBLE PRECISION DIAGONAL, LIMIT, OFF, S, SHRINK

      LIMIT = SQRT(HUGE(S))/EPSILON(S)
      UNEVEN = 0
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
         SHRINK = OFF + SQRT(OFF**2 + DIAGONAL)
         IF (SHRINK .GT. 0) THEN
            IF (2*SHRINK .GT. 3 .OR. 3*SHRINK .LT. 2) UNEVEN = UNEVEN+1
            S = MAX(MIN(S/SHRINK, LIMIT), 1/LIMIT)
            SCALE(J) = S
         END IF
         DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
            LEFT(ROWIND(K)) = LEFT(ROWIND(K)) + ABS(HVAL(K))*S
         END DO
      END DO
      END
