C     Values of a symmetric matrix, from the way its maker stores them
C     into the order of the pattern, in one pass.  The matrix is full
C     or either triangle.  Every STM_GATHER_ routine has the arguments
C
C     N, COLPTR, ROWIND  (in)  the pattern
C     HVAL     (out) (NZ) the values
C     VERDICT  (out) -1 if the matrix does not fit the pattern, and HVAL
C                    is not set.  Otherwise 0, unless both triangles
C                    hold nonzeros and disagree: then the position where
C                    they differ most.
C     PAIR     (out) (2) the entries below and above the diagonal there

      SUBROUTINE STM_GATHER_SORTED(N, COLPTR, ROWIND, NT, PTR, IND,
     &                             VALUES, NEXT, HVAL, VERDICT, PAIR)
C     From compressed columns, by walking them beside the pattern.  IND
C     is only ever compared, so it may hold anything: a matrix that is
C     corrupt or not strictly sorted just does not fit.
C
C     PTR          (in)   (N+1) from 0
C     IND, VALUES  (in)   (NT) rows from 0, and entries
C     NEXT         (work) (N) the entries of each column read so far
      IMPLICIT NONE
      INTEGER N, COLPTR(*), ROWIND(*), NT, PTR(*), IND(*), NEXT(*)
      INTEGER VERDICT
CS    REAL             VALUES(*), HVAL(*), PAIR(2)
CD    DOUBLE PRECISION VALUES(*), HVAL(*), PAIR(2)
      INTEGER I, J, K, M, P, SIDES, WORST
CS    REAL             BELOW, ABOVE
CD    DOUBLE PRECISION BELOW, ABOVE

      CALL STM_FOLD_START(SIDES, WORST, PAIR)
      VERDICT = -1
      IF (PTR(1).NE.0) RETURN
      DO J = 1, N
         IF (PTR(J+1).LT.PTR(J) .OR. PTR(J+1).GT.NT) RETURN
         NEXT(J) = PTR(J)
      END DO
      DO J = 1, N
         K = NEXT(J)
         HVAL(COLPTR(J)) = 0
         IF (K.LT.PTR(J+1)) THEN
            IF (IND(K+1).EQ.J-1) THEN
               K = K + 1
               HVAL(COLPTR(J)) = VALUES(K)
            END IF
         END IF
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            I = ROWIND(P)
            BELOW = 0
            IF (K.LT.PTR(J+1)) THEN
               IF (IND(K+1).EQ.I-1) THEN
                  K = K + 1
                  BELOW = VALUES(K)
               END IF
            END IF
            ABOVE = 0
            M = NEXT(I)
            IF (M.LT.PTR(I+1)) THEN
               IF (IND(M+1).EQ.J-1) THEN
                  NEXT(I) = M + 1
                  ABOVE = VALUES(M+1)
               END IF
            END IF
            CALL STM_FOLD(BELOW, ABOVE, P, HVAL, SIDES, WORST, PAIR)
         END DO
         IF (K.NE.PTR(J+1)) RETURN
      END DO
      CALL STM_FOLD_END(SIDES, WORST, VERDICT)
      END

      SUBROUTINE STM_GATHER_DIAGONALS(N, COLPTR, ROWIND, WIDTH,
     &                    DIAGONALS, NB, BANDS, HVAL, VERDICT, PAIR)
C     From diagonals, stored as for STM_DIAGONALS_PATTERN.
      IMPLICIT NONE
      INTEGER N, COLPTR(*), ROWIND(*), WIDTH, NB, BANDS(3,NB), VERDICT
CS    REAL             DIAGONALS(WIDTH,*), HVAL(*), PAIR(2)
CD    DOUBLE PRECISION DIAGONALS(WIDTH,*), HVAL(*), PAIR(2)
      INTEGER B, I, J, P, SIDES, WORST
