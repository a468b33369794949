C     N1FC1, on CB2.
      PROGRAM TN1FC1
      CALL SOLVES
      CALL STOPS
      CALL FAULTS
      CALL DONE
      END

      SUBROUTINE PROSCA(N, U, V, PS, IZS, RZS, DZS)
      INTEGER N, IZS(*)
      DOUBLE PRECISION U(N), V(N), PS, DZS(3)
      REAL RZS(*)
      PS = U(1)*(DZS(1)*V(1) + DZS(2)*V(2))
     &   + U(2)*(DZS(2)*V(1) + DZS(3)*V(2))
      END

C     CB2 and its subgradient for the inner product of matrix M.
      SUBROUTINE RIESZ(X, F, G, M)
      DOUBLE PRECISION X(2), F, G(2), M(3), D(2), DET
      CALL CB2(X, F, D)
      DET = M(1)*M(3) - M(2)**2
      G(1) = (M(3)*D(1) - M(2)*D(2))/DET
      G(2) = (M(1)*D(2) - M(2)*D(1))/DET
      END

      SUBROUTINE SIMUL(INDIC, N, X, F, G, IZS, RZS, DZS)
      INTEGER INDIC, N, IZS(4)
      DOUBLE PRECISION X(N), F, G(N), DZS(3)
      REAL RZS(1)
      IF (INDIC .EQ. 1) THEN
         IZS(2) = IZS(2) + 1
         RETURN
      END IF
      CALL EQUAL('INDIC', INDIC, 4)
      IZS(1) = IZS(1) + 1
      CALL RIESZ(X, F, G, DZS)
      IF (IZS(3) .GT. 0 .AND. IZS(1) .GE. IZS(3)) INDIC = IZS(4)
      IF (X(1) .LT. RZS(1)) INDIC = -1
      IF (INDIC .LT. 0) F = -1D3
      END

      SUBROUTINE RESET(NAME)
      CHARACTER*(*) NAME
      INCLUDE 'n1fc1.inc'
      INTEGER I
      CALL BEGIN(NAME)
      N = 2
      X(1) = 2
      X(2) = 2
      DXMIN = 1D-12
      DF1 = 1
      EPSF = 1D-6
      IMP = 0
      IO = 11
      ITER = 500
      NSIM = 500
      MEMAX = 5
      DO 10 I = 1, 4
         IZS(I) = 0
   10 CONTINUE
      RZS(1) = -1E30
      CALL METRIC(1D0, 0D0, 1D0)
      CALL LISTEN(IO)
      END

      SUBROUTINE METRIC(M11, M12, M22)
      DOUBLE PRECISION M11, M12, M22
      INCLUDE 'n1fc1.inc'
      DZS(1) = M11
      DZS(2) = M12
      DZS(3) = M22
      CALL RIESZ(X, F, G, DZS)
      END

