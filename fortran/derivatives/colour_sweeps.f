      SUBROUTINE STM_LONG_ROWS_FIRST(N, START, ORDER, LONG_ROWS,
     &                               LONGEST, SCRATCH)
C     Order the rows that are over twice the mean length first, longest
C     first, and leave the others as they are.  LONG_ROWS counts the
C     former, and LONGEST is the most entries in a row.
      IMPLICIT NONE
      INTEGER N, START(N+1), ORDER(N), LONG_ROWS, LONGEST
      INTEGER SCRATCH(N+1,2), USUAL, DEGREE, J
      USUAL = 2*((START(N+1) - 1)/N + 1)
      LONG_ROWS = 0
      LONGEST = 0
      DO J = 1, N
         DEGREE = START(J+1) - START(J)
         LONGEST = MAX(LONGEST, DEGREE + 1)
         SCRATCH(J,1) = N
         IF (DEGREE .GT. USUAL) THEN
            SCRATCH(J,1) = N - DEGREE
            LONG_ROWS = LONG_ROWS + 1
         END IF
      END DO
      IF (LONG_ROWS .EQ. 0) RETURN
      CALL STM_GROUP_MEMBERS(N, N, SCRATCH(1,1), SCRATCH(1,2), ORDER)
      END

      SUBROUTINE STM_SWEEP_COLOURS(N, START, NEAR, LIMIT, QUEUE, USED,
     &                             COLOUR, SEEN)
C     The direct method of Powell and Toint.  Each sweep gives a new
C     colour to as many waiting variables as it can, such that no two
C     meet in the row of a variable that was waiting.  A row that is
C     coloured constrains nothing after that, and a sweep reads each
C     entry at most twice, so the work is within 2 USED times the
C     entries.
C
C     QUEUE holds the order to take them in, and is overwritten.  USED
C     is LIMIT + 1 if LIMIT colours were too few.
      IMPLICIT NONE
      INTEGER N, START(N+1), NEAR(*), LIMIT, QUEUE(N), USED, COLOUR(N)
      INTEGER SEEN(N), WAITING, LEFT, J, K, P
C     SEEN(I) is USED when row I holds a variable of the current colour,
C     and is negative once I has a colour.
      DO J = 1, N
         SEEN(J) = 0
      END DO
      WAITING = N
      USED = 0
      DO WHILE (WAITING .GT. 0)
         USED = USED + 1
         IF (USED .GT. LIMIT) RETURN
         LEFT = 0
         DO K = 1, WAITING
            J = QUEUE(K)
            P = START(J)
            IF (SEEN(J) .NE. USED) THEN
               DO WHILE (P .LT. START(J+1))
                  IF (SEEN(NEAR(P)) .EQ. USED) EXIT
                  P = P + 1
               END DO
            END IF
            IF (SEEN(J) .EQ. USED .OR. P .LT. START(J+1)) THEN
               LEFT = LEFT + 1
               QUEUE(LEFT) = J
            ELSE
               COLOUR(J) = USED
               SEEN(J) = -1
               DO P = START(J), START(J+1) - 1
                  IF (SEEN(NEAR(P)) .GE. 0) SEEN(NEAR(P)) = USED
               END DO
            END IF
         END DO
         WAITING = LEFT
      END DO
      END
