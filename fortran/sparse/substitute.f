C     Substitution with one front: the M by DONE trapezoid L, with a
C     unit diagonal, whose rows are the variables VARS of X.  T is work.

      SUBROUTINE STM_FORWARD_FRONT(M, DONE, L, VARS, N, NRHS, X, T)
C     Apply the front's part of inverse(L) to X.
      IMPLICIT NONE
      INTEGER M, DONE, VARS(M), N, NRHS
CS    REAL             L(M,DONE), X(N,NRHS), T(M,NRHS)
CD    DOUBLE PRECISION L(M,DONE), X(N,NRHS), T(M,NRHS)
      INTEGER I, K, R
CS    REAL             S
CD    DOUBLE PRECISION S

      DO R = 1, NRHS
         DO I = 1, M
            T(I,R) = X(VARS(I),R)
         END DO
         DO K = 1, DONE
            S = T(K,R)
            DO I = K + 1, M
               T(I,R) = T(I,R) - S*L(I,K)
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
CS    REAL             S
CD    DOUBLE PRECISION S

      DO R = 1, NRHS
         DO I = 1, M
            T(I,R) = X(VARS(I),R)
         END DO
         DO K = DONE, 1, -1
            S = T(K,R)
            DO I = K + 1, M
               S = S - L(I,K)*T(I,R)
            END DO
            T(K,R) = S
            X(VARS(K),R) = S
         END DO
      END DO
      END
