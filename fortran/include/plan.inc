C     The plan that STM_COLOUR makes, seen as columns of N + 1 integers.
C     PLAN_MEMBER   the variables, colour by colour
C     PLAN_FIRST    where each colour starts among the members
C     PLAN_OWNED    where each member starts among the entries
C     PLAN_ENTRIES  from here on, NZ pairs: the component of the
C                   gradient to read, and the position in HVAL that it
C                   gives
      INTEGER PLAN_MEMBER, PLAN_FIRST, PLAN_OWNED, PLAN_ENTRIES
      PARAMETER (PLAN_MEMBER = 1, PLAN_FIRST = 2, PLAN_OWNED = 3)
      PARAMETER (PLAN_ENTRIES = 4)
