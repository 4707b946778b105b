C     A node of the quotient graph is a variable or, once eliminated, an
C     element.  Its list is the Q_LENGTH items of POOL from Q_START.  A
C     variable lists Q_ELEMENTS elements and then variables.  An element
C     lists variables, and its Q_ELEMENTS is IS_ELEMENT.
      INTEGER LEN_NODE, Q_START, Q_LENGTH, Q_ELEMENTS, IS_ELEMENT
      PARAMETER (LEN_NODE = 11, Q_START = 1, Q_LENGTH = 2)
      PARAMETER (Q_ELEMENTS = 3, IS_ELEMENT = -1)

C     Q_WEIGHT counts the variables that a node stands for, and is 0
C     once it has left the graph.  Q_DEGREE bounds a variable's external
C     degree, and is the weight of an element's list.  Q_VISIT is the
C     last pivot that reached the node.
      INTEGER Q_WEIGHT, Q_DEGREE, Q_VISIT
      PARAMETER (Q_WEIGHT = 4, Q_DEGREE = 5, Q_VISIT = 6)

C     Q_NEXT and Q_PREVIOUS link the variables of one degree.  The
C     pivot's neighbours are off those lists; Q_NEXT then links those of
C     one bucket, and Q_HASH sums the list.  For an element, Q_OUTSIDE
C     is the weight of its variables that are not the pivot's
C     neighbours.
      INTEGER Q_NEXT, Q_PREVIOUS, Q_HASH, Q_OUTSIDE
      PARAMETER (Q_NEXT = 7, Q_PREVIOUS = 8, Q_HASH = 8, Q_OUTSIDE = 8)

C     Q_RING joins in a cycle the variables that are eliminated
C     together.  Q_LISTED_BY marks the items of a list that is being
C     compared.
      INTEGER Q_RING, Q_LISTED_BY
      PARAMETER (Q_RING = 9, Q_LISTED_BY = 10)

C     Q_HELD is 1 for a variable that counts in the degrees of others,
C     but is never eliminated and is on no degree list.
      INTEGER Q_HELD
      PARAMETER (Q_HELD = 11)

C     The Q_ELEMENTS of a variable that hubs.f has not woken yet.  Those
C     with a SHORT_LIST are woken at the start, and the others when
C     their lists are within WAKING_RATIO of the least degree.
      INTEGER IS_ASLEEP, SHORT_LIST, WAKING_RATIO
      PARAMETER (IS_ASLEEP = -2, SHORT_LIST = 64, WAKING_RATIO = 4)
