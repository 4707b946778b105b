C     The Jacobian of M residuals by differences, a group of columns at
C     a time.  Its pattern is by columns, COLPTR(N+1) and ROWIND, with
C     every index counted from 0.  Each variable has a row in the table
C     T(N,LEN_J) of jacobian.inc.

      SUBROUTINE STM_COLOUR_COLUMNS(M, N, COLPTR, ROWIND, ROWPTR,
     &                              COLIND, COLOUR, TAKEN)
C     Give each column the first colour that no column has with which it
C     shares a row.
C
C     ROWPTR, COLIND  (in)   the same pattern by rows
C     COLOUR          (out)  (N) from 0
C     TAKEN           (work) (N) the last column that each was closed to
      IMPLICIT NONE
      INTEGER M, N, COLPTR(N+1), ROWIND(*), ROWPTR(M+1), COLIND(*)
      INTEGER COLOUR(N), TAKEN(N)
      INTEGER I, J, K, P, Q

      DO J = 1, N
         COLOUR(J) = J - 1
         TAKEN(J) = 0
      END DO
      DO I = 1, M
         IF (ROWPTR(I+1) - ROWPTR(I) .EQ. N) RETURN
      END DO
      DO J = 1, N
         DO P = COLPTR(J) + 1, COLPTR(J+1)
            I = ROWIND(P) + 1
            DO Q = ROWPTR(I) + 1, ROWPTR(I+1)
               K = COLIND(Q) + 1
               IF (K .LT. J) TAKEN(COLOUR(K)+1) = J
            END DO
         END DO
         K = 1
         DO WHILE (TAKEN(K) .EQ. J)
            K = K + 1
         END DO
         COLOUR(J) = K - 1
      END DO
      END

      SUBROUTINE STM_JACOBIAN_STEPS(N, X, CENTRAL, T)
C     Choose J_AHEAD and J_BEHIND for the variables with J_WANTED set.
C     They lie on opposite sides if there is room, and are 0 if there is
C     none.  Unless CENTRAL is 1 there is only J_AHEAD, which is no
C     longer than the central step that was last fitted.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INCLUDE 'jacobian.inc'
      INTEGER N, CENTRAL, J
CS    REAL             X(N), T(N,LEN_J), A, B, LOWER, UPPER
CS    REAL             STM_LEAST_STEP, STM_REPRESENTABLE, STM_WITHIN
CD    DOUBLE PRECISION X(N), T(N,LEN_J), A, B, LOWER, UPPER
CD    DOUBLE PRECISION STM_LEAST_STEP, STM_REPRESENTABLE, STM_WITHIN

      DO J = 1, N
         IF (T(J,J_WANTED) .EQ. 0) CYCLE
         LOWER = T(J,J_LOWER)
         UPPER = T(J,J_UPPER)
         A = T(J,J_LENGTH)
         IF (CENTRAL .EQ. 0) A = MIN(A, T(J,J_FORWARD))
         A = MAX(A, STM_LEAST_STEP(X(J)))
         A = STM_WITHIN(X(J), STM_REPRESENTABLE(X(J), A), LOWER, UPPER)
         B = STM_REPRESENTABLE(X(J), OTHER_SIDE*A)
         IF (2*B .GT. UPPER - X(J) .OR. 2*B .LT. LOWER - X(J))
     &      B = (X(J) + 0.4142136*A) - X(J)
         IF (A .EQ. B .OR. CENTRAL .EQ. 0) B = 0
         T(J,J_AHEAD) = A
         T(J,J_BEHIND) = B
      END DO
      END

      SUBROUTINE STM_JACOBIAN_COLUMNS(N, NCOL, COLUMNS, COLPTR, ROWIND,
     &                 X, R, RA, RB, ERROR, NOISE, T, VALUES, CURVES)
C     Read the columns of one group, each as the slope at X of the
C     parabola through three points, and clear J_WANTED for those that
C     another step would not improve.
C
C     COLUMNS    (in)     (NCOL) the variables that were moved, from 0
C     R, RA, RB  (in)     (M) the residuals at X and after the two steps
C     ERROR      (in)     (M) what rounding is expected to do to them
C     NOISE      (in)     their relative error
C     VALUES     (in/out) the Jacobian
C     CURVES     (in/out) the parabolas' second derivatives, likewise
      IMPLICIT NONE
      INCLUDE 'jacobian.inc'
      INTEGER N, NCOL, COLUMNS(NCOL), COLPTR(N+1), ROWIND(*)
CS    REAL             X(N), R(*), RA(*), RB(*), ERROR(*), NOISE
CS    REAL             T(N,LEN_J), VALUES(*), CURVES(*)
CD    DOUBLE PRECISION X(N), R(*), RA(*), RB(*), ERROR(*), NOISE
CD    DOUBLE PRECISION T(N,LEN_J), VALUES(*), CURVES(*)
      INTEGER I, J, K, P