CS    REAL             BELOW, ABOVE
CD    DOUBLE PRECISION BELOW, ABOVE

      CALL STM_FOLD_START(SIDES, WORST, PAIR)
      VERDICT = -1
      DO J = 1, N
         P = COLPTR(J)
         HVAL(P) = 0
         IF (BANDS(2,1).GT.0 .AND. J.LE.WIDTH)
     &      HVAL(P) = DIAGONALS(J,BANDS(2,1))
         DO B = 2, NB
            IF (BANDS(1,B).GT.N-J) EXIT
            I = J + BANDS(1,B)
            BELOW = 0
            IF (BANDS(2,B).GT.0 .AND. J.LE.WIDTH)
     &         BELOW = DIAGONALS(J,BANDS(2,B))
            ABOVE = 0
            IF (BANDS(3,B).GT.0 .AND. I.LE.WIDTH)
     &         ABOVE = DIAGONALS(I,BANDS(3,B))
            IF (BELOW.EQ.0 .AND. ABOVE.EQ.0) CYCLE
            DO WHILE (ROWIND(P).LT.I .AND. P+1.LT.COLPTR(J+1))
               P = P + 1
               HVAL(P) = 0
            END DO
            IF (ROWIND(P).NE.I) RETURN
            CALL STM_FOLD(BELOW, ABOVE, P, HVAL, SIDES, WORST, PAIR)
         END DO
         DO WHILE (P+1.LT.COLPTR(J+1))
            P = P + 1
            HVAL(P) = 0
         END DO
      END DO
      CALL STM_FOLD_END(SIDES, WORST, VERDICT)
      END

      SUBROUTINE STM_GATHER_DENSE(N, COLPTR, ROWIND, A, HVAL, VERDICT,
     &                            PAIR)
C     From the array A(N,N).
      IMPLICIT NONE
      INTEGER N, COLPTR(*), ROWIND(*), VERDICT
CS    REAL             A(N,N), HVAL(*), PAIR(2)
CD    DOUBLE PRECISION A(N,N), HVAL(*), PAIR(2)
      INTEGER I, J, P, SIDES, WORST
      INTEGER*8 OUTSIDE

C     Counting the nonzeros keeps the strided reads to the pattern.
      OUTSIDE = 0
      DO J = 1, N
         DO I = 1, N
            IF (A(I,J).NE.0) OUTSIDE = OUTSIDE + 1
         END DO
      END DO
      CALL STM_FOLD_START(SIDES, WORST, PAIR)
      DO J = 1, N
         HVAL(COLPTR(J)) = A(J,J)
         IF (A(J,J).NE.0) OUTSIDE = OUTSIDE - 1
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            I = ROWIND(P)
            IF (A(I,J).NE.0) OUTSIDE = OUTSIDE - 1
            IF (A(J,I).NE.0) OUTSIDE = OUTSIDE - 1
            CALL STM_FOLD(A(I,J), A(J,I), P, HVAL, SIDES, WORST, PAIR)
         END DO
      END DO
      CALL STM_FOLD_END(SIDES, WORST, VERDICT)
      IF (OUTSIDE.NE.0) VERDICT = -1
      END

      SUBROUTINE STM_GATHER_MAPPED(N, COLPTR, NT, MAP, VALUES, UPPER,
     &                             HVAL, VERDICT, PAIR)
C     From entries in any order.  Repeated ones are summed.
C
C     MAP     (in)   (NT) from STM_LOCATE
C     VALUES  (in)   (NT) the entries
C     UPPER   (work) (NZ)
      IMPLICIT NONE
      INTEGER N, COLPTR(*), NT, MAP(*), VERDICT
CS    REAL             VALUES(*), UPPER(*), HVAL(*), PAIR(2)
CD    DOUBLE PRECISION VALUES(*), UPPER(*), HVAL(*), PAIR(2)
      INTEGER J, K, P, SIDES, WORST
CS    REAL             BELOW
CD    DOUBLE PRECISION BELOW

      DO P = 1, COLPTR(N+1) - 1
         HVAL(P) = 0
         UPPER(P) = 0
      END DO
      DO K = 1, NT
         P = MAP(K)
         IF (P.GT.0) THEN
            HVAL(P) = HVAL(P) + VALUES(K)
         ELSE
            UPPER(-P) = UPPER(-P) + VALUES(K)
         END IF
      END DO
      CALL STM_FOLD_START(SIDES, WORST, PAIR)
      DO J = 1, N
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            BELOW = HVAL(P)
            CALL STM_FOLD(BELOW, UPPER(P), P, HVAL, SIDES, WORST, PAIR)
         END DO
      END DO
      CALL STM_FOLD_END(SIDES, WORST, VERDICT)
      END

      SUBROUTINE STM_LOCATE(COLPTR, ROWIND, NT, ROWS, COLS, MAP, FITS)
