C     The backtracking line search (Dennis and Schnabel, A6.3.1).  Its
C     routines set TASK to TASK_VALUE while it goes on.  When they leave
C     TASK alone it is over, and I_FOUND says whether the trial point
C     lowered f enough.

      SUBROUTINE STM_AIM(N, IS, RS, V, COLUMN)
C     Follow the direction d in that column of V, and measure g'd, its
C     length, and the largest |d(i)| / size(i).
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLUMN, I, G
CS    REAL             RS(LEN_RS), V(N, LEN_V), D, LARGEST, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), D, LARGEST, STM_REAL
      DOUBLE PRECISION GD, DD

      G = MERGE(V_FULL_G, V_SCALED_G, IS(I_BOUNDED) .EQ. 1)
      GD = 0
      DD = 0
      LARGEST = 0
C$OMP SIMD PRIVATE(D) REDUCTION(+: GD, DD) REDUCTION(MAX: LARGEST)
      DO I = 1, N
         D = V(I, COLUMN)
         GD = GD + DBLE(D) * V(I, G)
         DD = DD + DBLE(D)**2
         LARGEST = MAX(LARGEST, ABS(D) * V(I, V_TYPX) / V(I, V_SIZE))
      END DO
      IS(I_DIRECTION) = COLUMN
      RS(R_SLOPE) = STM_REAL(GD)
      RS(R_LENGTH) = STM_REAL(SQRT(DD))
      RS(R_RELATIVE) = LARGEST
      END


      LOGICAL FUNCTION STM_DOWNHILL(RS)
C     Whether the direction is finite and descends.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FINITE
      STM_DOWNHILL = RS(R_SLOPE) .LT. 0 .AND. STM_FINITE(RS(R_SLOPE))
     &               .AND. STM_FINITE(RS(R_LENGTH))
      END


      SUBROUTINE STM_PLACE_TRIAL(N, IS, RS, V)
C     Put the trial point R_LAMBDA along the direction, within bounds.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I, COLUMN
CS    REAL             RS(LEN_RS), V(N, LEN_V), LAMBDA
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LAMBDA
      COLUMN = IS(I_DIRECTION)
      LAMBDA = RS(R_LAMBDA)
      DO I = 1, N
         V(I, V_TRIAL_X) = V(I, V_X)
     &                     + LAMBDA * V(I, COLUMN) * V(I, V_TYPX)
      END DO
      IF (IS(I_BOUNDED) .EQ. 1) CALL STM_MOVE_INSIDE(N, V(1, V_TRIAL_X),
     &   V(1, V_LOWER), V(1, V_UPPER), V(1, V_TYPX), 0)
      END


      SUBROUTINE STM_TRY(N, TASK, IS, RS, V)
C     Ask for f at R_LAMBDA along the direction.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      IS(I_TRIALS) = IS(I_TRIALS) + 1
      TASK = TASK_VALUE
      END


      SUBROUTINE STM_KEEP_TRIAL(RS)
C     Set the trial point aside.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      RS(R_KEPT_LAMBDA) = RS(R_LAMBDA)
      RS(R_KEPT_F) = RS(R_TRIAL_F)
      END


      SUBROUTINE STM_RETURN_TO_KEPT(N, IS, RS, V)
C     Make the point set aside the trial point again, with its known f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      RS(R_LAMBDA) = RS(R_KEPT_LAMBDA)
      RS(R_TRIAL_F) = RS(R_KEPT_F)
      CALL STM_PLACE_TRIAL(N, IS, RS, V)
      END


      SUBROUTINE STM_SEARCH(N, TASK, IS, RS, V, LONGEST)
C     Start with the full step, shortened to the length LONGEST.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), LONGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LONGEST
      LOGICAL STM_DOWNHILL

      IS(I_FOUND) = 0
      IS(I_TRIALS) = 0
      RS(R_LAST_LAMBDA) = 0
      RS(R_OUTSIDE) = 0
      RS(R_LAMBDA) = 1
      IF (.NOT. STM_DOWNHILL(RS)) RETURN
      IF (RS(R_LENGTH) .GT. LONGEST) RS(R_LAMBDA) = LONGEST/RS(R_LENGTH)
      CALL STM_TRY(N, TASK, IS, RS, V)
      END


      LOGICAL FUNCTION STM_ENOUGH_DECREASE(RS)
