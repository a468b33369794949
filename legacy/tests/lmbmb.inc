C     The arguments of one call of LMBMBI, and the count of FUNDER's.
      INTEGER N
      PARAMETER (N = 5)
      INTEGER NA, MCU, NW, IB(N), IPAR(7), IOUT(4), NCALLS
      DOUBLE PRECISION X(N), XL(N), XU(N), F, RPAR(8)
      COMMON /ARGS/ X, XL, XU, F, RPAR, NA, MCU, NW, IB, IPAR, IOUT,
     &   NCALLS
