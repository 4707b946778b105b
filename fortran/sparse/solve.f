      SUBROUTINE STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, NRHS, B)
C     Solve with the factor, reading it once for every three columns.  A
C     null pivot contributes zero, so a consistent system is solved.
C
C     FHEAD, ISYM, IFAC  (in)     a complete factorization, with
C     RFAC               (inout)  of which only the scratch changes
C     B                  (inout)  N by NRHS: right-hand sides, solutions
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N, NRHS
CS    REAL             RFAC(*), B(N,NRHS)
CD    DOUBLE PRECISION RFAC(*), B(N,NRHS)
      INTEGER R, WIDTH

      DO R = 1, NRHS, SOLVE_WIDTH
         WIDTH = MIN(SOLVE_WIDTH, NRHS - R + 1)
         IF (FHEAD(F_FORM) .EQ. FORM_FRONTS) THEN
            CALL STM_SOLVE_FRONTS(FHEAD, ISYM, IFAC, RFAC, N, WIDTH,
     &                            B(1,R), RFAC(FHEAD(F_SCRATCH)+1))
         ELSE IF (FHEAD(F_FORM) .EQ. FORM_COLUMNS) THEN
            CALL STM_SOLVE_COLUMNS(N, ISYM(ISYM(S_ORDER)+1),
     &           ISYM(ISYM(S_COLUMN_START)+1),
     &           ISYM(ISYM(S_COLUMN_ROWS)+1),
     &           RFAC(SOLVE_WIDTH*INT(N, 8)+1), WIDTH, B(1,R), RFAC)
         ELSE IF (ISYM(S_BANDWIDTH) .LE. 2) THEN
            CALL STM_SOLVE_PENTADIAGONAL(N, RFAC, WIDTH, B(1,R))
         ELSE
            CALL STM_SOLVE_BAND(N, ISYM(S_BANDWIDTH), RFAC, WIDTH,
     &                          B(1,R))
         END IF
      END DO
      END

      SUBROUTINE STM_SOLVE_FRONTS(FHEAD, ISYM, IFAC, RFAC, N, NRHS, B,
     &                            WORK)
C     STM_SOLVE for a factor by fronts, with any number of columns in
C     one pass.  WORK holds 2*N*NRHS.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N, NRHS
CS    REAL             RFAC(*), B(N,NRHS), WORK(N,NRHS,2)
CD    DOUBLE PRECISION RFAC(*), B(N,NRHS), WORK(N,NRHS,2)
      INTEGER J, R

      DO R = 1, NRHS
         CALL STM_TO_FACTOR_ORDER(ISYM, N, B(1,R), 1, WORK(1,R,1))
         DO J = 1, N
            WORK(J,R,1) = WORK(J,R,1)*RFAC(FHEAD(F_SCALE)+J)
         END DO
      END DO
      CALL STM_FORWARD_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N, NRHS,
     &                            WORK, WORK(1,1,2))
      DO R = 1, NRHS
         CALL STM_DIVIDE_BY_PIVOTS(N, RFAC(FHEAD(F_PIVOTS)+1),
     &                             IFAC(FHEAD(F_MATE)+1), WORK(1,R,1))
      END DO
      CALL STM_BACK_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N, NRHS, WORK,
     &                         WORK(1,1,2), B)
      END

      SUBROUTINE STM_FORWARD_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N,
     &                                  NRHS, X, T)
C     X = inverse(L) X, in the order of elimination.  T is work.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N, NRHS
CS    REAL             RFAC(*), X(N,NRHS), T(N,NRHS)
CD    DOUBLE PRECISION RFAC(*), X(N,NRHS), T(N,NRHS)
      INTEGER AT, F

      DO F = 1, ISYM(S_FRONTS)
         AT = INT(FHEAD(F_RECORDS)) + (F - 1)*LEN_RECORD
         CALL STM_FORWARD_FRONT(IFAC(AT+R_ROWS), IFAC(AT+R_PIVOTS),
     &        RFAC(IFAC(AT+R_PANEL)*WORD+IFAC(AT+R_PANEL+1)+1),
     &        IFAC(IFAC(AT+R_INDEX)+1), N, NRHS, X, T)
      END DO
      END

      SUBROUTINE STM_BACK_SUBSTITUTE(FHEAD, ISYM, IFAC, RFAC, N, NRHS,
     &                               X, T, B)
C     B = inverse(L') X, unscaled and in the original order.  X is
C     destroyed, and T is work.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), IFAC(*), N, NRHS
CS    REAL             RFAC(*), X(N,NRHS), T(N,NRHS), B(N,NRHS)
CD    DOUBLE PRECISION RFAC(*), X(N,NRHS), T(N,NRHS), B(N,NRHS)
      INTEGER AT, F, J, R, V

      DO F = ISYM(S_FRONTS), 1, -1
         AT = INT(FHEAD(F_RECORDS)) + (F - 1)*LEN_RECORD
         CALL STM_BACKWARD_FRONT(IFAC(AT+R_ROWS), IFAC(AT+R_PIVOTS),
     &        RFAC(IFAC(AT+R_PANEL)*WORD+IFAC(AT+R_PANEL+1)+1),
     &        IFAC(IFAC(AT+R_INDEX)+1), N, NRHS, X, T)
      END DO
      DO R = 1, NRHS
         DO J = 1, N
            V = J
            IF (ISYM(S_BANDWIDTH).EQ.NO_BAND) V = ISYM(ISYM(S_ORDER)+J)
            B(V,R) = X(J,R)*RFAC(FHEAD(F_SCALE)+J)
         END DO
      END DO
      END
