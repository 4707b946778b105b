      SUBROUTINE MATMV(N, NZ, HESS, IRN, ICN, X, Y)
C     Y = H X, for a symmetric H given by one entry of each pair, as
C     TENSD returns it.  An entry outside the matrix is passed over.
C
C     N         (in)   the order of H
C     NZ        (in)   the number of entries
C     HESS(NZ)  (in)   their values
C     IRN(NZ)   (in)   their rows
C     ICN(NZ)   (in)   their columns
C     X(N)      (in)   the vector
C     Y(N)      (out)  the product, which must not be X
      IMPLICIT NONE
      INTEGER N, NZ, IRN(NZ), ICN(NZ), I, J, K
CS    REAL             HESS(NZ), X(N), Y(N)
CD    DOUBLE PRECISION HESS(NZ), X(N), Y(N)
      DO I = 1, N
         Y(I) = 0
      END DO
      DO K = 1, NZ
         I = IRN(K)
         J = ICN(K)
         IF (MIN(I, J) .LT. 1 .OR. MAX(I, J) .GT. N) CYCLE
         Y(I) = Y(I) + HESS(K)*X(J)
         IF (I .NE. J) Y(J) = Y(J) + HESS(K)*X(I)
      END DO
      END
