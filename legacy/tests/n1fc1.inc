C     The arguments of one call of N1FC1. The user's arrays hold:
C       IZS(1)  calls of SIMUL for a value  IZS(2)  with INDIC = 1
C       IZS(3)  the first call to answer with INDIC = IZS(4), or 0
C       RZS(1)  X(1) below which SIMUL refuses
C       DZS     the inner product's matrix: M11, M12, M22
      INTEGER N, IMP, IO, MODE, ITER, NSIM, MEMAX, IZS(4)
      DOUBLE PRECISION X(2), F, G(2), DXMIN, DF1, EPSF, DZS(3)
      REAL RZS(1)
      COMMON /ARGS/ X, F, G, DXMIN, DF1, EPSF, DZS, N, IMP, IO,
     &   MODE, ITER, NSIM, MEMAX, IZS, RZS
      DOUBLE PRECISION CB2MIN
      PARAMETER (CB2MIN = 1.9522245D0)
