C     LMBM-B, on the sum of |X(I) - I| with each type of bound.
      PROGRAM TLMBMB
      INTEGER K, LINES
      INCLUDE 'lmbmb.inc'

      CALL RESET('each type of bound, from outside')
      IPAR(5) = 1
      RPAR(2) = -1
      IPAR(4) = 10000
      CALL SOLVE(1)
      CALL NEAR('the default of RPAR(4)', RPAR(4), 1D-5, 0D0)
      CALL NEAR('F', F, 6D0, 1D-5)
      CALL NEAR('a free variable', X(1), 1D0, 1D-4)
      CALL NEAR('a lower bound', X(2), 3D0, 0D0)
      CALL NEAR('two bounds', X(3), 1D0, 0D0)
      CALL NEAR('an upper bound', X(4), 1D0, 0D0)
      CALL NEAR('an idle bound', X(5), 5D0, 1D-4)
      CALL EQUAL('active bounds', IOUT(4), 3)
      CALL EQUAL('lines', LINES(6, 'NACT=    3'), 1)

      CALL RESET('no bundle with IPAR(7) = 1, and a limit')
      NA = 0
      IPAR(7) = 1
      IPAR(3) = 2
      CALL SOLVE(4)

      DO 10 K = 1, 4
         CALL RESET('invalid input or too little space')
         IF (K .EQ. 1) NA = 0
         IF (K .EQ. 2) MCU = 2
         IF (K .EQ. 3) XL(3) = 2
         IF (K .EQ. 4) NW = NW - 1
         CALL SOLVE(-5 - K/4)
         CALL EQUAL('calls', NCALLS, 0)
         CALL EQUAL('messages', LINES(6, 'Error: '), 1)
   10 CONTINUE
      CALL DONE
      END

      SUBROUTINE FUNDER(M, Y, VALUE, G, ITERM)
      INTEGER M, ITERM, I
      DOUBLE PRECISION Y(M), VALUE, G(M)
      INCLUDE 'lmbmb.inc'
      NCALLS = NCALLS + 1
      CALL HOLDS('Y is feasible', Y(2) .GE. 3 .AND. ABS(Y(3)) .LE. 1
     &   .AND. Y(4) .LE. 1 .AND. Y(5) .GE. 0)
      VALUE = 0
      DO 10 I = 1, M
         VALUE = VALUE + ABS(Y(I) - I)
         G(I) = SIGN(1D0, Y(I) - I)
   10 CONTINUE
      END

C     Starts a case. The sides that IB does not name are NaN.
      SUBROUTINE RESET(NAME)
      CHARACTER*(*) NAME
      INCLUDE 'lmbmb.inc'
      INTEGER I
      DOUBLE PRECISION QNAN
      CALL BEGIN(NAME)
      NA = 2
      MCU = 3
      NW = 1 + 13*N + 2*N*NA + 3*NA + 2*N*MCU + 5*MCU*(MCU + 1)/2
     &   + 13*MCU + (2*MCU + 1)*MCU
      DO 10 I = 1, N
         X(I) = -2
         IB(I) = I - 1
         XL(I) = QNAN()
         XU(I) = QNAN()
   10 CONTINUE
      IB(5) = 1
      XL(2) = 3
      XL(3) = -1
      XU(3) = 1
      XU(4) = 1
      XL(5) = 0
      DO 20 I = 1, 8
         RPAR(I) = 0
         IPAR(MIN(I, 7)) = 0
   20 CONTINUE
      NCALLS = 0
      CALL LISTEN(6)
      END

C     Calls LMBMBI, which should end with this code.
      SUBROUTINE SOLVE(ITERM)
      INTEGER ITERM
      INCLUDE 'lmbmb.inc'
      INTEGER IACT(300)
      DOUBLE PRECISION W(300)
      REAL RTIM(2)
      CALL GUARD(IACT, N, W, NW, 300)
      CALL LMBMBI(N, NA, 3, MCU, NW, X, XL, XU, F, IB, IACT, IPAR, IOUT,
     &   RPAR, 0.0, RTIM, W)
      CALL INTACT(IACT, N, W, NW, 300)
      CALL EQUAL('IOUT(3)', IOUT(3), ITERM)
      CALL EQUAL('IOUT(2)', IOUT(2), NCALLS)
      END
