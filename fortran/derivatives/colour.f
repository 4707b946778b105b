      SUBROUTINE STM_COLOUR_SIZES(N, NZ, LPLAN, LIWORK)
C     The lengths of STM_COLOUR's arrays.  A host refuses the problem if
C     either is beyond the default integer.
C
C     N, NZ          (in)   size of the pattern
C     LPLAN, LIWORK  (out)  lengths of PLAN and IWORK
      IMPLICIT NONE
      INTEGER N, NZ
      INTEGER*8 LPLAN, LIWORK, COLUMN, ENTRIES
      COLUMN = N
      COLUMN = COLUMN + 1
      ENTRIES = NZ
      LPLAN = 3*COLUMN + 2*ENTRIES
      LIWORK = 4*COLUMN
      END

      SUBROUTINE STM_COLOUR(N, COLPTR, ROWIND, NCOLOUR, PLAN, IWORK)
C     Group the variables so that one gradient for each group gives the
C     whole Hessian, with no substitution and so no growth of errors.
C
C     The colouring is a star colouring of this kind: neighbours differ,
C     and no variable has two neighbours of one colour below its own.
C     So entry (I, J) can be read from the probe of whichever of I and J
C     has the lower colour.
C
C     N               (in)   number of variables
C     COLPTR, ROWIND  (in)   the pattern
C     NCOLOUR         (out)  number of colours
C     PLAN(LPLAN)     (out)  the groups and what each gives: plan.inc
C     IWORK(LIWORK)   (out)  scratch
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), NCOLOUR, PLAN(N+1,*)
      INTEGER IWORK(N+1,4), WIDTH, J, STM_HALF_WIDTH
      INTEGER*8 STM_BAND_ENTRIES
      INCLUDE 'plan.inc'
      WIDTH = STM_HALF_WIDTH(N, COLPTR, ROWIND)
      IF (COLPTR(N+1) - 1 .EQ. STM_BAND_ENTRIES(N, WIDTH)) THEN
C        In a full band the colours can simply repeat.
         NCOLOUR = WIDTH + 1 + MIN(WIDTH, N - 1 - WIDTH)
         DO J = 1, N
            IWORK(J,1) = MOD(J - 1, NCOLOUR) + 1
         END DO
      ELSE
C        The plan is not made yet, so it lends its room to the search.
         CALL STM_GRAPH(N, COLPTR, ROWIND, IWORK(1,2),
     &                  PLAN(1,PLAN_ENTRIES))
         CALL STM_FEWEST_COLOURS(N, IWORK(1,2), PLAN(1,PLAN_ENTRIES),
     &        NCOLOUR, IWORK(1,1), IWORK(1,3), IWORK(1,4), PLAN)
      END IF
      CALL STM_GROUP_MEMBERS(N, NCOLOUR, IWORK(1,1), PLAN(1,PLAN_FIRST),
     &                       PLAN(1,PLAN_MEMBER))
      CALL STM_ASSIGN_ENTRIES(N, COLPTR, ROWIND, IWORK(1,1),
     &     PLAN(1,PLAN_MEMBER), PLAN(1,PLAN_OWNED),
     &     PLAN(1,PLAN_ENTRIES), IWORK(1,2))
      END

      SUBROUTINE STM_FEWEST_COLOURS(N, START, NEAR, NCOLOUR, COLOUR,
     &                              TRIAL, QUEUE, SCRATCH)
C     The best of three colourings of the graph from STM_GRAPH.  Each
C     gives up once it cannot win.
C     1. Sweeps that take long rows first: a dense row costs one colour.
C     2. Sweeps in the given order: at most 2 k + 1 within a band.
C     3. Saturation order, which finds the tiling of a regular mesh.
      IMPLICIT NONE
      INTEGER N, START(N+1), NEAR(*), NCOLOUR, COLOUR(N), TRIAL(N)
      INTEGER QUEUE(N), SCRATCH(N+1,3), LONGEST, USED, LONG_ROWS, J
      NCOLOUR = N + 1
      CALL STM_LONG_ROWS_FIRST(N, START, QUEUE, LONG_ROWS, LONGEST,
     &                         SCRATCH)
      IF (LONG_ROWS .GT. 0) THEN
         CALL STM_SWEEP_COLOURS(N, START, NEAR, N, QUEUE, NCOLOUR,
     &                          COLOUR, SCRATCH)
      END IF
      DO J = 1, N
         QUEUE(J) = J
      END DO
      CALL STM_SWEEP_COLOURS(N, START, NEAR, NCOLOUR - 1, QUEUE, USED,
     &                       TRIAL, SCRATCH)
      CALL STM_KEEP_FEWER(N, USED, TRIAL, NCOLOUR, COLOUR)
