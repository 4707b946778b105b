      SUBROUTINE STM_SATURATION_COLOURS(N, START, NEAR, LIMIT, USED,
     &     COLOUR, TAKEN, LEVEL, NEXT, BACK)
C     Brelaz's rule, for a colouring in which no row holds a colour
C     twice: always colour a variable that has the fewest colours left.
C     On a regular mesh the first few choices force all the others, and
C     the result has just as many colours as the stencil has points.
C
C     USED is LIMIT + 1 if LIMIT colours were too few, or if the bits of
C     an integer were.  TAKEN(J) is the set of colours that J may not
C     have and LEVEL(J) its size.  The variables of a level wait in a
C     queue that is linked by NEXT and BACK.
      IMPLICIT NONE
      INTEGER N, START(N+1), NEAR(*), LIMIT, USED, COLOUR(N), TAKEN(N)
      INTEGER LEVEL(N), NEXT(N), BACK(N), BITS
      PARAMETER (BITS = 31)
      INTEGER HEAD(0:BITS), TAIL(0:BITS), TOP, DONE, SEED, C, I, J, P, Q
      INTEGER ROW
      DO C = 0, BITS
         HEAD(C) = 0
         TAIL(C) = 0
      END DO
C     A start on the boundary of a mesh forces too little, so begin with
C     a longest row, and at no simple fraction of the numbering.
      SEED = 1 + INT(0.618*(N - 1))
      DO J = 1, N
         COLOUR(J) = 0
         TAKEN(J) = 0
         LEVEL(J) = 0
         IF (START(J+1) - START(J) .GT. START(SEED+1) - START(SEED))
     &      SEED = J
      END DO
      USED = 0
      TOP = 0
      DO DONE = 1, N
         DO WHILE (TOP .GT. 0 .AND. HEAD(TOP) .EQ. 0)
            TOP = TOP - 1
         END DO
         IF (TOP .GT. 0) THEN
            J = HEAD(TOP)
            CALL STM_LEAVE_QUEUE(J, HEAD(TOP), TAIL(TOP), NEXT, BACK)
         ELSE
            DO WHILE (COLOUR(SEED) .NE. 0)
               SEED = MOD(SEED, N) + 1
            END DO
            J = SEED
         END IF
         C = 0
         DO WHILE (BTEST(TAKEN(J), C))
            C = C + 1
         END DO
         IF (C .GE. MIN(LIMIT, BITS)) THEN
            USED = LIMIT + 1
            RETURN
         END IF
         COLOUR(J) = C + 1
         USED = MAX(USED, C + 1)
C        Row J comes first, then the row of each neighbour.
         DO P = START(J) - 1, START(J+1) - 1
            ROW = J
            IF (P .GE. START(J)) ROW = NEAR(P)
            DO Q = START(ROW), START(ROW+1) - 1
               I = NEAR(Q)
               IF (COLOUR(I) .NE. 0 .OR. BTEST(TAKEN(I), C)) CYCLE
               TAKEN(I) = IBSET(TAKEN(I), C)
               IF (LEVEL(I) .GT. 0) CALL STM_LEAVE_QUEUE(I,
     &            HEAD(LEVEL(I)), TAIL(LEVEL(I)), NEXT, BACK)
               LEVEL(I) = LEVEL(I) + 1
               CALL STM_JOIN_QUEUE(I, HEAD(LEVEL(I)), TAIL(LEVEL(I)),
     &                             NEXT, BACK)
               TOP = MAX(TOP, LEVEL(I))
            END DO
         END DO
      END DO
      END

      SUBROUTINE STM_JOIN_QUEUE(J, HEAD, TAIL, NEXT, BACK)
C     Put J at the end of a doubly linked queue.
      IMPLICIT NONE
      INTEGER J, HEAD, TAIL, NEXT(*), BACK(*)
      NEXT(J) = 0
      BACK(J) = TAIL
      IF (TAIL .EQ. 0) THEN
         HEAD = J
      ELSE
         NEXT(TAIL) = J
      END IF
      TAIL = J
      END

      SUBROUTINE STM_LEAVE_QUEUE(J, HEAD, TAIL, NEXT, BACK)
C     Take J out of a doubly linked queue.
      IMPLICIT NONE
      INTEGER J, HEAD, TAIL, NEXT(*), BACK(*)
      IF (BACK(J) .EQ. 0) THEN
         HEAD = NEXT(J)
      ELSE
         NEXT(BACK(J)) = NEXT(J)
      END IF
      IF (NEXT(J) .EQ. 0) THEN
         TAIL = BACK(J)
      ELSE
         BACK(NEXT(J)) = BACK(J)
      END IF
      END
