C     The one BLAS routine that the factorization calls, for a system
C     that has no BLAS.

CS    SUBROUTINE SGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B, LDB,
CD    SUBROUTINE DGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B, LDB,
     &                 BETA, C, LDC)
C     C = ALPHA op(A) op(B) + BETA C, where op transposes unless its
C     flag is N.  C is M by N, and is not read if BETA is zero.
      IMPLICIT NONE
      CHARACTER TRANSA, TRANSB
      INTEGER M, N, K, LDA, LDB, LDC
CS    REAL             ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
CD    DOUBLE PRECISION ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
      INTEGER J, ROWS, COLUMNS

      ROWS = K
      COLUMNS = M
      IF (INDEX('Nn', TRANSA) .GT. 0) THEN
         ROWS = M
         COLUMNS = K
      END IF
      DO J = 1, N
         IF (INDEX('Nn', TRANSB) .GT. 0) THEN
            CALL STM_PLAIN_PRODUCT(TRANSA, ROWS, COLUMNS, ALPHA, A, LDA,
     &                             B(1,J), 1, BETA, C(1,J))
         ELSE
            CALL STM_PLAIN_PRODUCT(TRANSA, ROWS, COLUMNS, ALPHA, A, LDA,
     &                             B(J,1), LDB, BETA, C(1,J))
         END IF
      END DO
      END

      SUBROUTINE STM_PLAIN_PRODUCT(TRANS, M, N, ALPHA, A, LDA, X, INCX,
     &                             BETA, Y)
C     Y = ALPHA op(A) X + BETA Y, where A is M by N and INCX is
C     positive.
      IMPLICIT NONE
      CHARACTER TRANS
      INTEGER M, N, LDA, INCX
CS    REAL             ALPHA, A(LDA,*), X(INCX,*), BETA, Y(*)
CD    DOUBLE PRECISION ALPHA, A(LDA,*), X(INCX,*), BETA, Y(*)
      INTEGER I, J, LENGTH
      LOGICAL PLAIN
CS    REAL             T
CD    DOUBLE PRECISION T

      PLAIN = INDEX('Nn', TRANS) .GT. 0
      LENGTH = N
      IF (PLAIN) LENGTH = M
      DO I = 1, LENGTH
         IF (BETA .EQ. 0) Y(I) = 0
         Y(I) = BETA*Y(I)
      END DO
      DO J = 1, N
         IF (PLAIN) THEN
            T = ALPHA*X(1,J)
            DO I = 1, M
               Y(I) = Y(I) + T*A(I,J)
            END DO
         ELSE
            T = 0
            DO I = 1, M
               T = T + A(I,J)*X(1,I)
            END DO
            Y(J) = Y(J) + ALPHA*T
         END IF
      END DO
      END
