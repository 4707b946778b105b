C     The recurrences of inverse.f by fronts: the factorization run
C     backwards.  A front finds the inverse on its uneliminated rows
C     where it left its contribution block, extends that to all its M
C     rows in the full square Z, and hands each child its part.  So the
C     stacks of the factorization serve again, and no copy of L is made.
C     A leaf that left no block is done with its parent, in a square
C     after the parent's.

      SUBROUTINE STM_INVERT_FRONT(N, COLPTR, ROWIND, FHEAD, ISYM, IFAC,
     &                            RFAC, RECORD, LOCAL, F, Z, ZVAL)
C     Do front F, after its parent.  LOCAL is as in assemble.f.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*)
      INTEGER RECORD(LEN_RECORD,*), LOCAL(N,2), F
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             RFAC(*), Z(*), ZVAL(*)
CD    DOUBLE PRECISION RFAC(*), Z(*), ZVAL(*)
      INTEGER AT, BELOW, C, DONE, FIRST, I, M, ROWS, SIDE, WIDTH
      INTEGER STM_SIBLING
      INTEGER*8 LEAF

      IF (RECORD(R_BLOCK,F) .EQ. NO_BLOCK) RETURN
      M = RECORD(R_ROWS,F)
      CALL STM_PLACE_BLOCK(M, RECORD(R_PIVOTS,F),
     &     RFAC(RECORD(R_BLOCK,F)*WORD+RECORD(R_BLOCK+1,F)+1), Z)
      CALL STM_EXTEND_INVERSE(N, COLPTR, ROWIND, FHEAD, ISYM, IFAC,
     &                        RFAC, RECORD(1,F), LOCAL, F, Z, ZVAL)

      LEAF = INT(M, 8)**2
      CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, C, SIDE)
      DO WHILE (C .NE. 0)
         DONE = RECORD(R_PIVOTS,C)
         ROWS = RECORD(R_ROWS,C) - DONE
         AT = RECORD(R_INDEX,C) + DONE
         DO I = 1, ROWS
            LOCAL(I,2) = LOCAL(IFAC(AT+I),1)
         END DO
         IF (RECORD(R_BLOCK,C) .NE. NO_BLOCK) THEN
            CALL STM_PICK_BLOCK(M, Z, ROWS, LOCAL(1,2), 0,
     &           RFAC(RECORD(R_BLOCK,C)*WORD+RECORD(R_BLOCK+1,C)+1))
         ELSE
            CALL STM_PICK_BLOCK(M, Z, ROWS, LOCAL(1,2), DONE, Z(LEAF+1))
            CALL STM_EXTEND_INVERSE(N, COLPTR, ROWIND, FHEAD, ISYM,
     &           IFAC, RFAC, RECORD(1,C), LOCAL, C, Z(LEAF+1), ZVAL)
            DO I = 1, ROWS
               LOCAL(IFAC(AT+I),1) = LOCAL(I,2)
            END DO
         END IF
         C = STM_SIBLING(ISYM, C)
      END DO
      END

      SUBROUTINE STM_EXTEND_INVERSE(N, COLPTR, ROWIND, FHEAD, ISYM,
     &                              IFAC, RFAC, RECORD, LOCAL, F, Z,
     &                              ZVAL)
C     Complete Z for front F, which has this RECORD.  Set LOCAL for its
C     variables, and ZVAL for its columns.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*)
      INTEGER RECORD(LEN_RECORD), LOCAL(N), F
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             RFAC(*), Z(*), ZVAL(*)
CD    DOUBLE PRECISION RFAC(*), Z(*), ZVAL(*)
      INTEGER BELOW, CHILD, FIRST, I, M, SIDE, VARS, WIDTH

      M = RECORD(R_ROWS)
      VARS = RECORD(R_INDEX)
      CALL STM_INVERT_PANEL(M, RECORD(R_PIVOTS),
     &     RFAC(RECORD(R_PANEL)*WORD+RECORD(R_PANEL+1)+1), IFAC(VARS+1),
     &     RFAC(FHEAD(F_PIVOTS)+1), IFAC(FHEAD(F_MATE)+1),
     &     FHEAD(F_HALT), Z)
      DO I = 1, M
         LOCAL(IFAC(VARS+I)) = I
      END DO
      CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, CHILD, SIDE)
      CALL STM_PICK_ENTRIES(N, COLPTR, ROWIND, ISYM,
     &     RFAC(FHEAD(F_SCALE)+1), LOCAL, FIRST, WIDTH, M, Z, ZVAL)
      END

      SUBROUTINE STM_PLACE_BLOCK(M, DONE, BLOCK, Z)
