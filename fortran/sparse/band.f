C     Positive definite bands.  Column J of the factor holds its pivot
C     in L(0, J) and below that the multipliers.  OK is false if some
C     pivot does not exceed MARGIN times its diagonal entry.

      SUBROUTINE STM_FACTOR_BAND(N, K, COLPTR, ROWIND, HVAL, MARGIN, L,
     &                           OK)
C     Factor a band of half-width K.  Vectors would lose here: each load
C     would straddle two recent stores, and wait for both.
      IMPLICIT NONE
      INTEGER N, K, COLPTR(N+1), ROWIND(*)
      LOGICAL OK
CS    REAL             HVAL(*), MARGIN, L(0:K,N)
CD    DOUBLE PRECISION HVAL(*), MARGIN, L(0:K,N)
      INTEGER C, I, J, P, REACH
CS    REAL             T, U
CD    DOUBLE PRECISION T, U

      OK = .FALSE.
      DO J = 1, N
         P = COLPTR(J)
         DO I = 0, K
            T = 0
            IF (P .LT. COLPTR(J+1)) THEN
               IF (ROWIND(P) .EQ. J + I) THEN
                  T = HVAL(P)
                  P = P + 1
               END IF
            END IF
            L(I,J) = T
         END DO

C        Subtract the columns before, two at a time.
         REACH = MIN(K, J - 1)
         DO C = REACH, 2, -2
            T = L(C,J-C)*L(0,J-C)
            U = L(C-1,J-C+1)*L(0,J-C+1)
CGCC$ NOVECTOR
            DO I = 0, K - C
               L(I,J) = L(I,J) - T*L(I+C,J-C) - U*L(I+C-1,J-C+1)
            END DO
            L(K-C+1,J) = L(K-C+1,J) - U*L(K,J-C+1)
         END DO
         IF (MOD(REACH, 2) .EQ. 1) THEN
            C = J - 1
            T = L(1,C)*L(0,C)
CGCC$ NOVECTOR
            DO I = 0, K - 1
               L(I,J) = L(I,J) - T*L(I+1,C)
            END DO
         END IF

         T = MAX(MARGIN*HVAL(COLPTR(J)), TINY(T))
         IF (.NOT. L(0,J) .GT. T) RETURN
         T = 1/L(0,J)
CGCC$ NOVECTOR
         DO I = 1, K
            L(I,J) = T*L(I,J)
         END DO
      END DO
      OK = .TRUE.
      END

      SUBROUTINE STM_SOLVE_BAND(N, K, L, NRHS, B)
C     Solve in place with the factor from STM_FACTOR_BAND.
      IMPLICIT NONE
      INTEGER N, K, NRHS
CS    REAL             L(0:K,N), B(N,NRHS)
CD    DOUBLE PRECISION L(0:K,N), B(N,NRHS)
      INTEGER I, J, R
CS    REAL             T
CD    DOUBLE PRECISION T

      DO J = 1, N
         DO R = 1, NRHS
            T = B(J,R)
            DO I = MIN(K, J - 1), 1, -1
               T = T - L(I,J-I)*B(J-I,R)
            END DO
            B(J,R) = T
         END DO
      END DO
      DO J = N, 1, -1
         DO R = 1, NRHS
            T = B(J,R)/L(0,J)
            DO I = MIN(K, N - J), 1, -1
               T = T - L(I,J)*B(J+I,R)
            END DO
            B(J,R) = T
         END DO
      END DO
      END

      SUBROUTINE STM_FACTOR_PENTADIAGONAL(N, COLPTR, ROWIND, HVAL,
     &                                    MARGIN, L, OK)
C     Factor a band of half-width 2 or less.  The updates still owed to
C     the next columns stay in registers.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
      LOGICAL OK
CS    REAL             HVAL(*), MARGIN, L(0:2,N)
CD    DOUBLE PRECISION HVAL(*), MARGIN, L(0:2,N)
      INTEGER J, LAST, P
CS    REAL             A1, A2, D, NEAR, FAR, FARTHER, CROSS
CD    DOUBLE PRECISION A1, A2, D, NEAR, FAR, FARTHER, CROSS

C     The pivot is owed NEAR by the last column and FAR by the one
C     before it.  The entry under the pivot is owed CROSS.
      NEAR = 0
      FAR = 0
      FARTHER = 0
      CROSS = 0
      OK = .FALSE.
      DO J = 1, N
         P = COLPTR(J)
         LAST = COLPTR(J+1) - 1
         A1 = 0
         A2 = 0
         IF (ROWIND(LAST) .EQ. J + 2) THEN
            A2 = HVAL(LAST)
            LAST = LAST - 1
         END IF
         IF (LAST .GT. P) A1 = HVAL(LAST)
         A1 = A1 - CROSS
         D = (HVAL(P) - FAR) - NEAR
         IF (.NOT. D .GT. MAX(MARGIN*HVAL(P), TINY(D))) RETURN
         L(0,J) = D
         L(1,J) = A1/D
         L(2,J) = A2/D
         NEAR = L(1,J)*A1
         CROSS = L(1,J)*A2
         FAR = FARTHER
         FARTHER = L(2,J)*A2
      END DO
      OK = .TRUE.
      END

      SUBROUTINE STM_SOLVE_PENTADIAGONAL(N, L, NRHS, B)
C     Solve in place for one to three columns.  Each step waits for the
C     one before, so three side by side take little longer than one;
C     with fewer, the last column is simply computed again.
      IMPLICIT NONE
      INTEGER N, NRHS
CS    REAL             L(0:2,N), B(N,NRHS)
CD    DOUBLE PRECISION L(0:2,N), B(N,NRHS)
      INTEGER J, R, COLUMN(3)
CS    REAL             X(3), NEAR(3), FAR(3)
CD    DOUBLE PRECISION X(3), NEAR(3), FAR(3)

      DO R = 1, 3
         COLUMN(R) = MIN(R, NRHS)
         NEAR(R) = 0
         FAR(R) = 0
      END DO
      DO J = 1, N
         DO R = 1, 3
            X(R) = (B(J,COLUMN(R)) - L(2,MAX(J-2,1))*FAR(R))
     &             - L(1,MAX(J-1,1))*NEAR(R)
            FAR(R) = NEAR(R)
            NEAR(R) = X(R)
         END DO
         DO R = 1, 3
            B(J,COLUMN(R)) = X(R)
         END DO
      END DO
      DO R = 1, 3
         NEAR(R) = 0
         FAR(R) = 0
      END DO
      DO J = N, 1, -1
         DO R = 1, 3
            X(R) = (B(J,COLUMN(R))*(1/L(0,J)) - L(2,J)*FAR(R))
     &             - L(1,J)*NEAR(R)
            FAR(R) = NEAR(R)
            NEAR(R) = X(R)
         END DO
         DO R = 1, 3
            B(J,COLUMN(R)) = X(R)
         END DO
      END DO
      END
