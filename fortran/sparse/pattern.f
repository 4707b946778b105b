C     The pattern of a symmetric matrix is its lower triangle by
C     columns: column J holds rows ROWIND(COLPTR(J):COLPTR(J+1)-1),
C     ascending, and always starts with its diagonal.  The routines here
C     build it, each in time linear in its input.

      SUBROUTINE STM_PATTERN(N, NT, IRN, ICN, COLPTR, ROWIND, MAP,
     &                       IWORK, DUPLICATES, MISSING_DIAGONAL, BAD)
C     The pattern of triplets in any order and either triangle.  NT + N
C     must be less than the largest integer.
C
C     N, NT       (in)   the order and the number of triplets
C     IRN, ICN    (in)   (NT) rows and columns, from 1
C     COLPTR      (out)  (N+1)
C     ROWIND      (out)  (NT+N)
C     MAP         (out)  (NT) the position of each triplet in ROWIND
C     IWORK       (work) (2*N+NT+2)
C     DUPLICATES  (out)  the first triplet that repeats or mirrors an
C                        earlier one, or 0
C     MISSING_DIAGONAL (out) the first diagonal not given, or 0
C     BAD         (out)  the first triplet out of range, or 0.  Unless
C                        it is 0 no array is set.
      IMPLICIT NONE
      INTEGER N, NT, IRN(*), ICN(*), COLPTR(*), ROWIND(*), MAP(*)
      INTEGER IWORK(*), DUPLICATES, MISSING_DIAGONAL, BAD
      INTEGER K
      INTEGER*8 LAST, ORDER

      DUPLICATES = 0
      MISSING_DIAGONAL = 0
      BAD = 0
      DO K = 1, NT
         IF (MIN(IRN(K), ICN(K)).LT.1 .OR.
     &       MAX(IRN(K), ICN(K)).GT.N) THEN
            BAD = K
            RETURN
         END IF
      END DO
      LAST = N + 2
      ORDER = LAST + N
      CALL STM_BUCKET_ROWS(N, NT, IRN, ICN, IWORK, IWORK(ORDER), MAP)
      CALL STM_COUNT_COLUMNS(N, IWORK, IWORK(ORDER), MAP, IWORK(LAST),
     &                       COLPTR)
      CALL STM_FILL_COLUMNS(N, IWORK, IWORK(ORDER), MAP, IWORK(LAST),
     &                      COLPTR, ROWIND, DUPLICATES,
     &                      MISSING_DIAGONAL)
      END

      SUBROUTINE STM_BUCKET_ROWS(N, NT, IRN, ICN, ROWPTR, ORDER, COLUMN)
C     Reflect each triplet into the lower triangle, where it lies in
C     COLUMN(K), and list the triplets row by row in ORDER.
      IMPLICIT NONE
      INTEGER N, NT, IRN(*), ICN(*), ROWPTR(*), ORDER(*), COLUMN(*)
      INTEGER I, K

      DO I = 1, N + 1
         ROWPTR(I) = 0
      END DO
      DO K = 1, NT
         I = MAX(IRN(K), ICN(K))
         ROWPTR(I) = ROWPTR(I) + 1
         COLUMN(K) = MIN(IRN(K), ICN(K))
      END DO
      ROWPTR(1) = ROWPTR(1) + 1
      DO I = 1, N
         ROWPTR(I+1) = ROWPTR(I+1) + ROWPTR(I)
      END DO
      DO K = NT, 1, -1
         I = MAX(IRN(K), ICN(K))
         ROWPTR(I) = ROWPTR(I) - 1
         ORDER(ROWPTR(I)) = K
      END DO
      END

      SUBROUTINE STM_COUNT_COLUMNS(N, ROWPTR, ORDER, COLUMN, LAST_ROW,
     &                             COLPTR)
C     Set COLPTR from the number of distinct rows in each column.
      IMPLICIT NONE
      INTEGER N, ROWPTR(*), ORDER(*), COLUMN(*), LAST_ROW(*), COLPTR(*)
      INTEGER I, J, Q

      DO I = 1, N
         LAST_ROW(I) = I
         COLPTR(I+1) = 1
         DO Q = ROWPTR(I), ROWPTR(I+1) - 1
            J = COLUMN(ORDER(Q))
            IF (LAST_ROW(J).NE.I) COLPTR(J+1) = COLPTR(J+1) + 1
            LAST_ROW(J) = I
         END DO
      END DO
      COLPTR(1) = 1
      DO J = 1, N
         COLPTR(J+1) = COLPTR(J+1) + COLPTR(J)
      END DO
      END

      SUBROUTINE STM_FILL_COLUMNS(N, ROWPTR, ORDER, MAP, TAIL, COLPTR,
     &                            ROWIND, DUPLICATES, MISSING_DIAGONAL)
