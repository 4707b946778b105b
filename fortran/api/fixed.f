C     Variables with equal bounds are taken out of a run.  PLACE(I) is
C     the number of variable I among the free ones, or 0 if it is fixed.

      SUBROUTINE STM_NUMBER_FREE(N, LOWER, UPPER, M, PLACE, CODE, TEXT)
C     Count the M free variables, or refuse bounds that no number meets.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, M, PLACE(N), CODE, I
CS    REAL             LOWER(N), UPPER(N)
CD    DOUBLE PRECISION LOWER(N), UPPER(N)
      CHARACTER*(LEN_TEXT) TEXT

      M = 0
      DO I = 1, N
         IF (.NOT. (LOWER(I) .LE. UPPER(I) .AND. LOWER(I) .LT.
     &       HUGE(LOWER) .AND. UPPER(I) .GT. -HUGE(UPPER))) THEN
            CODE = MSG_ARGUMENT
            WRITE (TEXT, '(2(A, I0, A, 1P, E14.6E3), 2A)')
     &         'LOWER(', I, ') = ', LOWER(I), ' and UPPER(', I, ') = ',
     &         UPPER(I), ', and no number lies between them. For no',
     &         ' bound, set LOWER to -HUGE or UPPER to HUGE.'
            RETURN
         END IF
         PLACE(I) = 0
         IF (LOWER(I) .EQ. UPPER(I)) CYCLE
         M = M + 1
         PLACE(I) = M
      END DO
      END


      SUBROUTINE STM_CLIP_START(N, X0, LOWER, UPPER, XPLS, GPLS)
C     Start XPLS at the point within the bounds that is nearest to X0.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X0(N), LOWER(N), UPPER(N), XPLS(N), GPLS(N)
CD    DOUBLE PRECISION X0(N), LOWER(N), UPPER(N), XPLS(N), GPLS(N)
      DO I = 1, N
         XPLS(I) = X0(I)
         IF (XPLS(I) .LT. LOWER(I)) XPLS(I) = LOWER(I)
         IF (XPLS(I) .GT. UPPER(I)) XPLS(I) = UPPER(I)
         GPLS(I) = 0
      END DO
      END


      SUBROUTINE STM_PACK(N, PLACE, WHOLE, PART)
C     PART = the free entries of WHOLE.
      IMPLICIT NONE
      INTEGER N, PLACE(N), I
CS    REAL             WHOLE(N), PART(*)
CD    DOUBLE PRECISION WHOLE(N), PART(*)
      DO I = 1, N
         IF (PLACE(I) .GT. 0) PART(PLACE(I)) = WHOLE(I)
      END DO
      END


      SUBROUTINE STM_UNPACK(N, PLACE, PART, WHOLE)
C     The free entries of WHOLE = PART.
      IMPLICIT NONE
      INTEGER N, PLACE(N), I
CS    REAL             PART(*), WHOLE(N)
CD    DOUBLE PRECISION PART(*), WHOLE(N)
      DO I = 1, N
         IF (PLACE(I) .GT. 0) WHOLE(I) = PART(PLACE(I))
      END DO
      END


      SUBROUTINE STM_PACK_TRIPLETS(N, PLACE, NZ, IRN, LIRN, ICN, LICN,
     &                             HESS, KEPT, FREE, CODE, TEXT)
C     Put the indices of the KEPT entries between free variables in
C     FREE, and swap their values to the start of HESS.  After a refusal
C     KEPT is 0, and nothing has moved.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, PLACE(N), NZ, LIRN, LICN, IRN(LIRN), ICN(LICN), KEPT
      INTEGER FREE(LIRN, 2), CODE, K
