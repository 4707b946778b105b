C     The caller's NZ, IRN and ICN, checked and mapped onto the pattern.
C     MAP(K) is the position of triplet K in HVAL, or 0 for a repeat.

      SUBROUTINE STM_HOST_PATTERN(N, HS, WANTED, NZ, IRN, ICN, HESS,
     &                           COLPTR, ROWIND, HVAL, MAP, IWORK, TEXT)
C     Take in the triplets: once if the Hessian is differenced, and else
C     after each call of USH.  A new pattern is built in IWORK, so that
C     one which was only shuffled keeps its analysis.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, HS(LEN_HS), NZ, IRN(*), ICN(*), COLPTR(*), ROWIND(*)
      INTEGER MAP(*), IWORK(*)
      INTEGER*8 WANTED(LEN_WANTED)
CS    REAL             HESS(*), HVAL(*)
CD    DOUBLE PRECISION HESS(*), HVAL(*)
      CHARACTER*(LEN_TEXT) TEXT
      INTEGER ARRIVED, BUILDING, STORING
      PARAMETER (ARRIVED = 0, BUILDING = 1, STORING = 2)
      LOGICAL KNOWN, STM_MAP_HOLDS, STM_SAME_INTEGERS

      IF (HS(K_STAGE) .EQ. ARRIVED) THEN
         CALL STM_CHECK_ENTRIES(NZ, HS(K_LIRN), HS(K_LICN), HS(K_CODE),
     &                          TEXT)
         IF (HS(K_CODE) .LT. 0) RETURN
         KNOWN = NZ .EQ. HS(K_ENTRIES)
         IF (KNOWN) KNOWN = STM_MAP_HOLDS(N, NZ, IRN, ICN, COLPTR,
     &                                    ROWIND, MAP)
         IF (.NOT. KNOWN) THEN
            WANTED(B_MAP) = NZ
            WANTED(B_IWORK) = 4 * N + 2 * NZ + 3
            HS(K_STAGE) = BUILDING
            RETURN
         END IF
      ELSE IF (HS(K_STAGE) .EQ. BUILDING) THEN
         CALL STM_BUILD_PATTERN(N, HS, NZ, IRN, ICN, IWORK,
     &      IWORK(N + 2), MAP, IWORK(2 * N + NZ + 2), TEXT)
         IF (HS(K_CODE) .LT. 0) RETURN
         KNOWN = HS(K_ENTRIES) .GT. 0
         IF (KNOWN) KNOWN = STM_SAME_INTEGERS(N + 1, IWORK, COLPTR)
         IF (KNOWN) KNOWN = STM_SAME_INTEGERS(IWORK(N + 1) - 1,
     &                                        IWORK(N + 2), ROWIND)
         IF (.NOT. KNOWN) THEN
            WANTED(B_COLPTR) = N + 1
            WANTED(B_ROWIND) = IWORK(N + 1) - 1
            WANTED(B_HVAL) = IWORK(N + 1) - 1
            HS(K_STAGE) = STORING
            RETURN
         END IF
      ELSE
         CALL STM_COPY_INDICES(N + 1, IWORK, COLPTR)
         CALL STM_COPY_INDICES(COLPTR(N + 1) - 1, IWORK(N + 2), ROWIND)
         HS(K_ANALYSED) = 0
      END IF

      HS(K_ENTRIES) = NZ
      WANTED(B_IWORK) = 1
      CALL STM_HOST_GO(HS, JOB_ADVANCE)
      IF (HS(K_HSNFLG) .NE. DIFFERENCED) THEN
         CALL STM_SCATTER_TRIPLETS(N, NZ, HESS, MAP, COLPTR, HVAL)
         IF (HS(K_HSNFLG) .EQ. CHECKED)
     &      CALL STM_HOST_GO(HS, JOB_HESSIAN)
      ELSE IF (HS(K_GRDFLG) .NE. DIFFERENCED) THEN
         CALL STM_HOST_GO(HS, JOB_COLOUR)
      END IF
      END


      SUBROUTINE STM_CHECK_ENTRIES(NZ, LIRN, LICN, CODE, TEXT)
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER NZ, LIRN, LICN, CODE
      CHARACTER*(LEN_TEXT) TEXT

      IF (NZ .LT. 1) THEN
         CODE = MSG_NONZEROS
         WRITE (TEXT, '(A, I0, A)') 'NZ = ', NZ,
     &      ', but the Hessian must have at least one entry.'
      ELSE IF (NZ .GT. MIN(LIRN, LICN)) THEN
         CODE = MSG_INDEX_LENGTH
         WRITE (TEXT, '(3(A, I0), A)') 'LIRN = ', LIRN,
     &      ' and LICN = ', LICN,
     &      ', but both must be at least NZ = ', NZ, '.'
      END IF
      END


      LOGICAL FUNCTION STM_MAP_HOLDS(N, NZ, IRN, ICN, COLPTR, ROWIND,
     &                               MAP)