CS    REAL             A, B, GAP, ROUNDING, SA, SB, SLOPE
CD    DOUBLE PRECISION A, B, GAP, ROUNDING, SA, SB, SLOPE
      LOGICAL A_FINITE, B_FINITE, STM_FINITE

      DO K = 1, NCOL
         J = COLUMNS(K) + 1
         A = T(J,J_AHEAD)
         B = T(J,J_BEHIND)
         A_FINITE = .TRUE.
         B_FINITE = .TRUE.
         SLOPE = 0
         GAP = 0
         ROUNDING = 0
         DO P = COLPTR(J) + 1, COLPTR(J+1)
            I = ROWIND(P) + 1
            SA = 0
            IF (A .NE. 0) SA = (RA(I) - R(I))/A
            SB = SA
            IF (B .NE. 0) SB = (RB(I) - R(I))/B
            A_FINITE = A_FINITE .AND. STM_FINITE(SA)
            B_FINITE = B_FINITE .AND. STM_FINITE(SB)
            VALUES(P) = SA
            IF (B .NE. 0) VALUES(P) = SA + (SB - SA)*(A/(A - B))
            CURVES(P) = 0
            IF (B .NE. 0) CURVES(P) = 2*(SA - SB)/(A - B)
            SLOPE = MAX(SLOPE, ABS(VALUES(P)))
            GAP = MAX(GAP, ABS(SA - SB))
            ROUNDING = MAX(ROUNDING, ERROR(I))
         END DO
         ROUNDING = MAX(ROUNDING, NOISE*ABS(X(J))*SLOPE)
         T(J,J_FORWARD) = HUGE(X)
         IF (SLOPE .GT. 0) T(J,J_FORWARD) = MAX(ROUNDING, T(J,J_NOISE))
     &                                      /SQRT(NOISE)/SLOPE
         IF (B .EQ. 0 .OR. COLPTR(J) .EQ. COLPTR(J+1)) THEN
            T(J,J_WANTED) = 0
         ELSE IF (A_FINITE .AND. B_FINITE) THEN
            CALL STM_JACOBIAN_REFIT(N, J, X(J), SLOPE, GAP, ROUNDING,
     &                              NOISE, T)
         ELSE IF ((A .LT. 0 .NEQV. B .LT. 0)
     &            .AND. (A_FINITE .OR. B_FINITE)) THEN
C           The domain ends on one side, which is as good as a bound.
            IF (A_FINITE) A = B
            IF (A .GT. 0) T(J,J_UPPER) = X(J)
            IF (A .LT. 0) T(J,J_LOWER) = X(J)
         ELSE
            T(J,J_LENGTH) = ABS(A)/MOST_CHANGE
         END IF
      END DO
      END

      SUBROUTINE STM_JACOBIAN_REFIT(N, J, X, SLOPE, GAP, ROUNDING,
     &                              NOISE, T)
C     Balance the two errors of column J.  Relative to SLOPE, that of
C     the parabola is about (GAP/SLOPE)**2, and grows with the square of
C     the step, and that of rounding falls with the step.
C
C     SLOPE     (in)  the largest entry of the column
C     GAP       (in)  the most by which its one-sided slopes differ
C     ROUNDING  (in)  the error expected in its residuals
      IMPLICIT NONE
      INCLUDE 'jacobian.inc'
      INTEGER N, J
CS    REAL             X, SLOPE, GAP, ROUNDING, NOISE, T(N,LEN_J)
CS    REAL             BEND, BLUR, CHANGE, LENGTH, STM_LEAST_STEP
CD    DOUBLE PRECISION X, SLOPE, GAP, ROUNDING, NOISE, T(N,LEN_J)
CD    DOUBLE PRECISION BEND, BLUR, CHANGE, LENGTH, STM_LEAST_STEP

      LENGTH = ABS(T(J,J_AHEAD))
      BEND = GAP/MAX(SLOPE, GAP, TINY(X))
C     A gap that has not closed with a shorter step is noise.
      IF (T(J,J_BEND) .GT. 0 .AND. BEND .GT. T(J,J_BEND))
     &   T(J,J_NOISE) = GAP*LENGTH
      BLUR = MAX(ROUNDING, T(J,J_NOISE))/LENGTH
      BLUR = BLUR/MAX(SLOPE, BLUR, TINY(X))
      IF (SLOPE .EQ. 0 .AND. GAP .EQ. 0) BLUR = 1

      CHANGE = 1
      IF (MAX(BEND**2, BLUR) .GT. NOISE**ENOUGH) THEN
         CHANGE = MOST_CHANGE
         IF (BEND**2*CHANGE**3 .GT. BLUR)
     &      CHANGE = MAX((BLUR/BEND**2)**(1/3.0), 1/CHANGE)
      END IF
      T(J,J_LENGTH) = MAX(STM_LEAST_STEP(X),
     &   MIN(CHANGE*LENGTH, LONGEST*MAX(ABS(X), T(J,J_TYPX))))
      CHANGE = T(J,J_LENGTH)/LENGTH
      T(J,J_BEND) = 0
      IF (CHANGE .LT. 1) T(J,J_BEND) = BEND
      IF (CHANGE .LT. WORTH_REPEATING .AND. CHANGE*WORTH_REPEATING .GT.
     &    1) T(J,J_WANTED) = 0
C     A bound that has cut the step short would do so again.
      IF (CHANGE .GT. 1 .AND. 4*LENGTH .GT.
     &    MAX(T(J,J_UPPER) - X, X - T(J,J_LOWER))) T(J,J_WANTED) = 0
      END
