C     What the step for squares knows of the variables, from the lengths
C     of the columns of J.
C     Reads   V_TRIAL_COLUMNS, the iterate and the last step
C     Writes  the metric D, the radius and the blend

      LOGICAL FUNCTION STM_BY_SQUARES(IS)
C     Whether this iterate has the step for squares, which needs a
C     factor.  A verdict that asks for H gets the robust step with it.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
      STM_BY_SQUARES = IS(I_SQUARES) .EQ. 1 .AND. IS(I_TRUE_H_ONLY).EQ.0
     &   .AND. IS(I_LINEAR_SOLVER) .NE. SOLVER_ITERATIVE
     &   .AND. IS(I_REFUSED) .EQ. 0
      END


      SUBROUTINE STM_OPEN_SQUARES(N, IS, RS, V)
C     At a new iterate: renew D, and choose between B and H.  The first
C     step may be as long as x0, or as the residuals.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION STM_METRIC_NORM, RADIUS

C     A column can be infinite on a bound, as that of sqrt(x) is.
      DO I = 1, N
         V(I, V_COLUMNS) = MERGE(V(I, V_TRIAL_COLUMNS), V(I, V_COLUMNS),
     &                           V(I, V_TRIAL_COLUMNS) .LE. HUGE(V))
      END DO
      CALL STM_RENEW_METRIC(N, RS, V)
      IF (IS(I_ITERATION) .EQ. 0) THEN
         DO I = 1, N
            V(I, V_BEND) = V(I, V_X) / V(I, V_TYPX)
         END DO
         RADIUS = MAX(STM_METRIC_NORM(N, V, V_BEND),
     &                SQRT(2 * ABS(DBLE(RS(R_F)))))
      ELSE
         RADIUS = MAX(DBLE(RS(R_TRUST_GROWTH)), USUAL_FALL)
     &            * STM_METRIC_NORM(N, V, V_BACK)
      END IF
      RS(R_TRUST_RADIUS) = STM_REAL(MIN(RADIUS, DBLE(HUGE(RS))))
      RS(R_BLEND) = IS(I_ON_HESSIAN)
      END


      SUBROUTINE STM_RENEW_METRIC(N, RS, V)
C     D is the diagonal of B, which makes the step the same in any
C     units.  But a variable that the residuals see less than they did
C     would then run away, so D keeps the largest diagonal so far: up to
C     the value at which a move of |x| counts for the variable's share
C     of f, since one that has grown may have to go on growing.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION SHARE, FLOOR, X

      SHARE = ABS(RS(R_F)) / N
      DO I = 1, N
         V(I, V_LARGEST_COLUMNS) = MAX(V(I, V_LARGEST_COLUMNS),
     &                                 V(I, V_COLUMNS))
         X = ABS(V(I, V_X))
         FLOOR = MAX(DBLE(V(I, V_LARGEST_COLUMNS)),
     &               UNSEEN * SHARE / MAX(X, DBLE(V(I, V_TYPX)))**2)
         IF (FLOOR * X**2 .GT. SHARE) FLOOR = SHARE / X**2
         V(I, V_METRIC) = STM_REAL(MAX(DBLE(V(I, V_COLUMNS)), FLOOR)
     &                             * DBLE(V(I, V_TYPX))**2)
      END DO
      END


      DOUBLE PRECISION FUNCTION STM_METRIC_NORM(N, V, COLUMN)
C     The length of that column of V, in the norm of D.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, COLUMN, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION TOTAL
      TOTAL = 0
C$OMP SIMD REDUCTION(+: TOTAL)
      DO I = 1, N
         TOTAL = TOTAL + V(I, V_METRIC) * DBLE(V(I, COLUMN))**2
      END DO
      STM_METRIC_NORM = SQRT(TOTAL)
      END


      LOGICAL FUNCTION STM_HOLDS_BACK_LOST(N, RS, V)
C     Whether the residuals at the trial point have all but stopped
C     depending on some variables, as when a peak has shrunk to nothing
C     or an exponential has saturated.  No later step would bring them
C     back, so D is raised to hold each to moves of its own size.
C     Columns that only shrink with the residuals are not lost.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION LEAST

      STM_HOLDS_BACK_LOST = .FALSE.
      LEAST = LOST * RS(R_TRIAL_F) / RS(R_F)
      DO I = 1, N
         IF (.NOT. V(I, V_TRIAL_COLUMNS) .LT. LEAST * V(I, V_COLUMNS))
     &      CYCLE
         STM_HOLDS_BACK_LOST = .TRUE.
         V(I, V_LARGEST_COLUMNS) = MAX(V(I, V_LARGEST_COLUMNS),
     &                             RS(R_F) / N / V(I, V_SIZE)**2)
      END DO
      IF (STM_HOLDS_BACK_LOST) CALL STM_RENEW_METRIC(N, RS, V)
      END
