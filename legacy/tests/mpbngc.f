C     MPBNGC.
      PROGRAM TMPB
      CALL PARETO
      CALL SINGLE
      CALL FAULTS
      CALL DONE
      END

C     Problem 1 is the example of Makela's report: Rosenbrock's function
C     and the crescent, in a disc. Problem 2 is Rosen and Suzuki's.
      SUBROUTINE FASG(N, X, MM, F, G, IERR, IUSER, USER)
      INTEGER N, MM, IERR, IUSER(3), I, J
      DOUBLE PRECISION X(N), F(MM), G(N, MM), USER(1), R
      INTEGER A(4, 4), B(4, 4), C(4)
      DATA A /1, 1, 2, 1,  1, 1, 1, 1,  1, 2, 1, 2,  2, 1, 1, 0/
      DATA B /-5, -5, -21, 7,  1, -1, 1, -1,  -1, 0, 0, -1,
     &   2, -1, 0, -1/
      DATA C /0, -8, -10, -5/
      IUSER(2) = IUSER(2) + 1
      IF (IUSER(2) .EQ. -IUSER(3)) IERR = 9
      IF (IUSER(2) .EQ. IUSER(3)) THEN
         IERR = 8
      ELSE IF (IUSER(1) .EQ. 1) THEN
         R = X(2) - X(1)**2
         CALL TAKE(USER(1)*R**2 + (1 - X(1))**2,
     &      -4*USER(1)*R*X(1) - 2*(1 - X(1)), 2*USER(1)*R, F(1), G)
         CALL CRESC(X, F(2), G(1, 2))
         CALL TAKE((X(1) - 1)**2 + (X(2) - 1)**2 - 1, 2*X(1) - 2,
     &      2*X(2) - 2, F(3), G(1, 3))
      ELSE
         DO 20 J = 1, MM
            F(J) = C(J)
            DO 10 I = 1, N
               F(J) = F(J) + (A(I, J)*X(I) + B(I, J))*X(I)
               G(I, J) = 2*A(I, J)*X(I) + B(I, J)
   10       CONTINUE
   20    CONTINUE
      END IF
      END

C     Starts a case, with the least work space that is documented.
      SUBROUTINE RESET(NAME, KASE)
      CHARACTER*(*) NAME
      INTEGER KASE, I, MP1
      INCLUDE 'mpbngc.inc'
      CALL BEGIN(NAME)
      N = 2*KASE
      M = 3 - KASE
      MG = 2*KASE - 1
      MC = 2 - KASE
      DO 10 I = 1, 4
         X(I) = 0
         IX(I) = 3*MC
         BL(I) = 0
         BU(I) = 1
         CG(I) = 1
   10 CONTINUE
      X(1) = MC
      IC(1) = 2
      CU(1) = 1
      RL = 0.01D0
      GAM(1) = 0.3D0
      GAM(2) = 0.6D0
      GAM(3) = 0
      EPS = 1D-5
      JMAX = 5
      NITER = 100*KASE**3
      NFASG = NITER
      IPRINT = -1
      IUSER(1) = KASE
      IUSER(2) = 0
      IUSER(3) = 0
      MP1 = M + 1
      LIWORK = 2*(MP1*(JMAX + 1) + MC + N)
      LWORK = N*(N + 2*(MP1*JMAX + MP1 + MC + MG + M) + 31)/2
     &   + MP1*(6*JMAX + 10) + JMAX + 5*MC + MG + M + 18
      CALL LISTEN(11)
      END

      SUBROUTINE SOLVE
      INCLUDE 'mpbngc.inc'
      INTEGER IWORK(400)
      DOUBLE PRECISION WORK(400), USER(1)
      USER(1) = 100
      CALL GUARD(IWORK, LIWORK, WORK, LWORK, 400)
      CALL INVOKE(IWORK, WORK, USER)
      CALL INTACT(IWORK, LIWORK, WORK, LWORK, 400)
      IF (IUSER(2) .GT. 0) CALL EQUAL('NFASG', NFASG, IUSER(2))
      END

C     F must hold every function's value at X, which must be feasible.
      SUBROUTINE ANSWER
      INCLUDE 'mpbngc.inc'
      DOUBLE PRECISION FX(4), G(16), USER(1)
      INTEGER J
      USER(1) = 100
      CALL FASG(N, X, M + MG, FX, G, J, IUSER, USER)
      DO 10 J = 1, M + MG
         CALL NEAR('F is the value at X', F(J), FX(J), 0D0)
         IF (J .GT. M) CALL HOLDS('feasible', F(J) .LE. 1D-9)
   10 CONTINUE
      END

