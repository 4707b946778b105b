C     A matrix product in plain loops, for a program that has no BLAS.

      SUBROUTINE STM_PLAIN_GEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA,
     &                          B, LDB, BETA, C, LDC)
C     C = ALPHA op(A) op(B) + BETA C, where op transposes unless its
C     flag is N.  C is M by N, and is not read if BETA is zero.
      IMPLICIT NONE
      CHARACTER TRANSA, TRANSB
      INTEGER M, N, K, LDA, LDB, LDC
CS    REAL             ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
CD    DOUBLE PRECISION ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
      INTEGER I, J

      DO J = 1, N
         DO I = 1, M
            IF (BETA .EQ. 0) C(I,J) = 0
            C(I,J) = BETA*C(I,J)
         END DO
         IF (TRANSB .EQ. 'N' .OR. TRANSB .EQ. 'n') THEN
            CALL STM_PLAIN_PRODUCT(TRANSA, M, K, ALPHA, A, LDA, B(1,J),
     &                             1, C(1,J))
         ELSE
            CALL STM_PLAIN_PRODUCT(TRANSA, M, K, ALPHA, A, LDA, B(J,1),
     &                             LDB, C(1,J))
         END IF
      END DO
      END

      SUBROUTINE STM_PLAIN_PRODUCT(TRANS, M, K, ALPHA, A, LDA, X, INCX,
     &                             Y)
C     Y = Y + ALPHA op(A) X, where op(A) is M by K.
      IMPLICIT NONE
      CHARACTER TRANS
      INTEGER M, K, LDA, INCX
CS    REAL             ALPHA, A(LDA,*), X(INCX,*), Y(M)
CD    DOUBLE PRECISION ALPHA, A(LDA,*), X(INCX,*), Y(M)
      INTEGER I, J

      IF (TRANS .NE. 'N' .AND. TRANS .NE. 'n') THEN
         DO I = 1, M
            DO J = 1, K
               Y(I) = Y(I) + ALPHA*X(1,J)*A(J,I)
            END DO
         END DO
         RETURN
      END IF
      DO J = 1, K - 3, 4
         DO I = 1, M
            Y(I) = Y(I) + (ALPHA*X(1,J))*A(I,J)
     &                  + (ALPHA*X(1,J+1))*A(I,J+1)
     &                  + (ALPHA*X(1,J+2))*A(I,J+2)
     &                  + (ALPHA*X(1,J+3))*A(I,J+3)
         END DO
      END DO
      DO J = K - MOD(K, 4) + 1, K
         DO I = 1, M
            Y(I) = Y(I) + (ALPHA*X(1,J))*A(I,J)
         END DO
      END DO
      END
