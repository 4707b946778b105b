C     Substitution with one front: the M by DONE trapezoid L, with a
C     unit diagonal, whose rows are the variables VARS of X.  T is work.
C     The columns go four at a time, and serve every right-hand side
C     while they are in the cache.

      SUBROUTINE STM_FORWARD_FRONT(M, DONE, L, VARS, N, NRHS, X, T)
C     Apply the front's part of inverse(L) to X.
      IMPLICIT NONE
      INTEGER M, DONE, VARS(M), N, NRHS
CS    REAL             L(M,DONE), X(N,NRHS), T(M,NRHS)
CD    DOUBLE PRECISION L(M,DONE), X(N,NRHS), T(M,NRHS)
      INTEGER I, K, R
CS    REAL             S1, S2, S3, S4
CD    DOUBLE PRECISION S1, S2, S3, S4

      DO R = 1, NRHS
         DO I = 1, M
            T(I,R) = X(VARS(I),R)
         END DO
      END DO
      DO K = 1, DONE - 3, 4
         DO R = 1, NRHS
            S1 = T(K,R)
            S2 = T(K+1,R) - L(K+1,K)*S1
            S3 = T(K+2,R) - L(K+2,K)*S1 - L(K+2,K+1)*S2
            S4 = T(K+3,R) - L(K+3,K)*S1 - L(K+3,K+1)*S2 - L(K+3,K+2)*S3
            T(K+1,R) = S2
            T(K+2,R) = S3
            T(K+3,R) = S4
            DO I = K + 4, M
               T(I,R) = T(I,R) - (L(I,K)*S1 + L(I,K+1)*S2
     &                            + L(I,K+2)*S3 + L(I,K+3)*S4)
            END DO
         END DO
      END DO
      DO R = 1, NRHS
         DO K = DONE - MOD(DONE, 4) + 1, DONE
            S1 = T(K,R)
            DO I = K + 1, M
               T(I,R) = T(I,R) - L(I,K)*S1
            END DO
         END DO
         DO I = 1, M
            X(VARS(I),R) = T(I,R)
         END DO
      END DO
      END

      SUBROUTINE STM_BACKWARD_FRONT(M, DONE, L, VARS, N, NRHS, X, T)
C     Apply the front's part of inverse(L') to X.
      IMPLICIT NONE
      INTEGER M, DONE, VARS(M), N, NRHS
CS    REAL             L(M,DONE), X(N,NRHS), T(M,NRHS)
CD    DOUBLE PRECISION L(M,DONE), X(N,NRHS), T(M,NRHS)
      INTEGER I, K, R
CS    REAL             S(4)
CD    DOUBLE PRECISION S(4)

      DO R = 1, NRHS
         DO I = 1, M
            T(I,R) = X(VARS(I),R)
         END DO
      END DO
      K = DONE
      DO WHILE (K .GT. 0)
         DO R = 1, NRHS
C           Short of four columns, the first stands in for the others.
            CALL STM_FOUR_DOTS(K, M, T(1,R), L(1,K), L(1,MAX(K-1,1)),
     &                         L(1,MAX(K-2,1)), L(1,MAX(K-3,1)), S)
            S(1) = T(K,R) - S(1)
            T(K,R) = S(1)
            IF (K .EQ. 1) CYCLE
            S(2) = T(K-1,R) - S(2) - L(K,K-1)*S(1)
            T(K-1,R) = S(2)
            IF (K .EQ. 2) CYCLE
            S(3) = T(K-2,R) - S(3) - L(K,K-2)*S(1) - L(K-1,K-2)*S(2)
            T(K-2,R) = S(3)
            IF (K .EQ. 3) CYCLE
            T(K-3,R) = T(K-3,R) - S(4) - L(K,K-3)*S(1) - L(K-1,K-3)*S(2)
     &                 - L(K-2,K-3)*S(3)
         END DO
         K = K - 4
      END DO
      DO R = 1, NRHS
         DO I = 1, DONE
            X(VARS(I),R) = T(I,R)
         END DO
      END DO
      END

      SUBROUTINE STM_FOUR_DOTS(K, M, X, A, B, C, D, S)
C     The products of X with A, B, C and D over rows K+1 to M.
      IMPLICIT NONE
      INTEGER K, M
CS    REAL             X(M), A(M), B(M), C(M), D(M), S(4)
CD    DOUBLE PRECISION X(M), A(M), B(M), C(M), D(M), S(4)
      INTEGER I
CS    REAL             SA, SB, SC, SD
CD    DOUBLE PRECISION SA, SB, SC, SD

      SA = 0
      SB = 0
      SC = 0
      SD = 0
C     This lets the compiler add in vectors.  It starts no thread.
C$OMP SIMD REDUCTION(+:SA,SB,SC,SD)
      DO I = K + 1, M
         SA = SA + A(I)*X(I)
         SB = SB + B(I)*X(I)
         SC = SC + C(I)*X(I)
         SD = SD + D(I)*X(I)
      END DO
      S(1) = SA
      S(2) = SB
      S(3) = SC
      S(4) = SD
      END
