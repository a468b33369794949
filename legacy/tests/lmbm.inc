C     The arguments of one call of LMBMU, and what FUNDER is to do.
      INTEGER N, NA, MCU, NW, IPAR(7), IOUT(3), NCALLS, IFAIL
      DOUBLE PRECISION X(10), F, RPAR(8)
      REAL TIME, RTIM(2)
      COMMON /ARGS/ X, F, RPAR, N, NA, MCU, NW, IPAR, IOUT, NCALLS,
     &   IFAIL, TIME, RTIM
