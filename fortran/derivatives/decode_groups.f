      SUBROUTINE STM_DECODE_ROWS(M, LEVELS, BYTES, NODES, FIRST, LAST,
     &     OFFSET, GROUP, ANSWERS, MOST, COUNT, COLUMNS)
C     Recover the entries of some rows from a group test.
C
C     The M variables are the leaves of a tree in which each node has
C     four children.  At every level each node was put into a random
C     group, each group was moved once, and each row noted whether it
C     changed.  A row can hold variable J only if it changed for all of
C     J's ancestors, and if row J changed for all of its own.  Nodes,
C     groups and variables count from 0.
C
C     M                   (in)   number of variables
C     LEVELS              (in)   depth of the tree, at most 16
C     BYTES               (in)   bytes of answers for each row
C     NODES               (in)   nodes in the tree
C     FIRST, LAST         (in)   the rows to decode
C     OFFSET(LEVELS + 1)  (in)   where each level starts, from the top
C     GROUP(NODES)        (in)   the bit that answers for each node
C     ANSWERS(BYTES, M)   (in)   the bits of each row
C     MOST                (in)   the most entries to accept in a row
C     COUNT(FIRST:LAST)   (out)  entries found in each row; none in a
C                                row that is too long to decode
C     COLUMNS(*)          (out)  the entries, row after row
      IMPLICIT NONE
      INTEGER M, LEVELS, BYTES, NODES, FIRST, LAST, OFFSET(LEVELS+1)
      INTEGER GROUP(0:NODES-1), MOST, COUNT(FIRST:LAST), COLUMNS(*)
      INTEGER*1 ANSWERS(0:BYTES-1,0:M-1)
      INTEGER I, J, K, L, BIT, USED, FOUND
      USED = 0
      DO I = FIRST, LAST
         CALL STM_DESCEND(LEVELS, OFFSET, GROUP, ANSWERS(0,I), MOST,
     &                    FOUND, COLUMNS(USED+1))
         COUNT(I) = 0
         DO K = USED + 1, USED + FOUND
            J = COLUMNS(K)
            DO L = LEVELS, 1, -1
               BIT = GROUP(OFFSET(L)+ISHFT(I, 2*(L - LEVELS)))
               IF (.NOT. BTEST(ANSWERS(BIT/8,J), MOD(BIT, 8))) EXIT
            END DO
            IF (L .GT. 0) CYCLE
            COUNT(I) = COUNT(I) + 1
            COLUMNS(USED+COUNT(I)) = J
         END DO
         USED = USED + COUNT(I)
      END DO
      END

      SUBROUTINE STM_DESCEND(LEVELS, OFFSET, GROUP, ANSWER, MOST, FOUND,
     &                       LIVE)
C     The leaves that one row's answers allow, or none if more than MOST
C     nodes survive at any level.  LIVE has room for 5 MOST.
      IMPLICIT NONE
      INTEGER LEVELS, OFFSET(LEVELS+1), GROUP(0:*), MOST, FOUND, LIVE(*)
      INTEGER*1 ANSWER(0:*)
      INTEGER L, K, NODE, BIT, TRIED, WIDTH
      TRIED = OFFSET(2)
      DO K = 1, TRIED
         LIVE(MOST+K) = K - 1
      END DO
      FOUND = 0
      DO L = 1, LEVELS
         WIDTH = OFFSET(L+1) - OFFSET(L)
         FOUND = 0
C        Survivors are counted without a branch, which would be a guess.
         DO K = MOST + 1, MOST + TRIED
            NODE = LIVE(K)
            IF (NODE .GE. WIDTH) EXIT
            BIT = GROUP(OFFSET(L)+NODE)
            LIVE(FOUND+1) = NODE
            FOUND = FOUND + IBITS(ANSWER(ISHFT(BIT, -3)), IAND(BIT, 7),
     &                            1)
         END DO
         IF (FOUND .GT. MOST) FOUND = 0
         TRIED = 4*FOUND
         DO K = 1, FOUND
            DO NODE = 0, 3
               LIVE(MOST+4*K-3+NODE) = 4*LIVE(K) + NODE
            END DO
         END DO
      END DO
      END
