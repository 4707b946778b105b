      PROGRAM SPARE
C     Calls the level-1 BLAS and the machine constants.
      IMPLICIT NONE
CS    REAL             X(6), Y(6), BIG(2), A, B, C, S, TWO, THREE
CD    DOUBLE PRECISION X(6), Y(6), BIG(2), A, B, C, S, TWO, THREE
CS    REAL             SDOT, SNRM2, SASUM
CD    DOUBLE PRECISION DDOT, DNRM2, DASUM
CS    INTEGER ISAMAX
CD    INTEGER IDAMAX
      INTEGER I1MACH, I
      REAL R1MACH
      DOUBLE PRECISION D1MACH
      DATA X / 3, -4, 1, 2, -7, 5 /, Y / 1, 2, 3, 4, 5, 6 /
      DATA BIG / 3E30, 4E30 /, A, B, TWO, THREE / 3, -4, 2, 3 /
CS    PRINT *, SDOT(3, X, 2, Y, -1), SNRM2(6, X, 1), SASUM(3, X, 2)
CD    PRINT *, DDOT(3, X, 2, Y, -1), DNRM2(6, X, 1), DASUM(3, X, 2)
CS    PRINT *, ISAMAX(6, X, 1), SNRM2(2, BIG, 1)
CD    PRINT *, IDAMAX(6, X, 1), DNRM2(2, BIG, 1)
CS    CALL SAXPY(3, TWO, X, 2, Y, -1)
CD    CALL DAXPY(3, TWO, X, 2, Y, -1)
CS    CALL SROTG(A, B, C, S)
CD    CALL DROTG(A, B, C, S)
CS    CALL SROT(3, X, 2, Y, -1, C, S)
CD    CALL DROT(3, X, 2, Y, -1, C, S)
CS    CALL SSWAP(3, X, 2, Y, -1)
CD    CALL DSWAP(3, X, 2, Y, -1)
CS    CALL SSCAL(6, THREE, X, 1)
CD    CALL DSCAL(6, THREE, X, 1)
CS    CALL SCOPY(2, X, 1, Y, 1)
CD    CALL DCOPY(2, X, 1, Y, 1)
      PRINT *, A, B, X, Y
      PRINT *, (D1MACH(I), I = 1, 5), (R1MACH(I), I = 1, 5)
      PRINT *, I1MACH(2), I1MACH(9), I1MACH(11), I1MACH(14), I1MACH(16)
      END
