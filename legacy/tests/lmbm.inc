C     The arguments of one call of LMBMU, what FUNDER is to do, and how
C     often it has seen its lowest value FBEST fall.
      INTEGER N, NA, MCU, MC, NW, IPAR(7), IOUT(3), NCALLS, IFAIL, NDOWN
      DOUBLE PRECISION X(10), F, RPAR(8), FBEST
      REAL TIME, RTIM(2)
      COMMON /ARGS/ X, F, RPAR, FBEST, N, NA, MCU, MC, NW, IPAR, IOUT,
     &   NCALLS, IFAIL, NDOWN, TIME, RTIM
