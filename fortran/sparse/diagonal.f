C     The block diagonal D of a factor by fronts; see fronts.inc.

      SUBROUTINE STM_EIGENPAIR(N, PIVOTS, MATE, V, VALUE, OWN, OTHER)
C     The eigenvalue of D that goes with variable V.  Its unit
C     eigenvector has OWN at V and OTHER at MATE(V).
      IMPLICIT NONE
      INTEGER N, MATE(N), V
CS    REAL             PIVOTS(2,N), VALUE, OWN, OTHER
CD    DOUBLE PRECISION PIVOTS(2,N), VALUE, OWN, OTHER
CS    REAL             GAP, TANGENT
CD    DOUBLE PRECISION GAP, TANGENT

      VALUE = PIVOTS(1,V)
      OWN = 1
      OTHER = 0
      IF (MATE(V) .EQ. 0) RETURN
      IF (PIVOTS(2,V) .EQ. 0) RETURN
C     Jacobi's rotation.  Equal diagonals part by the variables' order.
      GAP = (PIVOTS(1,V) - PIVOTS(1,MATE(V)))/2
      TANGENT = PIVOTS(2,V)/(ABS(GAP) + SQRT(GAP**2 + PIVOTS(2,V)**2))
      IF (GAP .LT. 0 .OR. (GAP .EQ. 0 .AND. V .LT. MATE(V))) THEN
         TANGENT = -TANGENT
      END IF
      VALUE = VALUE + TANGENT*PIVOTS(2,V)
      OWN = 1/SQRT(1 + TANGENT**2)
      OTHER = TANGENT*OWN
      END

      SUBROUTINE STM_COUNT_INERTIA(N, PIVOTS, MATE, FHEAD)
C     Count the eigenvalues of each sign into FHEAD.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INTEGER N, MATE(N)
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             PIVOTS(2,N)
CD    DOUBLE PRECISION PIVOTS(2,N)
      INTEGER V
CS    REAL             OTHER, OWN, VALUE
CD    DOUBLE PRECISION OTHER, OWN, VALUE

      DO V = 1, N
         CALL STM_EIGENPAIR(N, PIVOTS, MATE, V, VALUE, OWN, OTHER)
         IF (VALUE .GT. 0) FHEAD(F_POSITIVE) = FHEAD(F_POSITIVE) + 1
         IF (VALUE .LT. 0) FHEAD(F_NEGATIVE) = FHEAD(F_NEGATIVE) + 1
      END DO
      FHEAD(F_ZERO) = N - FHEAD(F_POSITIVE) - FHEAD(F_NEGATIVE)
      END

      SUBROUTINE STM_DIVIDE_BY_PIVOTS(N, PIVOTS, MATE, X)
C     X = inverse(D) X, with zero for a null pivot.
      IMPLICIT NONE
      INTEGER N, MATE(N)
CS    REAL             PIVOTS(2,N), X(N)
CD    DOUBLE PRECISION PIVOTS(2,N), X(N)
      INTEGER U, V
CS    REAL             DETERMINANT, T
CD    DOUBLE PRECISION DETERMINANT, T

      DO V = 1, N
         U = MATE(V)
         IF (U .GT. V) THEN
            DETERMINANT = PIVOTS(1,V)*PIVOTS(1,U) - PIVOTS(2,V)**2
            T = (PIVOTS(1,U)*X(V) - PIVOTS(2,V)*X(U))/DETERMINANT
            X(U) = (PIVOTS(1,V)*X(U) - PIVOTS(2,V)*X(V))/DETERMINANT
            X(V) = T
         ELSE IF (U .NE. 0) THEN
            CYCLE
         ELSE IF (PIVOTS(1,V) .NE. 0) THEN
            X(V) = X(V)/PIVOTS(1,V)
         ELSE
            X(V) = 0
         END IF
      END DO
      END

      SUBROUTINE STM_MODIFY(FHEAD, ISYM, IFAC, RFAC, CHANGED)
C     Make the factor positive definite, after Gill, Murray, Ponceleon
C     and Saunders.  The inertia in FHEAD stays that of the matrix.
C
C     FHEAD, ISYM, IFAC  (in)     a complete factorization, with
C     RFAC               (inout)
C     CHANGED            (out)    the eigenvalues of D that were
C                                 replaced
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), CHANGED
CS    REAL             RFAC(*)
CD    DOUBLE PRECISION RFAC(*)

      CHANGED = 0
      IF (FHEAD(F_NEGATIVE) + FHEAD(F_ZERO) .EQ. 0) RETURN
      CALL STM_RAISE_PIVOTS(ISYM(S_N), RFAC(FHEAD(F_PIVOTS)+1),
     &                      IFAC(FHEAD(F_MATE)+1), CHANGED)
      END

      SUBROUTINE STM_RAISE_PIVOTS(N, PIVOTS, MATE, CHANGED)
C     Replace each eigenvalue of D that is not positive by its
C     magnitude, or by a floor if that is more.  The matrix was
C     equilibrated, so the floor follows the scale of each row.
      IMPLICIT NONE
      INTEGER N, MATE(N), CHANGED
CS    REAL             PIVOTS(2,N)
CD    DOUBLE PRECISION PIVOTS(2,N)
      INTEGER K, U, V, PAIR(2)
CS    REAL             FLOOR, OTHER(2), OWN(2), VALUE(2)
CD    DOUBLE PRECISION FLOOR, OTHER(2), OWN(2), VALUE(2)

      FLOOR = SQRT(EPSILON(FLOOR))
      DO V = 1, N
         U = MATE(V)
         IF (U .EQ. 0) THEN
            IF (PIVOTS(1,V) .GT. 0) CYCLE
            PIVOTS(1,V) = MAX(-PIVOTS(1,V), FLOOR)
            CHANGED = CHANGED + 1
         ELSE IF (U .GT. V) THEN
            PAIR(1) = V
            PAIR(2) = U
            DO K = 1, 2
               CALL STM_EIGENPAIR(N, PIVOTS, MATE, PAIR(K), VALUE(K),
     &                            OWN(K), OTHER(K))
               IF (VALUE(K) .GT. 0) CYCLE
               VALUE(K) = MAX(-VALUE(K), FLOOR)
               CHANGED = CHANGED + 1
            END DO
            PIVOTS(1,V) = VALUE(1)*OWN(1)**2 + VALUE(2)*OTHER(2)**2
            PIVOTS(1,U) = VALUE(2)*OWN(2)**2 + VALUE(1)*OTHER(1)**2
            PIVOTS(2,V) = (VALUE(1) - VALUE(2))*OWN(1)*OTHER(1)
            PIVOTS(2,U) = PIVOTS(2,V)
         END IF
      END DO
      END
