C     A symmetric matrix in full, from its pattern and values.

      SUBROUTINE STM_SYMMETRIC_PRODUCT(N, COLPTR, ROWIND, HVAL, X, Y)
C     Y = H X.
C
C     N, COLPTR, ROWIND  (in)  the pattern
C     HVAL  (in)  (NZ) the values
C     X     (in)  (N)
C     Y     (out) (N)
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
CS    REAL             HVAL(*), X(N), Y(N)
CD    DOUBLE PRECISION HVAL(*), X(N), Y(N)
      INTEGER I, J, P
CS    REAL             XJ, TOTAL
CD    DOUBLE PRECISION XJ, TOTAL

      DO J = 1, N
         Y(J) = 0
      END DO
      DO J = 1, N
         XJ = X(J)
         TOTAL = HVAL(COLPTR(J))*XJ
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            I = ROWIND(P)
            Y(I) = Y(I) + HVAL(P)*XJ
            TOTAL = TOTAL + HVAL(P)*X(I)
         END DO
         Y(J) = Y(J) + TOTAL
      END DO
      END

      SUBROUTINE STM_PRODUCT_AND_BOUND(N, COLPTR, ROWIND, HVAL, D, HD,
     &                                 BOUND)
C     The product H D, and the same with every term made positive.
C
C     N                     (in)   number of variables
C     COLPTR, ROWIND, HVAL  (in)   the Hessian
C     D(N)                  (in)   a direction
C     HD(N), BOUND(N)       (out)  the two products
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), I, J, P
CS    REAL             HVAL(*), D(N), HD(N), BOUND(N), TOTAL, SIZE
CD    DOUBLE PRECISION HVAL(*), D(N), HD(N), BOUND(N), TOTAL, SIZE
      DO J = 1, N
         HD(J) = 0
         BOUND(J) = 0
      END DO
      DO J = 1, N
         TOTAL = HVAL(COLPTR(J))*D(J)
         SIZE = ABS(TOTAL)
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            I = ROWIND(P)
            HD(I) = HD(I) + HVAL(P)*D(J)
            BOUND(I) = BOUND(I) + ABS(HVAL(P)*D(J))
            TOTAL = TOTAL + HVAL(P)*D(I)
            SIZE = SIZE + ABS(HVAL(P)*D(I))
         END DO
         HD(J) = HD(J) + TOTAL
         BOUND(J) = BOUND(J) + SIZE
      END DO
      END

      SUBROUTINE STM_BOTH_TRIANGLES(N, COLPTR, ROWIND, HVAL, PTR, IND,
     &                              VALUES)
C     H as sorted compressed rows with indices from 0.
C
C     N, COLPTR, ROWIND  (in)  the pattern
C     HVAL         (in)  (NZ) the values
C     PTR          (out) (N+1)
C     IND, VALUES  (out) (2*NZ-N)
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), PTR(N+1), IND(*)
CS    REAL             HVAL(*), VALUES(*)
CD    DOUBLE PRECISION HVAL(*), VALUES(*)
      INTEGER I, J, K, P, LENGTH

C     PTR(J+1) holds the length of row J left of the diagonal, then the
C     number of entries before its next one, and so in the end its end.
      DO J = 1, N + 1
         PTR(J) = 0
      END DO
      K = 0
      DO J = 1, N
         LENGTH = PTR(J+1) + (COLPTR(J+1) - COLPTR(J))
         PTR(J+1) = K
         K = K + LENGTH
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            PTR(ROWIND(P)+1) = PTR(ROWIND(P)+1) + 1
         END DO
      END DO
      DO J = 1, N
         K = PTR(J+1) + 1
         IND(K) = J - 1
         VALUES(K) = HVAL(COLPTR(J))
         DO P = COLPTR(J) + 1, COLPTR(J+1) - 1
            I = ROWIND(P)
            K = K + 1
            IND(K) = I - 1
            VALUES(K) = HVAL(P)
            PTR(I+1) = PTR(I+1) + 1
            IND(PTR(I+1)) = J - 1
            VALUES(PTR(I+1)) = HVAL(P)
         END DO
         PTR(J+1) = K
      END DO
      END
