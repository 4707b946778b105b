      SUBROUTINE STM_SOLVE_REFINED(N, COLPTR, ROWIND, HVAL, FHEAD, ISYM,
     &                             IFAC, RFAC, NRHS, B, WORK)
C     STM_SOLVE for a caller who wants the last digits, or has many
C     columns.  Threshold pivoting lets the entries of an indefinite
C     matrix grow, and iterative refinement wins back what that loses.
C
C     COLPTR, ROWIND, HVAL  (in)     the matrix
C     FHEAD, ISYM, IFAC     (in)     its factor, with
C     RFAC                  (inout)  of which only the scratch changes
C     B                     (inout)  N by NRHS
C     WORK                  (work)   4*N*NRHS
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*), NRHS
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), RFAC(*), B(N,NRHS), WORK(N,NRHS,4)
CD    DOUBLE PRECISION HVAL(*), RFAC(*), B(N,NRHS), WORK(N,NRHS,4)
C     The parts of WORK.
      INTEGER GIVEN, CHANGE, SCRATCH
      PARAMETER (GIVEN = 1, CHANGE = 2, SCRATCH = 3)
      INTEGER MAX_STEPS
      PARAMETER (MAX_STEPS = 3)
      INTEGER I, R, STEP
CS    REAL             ERROR, LAST, WORST
CD    DOUBLE PRECISION ERROR, LAST, WORST

      IF (FHEAD(F_FORM) .NE. FORM_FRONTS) THEN
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, NRHS, B)
         RETURN
      END IF
      DO R = 1, NRHS
         DO I = 1, N
            WORK(I,R,GIVEN) = B(I,R)
         END DO
      END DO
      CALL STM_SOLVE_FRONTS(FHEAD, ISYM, IFAC, RFAC, N, NRHS, B,
     &                      WORK(1,1,SCRATCH))
      IF (FHEAD(F_POSITIVE) .EQ. N) RETURN

      LAST = HUGE(LAST)
      DO STEP = 1, MAX_STEPS
         WORST = 0
         DO R = 1, NRHS
            CALL STM_RESIDUAL(N, COLPTR, ROWIND, HVAL, WORK(1,R,GIVEN),
     &           B(1,R), WORK(1,R,CHANGE), WORK(1,1,SCRATCH), ERROR)
            WORST = MAX(WORST, ERROR)
         END DO
         IF (WORST .LE. 4*EPSILON(WORST) .OR. WORST .GT. LAST/2) RETURN
         LAST = WORST
         CALL STM_SOLVE_FRONTS(FHEAD, ISYM, IFAC, RFAC, N, NRHS,
     &                         WORK(1,1,CHANGE), WORK(1,1,SCRATCH))
         DO R = 1, NRHS
            DO I = 1, N
               B(I,R) = B(I,R) + WORK(I,R,CHANGE)
            END DO
         END DO
      END DO
      END

      SUBROUTINE STM_RESIDUAL(N, COLPTR, ROWIND, HVAL, B, X, RESIDUAL,
     &                        BOUND, ERROR)
C     RESIDUAL = B - A X, and ERROR is its largest entry over the
C     largest of BOUND = |B| + |A| |X|.  Both are zero if that
C     overflows.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), B(N), X(N), RESIDUAL(N), BOUND(N), ERROR
CD    DOUBLE PRECISION HVAL(*), B(N), X(N), RESIDUAL(N), BOUND(N), ERROR
      INTEGER J
      LOGICAL FINITE
CS    REAL             LARGEST
CD    DOUBLE PRECISION LARGEST

      CALL STM_PRODUCT_AND_BOUND(N, COLPTR, ROWIND, HVAL, X, RESIDUAL,
     &                           BOUND)
      ERROR = 0
      LARGEST = TINY(LARGEST)
      FINITE = .TRUE.
      DO J = 1, N
         RESIDUAL(J) = B(J) - RESIDUAL(J)
         BOUND(J) = ABS(B(J)) + BOUND(J)
         FINITE = FINITE .AND. BOUND(J) .LE. HUGE(LARGEST)
         LARGEST = MAX(LARGEST, BOUND(J))
         ERROR = MAX(ERROR, ABS(RESIDUAL(J)))
      END DO
      ERROR = ERROR/LARGEST
      IF (FINITE) RETURN
      ERROR = 0
      DO J = 1, N
         RESIDUAL(J) = 0
      END DO
      END
