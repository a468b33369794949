C     The parameters and codes of LMBMU, on a short chain of CB3.
      PROGRAM TLMBM
      INCLUDE 'lmbm.inc'
      INTEGER K, LINES
      INTEGER NLINES(-1:4)
      DATA NLINES /0, 0, 1, 1, 2, 0/

      DO 10 K = -1, 4
         CALL RESET('each print level')
         IPAR(5) = K
         RPAR(2) = -1
         IPAR(4) = 10000
         CALL SOLVE(1)
         CALL NEAR('F', F, 4D0, 3D-6)
         NLINES(4) = IOUT(1) + 1
         CALL EQUAL('lines', LINES(6, '='), NLINES(K))
   10 CONTINUE

      CALL RESET('the limit on evaluations')
      IPAR(3) = 4
      CALL SOLVE(4)
      CALL EQUAL('NFE', IOUT(2), 4)

      CALL RESET('the limits on iterations and steps')
      IPAR(2) = 3
      RPAR(8) = 1D-2
      CALL SOLVE(5)
      CALL EQUAL('NIT', IOUT(1), 3)
      CALL HOLDS('steps', 2 - X(2) .LE. 1D-2*(IOUT(2) - 1))

      CALL RESET('the limit on time')
      TIME = 1E-9
      CALL SOLVE(6)
      CALL HOLDS('RTIM', RTIM(1) .GT. TIME)

      CALL RESET('a value that is low enough')
      RPAR(3) = 10
      CALL SOLVE(7)
      CALL HOLDS('F', F .LE. 10)

      CALL RESET('small changes in a row')
      RPAR(1) = 1D3
      RPAR(2) = -1
      IPAR(4) = 3
      CALL SOLVE(2)
      CALL HOLDS('descents', NDOWN .GE. 3)

      CALL RESET('one negligible change')
      RPAR(2) = 1/EPSILON(F)
      CALL SOLVE(3)
      CALL HOLDS('descents', NDOWN .GE. 1)

      CALL DEFLTS

      CALL RESET('FUNDER fails')
      IFAIL = 5
      CALL SOLVE(-3)
      CALL EQUAL('NFE', IOUT(2), 5)

      DO 20 K = 1, 5
         CALL RESET('invalid input or too little space')
         IPAR(5) = 0
         IF (K .EQ. 1) N = 0
         IF (K .EQ. 2) NA = 1
         IF (K .EQ. 3) MCU = 2
         IF (K .EQ. 4) RPAR(7) = 0.25D0
         IF (K .EQ. 5) NW = NW - 1
         CALL SOLVE(-5 - K/5)
         CALL EQUAL('calls', NCALLS, 0)
         CALL EQUAL('messages', LINES(6, 'Error: '), 1)
   20 CONTINUE
      CALL DONE
      END

C     The caller reads back what was used.
      SUBROUTINE DEFLTS
      INCLUDE 'lmbm.inc'
      INTEGER I, IUSED(7)
      DOUBLE PRECISION RUSED(8)
      DATA IUSED /2, 10000, 2, 10, 0, 0, 2/
      DATA RUSED /1D-8, 1D4, -1D60, 1D-6, 1D-6, 0.5D0, 1D-4, 1.5D0/
      CALL RESET('defaults are written back')
      IPAR(3) = 2
      IPAR(6) = 2
      IPAR(7) = -1
      RPAR(6) = -1
      MC = MCU + 2
      CALL SOLVE(4)
      CALL EQUAL('MC', MC, MCU)
      DO 10 I = 1, 8
         CALL NEAR('RPAR', RPAR(I), RUSED(I), 0D0)
         CALL EQUAL('IPAR', IPAR(MIN(I, 7)), IUSED(MIN(I, 7)))
   10 CONTINUE

      CALL RESET('the default of MC')
      MC = 0
      RPAR(3) = 1D3
      CALL SOLVE(7)
      CALL EQUAL('MC', MC, 3)
      CALL EQUAL('IPAR(3)', IPAR(3), 20000)
      END

      SUBROUTINE FUNDER(M, Y, VALUE, G, ITERM)
      INTEGER M, ITERM
      DOUBLE PRECISION Y(M), VALUE, G(M)
      INCLUDE 'lmbm.inc'
      EXTERNAL CB3
      REAL BEFORE, NOW
      CALL EQUAL('ITERM on entry', ITERM, 0)
C     Under a time limit, each call lasts until the clock has moved.
      CALL CPU_TIME(BEFORE)
   10 CALL CPU_TIME(NOW)
      IF (TIME .GT. 0 .AND. NOW .LE. BEFORE) GO TO 10
      NCALLS = NCALLS + 1
      CALL CHAIN(CB3, M, Y, VALUE, G)
      IF (NCALLS .EQ. 1) FBEST = VALUE
      IF (VALUE .LT. FBEST) NDOWN = NDOWN + 1
      FBEST = MIN(FBEST, VALUE)
      IF (NCALLS .EQ. IFAIL) THEN
         ITERM = -3
         VALUE = -1D3
      END IF
      END

C     Starts a case, with the least work space that is allowed.
      SUBROUTINE RESET(NAME)
      CHARACTER*(*) NAME
      INCLUDE 'lmbm.inc'
      INTEGER I
      CALL BEGIN(NAME)
      N = 3
      NA = 2
      MCU = 7
      MC = 3
      NW = 1 + 9*N + 2*N*NA + 3*NA + 2*N*(MCU + 1)
     &   + 3*(MCU + 2)*(MCU + 1)/2 + 9*(MCU + 1)
      DO 10 I = 1, 8
         X(I) = 2
         RPAR(I) = 0
         IPAR(MIN(I, 7)) = 0
   10 CONTINUE
      TIME = 0
      NCALLS = 0
      NDOWN = 0
      IFAIL = 0
      CALL LISTEN(6)
      END

C     Calls LMBMU, which should end with this code.
      SUBROUTINE SOLVE(ITERM)
      INTEGER ITERM
      INCLUDE 'lmbm.inc'
      EXTERNAL CB3
      INTEGER IW(300)
      DOUBLE PRECISION W(300), FX, G(10)
      CALL GUARD(IW, 0, W, NW, 300)
      CALL LMBMU(N, NA, MCU, MC, NW, X, F, RPAR, IPAR, IOUT, TIME,
     &   RTIM, W)
      CALL INTACT(IW, 0, W, NW, 300)
      CALL EQUAL('IOUT(3)', IOUT(3), ITERM)
      CALL EQUAL('IOUT(2)', IOUT(2), NCALLS)
      IF (NCALLS .EQ. 0) RETURN
      CALL CHAIN(CB3, N, X, FX, G)
      CALL NEAR('F is the value at X', F, FX, 0D0)
      END
