C     All that a run keeps between calls, for session.f alone.  The
C     routine that includes this has defined the kind WP.
      INCLUDE 'host.inc'
      INCLUDE 'probe.inc'
      INCLUDE 'factor.inc'
      TYPE BLOCK
         INTEGER, ALLOCATABLE :: I(:)
         REAL(WP), ALLOCATABLE :: R(:)
      END TYPE
      TYPE SESSION
         TYPE(BLOCK) B(LEN_WANTED)
         INTEGER*8 WANTED(LEN_WANTED), HELD(LEN_WANTED), BUDGET
         INTEGER*8 FHEAD(LEN_FHEAD)
         REAL(WP) RS(LEN_RS), RP(LEN_RP)
         INTEGER IS(LEN_IS), IP(LEN_IP), HS(LEN_HS)
      END TYPE
