C     Most columns serve as pivots just as they stand, and most fronts
C     are so short that the number of loops decides the time.  So four
C     columns are first tried together.  The names are those of panel.f.

      SUBROUTINE STM_TRY_FOUR(M, LAST, A, VARS, DEFINITE, PIVOTS, MATE,
     &                        SAVED, DONE, TAKEN)
C     Eliminate the next four columns in order and update the window, if
C     each would have been TAKEN alone; else leave them as they were.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER M, LAST, VARS(M), MATE(*), DONE
      LOGICAL DEFINITE, TAKEN
CS    REAL             A(M,LAST), PIVOTS(2,*), SAVED(M,4)
CD    DOUBLE PRECISION A(M,LAST), PIVOTS(2,*), SAVED(M,4)
      INTEGER I, J, K
CS    REAL             LARGEST, LD(4,4), RECIPROCAL(4), T(4)
CD    DOUBLE PRECISION LARGEST, LD(4,4), RECIPROCAL(4), T(4)

C     LD is the corner of L D, with D on its diagonal.
      TAKEN = .FALSE.
      LARGEST = 0
      DO J = 1, 4
         DO I = J, 4
            LD(I,J) = A(DONE+I,DONE+J)
            DO K = 1, J - 1
               LD(I,J) = LD(I,J) - LD(I,K)*LD(K,J)
            END DO
         END DO
         IF (DEFINITE) THEN
            IF (.NOT. LD(J,J) .GT. PIVOTS(1,VARS(DONE+J))) RETURN
         ELSE IF (.NOT. ABS(LD(J,J)) .GT. NULL_UNITS*EPSILON(LD)) THEN
            RETURN
         END IF
         RECIPROCAL(J) = 1/LD(J,J)
C        The multipliers go above it.
         DO I = J + 1, 4
            LD(J,I) = LD(I,J)*RECIPROCAL(J)
            LARGEST = MAX(LARGEST, ABS(LD(J,I)))
         END DO
      END DO

      CALL STM_SCALE_FOUR(M, DONE + 5, LD, RECIPROCAL, A(1,DONE+1),
     &     A(1,DONE+2), A(1,DONE+3), A(1,DONE+4), SAVED, LARGEST)
      TAKEN = DEFINITE .OR. LARGEST .LE. GROWTH
      IF (.NOT. TAKEN) THEN
         DO J = 1, 4
            DO I = DONE + 5, M
               A(I,DONE+J) = SAVED(I,J)
            END DO
         END DO
         RETURN
      END IF

      DO J = 1, 4
         PIVOTS(1,VARS(DONE+J)) = LD(J,J)
         MATE(VARS(DONE+J)) = 0
         DO I = J + 1, 4
            A(DONE+I,DONE+J) = LD(J,I)
         END DO
      END DO
      DO J = DONE + 5, LAST
         DO K = 1, 4
            T(K) = A(J,DONE+K)*LD(K,K)
         END DO
         CALL STM_SUBTRACT_FOUR(M, J, A(1,DONE+1), T, A(1,J))
      END DO
      DONE = DONE + 4
      END

      SUBROUTINE STM_SCALE_FOUR(M, FIRST, LD, RECIPROCAL, A, B, C, D,
     &                          SAVED, LARGEST)
C     Turn rows FIRST to M of the columns A, B, C and D into
C     multipliers.  Keep what they were in SAVED, and raise LARGEST to
C     cover them.
      IMPLICIT NONE
      INTEGER M, FIRST
CS    REAL             LD(4,4), RECIPROCAL(4), A(M), B(M), C(M), D(M)
CS    REAL             SAVED(M,4), LARGEST
CD    DOUBLE PRECISION LD(4,4), RECIPROCAL(4), A(M), B(M), C(M), D(M)
CD    DOUBLE PRECISION SAVED(M,4), LARGEST
      INTEGER I

C$OMP SIMD REDUCTION(MAX:LARGEST)
      DO I = FIRST, M
         SAVED(I,1) = A(I)
         SAVED(I,2) = B(I)
         SAVED(I,3) = C(I)
         SAVED(I,4) = D(I)
         B(I) = B(I) - A(I)*LD(1,2)
         C(I) = C(I) - A(I)*LD(1,3) - B(I)*LD(2,3)
         D(I) = D(I) - A(I)*LD(1,4) - B(I)*LD(2,4) - C(I)*LD(3,4)
         A(I) = A(I)*RECIPROCAL(1)
         B(I) = B(I)*RECIPROCAL(2)
         C(I) = C(I)*RECIPROCAL(3)
         D(I) = D(I)*RECIPROCAL(4)
         LARGEST = MAX(LARGEST, MAX(MAX(ABS(A(I)), ABS(B(I))),
     &                              MAX(ABS(C(I)), ABS(D(I)))))
      END DO
      END

      SUBROUTINE STM_SUBTRACT_FOUR(M, FIRST, L, T, X)
C     X = X - L T, in rows FIRST to M.
      IMPLICIT NONE
      INTEGER M, FIRST
CS    REAL             L(M,4), T(4), X(M)
CD    DOUBLE PRECISION L(M,4), T(4), X(M)
      INTEGER I

      DO I = FIRST, M
         X(I) = X(I) - (L(I,1)*T(1) + L(I,2)*T(2) + L(I,3)*T(3)
     &                  + L(I,4)*T(4))
      END DO
      END