C     Copy BLOCK into the last rows and columns of Z.
      IMPLICIT NONE
      INTEGER M, DONE
CS    REAL             BLOCK(DONE+1:M,DONE+1:M), Z(M,M)
CD    DOUBLE PRECISION BLOCK(DONE+1:M,DONE+1:M), Z(M,M)
      INTEGER I, J

      DO J = DONE + 1, M
         DO I = DONE + 1, M
            Z(I,J) = BLOCK(I,J)
         END DO
      END DO
      END

      SUBROUTINE STM_PICK_BLOCK(M, Z, ROWS, PLACE, SKIP, BLOCK)
C     Put rows and columns PLACE of Z after the first SKIP of BLOCK.
      IMPLICIT NONE
      INTEGER M, ROWS, PLACE(ROWS), SKIP
CS    REAL             Z(M,M), BLOCK(1-SKIP:ROWS,1-SKIP:ROWS)
CD    DOUBLE PRECISION Z(M,M), BLOCK(1-SKIP:ROWS,1-SKIP:ROWS)
      INTEGER I, J

      DO J = 1, ROWS
         DO I = 1, ROWS
            BLOCK(I,J) = Z(PLACE(I),PLACE(J))
         END DO
      END DO
      END

      SUBROUTINE STM_PICK_ENTRIES(N, COLPTR, ROWIND, ISYM, SCALE, LOCAL,
     &                            FIRST, WIDTH, M, Z, ZVAL)
C     Read the inverse, unscaled, where STM_LOAD_PANEL put the matrix.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), LOCAL(N), FIRST, WIDTH
      INTEGER M
CS    REAL             SCALE(N), Z(M,M), ZVAL(*)
CD    DOUBLE PRECISION SCALE(N), Z(M,M), ZVAL(*)
      INTEGER I, J, K, START

      START = ISYM(S_ENTRY_START)
      DO J = FIRST, FIRST + WIDTH - 1
         IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) THEN
            DO K = ISYM(START+J), ISYM(START+J+1) - 1
               I = ISYM(ISYM(S_ENTRY_ROW)+K)
               ZVAL(ISYM(ISYM(S_ENTRY_SOURCE)+K)) =
     &            (Z(LOCAL(I),LOCAL(J))*SCALE(J))*SCALE(I)
            END DO
         ELSE
            DO K = COLPTR(J), COLPTR(J+1) - 1
               I = ROWIND(K)
               ZVAL(K) = (Z(LOCAL(I),LOCAL(J))*SCALE(J))*SCALE(I)
            END DO
         END IF
      END DO
      END

      SUBROUTINE STM_INVERT_PANEL(M, DONE, L, VARS, PIVOTS, MATE, HALT,
     &                            Z)
C     Fill the first DONE rows and columns of Z, a strip of columns
C     FIRST to LAST at a time.  Matrix products sum the terms with
C     K > LAST, and then those of all but a few columns of the strip.
      IMPLICIT NONE
      INTEGER M, DONE, VARS(M), MATE(*)
      INTEGER*8 HALT
CS    REAL             L(M,DONE), PIVOTS(2,*), Z(M,M), ZERO, ONE
CD    DOUBLE PRECISION L(M,DONE), PIVOTS(2,*), Z(M,M), ZERO, ONE
      PARAMETER (ZERO = 0, ONE = 1)
      INTEGER FEW, WIDEST
      PARAMETER (FEW = 4, WIDEST = 96)
      INTEGER FIRST, FROM, I, J, K, LAST, REST, STRIP, TO, WIDTH
      LOGICAL STM_HALTED

      STRIP = MIN(WIDEST, 8*(1 + M/96))
      FIRST = DONE + 1
      DO WHILE (FIRST .GT. 1)
         IF (STM_HALTED(HALT)) RETURN
         LAST = FIRST - 1
         FIRST = MAX(FIRST - STRIP, 1)
