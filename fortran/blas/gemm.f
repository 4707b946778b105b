C     The library's only use of the BLAS.  The linker takes DGEMM from
C     wherever it first finds that name, which may be a driver's routine
C     for something else.  The Python modules, and `pystenmin run` when
C     it sees such a driver, bring another routine in place of this one.

CS    SUBROUTINE STM_SGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B,
CD    SUBROUTINE STM_DGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B,
     &                     LDB, BETA, C, LDC)
C     The BLAS's matrix product, with its arguments.
      IMPLICIT NONE
      CHARACTER TRANSA, TRANSB
      INTEGER M, N, K, LDA, LDB, LDC
CS    REAL             ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
CD    DOUBLE PRECISION ALPHA, A(LDA,*), B(LDB,*), BETA, C(LDC,*)
      LOGICAL STM_BLAS_MULTIPLIES

      IF (STM_BLAS_MULTIPLIES(TRANSA, TRANSB)) THEN
CS       CALL SGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B, LDB,
CD       CALL DGEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B, LDB,
     &              BETA, C, LDC)
      ELSE
         CALL STM_PLAIN_GEMM(TRANSA, TRANSB, M, N, K, ALPHA, A, LDA, B,
     &                       LDB, BETA, C, LDC)
      END IF
      END


      LOGICAL FUNCTION STM_BLAS_MULTIPLIES(TRANSA, TRANSB)
C     Whether the linked routine gets a product of small whole numbers
C     right.  The library keeps no state, so each call asks anew.  Every
C     argument is a variable of its own, in case it is written to.
      IMPLICIT NONE
      CHARACTER TRANSA, TRANSB
      CHARACTER*8 FLAGS(2)
      INTEGER SIZES(6), I
CS    REAL             A(4), B(4), C(4), WANTED(4), FACTORS(2)
CD    DOUBLE PRECISION A(4), B(4), C(4), WANTED(4), FACTORS(2)

      DO I = 1, 4
         A(I) = I
         B(I) = I*I + 1
         C(I) = 7 - I
         WANTED(I) = C(I)
      END DO
      DO I = 1, 6
         SIZES(I) = 2
      END DO
      FLAGS(1) = TRANSA
      FLAGS(2) = TRANSB
      FACTORS(1) = -2
      FACTORS(2) = 3
      CALL STM_PLAIN_GEMM(TRANSA, TRANSB, 2, 2, 2, FACTORS(1), A, 2, B,
     &                    2, FACTORS(2), WANTED, 2)
CS    CALL SGEMM(FLAGS(1)(1:1), FLAGS(2)(1:1), SIZES(1), SIZES(2),
CD    CALL DGEMM(FLAGS(1)(1:1), FLAGS(2)(1:1), SIZES(1), SIZES(2),
     &           SIZES(3), FACTORS(1), A, SIZES(4), B, SIZES(5),
     &           FACTORS(2), C, SIZES(6))
      STM_BLAS_MULTIPLIES = .TRUE.
      DO I = 1, 4
         IF (C(I) .NE. WANTED(I)) STM_BLAS_MULTIPLIES = .FALSE.
      END DO
      END