C     Any weakly Pareto-optimal point is right, so this searches a grid
C     around X for one that is better in both objectives.
      SUBROUTINE PARETO
      INCLUDE 'mpbngc.inc'
      DOUBLE PRECISION Y(2), FY(3), G(6), USER(1), GAIN
      INTEGER I, J, K, LINES
      CALL RESET('Rosenbrock and the crescent', 1)
      IPRINT = 4
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 0)
      CALL EQUAL('lines printed', LINES(11, 'Iter:'), NITER + 1)
      CALL EQUAL('points printed', LINES(11, 'x(2) ='), NITER + 1)
      CALL ANSWER
      CALL HOLDS('both fell', F(1) .LT. 100 .AND. F(2) .LT. 1)
      CALL HOLDS('the row', X(1) + X(2) .LE. 1 + 1D-9)
      USER(1) = 100
      GAIN = 0
      DO 20 I = -50, 50
         DO 10 J = -50, 50
            Y(1) = X(1) + I*2D-4
            Y(2) = X(2) + J*2D-4
            CALL FASG(2, Y, 3, FY, G, K, IUSER, USER)
            IF (FY(3) .LE. 0 .AND. Y(1) + Y(2) .LE. 1)
     &         GAIN = MAX(GAIN, MIN(F(1) - FY(1), F(2) - FY(2)))
   10    CONTINUE
   20 CONTINUE
      CALL NEAR('the gain left', GAIN, 0D0, 1D-4)
      END

      SUBROUTINE SINGLE
      INCLUDE 'mpbngc.inc'
      INTEGER LINES
      CALL RESET('Rosen-Suzuki', 2)
      IPRINT = 1
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 0)
      CALL NEAR('F', F(1), -44D0, 1D-5)
      CALL EQUAL('lines printed', LINES(11, ' '), 1)
      CALL ANSWER

      CALL RESET('its objective alone', 2)
      MG = 0
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 0)
      CALL NEAR('F', F(1), -79.875D0, 1D-6)
      CALL EQUAL('lines printed', LINES(11, ' '), 0)

      CALL RESET('NFASG', 2)
      NFASG = 4
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 1)
      CALL EQUAL('NFASG', NFASG, 4)
      CALL ANSWER

      CALL RESET('NITER', 2)
      NITER = 3
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 2)
      CALL EQUAL('NITER', NITER, 3)
      CALL ANSWER
      END

      SUBROUTINE FAULTS
      INCLUDE 'mpbngc.inc'
      INTEGER K, LINES
      DO 10 K = 1, 10
         CALL RESET('invalid input or too little space', 1)
         IPRINT = 0
         IF (K .EQ. 1) N = 0
         IF (K .EQ. 2) M = 0
         IF (K .EQ. 3) RL = 0.5D0
         IF (K .EQ. 4) GAM(3) = -1
         IF (K .EQ. 5) EPS = 0
         IF (K .EQ. 6) JMAX = 1
         IF (K .EQ. 7) NFASG = 1
         IF (K .EQ. 8) IX(1) = 8
         IF (K .EQ. 9) LIWORK = LIWORK - 3
         IF (K .EQ. 10) LWORK = LWORK - 6
         CALL SOLVE
         CALL EQUAL('IERR', IERR, 3 + K/9)
         CALL EQUAL('calls', IUSER(2), 0)
         CALL EQUAL('messages', LINES(11, 'MPBNGC: '), 1)
   10 CONTINUE

      CALL RESET('bounds and row exclude each other', 1)
      CU(1) = -1
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 5)

      CALL RESET('an infeasible start', 2)
      X(1) = 5
      CALL SOLVE
      CALL EQUAL('IERR', IERR, 6)
      CALL NEAR('X', X(1), 5D0, 0D0)

      DO 20 K = 1, 5, 4
         CALL RESET('FASG fails', 2)
         IUSER(3) = K
         CALL SOLVE
         CALL EQUAL('IERR', IERR, 8)
         CALL EQUAL('NFASG', NFASG, K)
         IF (K .GT. 1) CALL ANSWER

         CALL RESET('FASG stops the run with its own code', 2)
         IUSER(3) = -K
         CALL SOLVE
         CALL EQUAL('IERR', IERR, 9)
         CALL EQUAL('NFASG', NFASG, K)
         CALL ANSWER
   20 CONTINUE
      END
