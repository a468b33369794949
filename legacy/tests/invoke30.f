C     The call of MPBNGC with 30 arguments.
      SUBROUTINE INVOKE(IWORK, WORK, USER)
      INCLUDE 'mpbngc.inc'
      INTEGER IWORK(*)
      DOUBLE PRECISION WORK(*), USER(*)
      CALL MPBNGC(N, X, IX, BL, BU, M, MG, MC, IC, CL, CU, CG, F,
     &   RL, 100, GAM, EPS, 1D-9, JMAX, NITER, NFASG, 11, IPRINT, IERR,
     &   IWORK, LIWORK, WORK, LWORK, IUSER, USER)
      END
