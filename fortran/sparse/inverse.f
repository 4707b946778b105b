C     The determinant of a factored matrix, and the entries of its
C     inverse Z that lie on its pattern.  Since Z L = inverse(D L'),
C     which is upper triangular but for inverse(D), column J of Z has
C
C        Z(I,J) = inverse(D)(I,J) - sum over K > J of Z(I,K) L(K,J)
C
C     for I >= J.  These are Takahashi's recurrences.  From the last
C     column back, they need Z only where L has entries.

      SUBROUTINE STM_LOG_DETERMINANT(FHEAD, ISYM, IFAC, RFAC, TOTAL)
C     The logarithm of the magnitude of the determinant.
C
C     FHEAD, ISYM, IFAC, RFAC  (in)   a complete factorization with no
C                                     null pivot
C     TOTAL                    (out)
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*)
CS    REAL             RFAC(*), VALUE, OWN, OTHER
CD    DOUBLE PRECISION RFAC(*), VALUE, OWN, OTHER
      DOUBLE PRECISION TOTAL
      INTEGER N, V

      N = ISYM(S_N)
      TOTAL = 0
      DO V = 1, N
         IF (FHEAD(F_FORM) .EQ. FORM_BAND) THEN
            VALUE = RFAC((MAX(ISYM(S_BANDWIDTH), 2) + 1_8)*(V - 1) + 1)
         ELSE IF (FHEAD(F_FORM) .EQ. FORM_COLUMNS) THEN
            VALUE = RFAC(SOLVE_WIDTH*INT(N, 8)+V)
         ELSE
            CALL STM_EIGENPAIR(N, RFAC(FHEAD(F_PIVOTS)+1),
     &           IFAC(FHEAD(F_MATE)+1), V, VALUE, OWN, OTHER)
            TOTAL = TOTAL - 2*LOG(DBLE(RFAC(FHEAD(F_SCALE)+V)))
         END IF
         TOTAL = TOTAL + LOG(DBLE(ABS(VALUE)))
      END DO
      END

      SUBROUTINE STM_INVERSE_SPACE(FHEAD, ISYM, IFAC, LWORK)
C     The length LWORK of the workspace of STM_SELECTED_INVERSE.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD), LWORK
      INTEGER ISYM(*), IFAC(*)
      INTEGER AT, F, LEAF, M, N

      N = ISYM(S_N)
      IF (FHEAD(F_FORM) .EQ. FORM_BAND) THEN
         LWORK = (MAX(ISYM(S_BANDWIDTH), 2) + 1_8)*N
      ELSE IF (FHEAD(F_FORM) .EQ. FORM_COLUMNS) THEN
         LWORK = INT(N, 8) + ISYM(ISYM(S_COLUMN_START)+N+1)
      ELSE
         M = 1
         LEAF = 0
         DO F = 1, ISYM(S_FRONTS)
            AT = INT(FHEAD(F_RECORDS)) + (F - 1)*LEN_RECORD
            IF (IFAC(AT+R_BLOCK) .EQ. NO_BLOCK) THEN
               LEAF = MAX(LEAF, IFAC(AT+R_ROWS))
            ELSE
               M = MAX(M, IFAC(AT+R_ROWS))
            END IF
         END DO
         LWORK = INT(M, 8)**2 + INT(LEAF, 8)**2
      END IF
      END

      SUBROUTINE STM_SELECTED_INVERSE(N, COLPTR, ROWIND, FHEAD, ISYM,
     &                                IFAC, RFAC, WORK, ZVAL)