CS    REAL             HESS(LICN), OTHER
CD    DOUBLE PRECISION HESS(LICN), OTHER
      CHARACTER*(LEN_TEXT) TEXT

      KEPT = 0
      CALL STM_CHECK_ENTRIES(NZ, LIRN, LICN, CODE, TEXT)
      IF (CODE .LT. 0) RETURN
      DO K = 1, NZ
         IF (MIN(IRN(K), ICN(K)) .GE. 1
     &       .AND. MAX(IRN(K), ICN(K)) .LE. N) CYCLE
         CODE = MSG_INDEX
         CALL STM_NAME_BAD_INDEX(N, K, IRN, ICN, TEXT)
         RETURN
      END DO
      DO K = 1, NZ
         IF (MIN(PLACE(IRN(K)), PLACE(ICN(K))) .EQ. 0) CYCLE
         KEPT = KEPT + 1
         FREE(KEPT, 1) = PLACE(IRN(K))
         FREE(KEPT, 2) = PLACE(ICN(K))
         OTHER = HESS(KEPT)
         HESS(KEPT) = HESS(K)
         HESS(K) = OTHER
      END DO
      END


      SUBROUTINE STM_UNPACK_HESS(PLACE, NZ, IRN, ICN, KEPT, HESS, KNOWN)
C     Undo those swaps, which leaves KEPT at 0.  The entries of fixed
C     variables become zero unless they are KNOWN from USH.
      IMPLICIT NONE
      INTEGER PLACE(*), NZ, IRN(*), ICN(*), KEPT, K
CS    REAL             HESS(*), OTHER
CD    DOUBLE PRECISION HESS(*), OTHER
      LOGICAL KNOWN

      IF (KEPT .EQ. 0) RETURN
      DO K = NZ, 1, -1
         IF (MIN(PLACE(IRN(K)), PLACE(ICN(K))) .GT. 0) THEN
            OTHER = HESS(K)
            HESS(K) = HESS(KEPT)
            HESS(KEPT) = OTHER
            KEPT = KEPT - 1
         ELSE IF (.NOT. KNOWN) THEN
            HESS(K) = 0
         END IF
      END DO
      END


      SUBROUTINE STM_FIXED_SLOPES(N, PLACE, UGR, GRDFLG, XPLS, GPLS, G)
C     The gradient's fixed entries, if UGR can give them.  G is scratch.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, PLACE(N), GRDFLG, I
CS    REAL             XPLS(N), GPLS(N), G(N)
CD    DOUBLE PRECISION XPLS(N), GPLS(N), G(N)
      EXTERNAL UGR

      IF (GRDFLG .NE. CHECKED .AND. GRDFLG .NE. TRUSTED) RETURN
      CALL UGR(N, XPLS, G)
      DO I = 1, N
         IF (PLACE(I) .EQ. 0) GPLS(I) = G(I)
      END DO
      END


      SUBROUTINE STM_ALL_FIXED(N, NZ, IRN, ICN, LICN, FCN, USH, HSNFLG,
     &                         XPLS, FPLS, HESS, CODE, TEXT)
C     With no free variable, XPLS is the solution.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, NZ, IRN(*), LICN, ICN(LICN), HSNFLG, CODE, K
CS    REAL             XPLS(N), FPLS, HESS(LICN)
CD    DOUBLE PRECISION XPLS(N), FPLS, HESS(LICN)
      CHARACTER*(LEN_TEXT) TEXT
      LOGICAL STM_FINITE
      EXTERNAL FCN, USH

      CALL FCN(N, XPLS, FPLS)
      CODE = END_GRADIENT
      IF (.NOT. STM_FINITE(FPLS)) THEN
         CODE = MSG_NOT_FINITE
         TEXT = 'FCN gave NaN or infinity at the one point that the'
     &      // ' bounds allow.'
      ELSE IF (HSNFLG .EQ. CHECKED .OR. HSNFLG .EQ. TRUSTED) THEN
         CALL USH(N, XPLS, NZ, LICN, HESS, IRN, ICN)
      ELSE
         DO K = 1, MIN(NZ, LICN)
            HESS(K) = 0
         END DO
      END IF
      END
