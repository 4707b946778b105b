C     Add the small dense Hessians of the terms of a sum into one sparse
C     matrix.  Every STM_ADD_ routine has the arguments
C
C     NTERMS, M  (in)  the number of terms, and of variables in each
C     MAP   (in)     (NTERMS, M*(M+1)/2) for each entry of the lower
C                    triangle of a block, taken row by row, its position
C                    in HVAL.  It is negated where the entry above the
C                    diagonal goes to the same place: where a term names
C                    one variable twice.
C     HVAL  (in/out) the values of the matrix

      SUBROUTINE STM_ADD_BLOCKS(NTERMS, M, MAP, BLOCKS, HVAL)
C     BLOCKS  (in)  the lower triangles, laid out like MAP
      IMPLICIT NONE
      INTEGER NTERMS, M, MAP(NTERMS,*)
CS    REAL             BLOCKS(NTERMS,*), HVAL(*)
CD    DOUBLE PRECISION BLOCKS(NTERMS,*), HVAL(*)
C     Terms taken at a time, so that their entries stay in the cache.
      INTEGER TILE
      PARAMETER (TILE = 64)
      INTEGER E, FIRST

      DO FIRST = 1, NTERMS, TILE
         DO E = 1, M*(M+1)/2
            CALL STM_SPREAD_ENTRIES(MIN(TILE, NTERMS-FIRST+1),
     &                              MAP(FIRST,E), BLOCKS(FIRST,E), HVAL)
         END DO
      END DO
      END

      SUBROUTINE STM_ADD_GRAMS(NTERMS, M, MAP, NR, JAC, WEIGHT, HVAL)
C     The block of a term is J' W J, with W diagonal.
C
C     NR      (in)  the number of residuals in a term
C     JAC     (in)  (NTERMS, M, NR) their gradients
C     WEIGHT  (in)  (NTERMS, NR) the diagonals of W
      IMPLICIT NONE
      INTEGER NTERMS, M, MAP(NTERMS,*), NR
CS    REAL             JAC(NTERMS,M,NR), WEIGHT(NTERMS,NR), HVAL(*)
CD    DOUBLE PRECISION JAC(NTERMS,M,NR), WEIGHT(NTERMS,NR), HVAL(*)
C     Terms taken at a time, so that their entries stay in the cache.
      INTEGER TILE
      PARAMETER (TILE = 64)
      INTEGER E, I, J, K, R, SKIP, WIDTH
CS    REAL             TOTAL(TILE)
CD    DOUBLE PRECISION TOTAL(TILE)

      DO SKIP = 0, NTERMS - 1, TILE
         WIDTH = MIN(TILE, NTERMS - SKIP)
         E = 0
         DO I = 1, M
            DO J = 1, I
               DO K = 1, WIDTH
                  TOTAL(K) = 0
               END DO
               DO R = 1, NR
                  DO K = 1, WIDTH
                     TOTAL(K) = TOTAL(K) + WEIGHT(SKIP+K,R)
     &                          *JAC(SKIP+K,I,R)*JAC(SKIP+K,J,R)
                  END DO
               END DO
               E = E + 1
               CALL STM_SPREAD_ENTRIES(WIDTH, MAP(SKIP+1,E), TOTAL,
     &                                 HVAL)
            END DO
         END DO
      END DO
      END

      SUBROUTINE STM_ADD_CLAMPED(NTERMS, M, MAP, BLOCKS, HVAL, WORK)
C     As STM_ADD_BLOCKS, with each negative eigenvalue of a block taken
C     as zero.
C
C     WORK  (work) (M, 3*M+3)
      IMPLICIT NONE
      INTEGER NTERMS, M, MAP(NTERMS,*)
CS    REAL             BLOCKS(NTERMS,*), HVAL(*), WORK(M,*)
CD    DOUBLE PRECISION BLOCKS(NTERMS,*), HVAL(*), WORK(M,*)
      INTEGER E, I, J, K

      DO K = 1, NTERMS
         E = 0
         DO I = 1, M
            DO J = 1, I
               E = E + 1
               WORK(I,J) = BLOCKS(K,E)
            END DO
         END DO
         CALL STM_CLAMP(M, WORK, WORK(1,M+1), WORK(1,2*M+1),
     &                  WORK(1,3*M+1))
         E = 0
         DO I = 1, M
            DO J = 1, I
               E = E + 1
               CALL STM_SPREAD_ENTRIES(1, MAP(K,E), WORK(I,J), HVAL)
            END DO
         END DO
      END DO
      END

      SUBROUTINE STM_SPREAD_ENTRIES(COUNT, MAP, VALUES, HVAL)
C     Add VALUES(COUNT) to HVAL, at the positions in MAP(COUNT).
      IMPLICIT NONE
      INTEGER COUNT, MAP(*)
CS    REAL             VALUES(*), HVAL(*)
CD    DOUBLE PRECISION VALUES(*), HVAL(*)
      INTEGER K

      DO K = 1, COUNT
         IF (MAP(K).GT.0) THEN
            HVAL(MAP(K)) = HVAL(MAP(K)) + VALUES(K)
         ELSE
            HVAL(-MAP(K)) = HVAL(-MAP(K)) + 2*VALUES(K)
         END IF
      END DO
      END
