C     The assembly of a front.  LOCAL(V) is the row of variable V in it.

      SUBROUTINE STM_LIST_FRONT(ISYM, IFAC, RECORD, F, M, VARS, LOCAL)
C     List the M variables of front F, and set LOCAL for them.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER ISYM(*), IFAC(*), RECORD(LEN_RECORD,*), F, M, VARS(M)
      INTEGER LOCAL(*)
      INTEGER AT, BELOW, C, FIRST, I, K, SIDE, WIDTH, STM_SIBLING

      CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, C, SIDE)
      DO I = 1, WIDTH
         VARS(I) = FIRST + I - 1
      END DO
      K = WIDTH
      DO WHILE (K + BELOW .LT. M)
         AT = RECORD(R_INDEX,C) + RECORD(R_PIVOTS,C)
         DO I = 1, RECORD(R_DELAYED,C)
            VARS(K+I) = IFAC(AT+I)
         END DO
         K = K + RECORD(R_DELAYED,C)
         C = STM_SIBLING(ISYM, C)
      END DO
      IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) THEN
         AT = ISYM(S_ROWS) + ISYM(ISYM(S_ROW_START)+F) - 1
         DO I = 1, BELOW
            VARS(K+I) = ISYM(AT+I)
         END DO
      ELSE
         DO I = 1, BELOW
            VARS(K+I) = FIRST + WIDTH + I - 1
         END DO
      END IF
      DO I = 1, M
         LOCAL(VARS(I)) = I
      END DO
      END

      SUBROUTINE STM_LOAD_PANEL(N, COLPTR, ROWIND, HVAL, ISYM, SCALE,
     &                          LOCAL, FIRST, WIDTH, M, SUMMED, A)
C     Clear the panel A, and put in WIDTH columns of the scaled matrix.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), LOCAL(N), FIRST, WIDTH
      INTEGER M, SUMMED
CS    REAL             HVAL(*), SCALE(N), A(*)
CD    DOUBLE PRECISION HVAL(*), SCALE(N), A(*)
      INTEGER I, J, K, ROW, SOURCE, START
      INTEGER*8 AT

      DO AT = 1, INT(M, 8)*SUMMED
         A(AT) = 0
      END DO
      START = ISYM(S_ENTRY_START)
      ROW = ISYM(S_ENTRY_ROW)
      SOURCE = ISYM(S_ENTRY_SOURCE)
      DO J = FIRST, FIRST + WIDTH - 1
         AT = INT(M, 8)*(J - FIRST)
         IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) THEN
            DO K = ISYM(START+J), ISYM(START+J+1) - 1
               I = ISYM(ROW+K)
               A(AT+LOCAL(I)) = (HVAL(ISYM(SOURCE+K))*SCALE(J))*SCALE(I)
            END DO
         ELSE
            DO K = COLPTR(J), COLPTR(J+1) - 1
               I = ROWIND(K)
               A(AT+LOCAL(I)) = (HVAL(K)*SCALE(J))*SCALE(I)
            END DO
         END IF
      END DO
      END

      SUBROUTINE STM_ADD_CHILDREN(N, ISYM, IFAC, RFAC, RECORD, LOCAL,
     &                            CHILD, PIVOTS, FROM, TO, SHIFT, LDA,
     &                            A)
C     Add to A what CHILD and its siblings contribute to columns FROM to
C     TO of the front.  A lacks the front's first SHIFT rows and
C     columns.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER N, ISYM(*), IFAC(*), RECORD(LEN_RECORD,*), LOCAL(N,2)
      INTEGER CHILD, FROM, TO, SHIFT, LDA