C     Append each row to its columns, which leaves them sorted.  MAP
C     comes in as the column of each triplet and leaves as its position.
      IMPLICIT NONE
      INTEGER N, ROWPTR(*), ORDER(*), MAP(*), TAIL(*), COLPTR(*)
      INTEGER ROWIND(*), DUPLICATES, MISSING_DIAGONAL
      INTEGER I, J, K, Q
      LOGICAL HAS_DIAGONAL, REPEATED

      DO I = 1, N
         TAIL(I) = COLPTR(I)
         ROWIND(TAIL(I)) = I
         HAS_DIAGONAL = .FALSE.
         DO Q = ROWPTR(I), ROWPTR(I+1) - 1
            K = ORDER(Q)
            J = MAP(K)
            IF (J.EQ.I) THEN
               REPEATED = HAS_DIAGONAL
               HAS_DIAGONAL = .TRUE.
            ELSE
               REPEATED = ROWIND(TAIL(J)).EQ.I
               IF (.NOT.REPEATED) TAIL(J) = TAIL(J) + 1
               ROWIND(TAIL(J)) = I
            END IF
            MAP(K) = TAIL(J)
            IF (REPEATED .AND. (DUPLICATES.EQ.0 .OR. K.LT.DUPLICATES))
     &         DUPLICATES = K
         END DO
         IF (.NOT.HAS_DIAGONAL .AND. MISSING_DIAGONAL.EQ.0)
     &      MISSING_DIAGONAL = I
      END DO
      END

      SUBROUTINE STM_SORTED_PATTERN(N, NT, PTR, IND, COLPTR, ROWIND,
     &                              START, SORTED)
C     The pattern of a matrix compressed by rows or by columns, if its
C     indices are in range and ascend strictly in each.
C
C     N, NT     (in)   the order and the length of IND
C     PTR, IND  (in)   (N+1) and (NT), from 0, not trusted
C     COLPTR    (out)  (N+1)
C     ROWIND    (out)  (NT+N)
C     START     (work) (N+1)
C     SORTED    (out)  1, or 0 if the matrix is not of that kind
      IMPLICIT NONE
      INTEGER N, NT, PTR(*), IND(*), COLPTR(*), ROWIND(*), START(*)
      INTEGER SORTED
      INTEGER I, J, K, P, Q, OWN, MIRRORED

C     Count the entries above the diagonal in each row.
      SORTED = 0
      IF (PTR(1).NE.0) RETURN
      DO J = 1, N
         IF (PTR(J+1).LT.PTR(J) .OR. PTR(J+1).GT.NT) RETURN
         START(J) = 0
         I = 0
         DO K = PTR(J) + 1, PTR(J+1)
            IF (IND(K).LT.I .OR. IND(K).GE.N) RETURN
            I = IND(K) + 1
            IF (I.LT.J) START(I) = START(I) + 1
         END DO
      END DO
      SORTED = 1

C     Transpose them into the end of ROWIND.
      START(N+1) = NT + N + 1
      DO J = N, 1, -1
         START(J) = START(J+1) - START(J)
         COLPTR(J) = START(J)
      END DO
      DO J = 1, N
         DO K = PTR(J) + 1, PTR(J+1)
            I = IND(K) + 1
            IF (I.GE.J) EXIT
            ROWIND(COLPTR(I)) = J
            COLPTR(I) = COLPTR(I) + 1
         END DO
      END DO

C     Merge the two triangles from the front.  The room left there for
C     the lower one keeps the writing behind the reading.
      P = 1
      DO J = 1, N
         COLPTR(J) = P
         ROWIND(P) = J
         P = P + 1
         Q = START(J)
         DO K = PTR(J) + 1, PTR(J+1)
            OWN = IND(K) + 1
            IF (OWN.LE.J) CYCLE
            DO WHILE (Q.LT.START(J+1))
               MIRRORED = ROWIND(Q)
               IF (MIRRORED.GT.OWN) EXIT
               Q = Q + 1
               IF (MIRRORED.EQ.OWN) EXIT
               ROWIND(P) = MIRRORED
               P = P + 1
            END DO
            ROWIND(P) = OWN
            P = P + 1
         END DO
         DO K = Q, START(J+1) - 1
            ROWIND(P) = ROWIND(K)
            P = P + 1
         END DO
      END DO
      COLPTR(N+1) = P
      END

      SUBROUTINE STM_DIAGONALS_PATTERN(N, WIDTH, DIAGONALS, NB, BANDS,
     &                                 COLPTR, ROWIND)
C     The pattern of the nonzeros of a matrix stored by diagonals.
C
C     N          (in)  the order
C     DIAGONALS  (in)  (WIDTH,*) one diagonal in each column, with the
C                      entry of matrix column J in row J
C     BANDS      (in)  (3,NB) for each distance from the main diagonal,
C                      ascending from 0: that distance, and the columns
C                      of DIAGONALS below and above (0 if absent)
C     COLPTR     (out) (N+1)
C     ROWIND     (out) (the sum over the bands of N - distance)
      IMPLICIT NONE
      INTEGER N, WIDTH, NB, BANDS(3,NB), COLPTR(*), ROWIND(*)
CS    REAL             DIAGONALS(WIDTH,*)
CD    DOUBLE PRECISION DIAGONALS(WIDTH,*)
      INTEGER B, I, J, P
      LOGICAL NONZERO

      P = 1
      DO J = 1, N
         COLPTR(J) = P
         DO B = 1, NB
            IF (BANDS(1,B).GT.N-J) EXIT
            I = J + BANDS(1,B)
            NONZERO = B.EQ.1
            IF (BANDS(2,B).GT.0 .AND. J.LE.WIDTH)
     &         NONZERO = NONZERO .OR. DIAGONALS(J,BANDS(2,B)).NE.0
            IF (BANDS(3,B).GT.0 .AND. I.LE.WIDTH)
     &         NONZERO = NONZERO .OR. DIAGONALS(I,BANDS(3,B)).NE.0
            IF (NONZERO) THEN
               ROWIND(P) = I
               P = P + 1
            END IF
         END DO
      END DO
      COLPTR(N+1) = P
      END
