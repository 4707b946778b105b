      SUBROUTINE STM_GRAPH(N, COLPTR, ROWIND, START, ADJACENT)
C     The neighbours of each variable, in ascending order.
C
C     COLPTR, ROWIND  (in)   the pattern
C     START           (out)  N+1: where each list begins
C     ADJACENT        (out)  twice the entries off the diagonal
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), START(N+1), ADJACENT(*)
      INTEGER I, J, K

      DO J = 1, N
         START(J) = COLPTR(J+1) - COLPTR(J) - 1
      END DO
      DO J = 1, N
         DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
            START(ROWIND(K)) = START(ROWIND(K)) + 1
         END DO
      END DO
C     Each START moves back from the end of its list as the list fills.
      START(1) = START(1) + 1
      DO J = 2, N
         START(J) = START(J) + START(J-1)
      END DO
      START(N+1) = START(N)
      DO J = N, 1, -1
         DO K = COLPTR(J+1) - 1, COLPTR(J) + 1, -1
            I = ROWIND(K)
            START(J) = START(J) - 1
            ADJACENT(START(J)) = I
            START(I) = START(I) - 1
            ADJACENT(START(I)) = J
         END DO
      END DO
      END

      SUBROUTINE STM_REORDER_ENTRIES(N, COLPTR, ROWIND, ORDER, POSITION,
     &                               START, ROW, SOURCE)
C     The lower triangle of the reordered matrix by columns, each with
C     its diagonal first.  SOURCE is each entry's place in the pattern.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), ORDER(N), POSITION(N)
      INTEGER START(N+1), ROW(*), SOURCE(*)
      INTEGER COLUMN, J, K

      DO J = 1, N
         START(J) = 0
      END DO
      DO J = 1, N
         DO K = COLPTR(J), COLPTR(J+1) - 1
            COLUMN = MIN(POSITION(J), POSITION(ROWIND(K)))
            START(COLUMN) = START(COLUMN) + 1
         END DO
      END DO
      START(1) = START(1) + 1
      DO J = 2, N
         START(J) = START(J) + START(J-1)
      END DO
      START(N+1) = START(N)
      DO J = 1, N
         DO K = COLPTR(J) + 1, COLPTR(J+1) - 1
            COLUMN = MIN(POSITION(J), POSITION(ROWIND(K)))
            START(COLUMN) = START(COLUMN) - 1
            ROW(START(COLUMN)) = MAX(POSITION(J), POSITION(ROWIND(K)))
            SOURCE(START(COLUMN)) = K
         END DO
      END DO
      DO J = 1, N
         START(J) = START(J) - 1
         ROW(START(J)) = J
         SOURCE(START(J)) = COLPTR(ORDER(J))
      END DO
      END