C     Whether each triplet is where it was the last time.
      IMPLICIT NONE
      INTEGER N, NZ, IRN(NZ), ICN(NZ), COLPTR(N + 1), ROWIND(*), MAP(NZ)
      INTEGER J, K

      STM_MAP_HOLDS = .FALSE.
      DO K = 1, NZ
         IF (ROWIND(MAP(K)) .NE. MAX(IRN(K), ICN(K))) RETURN
         J = MIN(IRN(K), ICN(K))
         IF (J .LT. 1) RETURN
         IF (MAP(K) .LT. COLPTR(J) .OR. MAP(K) .GE. COLPTR(J+1)) RETURN
      END DO
      STM_MAP_HOLDS = .TRUE.
      END


      SUBROUTINE STM_BUILD_PATTERN(N, HS, NZ, IRN, ICN, COLPTR, ROWIND,
     &                             MAP, IWORK, TEXT)
C     STM_PATTERN, under the report's rules for what it finds.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, HS(LEN_HS), NZ, IRN(NZ), ICN(NZ), COLPTR(N + 1)
      INTEGER ROWIND(N + NZ), MAP(NZ), IWORK(2 * N + NZ + 2)
      INTEGER REPEAT, MISSING, BAD, K
      CHARACTER*(LEN_TEXT) TEXT

      CALL STM_PATTERN(N, NZ, IRN, ICN, COLPTR, ROWIND, MAP, IWORK,
     &                 REPEAT, MISSING, BAD)
      IF (BAD .GT. 0) THEN
         HS(K_CODE) = MSG_INDEX
         CALL STM_NAME_BAD_INDEX(N, BAD, IRN, ICN, TEXT)
      ELSE IF (HS(K_HSNFLG) .NE. DIFFERENCED) THEN
         IF (REPEAT .EQ. 0) RETURN
         HS(K_CODE) = MSG_DUPLICATE
         WRITE (TEXT, '(3(A, I0), 2A)') 'Entry ', REPEAT,
     &      ' from USH, (', IRN(REPEAT), ', ', ICN(REPEAT),
     &      '), repeats or mirrors an earlier one. Give each entry of',
     &      ' one triangle once.'
      ELSE IF (MISSING .GT. 0) THEN
         HS(K_CODE) = MSG_DIAGONAL
         WRITE (TEXT, '(2(A, I0), 2A)') 'IRN and ICN lack the entry (',
     &      MISSING, ', ', MISSING, '). With HSNFLG = 0 the pattern',
     &      ' must hold the whole diagonal.'
      ELSE IF (REPEAT .GT. 0) THEN
C        IWORK marks the positions that a triplet has taken.
         DO K = 1, COLPTR(N + 1) - 1
            IWORK(K) = 0
         END DO
         DO K = 1, NZ
            IWORK(MAP(K)) = IWORK(MAP(K)) + 1
            IF (IWORK(MAP(K)) .GT. 1) MAP(K) = 0
         END DO
      END IF
      END


      SUBROUTINE STM_NAME_BAD_INDEX(N, K, IRN, ICN, TEXT)
      IMPLICIT NONE
      INTEGER N, K, IRN(K), ICN(K)
      CHARACTER*(*) TEXT
      WRITE (TEXT, '(5(A, I0), A)') 'IRN(', K, ') = ', IRN(K),
     &   ' and ICN(', K, ') = ', ICN(K),
     &   ', but indices run from 1 to N = ', N, '.'
      END


      LOGICAL FUNCTION STM_SAME_INTEGERS(N, A, B)
      IMPLICIT NONE
      INTEGER N, A(N), B(N), I
      STM_SAME_INTEGERS = .FALSE.
      DO I = 1, N
         IF (A(I) .NE. B(I)) RETURN
      END DO
      STM_SAME_INTEGERS = .TRUE.
      END


      SUBROUTINE STM_SCATTER_TRIPLETS(N, NZ, HESS, MAP, COLPTR, HVAL)
C     HVAL from HESS.  A diagonal entry that was left out is zero.
      IMPLICIT NONE
      INTEGER N, NZ, MAP(NZ), COLPTR(N + 1), K
CS    REAL             HESS(NZ), HVAL(*)
CD    DOUBLE PRECISION HESS(NZ), HVAL(*)
      DO K = 1, N
         HVAL(COLPTR(K)) = 0
      END DO
      DO K = 1, NZ
         HVAL(MAP(K)) = HESS(K)
      END DO
      END


      SUBROUTINE STM_GATHER_TRIPLETS(NZ, HVAL, MAP, HESS)
C     HESS from HVAL.  A repeat gets zero, so that the sum is right.
      IMPLICIT NONE
      INTEGER NZ, MAP(NZ), K
CS    REAL             HVAL(*), HESS(NZ)
CD    DOUBLE PRECISION HVAL(*), HESS(NZ)
      DO K = 1, NZ
         HESS(K) = 0
         IF (MAP(K) .GT. 0) HESS(K) = HVAL(MAP(K))
      END DO
      END
