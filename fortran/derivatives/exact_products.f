C     A symmetric matrix on a coloured pattern, from one product for
C     each colour.  PLAN is from STM_COLOUR.

      SUBROUTINE STM_COLOUR_VECTOR(N, PLAN, COLOUR, V)
C     The vector V to multiply: one at the variables of COLOUR.
      IMPLICIT NONE
      INCLUDE 'plan.inc'
      INTEGER N, PLAN(N+1,*), COLOUR, K
CS    REAL             V(N)
CD    DOUBLE PRECISION V(N)
      DO K = 1, N
         V(K) = 0
      END DO
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         V(PLAN(K,PLAN_MEMBER)) = 1
      END DO
      END

      SUBROUTINE STM_READ_PRODUCT(N, PLAN, COLOUR, HV, HVAL)
C     Copy into HVAL the entries that its product HV determines.
      IMPLICIT NONE
      INCLUDE 'plan.inc'
      INTEGER N, PLAN(N+1,*), COLOUR
CS    REAL             HV(N), HVAL(*)
CD    DOUBLE PRECISION HV(N), HVAL(*)
      CALL STM_READ_ENTRIES(PLAN(PLAN(COLOUR,PLAN_FIRST),PLAN_OWNED),
     &     PLAN(PLAN(COLOUR+1,PLAN_FIRST),PLAN_OWNED) - 1,
     &     PLAN(1,PLAN_ENTRIES), HV, HVAL)
      END

      SUBROUTINE STM_READ_ENTRIES(FIRST, LAST, ENTRIES, HV, HVAL)
C     STM_READ_PRODUCT, with that part of the plan under its own name.
      IMPLICIT NONE
      INTEGER FIRST, LAST, ENTRIES(2,*), E
CS    REAL             HV(*), HVAL(*)
CD    DOUBLE PRECISION HV(*), HVAL(*)
      DO E = FIRST, LAST
         HVAL(ENTRIES(2,E)) = HV(ENTRIES(1,E))
      END DO
      END
