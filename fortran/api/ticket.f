C     While a run waits for a product, a ticket at the start of the
C     caller's IWRK names its session.  The ticket is the handle in
C     three digits and each digit again under a mask, so that an IWRK
C     which never held one is not taken for it.

      SUBROUTINE STM_RELEASE(IWRK)
C     Free the memory of a run that returned with INFORM = 2 and will
C     not be re-entered.  After any other return this does nothing.
C
C     IWRK(6)  (inout)  that run's integer workspace
      IMPLICIT NONE
      INTEGER IWRK(6)
      INTEGER*8 HANDLE
      CALL STM_REDEEM_TICKET(6, IWRK, HANDLE)
      CALL STM_SESSION_CLOSE(HANDLE)
      END


      SUBROUTINE STM_ISSUE_TICKET(HANDLE, IWRK)
      IMPLICIT NONE
      INTEGER*8 HANDLE
      INTEGER IWRK(2, 3), K, STM_TICKET_MASK
      DO K = 1, 3
         IWRK(1, K) = INT(IBITS(ISHFT(HANDLE, 22 - 22 * K), 0, 22))
         IWRK(2, K) = STM_TICKET_MASK(IWRK(1, K), K)
      END DO
      END


      SUBROUTINE STM_REDEEM_TICKET(LIWRK, IWRK, HANDLE)
C     The session that IWRK names, or 0.  A ticket is good only once.
      IMPLICIT NONE
      INTEGER LIWRK, IWRK(2, 3), K, STM_TICKET_MASK
      INTEGER*8 HANDLE, DIGIT

      HANDLE = 0
      IF (LIWRK .LT. 6) RETURN
      DO K = 1, 3
         IF (IWRK(2, K) .NE. STM_TICKET_MASK(IWRK(1, K), K)) RETURN
      END DO
      DO K = 1, 3
         DIGIT = IWRK(1, K)
         HANDLE = IOR(HANDLE, ISHFT(DIGIT, 22 * K - 22))
         IWRK(2, K) = IWRK(1, K)
      END DO
      END


      INTEGER FUNCTION STM_TICKET_MASK(DIGIT, K)
      IMPLICIT NONE
      INTEGER DIGIT, K
      STM_TICKET_MASK = IEOR(DIGIT, 623456789 * K)
      END