C     Armijo's test, which a value that is not finite fails.  So does
C     one that passes only because the decrease asked for rounds away.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FINITE
      STM_ENOUGH_DECREASE = STM_FINITE(RS(R_TRIAL_F)) .AND.
     &   RS(R_TRIAL_F) .LE. RS(R_F) + RS(R_LAMBDA)*RS(R_SLOPE) / ARMIJO
     &   .AND. RS(R_TRIAL_F) .LT. RS(R_F)
      END


      SUBROUTINE STM_SEARCH_ON(N, TASK, IS, RS, V)
C     Accept the trial point, try a nearer one, or give up.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), LAMBDA, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LAMBDA, STM_REAL
      LOGICAL STM_ENOUGH_DECREASE, STM_FINITE, STM_TOO_SHORT
      DOUBLE PRECISION STM_BACKTRACK

      IS(I_FOUND) = 0
      IF (STM_ENOUGH_DECREASE(RS)) THEN
         IS(I_FOUND) = 1
      ELSE IF (.NOT. STM_TOO_SHORT(RS)) THEN
         LAMBDA = RS(R_LAMBDA)
         IF (STM_FINITE(RS(R_TRIAL_F))) THEN
            RS(R_LAMBDA) = LAMBDA * STM_REAL(STM_BACKTRACK(RS))
            RS(R_LAST_LAMBDA) = LAMBDA
            RS(R_LAST_F) = RS(R_TRIAL_F)
         ELSE
C           With no value to fit, the report makes the deepest cut.
            RS(R_LAMBDA) = LAMBDA / MERGE(2, 10, IS(I_ROBUST) .EQ. 1
     &                     .AND. IS(I_TRIALS) .LE. EDGE_HALVINGS)
            RS(R_OUTSIDE) = LAMBDA
            RS(R_LAST_LAMBDA) = 0
         END IF
         CALL STM_TRY(N, TASK, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_SEARCH_NEARER(N, TASK, IS, RS, V)
C     Reopen a search whose point could not be used, from half as far.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_TOO_SHORT

      IS(I_FOUND) = 0
      IF (STM_TOO_SHORT(RS)) RETURN
      RS(R_LAMBDA) = RS(R_LAMBDA) / 2
      RS(R_LAST_LAMBDA) = 0
      CALL STM_TRY(N, TASK, IS, RS, V)
      END


      LOGICAL FUNCTION STM_TOO_SHORT(RS)
C     Whether the trial step is below the step tolerance, or too short
C     to change x.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_TOO_SHORT = .NOT. ABS(RS(R_LAMBDA)) * RS(R_RELATIVE)
     &                      .GE. MAX(RS(R_XTOL), EPSILON(RS))
      END


      DOUBLE PRECISION FUNCTION STM_BACKTRACK(RS)
C     The fraction of the failed trial step to try next: the minimizer
C     of a quadratic through it, or of a cubic through it and the trial
C     before, kept within bounds.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION FALL, EXCESS, RATIO, A, B, DISCRIMINANT, T

C     Fit -t + B t**2 + A t**3, with t = 1 at the trial and f measured
C     in the fall that the slope predicts there.
      FALL = -DBLE(RS(R_LAMBDA)) * RS(R_SLOPE)
      EXCESS = (DBLE(RS(R_TRIAL_F)) - RS(R_F)) / FALL + 1
      A = 0
      IF (RS(R_LAST_LAMBDA) .NE. 0) THEN
         RATIO = RS(R_LAST_LAMBDA) / RS(R_LAMBDA)
         A = (((DBLE(RS(R_LAST_F)) - RS(R_F)) / FALL + RATIO) / RATIO**2
     &        - EXCESS) / (RATIO - 1)
      END IF
      B = EXCESS - A
      DISCRIMINANT = B * B + 3 * A
      IF (DISCRIMINANT .LT. 0) THEN
         T = MILDEST_CUT
      ELSE IF (B .GT. 0) THEN
         T = 1 / (B + SQRT(DISCRIMINANT))
      ELSE
         T = (SQRT(DISCRIMINANT) - B) / (3 * A)
      END IF
      IF (.NOT. T .GE. DEEPEST_CUT) T = DEEPEST_CUT
      STM_BACKTRACK = MIN(T, MILDEST_CUT)
      END
