      SUBROUTINE STM_AXIS_QUOTIENTS(M, F, A, FA, B, FB, SLOPE, CURVE)
C     The first and second derivatives at 0 of the parabola through
C     (0, F), (A, FA) and (B, FB), or of the line through the first two
C     points where B is zero, for each of M axes.
C
C     M             (in)   number of axes
C     F             (in)   f at the base point
C     A(M), B(M)    (in)   steps from STM_AXIS_STEPS
C     FA(M), FB(M)  (in)   f after each
C     SLOPE(M)      (out)  first derivatives
C     CURVE(M)      (out)  second derivatives
      IMPLICIT NONE
      INTEGER M, I
CS    REAL             F, A(M), FA(M), B(M), FB(M), SLOPE(M), CURVE(M)
CS    REAL             BEND
CD    DOUBLE PRECISION F, A(M), FA(M), B(M), FB(M), SLOPE(M), CURVE(M)
CD    DOUBLE PRECISION BEND
      DO I = 1, M
         SLOPE(I) = (FA(I) - F)/A(I)
         BEND = 0
         IF (B(I) .NE. 0) THEN
            BEND = (SLOPE(I) - (FB(I) - F)/B(I))/(A(I) - B(I))
         END IF
         SLOPE(I) = SLOPE(I) - BEND*A(I)
         CURVE(I) = 2*BEND
      END DO
      END

      SUBROUTINE STM_CORNER_QUOTIENTS(M, F, A, FA, B, FB, FAB, MIXED)
C     M mixed second derivatives, each from the corners of a rectangle.
C
C     M             (in)   number of entries
C     F             (in)   f at the base point
C     A(M), B(M)    (in)   steps along the two axes
C     FA(M), FB(M)  (in)   f after each step alone
C     FAB(M)        (in)   f after both
C     MIXED(M)      (out)  the derivatives
      IMPLICIT NONE
      INTEGER M, I
CS    REAL             F, A(M), FA(M), B(M), FB(M), FAB(M), MIXED(M)
CD    DOUBLE PRECISION F, A(M), FA(M), B(M), FB(M), FAB(M), MIXED(M)
      DO I = 1, M
         MIXED(I) = ((FAB(I) - FA(I)) - (FB(I) - F))/A(I)/B(I)
      END DO
      END