C        A strip does not cut a 2 by 2 pivot.
         IF (MATE(VARS(FIRST)) .EQ. VARS(MAX(FIRST-1,1))) THEN
            FIRST = FIRST - 1
         END IF
         WIDTH = LAST - FIRST + 1
         REST = M - LAST
         IF (REST .GT. 0) THEN
CS          CALL STM_SGEMM('N', 'N', REST, WIDTH, REST, -ONE,
CD          CALL STM_DGEMM('N', 'N', REST, WIDTH, REST, -ONE,
     &           Z(LAST+1,LAST+1), M, L(LAST+1,FIRST), M, ZERO,
     &           Z(LAST+1,FIRST), M)
            DO TO = LAST, FIRST, -FEW
               FROM = MAX(TO - FEW + 1, FIRST)
               IF (TO .LT. LAST) THEN
CS                CALL STM_SGEMM('N', 'N', REST, TO - FROM + 1,
CD                CALL STM_DGEMM('N', 'N', REST, TO - FROM + 1,
     &                 LAST - TO, -ONE, Z(LAST+1,TO+1), M, L(TO+1,FROM),
     &                 M, ONE, Z(LAST+1,FROM), M)
               END IF
               DO K = TO, FROM + 1, -1
                  DO J = FROM, K - 1
                     DO I = LAST + 1, M
                        Z(I,J) = Z(I,J) - Z(I,K)*L(K,J)
                     END DO
                  END DO
               END DO
            END DO
            DO I = LAST + 1, M
               DO J = FIRST, LAST
                  Z(J,I) = Z(I,J)
               END DO
            END DO
CS          CALL STM_SGEMM('N', 'N', WIDTH, WIDTH, REST, -ONE,
CD          CALL STM_DGEMM('N', 'N', WIDTH, WIDTH, REST, -ONE,
     &           Z(FIRST,LAST+1), M, L(LAST+1,FIRST), M, ZERO,
     &           Z(FIRST,FIRST), M)
         ELSE
            DO J = FIRST, LAST
               DO I = J, LAST
                  Z(I,J) = 0
               END DO
            END DO
         END IF
         CALL STM_INVERT_CORNER(M, FIRST, LAST, L, VARS, PIVOTS, MATE,
     &                          Z)
      END DO
      END

      SUBROUTINE STM_INVERT_CORNER(M, FIRST, LAST, L, VARS, PIVOTS,
     &                             MATE, Z)
C     Finish rows and columns FIRST to LAST of Z, which hold the terms
C     with K > LAST.
      IMPLICIT NONE
      INTEGER M, FIRST, LAST, VARS(M), MATE(*)
CS    REAL             L(M,LAST), PIVOTS(2,*), Z(M,M), DETERMINANT, T
CD    DOUBLE PRECISION L(M,LAST), PIVOTS(2,*), Z(M,M), DETERMINANT, T
      INTEGER I, J, K, U, V

      DO J = LAST, FIRST, -1
         DO K = J + 1, LAST
            DO I = J + 1, LAST
               Z(I,J) = Z(I,J) - Z(I,K)*L(K,J)
            END DO
         END DO
         V = VARS(J)
         U = MATE(V)
         IF (U .EQ. 0) THEN
            T = 1/PIVOTS(1,V)
         ELSE
            DETERMINANT = PIVOTS(1,V)*PIVOTS(1,U) - PIVOTS(2,V)**2
            T = PIVOTS(1,U)/DETERMINANT
            IF (U .EQ. VARS(MIN(J+1,M))) THEN
               Z(J+1,J) = Z(J+1,J) - PIVOTS(2,V)/DETERMINANT
            END IF
         END IF
         DO K = J + 1, LAST
            T = T - Z(K,J)*L(K,J)
            Z(J,K) = Z(K,J)
         END DO
         Z(J,J) = Z(J,J) + T
      END DO
      END