C     The third needs a colour for each entry of the longest row.
      IF (LONGEST .GE. NCOLOUR) RETURN
      CALL STM_SATURATION_COLOURS(N, START, NEAR, NCOLOUR - 1, USED,
     &     TRIAL, QUEUE, SCRATCH(1,1), SCRATCH(1,2), SCRATCH(1,3))
      CALL STM_KEEP_FEWER(N, USED, TRIAL, NCOLOUR, COLOUR)
      END

      SUBROUTINE STM_KEEP_FEWER(N, USED, TRIAL, NCOLOUR, COLOUR)
C     Replace COLOUR by TRIAL if that uses fewer colours.
      IMPLICIT NONE
      INTEGER N, USED, TRIAL(N), NCOLOUR, COLOUR(N)
      IF (USED .GE. NCOLOUR) RETURN
      NCOLOUR = USED
      CALL STM_COPY_INDICES(N, TRIAL, COLOUR)
      END

      SUBROUTINE STM_GROUP_MEMBERS(N, NGROUP, GROUP, FIRST, MEMBER)
C     A stable counting sort of 1 to N by GROUP, which is 1 to NGROUP.
C     Group K is MEMBER(FIRST(K)) to MEMBER(FIRST(K+1) - 1).
      IMPLICIT NONE
      INTEGER N, NGROUP, GROUP(N), FIRST(NGROUP+1), MEMBER(N), J, K
      FIRST(1) = 1
      DO K = 2, NGROUP + 1
         FIRST(K) = 0
      END DO
      DO J = 1, N
         FIRST(GROUP(J)) = FIRST(GROUP(J)) + 1
      END DO
      DO K = 2, NGROUP + 1
         FIRST(K) = FIRST(K) + FIRST(K-1)
      END DO
      DO J = N, 1, -1
         FIRST(GROUP(J)) = FIRST(GROUP(J)) - 1
         MEMBER(FIRST(GROUP(J))) = J
      END DO
      END

      SUBROUTINE STM_ASSIGN_ENTRIES(N, COLPTR, ROWIND, COLOUR, MEMBER,
     &                              OWNED, ENTRIES, NEXT)
C     Give each entry to whichever of its two variables has the lower
C     colour, and list the entries member by member.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), COLOUR(N), MEMBER(N)
      INTEGER OWNED(N+1), ENTRIES(2,*), NEXT(N), J, K, P, OWNER
      DO J = 1, N
         NEXT(J) = 0
      END DO
      DO J = 1, N
         DO P = COLPTR(J), COLPTR(J+1) - 1
            OWNER = J
            IF (COLOUR(ROWIND(P)) .LT. COLOUR(J)) OWNER = ROWIND(P)
            NEXT(OWNER) = NEXT(OWNER) + 1
         END DO
      END DO
      OWNED(1) = 1
      DO K = 1, N
         OWNED(K+1) = OWNED(K) + NEXT(MEMBER(K))
         NEXT(MEMBER(K)) = OWNED(K)
      END DO
      DO J = 1, N
         DO P = COLPTR(J), COLPTR(J+1) - 1
            OWNER = J
            IF (COLOUR(ROWIND(P)) .LT. COLOUR(J)) OWNER = ROWIND(P)
            ENTRIES(1,NEXT(OWNER)) = ROWIND(P) - OWNER + J
            ENTRIES(2,NEXT(OWNER)) = P
            NEXT(OWNER) = NEXT(OWNER) + 1
         END DO
      END DO
      END
