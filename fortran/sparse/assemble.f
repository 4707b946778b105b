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
     &                            CHILD, FROM, TO, SHIFT, LDA, A)
C     Add to A what CHILD and its siblings contribute to columns FROM to
C     TO of the front.  A lacks the front's first SHIFT rows and
C     columns.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER N, ISYM(*), IFAC(*), RECORD(LEN_RECORD,*), LOCAL(N,2)
      INTEGER CHILD, FROM, TO, SHIFT, LDA
CS    REAL             RFAC(*), A(*)
CD    DOUBLE PRECISION RFAC(*), A(*)
      INTEGER AT, C, I, ROWS, STM_SIBLING

      C = CHILD
      DO WHILE (C .NE. 0)
         ROWS = RECORD(R_ROWS,C) - RECORD(R_PIVOTS,C)
         AT = RECORD(R_INDEX,C) + RECORD(R_PIVOTS,C)
         DO I = 1, ROWS
            LOCAL(I,2) = LOCAL(IFAC(AT+I),1) - SHIFT
         END DO
         CALL STM_EXTEND_ADD(ROWS, RECORD(R_DELAYED,C),
     &        RFAC(RECORD(R_BLOCK,C)*WORD+RECORD(R_BLOCK+1,C)+1),
     &        LOCAL(1,2), FROM - SHIFT, TO - SHIFT, LDA, A)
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
