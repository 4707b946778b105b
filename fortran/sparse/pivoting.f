C     Threshold pivoting in the window of a panel, columns DONE+1 to
C     LAST, of an equilibrated matrix.  The names are those of panel.f.

      SUBROUTINE STM_SEARCH_WINDOW(M, LAST, A, VARS, PIVOTS, MATE,
     &                             HALT, DONE)
C     Go round the window, eliminating, until no column left will serve.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER M, LAST, VARS(M), MATE(*), DONE
      INTEGER*8 HALT
CS    REAL             A(M,LAST), PIVOTS(2,*)
CD    DOUBLE PRECISION A(M,LAST), PIVOTS(2,*)
      INTEGER FAILURES, J, PARTNER
      LOGICAL STM_HALTED
CS    REAL             LARGEST, TOLERANCE
CD    DOUBLE PRECISION LARGEST, TOLERANCE

      TOLERANCE = NULL_UNITS*EPSILON(TOLERANCE)
      FAILURES = 0
      J = DONE
      DO WHILE (FAILURES .LT. LAST - DONE)
         IF (STM_HALTED(HALT)) RETURN
         J = MAX(J, DONE) + 1
         IF (J .GT. LAST) J = DONE + 1
         CALL STM_LARGEST_BESIDE(M, A, DONE, J, LARGEST)
         IF (ABS(A(J,J)) .LE. TOLERANCE .AND.
     &       LARGEST .LE. TOLERANCE) THEN
            CALL STM_INTERCHANGE(M, A, VARS, DONE + 1, J)
            CALL STM_ELIMINATE_NULL(M, A, VARS, PIVOTS, MATE, DONE)
         ELSE IF (ABS(A(J,J)) .GT. TOLERANCE .AND.
     &            GROWTH*ABS(A(J,J)) .GE. LARGEST) THEN
            CALL STM_INTERCHANGE(M, A, VARS, DONE + 1, J)
            CALL STM_ELIMINATE_ONE(M, LAST, A, VARS, PIVOTS, MATE, DONE)
         ELSE
            CALL STM_FIND_PARTNER(M, LAST, A, DONE, J, TOLERANCE,
     &                            PARTNER)
            IF (PARTNER .EQ. 0) THEN
               FAILURES = FAILURES + 1
               CYCLE
            END IF
            CALL STM_INTERCHANGE(M, A, VARS, DONE + 1, MIN(J, PARTNER))
            CALL STM_INTERCHANGE(M, A, VARS, DONE + 2, MAX(J, PARTNER))
            CALL STM_ELIMINATE_TWO(M, LAST, A, VARS, PIVOTS, MATE, DONE)
         END IF
         FAILURES = 0
      END DO

C     With every row in the window, the largest entry would have given a
C     pivot unless it were next to nothing (or not a number).
      DO WHILE (LAST .EQ. M .AND. DONE .LT. M)
         CALL STM_ELIMINATE_NULL(M, A, VARS, PIVOTS, MATE, DONE)
      END DO
      END

      SUBROUTINE STM_LARGEST_BESIDE(M, A, DONE, J, LARGEST)
C     The largest magnitude off the diagonal in what is left of column
C     J.
      IMPLICIT NONE
      INTEGER M, DONE, J
CS    REAL             A(M,J), LARGEST
CD    DOUBLE PRECISION A(M,J), LARGEST
      INTEGER I
CS    REAL             UPPER, LOWER
CD    DOUBLE PRECISION UPPER, LOWER

      UPPER = 0
      DO I = DONE + 1, J - 1
         UPPER = MAX(UPPER, ABS(A(J,I)))
      END DO
C     Two halves side by side, since each maximum waits for the last.
      LOWER = 0
      DO I = J + 1, J + (M - J + 1)/2
         UPPER = MAX(UPPER, ABS(A(I,J)))
         LOWER = MAX(LOWER, ABS(A(I+(M-J)/2,J)))
      END DO
      LARGEST = MAX(UPPER, LOWER)
      END

      SUBROUTINE STM_FIND_PARTNER(M, LAST, A, DONE, J, TOLERANCE,
     &                            PARTNER)
C     The column of the window most strongly tied to J, if the two make
C     a stable 2 by 2 pivot; else 0.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER M, LAST, DONE, J, PARTNER
CS    REAL             A(M,LAST), TOLERANCE
CD    DOUBLE PRECISION A(M,LAST), TOLERANCE
      INTEGER I, P, Q