CS    REAL             RFAC(*), PIVOTS(2,N), A(*)
CD    DOUBLE PRECISION RFAC(*), PIVOTS(2,N), A(*)
      INTEGER AT, C, I, ROWS, STM_SIBLING

      C = CHILD
      DO WHILE (C .NE. 0)
         ROWS = RECORD(R_ROWS,C) - RECORD(R_PIVOTS,C)
         AT = RECORD(R_INDEX,C) + RECORD(R_PIVOTS,C)
         DO I = 1, ROWS
            LOCAL(I,2) = LOCAL(IFAC(AT+I),1) - SHIFT
         END DO
         IF (RECORD(R_BLOCK,C) .EQ. NO_BLOCK) THEN
            CALL STM_SUBTRACT_LEAF(ROWS, RECORD(R_PIVOTS,C),
     &           RFAC(RECORD(R_PANEL,C)*WORD+RECORD(R_PANEL+1,C)+1),
     &           IFAC(RECORD(R_INDEX,C)+1), PIVOTS, LOCAL(1,2),
     &           FROM - SHIFT, TO - SHIFT, LDA, A)
         ELSE
            CALL STM_EXTEND_ADD(ROWS, RECORD(R_DELAYED,C),
     &           RFAC(RECORD(R_BLOCK,C)*WORD+RECORD(R_BLOCK+1,C)+1),
     &           LOCAL(1,2), FROM - SHIFT, TO - SHIFT, LDA, A)
         END IF
         C = STM_SIBLING(ISYM, C)
      END DO
      END

      SUBROUTINE STM_EXTEND_ADD(ROWS, DELAYED, BLOCK, PLACE, FROM, TO,
     &                          LDA, A)
C     Add the columns of BLOCK whose PLACE is from FROM to TO into the
C     lower triangle of A.  PLACE ascends after the DELAYED variables.
      IMPLICIT NONE
      INTEGER ROWS, DELAYED, PLACE(ROWS), FROM, TO, LDA
CS    REAL             BLOCK(ROWS,ROWS), A(LDA,*)
CD    DOUBLE PRECISION BLOCK(ROWS,ROWS), A(LDA,*)
      INTEGER COLUMN, I, J, ROW

      DO J = 1, ROWS
         IF (PLACE(J) .LT. FROM .OR. PLACE(J) .GT. TO) CYCLE
         IF (J .LE. DELAYED) THEN
            DO I = J, ROWS
               ROW = MAX(PLACE(I), PLACE(J))
               COLUMN = MIN(PLACE(I), PLACE(J))
               A(ROW,COLUMN) = A(ROW,COLUMN) + BLOCK(I,J)
            END DO
         ELSE
            COLUMN = PLACE(J)
            DO I = J, ROWS
               A(PLACE(I),COLUMN) = A(PLACE(I),COLUMN) + BLOCK(I,J)
            END DO
         END IF
      END DO
      END

      SUBROUTINE STM_SUBTRACT_LEAF(ROWS, DONE, L, VARS, PIVOTS, PLACE,
     &                             FROM, TO, LDA, A)
C     STM_EXTEND_ADD for the block -L D L' that a thin leaf did not
C     form.  Three columns, a point in space, go in one pass.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER ROWS, DONE, VARS(DONE), PLACE(ROWS), FROM, TO, LDA
CS    REAL             L(1-DONE:ROWS,DONE), PIVOTS(2,*), A(LDA,*)
CS    REAL             T(THIN)
CD    DOUBLE PRECISION L(1-DONE:ROWS,DONE), PIVOTS(2,*), A(LDA,*)
CD    DOUBLE PRECISION T(THIN)
      INTEGER C, I, J, K

      DO J = 1, ROWS
         C = PLACE(J)
         IF (C .LT. FROM) CYCLE
         IF (C .GT. TO) EXIT
         DO K = 1, DONE
            T(K) = L(J,K)*PIVOTS(1,VARS(K))
         END DO
         IF (DONE .GE. 3) THEN
            DO I = J, ROWS
               A(PLACE(I),C) = A(PLACE(I),C)
     &            - (L(I,1)*T(1) + L(I,2)*T(2) + L(I,3)*T(3))
            END DO
         END IF
         DO K = MERGE(4, 1, DONE .GE. 3), DONE
            DO I = J, ROWS
               A(PLACE(I),C) = A(PLACE(I),C) - L(I,K)*T(K)
            END DO
         END DO
      END DO
      END
