C     Positive definite matrices whose factor has short columns, such as
C     arrowheads and trees.  START and ROWS are the strictly lower
C     pattern of the factor.  L holds the N pivots and then those
C     entries.

      SUBROUTINE STM_FACTOR_COLUMNS(N, COLPTR, HVAL, MARGIN, ORDER,
     &                              TARGET, START, ROWS, L, OK)
C     Factor column by column.  OK is false if some pivot does not
C     exceed MARGIN times its diagonal entry.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ORDER(N), TARGET(*), START(N+1), ROWS(*)
      LOGICAL OK
CS    REAL             HVAL(*), MARGIN, L(1-N:*)
CD    DOUBLE PRECISION HVAL(*), MARGIN, L(1-N:*)
      INTEGER J, K, P, Q
CS    REAL             T, RECIPROCAL
CD    DOUBLE PRECISION T, RECIPROCAL

      DO K = 1, START(N+1) - 1
         L(K) = 0
      END DO
      DO K = 1, COLPTR(N+1) - 1
         L(TARGET(K)-N) = HVAL(K)
      END DO
      OK = .FALSE.
      DO J = 1, N
         T = MAX(MARGIN*HVAL(COLPTR(ORDER(J))), TINY(T))
         IF (.NOT. L(J-N) .GT. T) RETURN
         RECIPROCAL = 1/L(J-N)
         DO K = START(J), START(J+1) - 1
            T = L(K)*RECIPROCAL
            L(ROWS(K)-N) = L(ROWS(K)-N) - T*L(K)
            L(K) = T
C           The rest of this column is a subset of column ROWS(K).
            Q = START(ROWS(K))
            DO P = K + 1, START(J+1) - 1
               DO WHILE (ROWS(Q) .NE. ROWS(P))
                  Q = Q + 1
               END DO
               L(Q) = L(Q) - T*L(P)
               Q = Q + 1
            END DO
         END DO
      END DO
      OK = .TRUE.
      END

      SUBROUTINE STM_SOLVE_COLUMNS(N, ORDER, START, ROWS, L, NRHS, B, X)
C     Solve in place for one to three columns.  Three cost little more
C     than one, so with fewer the last is repeated.  X is work.
      IMPLICIT NONE
      INTEGER N, ORDER(N), START(N+1), ROWS(*), NRHS
CS    REAL             L(1-N:*), B(N,NRHS), X(3,N)
CD    DOUBLE PRECISION L(1-N:*), B(N,NRHS), X(3,N)
      INTEGER J, K, R
CS    REAL             T(3)
CD    DOUBLE PRECISION T(3)

      DO J = 1, N
         DO R = 1, 3
            X(R,J) = B(ORDER(J),MIN(R,NRHS))
         END DO
      END DO
      DO J = 1, N
         DO R = 1, 3
            T(R) = X(R,J)
         END DO
         DO K = START(J), START(J+1) - 1
            DO R = 1, 3
               X(R,ROWS(K)) = X(R,ROWS(K)) - L(K)*T(R)
            END DO
         END DO
      END DO
      DO J = N, 1, -1
         DO R = 1, 3
            T(R) = X(R,J)*(1/L(J-N))
         END DO
         DO K = START(J+1) - 1, START(J), -1
            DO R = 1, 3
               T(R) = T(R) - L(K)*X(R,ROWS(K))
            END DO
         END DO
         DO R = 1, 3
            X(R,J) = T(R)
            B(ORDER(J),MIN(R,NRHS)) = T(R)
         END DO
      END DO
      END