C     The inverse on the pattern.  It ends early if F_HALT is set.
C
C     COLPTR, ROWIND  (in)     the pattern
C     FHEAD, ISYM     (in)     a complete factorization with no null
C     IFAC, RFAC      (inout)  pivot, of which only the scratch changes
C     WORK            (work)   see STM_INVERSE_SPACE
C     ZVAL            (out)    one value for each entry of the pattern
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             RFAC(*), WORK(*), ZVAL(*)
CD    DOUBLE PRECISION RFAC(*), WORK(*), ZVAL(*)
      INTEGER F, K
      LOGICAL STM_HALTED

      IF (FHEAD(F_FORM) .EQ. FORM_BAND) THEN
         CALL STM_INVERT_BAND(N, MAX(ISYM(S_BANDWIDTH), 2), COLPTR,
     &                        ROWIND, RFAC, WORK, ZVAL)
      ELSE IF (FHEAD(F_FORM) .EQ. FORM_COLUMNS) THEN
         CALL STM_INVERT_COLUMNS(N, ISYM(ISYM(S_COLUMN_START)+1),
     &        ISYM(ISYM(S_COLUMN_ROWS)+1),
     &        RFAC(SOLVE_WIDTH*INT(N, 8)+1), WORK)
         DO K = 1, COLPTR(N+1) - 1
            ZVAL(K) = WORK(ISYM(ISYM(S_TARGET)+K))
         END DO
      ELSE
         DO F = ISYM(S_FRONTS), 1, -1
            IF (STM_HALTED(FHEAD(F_HALT))) RETURN
            CALL STM_INVERT_FRONT(N, COLPTR, ROWIND, FHEAD, ISYM, IFAC,
     &           RFAC, IFAC(FHEAD(F_RECORDS)+1), IFAC(FHEAD(F_LANES)+1),
     &           F, WORK, ZVAL)
         END DO
      END IF
      END

      SUBROUTINE STM_INVERT_BAND(N, K, COLPTR, ROWIND, L, Z, ZVAL)
C     The recurrences for the factor L of band.f.  Z is laid out like L.
      IMPLICIT NONE
      INTEGER N, K, COLPTR(N+1), ROWIND(*)
CS    REAL             L(0:K,N), Z(0:K,N), ZVAL(*), DIAGONAL, T
CD    DOUBLE PRECISION L(0:K,N), Z(0:K,N), ZVAL(*), DIAGONAL, T
      INTEGER C, I, J, REACH

      DO J = N, 1, -1
         REACH = MIN(K, N - J)
         DIAGONAL = 1/L(0,J)
         DO C = REACH, 1, -1
            T = Z(0,J+C)*L(C,J)
CGCC$ NOVECTOR
            DO I = C + 1, REACH
               T = T + Z(I-C,J+C)*L(I,J)
               Z(I,J) = Z(I,J) - Z(I-C,J+C)*L(C,J)
            END DO
            Z(C,J) = -T
         END DO
         DO C = REACH, 1, -1
            DIAGONAL = DIAGONAL - Z(C,J)*L(C,J)
         END DO
         Z(0,J) = DIAGONAL
         DO I = COLPTR(J), COLPTR(J+1) - 1
            ZVAL(I) = Z(ROWIND(I)-J,J)
         END DO
      END DO
      END

      SUBROUTINE STM_INVERT_COLUMNS(N, START, ROWS, L, Z)
C     The recurrences for the factor L of columns.f.  Z is laid out like
C     L.
      IMPLICIT NONE
      INTEGER N, START(N+1), ROWS(*)
CS    REAL             L(1-N:*), Z(1-N:*), T
CD    DOUBLE PRECISION L(1-N:*), Z(1-N:*), T
      INTEGER J, K, P, Q

      DO J = N, 1, -1
         DO K = START(J+1) - 1, START(J), -1
            T = Z(ROWS(K)-N)*L(K)
            Q = START(ROWS(K))
            DO P = K + 1, START(J+1) - 1
               DO WHILE (ROWS(Q) .NE. ROWS(P))
                  Q = Q + 1
               END DO
               T = T + Z(Q)*L(P)
               Z(P) = Z(P) - Z(Q)*L(K)
               Q = Q + 1
            END DO
            Z(K) = -T
         END DO
         T = 1/L(J-N)
         DO K = START(J), START(J+1) - 1
            T = T - Z(K)*L(K)
         END DO
         Z(J-N) = T
      END DO
      END
