      SUBROUTINE STM_AMALGAMATE(N, PARENT, BELOW, FRONT, NFRONTS, PLACE,
     &                          WIDTH, ZEROS, CHILD, SIBLING)
C     Gather the columns into fronts.
C
C     PARENT   (in)   N: the elimination tree, in postorder
C     BELOW    (in)   N: the entries below the diagonal of L
C     FRONT    (out)  N: each column's front; these are in postorder too
C     NFRONTS  (out)  how many there are
C     PLACE    (out)  N: a renumbering that makes each front contiguous
C     WIDTH, ZEROS, CHILD, SIBLING  (work)  N each
      IMPLICIT NONE
      INTEGER N, PARENT(N), BELOW(N), FRONT(N), NFRONTS, PLACE(N)
      INTEGER WIDTH(N), ZEROS(N), CHILD(N), SIBLING(N)
      INTEGER C, J, NEXT, UP

C     A group of columns goes by its last one, where FRONT leads.  Begin
C     with the runs of columns that share their rows.
      DO J = N, 1, -1
         FRONT(J) = J
         WIDTH(J) = 0
         ZEROS(J) = 0
         CHILD(J) = 0
         IF (PARENT(J) .EQ. J + 1) THEN
            IF (BELOW(J) .EQ. BELOW(J+1) + 1) FRONT(J) = FRONT(J+1)
         END IF
         WIDTH(FRONT(J)) = WIDTH(FRONT(J)) + 1
      END DO

C     The last child tends to be the largest, and has the first chance.
      DO J = 1, N
         IF (FRONT(J) .NE. J) CYCLE
         C = CHILD(J)
         DO WHILE (C .NE. 0)
            CALL STM_MERGE_IF_CHEAPER(N, C, J, BELOW, WIDTH, ZEROS,
     &                                FRONT)
            C = SIBLING(C)
         END DO
         IF (PARENT(J) .NE. 0) THEN
            UP = FRONT(PARENT(J))
            SIBLING(J) = CHILD(UP)
            CHILD(UP) = J
         END IF
      END DO

C     Number the groups that are left.  WIDTH turns into the last place
C     that is free in each front.
      NFRONTS = 0
      NEXT = 0
      DO J = 1, N
         IF (FRONT(J) .NE. J) CYCLE
         NFRONTS = NFRONTS + 1
         NEXT = NEXT + WIDTH(J)
         WIDTH(NFRONTS) = NEXT
      END DO
      NEXT = NFRONTS
      DO J = N, 1, -1
         IF (FRONT(J) .EQ. J) THEN
            FRONT(J) = NEXT
            NEXT = NEXT - 1
         ELSE
            FRONT(J) = FRONT(FRONT(J))
         END IF
         PLACE(J) = WIDTH(FRONT(J))
         WIDTH(FRONT(J)) = PLACE(J) - 1
      END DO
      END

      SUBROUTINE STM_MERGE_IF_CHEAPER(N, C, J, BELOW, WIDTH, ZEROS,
     &                                FRONT)
C     Merge group C into its parent J if the zeros that its columns
C     would then hold cost less than a front of its own.
      IMPLICIT NONE
      INTEGER N, C, J, BELOW(N), WIDTH(N), ZEROS(N), FRONT(N)
C     Costs, in units of the time to assemble one entry.
      DOUBLE PRECISION PER_FRONT, PER_ROW, PER_ZERO, PER_FLOP
      PARAMETER (PER_FRONT = 100, PER_ROW = 10, PER_ZERO = 4)
      PARAMETER (PER_FLOP = 0.04D0)
      DOUBLE PRECISION EXTRA, PADDING, ROWS

      ROWS = BELOW(C)
      EXTRA = WIDTH(J) + BELOW(J) - BELOW(C)
      PADDING = ZEROS(C) + EXTRA*WIDTH(C)
      IF (PADDING*(PER_ZERO + PER_FLOP*(2*ROWS + EXTRA)) .GT.
     &    PER_FRONT + ROWS*(PER_ROW + ROWS/2)) RETURN
      FRONT(C) = J
      WIDTH(J) = WIDTH(J) + WIDTH(C)
      ZEROS(J) = INT(MIN(ZEROS(J) + PADDING, DBLE(HUGE(J))))
      END