CS    REAL             B, DETERMINANT, REST_P, REST_Q
CD    DOUBLE PRECISION B, DETERMINANT, REST_P, REST_Q

      PARTNER = 0
      B = TOLERANCE
      DO I = DONE + 1, LAST
         IF (I .NE. J .AND. ABS(A(MAX(I,J),MIN(I,J))) .GT. B) THEN
            B = ABS(A(MAX(I,J),MIN(I,J)))
            PARTNER = I
         END IF
      END DO
      IF (PARTNER .EQ. 0) RETURN

      P = MIN(J, PARTNER)
      Q = MAX(J, PARTNER)
      B = A(Q,P)
      A(Q,P) = 0
      CALL STM_LARGEST_BESIDE(M, A, DONE, P, REST_P)
      CALL STM_LARGEST_BESIDE(M, A, DONE, Q, REST_Q)
      A(Q,P) = B
      B = ABS(B)
      DETERMINANT = ABS(A(P,P)*A(Q,Q) - B**2)
C     No cancellation, eigenvalues of like size, no large multiplier.
      IF (2*DETERMINANT .GE. B**2 .AND.
     &    PAIR_GROWTH*B .GE. MAX(ABS(A(P,P)), ABS(A(Q,Q))) .AND.
     &    PAIR_GROWTH*DETERMINANT .GE.
     &       ABS(A(Q,Q))*REST_P + B*REST_Q .AND.
     &    PAIR_GROWTH*DETERMINANT .GE.
     &       ABS(A(P,P))*REST_Q + B*REST_P) RETURN
      PARTNER = 0
      END

      SUBROUTINE STM_INTERCHANGE(M, A, VARS, P, Q)
C     Exchange variables P and Q >= P, in the rows of L as well.
      IMPLICIT NONE
      INTEGER M, VARS(M), P, Q
CS    REAL             A(M,Q)
CD    DOUBLE PRECISION A(M,Q)
      INTEGER I

      IF (P .EQ. Q) RETURN
      I = VARS(P)
      VARS(P) = VARS(Q)
      VARS(Q) = I
      DO I = 1, P - 1
         CALL STM_SWAP(A(P,I), A(Q,I))
      END DO
      CALL STM_SWAP(A(P,P), A(Q,Q))
      DO I = P + 1, Q - 1
         CALL STM_SWAP(A(I,P), A(Q,I))
      END DO
      DO I = Q + 1, M
         CALL STM_SWAP(A(I,P), A(I,Q))
      END DO
      END

      SUBROUTINE STM_SWAP(X, Y)
C     Exchange two numbers.
      IMPLICIT NONE
CS    REAL             X, Y, T
CD    DOUBLE PRECISION X, Y, T

      T = X
      X = Y
      Y = T
      END

      SUBROUTINE STM_ELIMINATE_NULL(M, A, VARS, PIVOTS, MATE, DONE)
C     Take the next column for zero.
      IMPLICIT NONE
      INTEGER M, VARS(M), MATE(*), DONE
CS    REAL             A(M,*), PIVOTS(2,*)
CD    DOUBLE PRECISION A(M,*), PIVOTS(2,*)
      INTEGER I

      DONE = DONE + 1
      PIVOTS(1,VARS(DONE)) = 0
      MATE(VARS(DONE)) = 0
      DO I = DONE, M
         A(I,DONE) = 0
      END DO
      END

      SUBROUTINE STM_ELIMINATE_TWO(M, LAST, A, VARS, PIVOTS, MATE, DONE)
C     Take the next two columns as a pivot, and update the window.
      IMPLICIT NONE
      INTEGER M, LAST, VARS(M), MATE(*), DONE
CS    REAL             A(M,LAST), PIVOTS(2,*)
CD    DOUBLE PRECISION A(M,LAST), PIVOTS(2,*)
      INTEGER I, J, P, Q
CS    REAL             DETERMINANT, EPP, EPQ, EQQ, S, T
CD    DOUBLE PRECISION DETERMINANT, EPP, EPQ, EQQ, S, T

      P = DONE + 1
      Q = DONE + 2
      PIVOTS(1,VARS(P)) = A(P,P)
      PIVOTS(1,VARS(Q)) = A(Q,Q)
      PIVOTS(2,VARS(P)) = A(Q,P)
      PIVOTS(2,VARS(Q)) = A(Q,P)
      MATE(VARS(P)) = VARS(Q)
      MATE(VARS(Q)) = VARS(P)
C     E is the inverse of the pivot.
      DETERMINANT = A(P,P)*A(Q,Q) - A(Q,P)**2
      EPP = A(Q,Q)/DETERMINANT
      EQQ = A(P,P)/DETERMINANT
      EPQ = -A(Q,P)/DETERMINANT
      A(Q,P) = 0
      DO J = Q + 1, LAST
         S = A(J,P)*EPP + A(J,Q)*EPQ
         T = A(J,P)*EPQ + A(J,Q)*EQQ
         DO I = J, M
            A(I,J) = A(I,J) - S*A(I,P) - T*A(I,Q)
         END DO
      END DO
      DO I = Q + 1, M
         S = A(I,P)
         T = A(I,Q)
         A(I,P) = S*EPP + T*EPQ
         A(I,Q) = S*EPQ + T*EQQ
      END DO
      DONE = Q
      END
