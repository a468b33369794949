C     The arguments of one call of MPBNGC. IUSER holds the problem, the
C     count of calls, and the call at which FASG is to fail or, if
C     negative, to stop the run.
      INTEGER N, M, MG, MC, IX(4), IC(1), JMAX, NITER, NFASG, IPRINT,
     &   IERR, LIWORK, LWORK, IUSER(3)
      DOUBLE PRECISION X(4), BL(4), BU(4), CL(1), CU(1), CG(4), F(4),
     &   RL, GAM(3), EPS
      COMMON /ARGS/ X, BL, BU, CL, CU, CG, F, RL, GAM, EPS, N, M, MG,
     &   MC, IX, IC, JMAX, NITER, NFASG, IPRINT, IERR, LIWORK, LWORK,
     &   IUSER