C     Find entries in the pattern, by bisection in their columns.
C
C     ROWS, COLS  (in)  (NT) from 0, in range
C     MAP         (out) (NT) positions, negated above the diagonal
C     FITS        (out) 1, or 0 if an entry is not in the pattern
      IMPLICIT NONE
      INTEGER COLPTR(*), ROWIND(*), NT, ROWS(*), COLS(*), MAP(*), FITS
      INTEGER I, J, K, LOW, HIGH, MIDDLE

      FITS = 0
      DO K = 1, NT
         I = MAX(ROWS(K), COLS(K)) + 1
         J = MIN(ROWS(K), COLS(K)) + 1
         LOW = COLPTR(J)
         HIGH = COLPTR(J+1) - 1
         DO WHILE (LOW.LT.HIGH)
            MIDDLE = LOW + (HIGH - LOW)/2
            IF (ROWIND(MIDDLE).LT.I) THEN
               LOW = MIDDLE + 1
            ELSE
               HIGH = MIDDLE
            END IF
         END DO
         IF (ROWIND(LOW).NE.I) RETURN
         MAP(K) = SIGN(LOW, ROWS(K) - COLS(K))
      END DO
      FITS = 1
      END

      SUBROUTINE STM_NARROW(NT, WIDE, NARROW)
C     NARROW(NT) = WIDE(NT), with -1 for what cannot be an index.
      IMPLICIT NONE
      INTEGER NT, NARROW(*)
      INTEGER*8 WIDE(*)
      INTEGER K

      DO K = 1, NT
         NARROW(K) = -1
         IF (WIDE(K).GE.0 .AND. WIDE(K).LE.HUGE(K))
     &      NARROW(K) = INT(WIDE(K))
      END DO
      END

      SUBROUTINE STM_FOLD_START(SIDES, WORST, PAIR)
C     Clear the record that STM_FOLD keeps.
      IMPLICIT NONE
      INTEGER SIDES, WORST
CS    REAL             PAIR(2)
CD    DOUBLE PRECISION PAIR(2)

      SIDES = 0
      WORST = 0
      PAIR(1) = 0
      PAIR(2) = 0
      END

      SUBROUTINE STM_FOLD(BELOW, ABOVE, P, HVAL, SIDES, WORST, PAIR)
C     HVAL(P) from an entry and its mirror image: their mean, or the one
C     that is not zero.  Bits 0 and 1 of SIDES record a nonzero below
C     and above the diagonal.  WORST and PAIR record the largest gap
C     between two that differ in their first three digits.
      IMPLICIT NONE
      INTEGER P, SIDES, WORST
CS    REAL             BELOW, ABOVE, HVAL(*), PAIR(2)
CD    DOUBLE PRECISION BELOW, ABOVE, HVAL(*), PAIR(2)
CS    REAL             GAP
CD    DOUBLE PRECISION GAP

      IF (BELOW.EQ.ABOVE) THEN
         HVAL(P) = BELOW
         IF (BELOW.NE.0) SIDES = 3
         RETURN
      ELSE IF (ABOVE.EQ.0) THEN
         HVAL(P) = BELOW
         SIDES = IOR(SIDES, 1)
      ELSE IF (BELOW.EQ.0) THEN
         HVAL(P) = ABOVE
         SIDES = IOR(SIDES, 2)
      ELSE
         HVAL(P) = BELOW/2 + ABOVE/2
         SIDES = 3
      END IF
      GAP = ABS(BELOW - ABOVE)
      IF (GAP.GT.ABS(PAIR(1) - PAIR(2))) THEN
         IF (GAP.GT.ABS(HVAL(P))/1000) THEN
            WORST = P
            PAIR(1) = BELOW
            PAIR(2) = ABOVE
         END IF
      END IF
      END

      SUBROUTINE STM_FOLD_END(SIDES, WORST, VERDICT)
C     One triangle alone has nothing to disagree with.
      IMPLICIT NONE
      INTEGER SIDES, WORST, VERDICT

      VERDICT = 0
      IF (SIDES.EQ.3) VERDICT = WORST
      END
