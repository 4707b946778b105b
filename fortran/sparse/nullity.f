C     Which pivots of an equilibrated matrix are null.  A pivot is z'Az,
C     where z is its row of inverse(L), so it carries a rounding error
C     of about eps z'z.  Threshold pivoting bounds L but not its
C     inverse, and so no one tolerance can tell the rank.

      SUBROUTINE STM_REVEAL_RANK(FHEAD, ISYM, IFAC, RFAC, N, PIVOTS,
     &                           MATE, X, T)
C     Set to zero the small pivots that are within their rounding error.
C     A forward pass on random vectors X estimates z'z for all of them.
C     It can be many times too low, so where it nearly decides otherwise
C     more passes are averaged.  PIVOTS and MATE are those of the
C     factor, and T is work.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N, MATE(N)
CS    REAL             RFAC(*), PIVOTS(2,N), X(N,SOLVE_WIDTH)
CS    REAL             T(N,SOLVE_WIDTH)
CD    DOUBLE PRECISION RFAC(*), PIVOTS(2,N), X(N,SOLVE_WIDTH)
CD    DOUBLE PRECISION T(N,SOLVE_WIDTH)
C     The error may be some times its usual size.  Single precision
C     cannot spare the digits to allow for that.
      INTEGER UNITS
CS    PARAMETER (UNITS = NULL_UNITS)
CD    PARAMETER (UNITS = 3*NULL_UNITS)
C     The last column of X sums the squares.  The first pass settles a
C     pivot that is CLEAR times its error or more.
      INTEGER CLEAR, PASSES, WIDTH
      PARAMETER (CLEAR = 300, PASSES = 8, WIDTH = SOLVE_WIDTH - 1)
      INTEGER PASS, R, U, V
      INTEGER*8 STATE
      LOGICAL DOUBTFUL
CS    REAL             ERROR, MAGNITUDE, SMALL
CD    DOUBLE PRECISION ERROR, MAGNITUDE, SMALL

      SMALL = SQRT(EPSILON(SMALL))
      DOUBTFUL = .FALSE.
      DO V = 1, N
         X(V,SOLVE_WIDTH) = 0
         CALL STM_PIVOT_MAGNITUDE(N, PIVOTS, MATE, V, MAGNITUDE)
         IF (MAGNITUDE .EQ. 0) CYCLE
         IF (MAGNITUDE .LT. SMALL) DOUBTFUL = .TRUE.
      END DO
      IF (.NOT. DOUBTFUL) RETURN

      STATE = 123456789
      PASS = 0
      DO WHILE (DOUBTFUL .AND. PASS .LT. PASSES)
         PASS = PASS + 1
         CALL STM_FILL_AT_RANDOM(N, WIDTH, STATE, X)
         CALL STM_FORWARD_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N, WIDTH,
     &                               X, T)
         DOUBTFUL = .FALSE.
         DO V = 1, N
            DO R = 1, WIDTH
               X(V,SOLVE_WIDTH) = X(V,SOLVE_WIDTH) + X(V,R)**2
            END DO
C           The variance of each random number is a third.
            ERROR = UNITS*EPSILON(SMALL)*X(V,SOLVE_WIDTH)*3/(WIDTH*PASS)
            T(V,1) = ERROR
            CALL STM_PIVOT_MAGNITUDE(N, PIVOTS, MATE, V, MAGNITUDE)
            IF (MAGNITUDE .GT. ERROR/CLEAR .AND.
     &          MAGNITUDE .LT. MIN(SMALL, CLEAR*ERROR)) DOUBTFUL=.TRUE.
         END DO
      END DO
      DO V = 1, N
         CALL STM_PIVOT_MAGNITUDE(N, PIVOTS, MATE, V, MAGNITUDE)
         U = MATE(V)
         IF (U .EQ. 0) U = V
         IF (MAGNITUDE .LT. MIN(SMALL, T(V,1))) THEN
            PIVOTS(1,U) = 0
            PIVOTS(1,V) = 0
            MATE(U) = 0
            MATE(V) = 0
         END IF
      END DO
      END

      SUBROUTINE STM_PIVOT_MAGNITUDE(N, PIVOTS, MATE, V, MAGNITUDE)
C     The size of the pivot of V.  A 2 by 2 block is well conditioned,
C     and goes by the entry off its diagonal.
      IMPLICIT NONE
      INTEGER N, MATE(N), V
CS    REAL             PIVOTS(2,N), MAGNITUDE
CD    DOUBLE PRECISION PIVOTS(2,N), MAGNITUDE

      MAGNITUDE = ABS(PIVOTS(1,V))
      IF (MATE(V) .NE. 0) MAGNITUDE = ABS(PIVOTS(2,V))
      END

      SUBROUTINE STM_FILL_AT_RANDOM(N, NRHS, STATE, X)
C     Uniform numbers from -1 to 1, from the generator STATE.
      IMPLICIT NONE
      INTEGER N, NRHS
CS    REAL             X(N,NRHS)
CD    DOUBLE PRECISION X(N,NRHS)
      INTEGER I, R
      INTEGER*8 STATE
      DOUBLE PRECISION STM_UNIFORM

      DO R = 1, NRHS
         DO I = 1, N
CS          X(I,R) = REAL(STM_UNIFORM(STATE))
CD          X(I,R) = STM_UNIFORM(STATE)
         END DO
      END DO
      END

      SUBROUTINE STM_NULL_VECTOR(FHEAD, ISYM, IFAC, RFAC, N, Z)
C     The null vector of the matrix that goes with its last null pivot.
C     Call this before STM_MODIFY.
C
C     FHEAD, ISYM, IFAC  (in)     a complete factorization, with
C     RFAC               (inout)  of which only the scratch changes
C     Z                  (out)    N: not normalized; zero if there is
C                                 none
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N
CS    REAL             RFAC(*), Z(N)
CD    DOUBLE PRECISION RFAC(*), Z(N)
      INTEGER V
      INTEGER*8 X

      DO V = 1, N
         Z(V) = 0
      END DO
      IF (FHEAD(F_ZERO) .EQ. 0) RETURN
      X = FHEAD(F_SCRATCH)
      CALL STM_COPY(N, Z, RFAC(X+1))
      DO V = N, 1, -1
         IF (IFAC(FHEAD(F_MATE)+V) .NE. 0) CYCLE
         IF (RFAC(FHEAD(F_PIVOTS)+2_8*V-1) .NE. 0) CYCLE
         RFAC(X+V) = 1
         EXIT
      END DO
      CALL STM_BACK_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N, 1, RFAC(X+1),
     &                         RFAC(X+N+1), Z)
      END