C     Calls N1FC1 with the least work space for MEMAX = 5, and checks
C     what holds after every valid call.
      SUBROUTINE SOLVE
      INCLUDE 'n1fc1.inc'
      EXTERNAL SIMUL, PROSCA
      INTEGER IZ(99)
      DOUBLE PRECISION RZ(99), DZ(99), FX, GX(2)
      CALL GUARD(IZ, 12, RZ, 40, 99)
      CALL GUARD(IZ, 12, DZ, 78, 99)
      CALL N1FC1(SIMUL, PROSCA, N, X, F, G, DXMIN, DF1, EPSF, 2.2D-16,
     &   IMP, IO, MODE, ITER, NSIM, MEMAX, IZ, RZ, DZ, IZS, RZS, DZS)
      CALL INTACT(IZ, 12, RZ, 40, 99)
      CALL INTACT(IZ, 12, DZ, 78, 99)
      CALL EQUAL('NSIM counts the start', NSIM, IZS(1) + 1)
      IF (MODE .EQ. 2) RETURN
      CALL HOLDS('ITER', ITER .LT. NSIM)
      CALL CB2(X, FX, GX)
      CALL NEAR('FN is the value at XN', F, FX, 0D0)
      CALL HOLDS('FN did not rise', F .LE. 20)
      END

      SUBROUTINE SOLVES
      INCLUDE 'n1fc1.inc'
      INTEGER K, LINES
      DOUBLE PRECISION D(2)
      DO 10 K = 1, 3
         CALL RESET('three inner products')
         IF (K .EQ. 2) CALL METRIC(5D0, 0D0, 0.2D0)
         IF (K .EQ. 3) CALL METRIC(4D0, -3D0, 3D0)
         CALL SOLVE
         CALL EQUAL('MODE', MODE, 1)
         CALL NEAR('FN', F, CB2MIN, 3D-6)
         CALL HOLDS('G', ABS(G(1)) + ABS(G(2)) .LT. 0.1D0)
         CALL EQUAL('lines printed', LINES(IO, ' '), 0)

         CALL RESET('G comes back in terms of PROSCA')
         IF (K .EQ. 2) CALL METRIC(5D0, 0D0, 0.2D0)
         IF (K .EQ. 3) CALL METRIC(4D0, -3D0, 3D0)
         NSIM = 2
         CALL SOLVE
         IF (K .EQ. 1) D(1) = G(1)
         IF (K .EQ. 1) D(2) = G(2)
         CALL NEAR('G(1)', DZS(1)*G(1) + DZS(2)*G(2), D(1), 1D-6)
         CALL NEAR('G(2)', DZS(2)*G(1) + DZS(3)*G(2), D(2), 1D-6)
   10 CONTINUE

      CALL RESET('the arguments that Scilab passes')
      EPSF = 0
      DXMIN = 2.2D-16
      ITER = 100
      NSIM = 100
      CALL SOLVE
      CALL NEAR('FN', F, CB2MIN, 1D-7)

      CALL RESET('SIMUL refuses a region')
      RZS(1) = 1
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 1)
      CALL NEAR('FN', F, CB2MIN, 3D-6)

      CALL RESET('IMP = -2')
      IMP = -2
      CALL SOLVE
      CALL EQUAL('calls with INDIC = 1', IZS(2), ITER/2)

      CALL RESET('IMP = 3')
      IMP = 3
      CALL SOLVE
      CALL EQUAL('lines printed', LINES(IO, ' nsim'), ITER + 1)
      END

      SUBROUTINE STOPS
      INCLUDE 'n1fc1.inc'
      CALL RESET('the limit on iterations')
      ITER = 3
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 4)
      CALL EQUAL('ITER', ITER, 3)

      CALL RESET('the limit on simulations')
      NSIM = 4
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 5)
      CALL EQUAL('NSIM', NSIM, 4)

C     From so far out, the run needs more than 20 steps.
      CALL RESET('steps below DXMIN')
      X(1) = 30
      X(2) = 30
      CALL METRIC(1D0, 0D0, 1D0)
      EPSF = 0
      DXMIN = 1D3
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 6)
      CALL EQUAL('NSIM', NSIM, 20)
      CALL NEAR('FN', F, CB2MIN, 0.1D0)

      CALL RESET('SIMUL stops the run')
      IZS(3) = 5
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 0)
      CALL EQUAL('NSIM', NSIM, 6)

      CALL RESET('SIMUL refuses everything')
      IZS(3) = 1
      IZS(4) = -7
      CALL SOLVE
      CALL EQUAL('MODE', MODE, -7)
      END

      SUBROUTINE FAULTS
      INCLUDE 'n1fc1.inc'
      DOUBLE PRECISION QNAN
      INTEGER J, K, LINES
      DO 10 J = 0, 15
         CALL RESET('an invalid argument')
         K = J/2 + 1
         IMP = MOD(J, 2)
         IF (K .EQ. 1) N = 0
         IF (K .EQ. 2) DF1 = 0
         IF (K .EQ. 3) DXMIN = 0
         IF (K .EQ. 4) EPSF = -1
         IF (K .EQ. 5) NSIM = -1
         IF (K .EQ. 6) MEMAX = 0
         IF (K .EQ. 7) F = QNAN()
         IF (K .EQ. 8) CALL TAKE(20D0, 0D0, 0D0, F, G)
         CALL SOLVE
         CALL EQUAL('MODE', MODE, 2)
         CALL EQUAL('calls', IZS(1), 0)
         CALL EQUAL('ITER', ITER, 0)
         CALL EQUAL('messages', LINES(IO, 'N1FC1: '), IMP)
   10 CONTINUE

      CALL RESET('a unit that does not exist')
      IO = -1
      IMP = 3
      CALL SOLVE
      CALL EQUAL('MODE', MODE, 1)
      END
