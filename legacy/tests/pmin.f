C     PMIN. That this links shows that it needs no FUNDER.
      PROGRAM TPMIN
      INCLUDE 'toms811.inc'
      DOUBLE PRECISION AF(4001), Z, FK, G(2), Y(60)
      PARAMETER (Z = 0)
      INTEGER K, PEAKS

      CALL RESET('PMINU')
      CALL GUARD(IA, 6, RA, 36, L)
      CALL PMINU(NF, 3, X, AF, IA, RA, IPAR, RPAR, F, GMAX, -1, ITERM)
      CALL INTACT(IA, 6, RA, 36, L)
      CALL SOLVED(CB2MIN)
      DO 10 K = 1, 3
         CALL CB2ONE(K, X, FK, G)
         CALL NEAR('AF', AF(K), FK, Z)
   10 CONTINUE

      CALL RESET('PMINS')
      CALL BOUNDS
      CALL PMINS(NF, 3, NB, X, IX, XL, XU, AF, IA, RA, IPAR, RPAR, F,
     &   GMAX, -1, ITERM)
      CALL SOLVED(3.25D0)

      CALL RESET('PMINL')
      CALL ROWS
      CALL PMINL(NF, 3, NB, NC, X, IX, XL, XU, CF, IC, CL, CU, CG, AF,
     &   IA, RA, IPAR, RPAR, F, GMAX, -1, ITERM)
      CALL SOLVED(4.5D0)
      CALL NEAR('CF', CF(1), 1D0, 1D-5)

      CALL RESET('PMIN, with MFV = 3')
      CALL PMIN(NF, 3, NB, NC, X, IX, XL, XU, CF, IC, CL, CU, CG, RA,
     &   AF, IA, RA, RA, RA, RA, IA, RA, RA, RA, RA, RA, RA, RA,
     &   Z, Z, Z, Z, Z, Z, Z, GMAX, F, -1, 0, 0, 0, 0, 0, 3, 0, ITERM)
      CALL EQUAL('ITERM', ITERM, 11)
      CALL EQUAL('NFV', NFV, 3)
      CALL NEAR('AF', MAX(AF(1), AF(2), AF(3)), F, Z)

      CALL RESET('IEXT > 0 negates')
      KASE = 1
      CALL PMINU(NF, 3, X, AF, IA, RA, IPAR, RPAR, F, GMAX, 1, ITERM)
      CALL SOLVED(CB2MIN)

      CALL RESET('IEXT = 0 takes absolute values')
      KASE = 2
      CALL PMINU(NF, 3, X, AF, IA, RA, IPAR, RPAR, F, GMAX, 0, ITERM)
      CALL SOLVED(0.5D0)
      CALL NEAR('AF keeps its sign', AF(2), -0.5D0, 1D-5)

      CALL RESET('a rational fit, whose valley is curved')
      KASE = 4
      NF = 5
      DO 20 K = 1, 5
         Y(K) = 0.1D0*K
   20 CONTINUE
      CALL PMINU(NF, 41, Y, AF, IA, RA, IPAR, RPAR, F, GMAX, 0, ITERM)
      CALL EQUAL('ITERM', ITERM, 4)
      CALL HOLDS('NFV', NFV .LE. 30)
      CALL EQUAL('peaks', PEAKS(41, AF, F), 6)

      CALL RESET('a fit with many variables and more pieces')
      KASE = 5
      NF = 60
      DO 30 K = 1, 60
         Y(K) = 0.1D0
   30 CONTINUE
      CALL PMINU(NF, 200, Y, AF, IA, RA, IPAR, RPAR, F, GMAX, 0, ITERM)
      CALL EQUAL('ITERM', ITERM, 4)
      CALL HOLDS('NFV', NFV .LE. 15)
      CALL HOLDS('peaks', PEAKS(200, AF, F) .GE. 61)

      CALL RESET('a fine grid, with thousands of pieces')
      KASE = 6
      NF = 8
      DO 40 K = 1, 8
         Y(K) = 0
   40 CONTINUE
      CALL PMINU(NF, 4001, Y, AF, IA, RA, IPAR, RPAR, F, GMAX, 0, ITERM)
      CALL EQUAL('ITERM', ITERM, 4)
      CALL HOLDS('NFV', NFV .LE. 8)
      CALL NEAR('F', F, 2D0**(-7), 1D-7)

      CALL RESET('the same for a line above 3/4, and one sign')
      KASE = 6
      CALL BOUNDS
      XL(1) = 0.75D0
      IX(2) = 0
      CALL PMINS(NF, 4001, NB, X, IX, XL, XU, AF, IA, RA, IPAR, RPAR, F,
     &   GMAX, -1, ITERM)
      CALL EQUAL('ITERM', ITERM, 4)
      CALL NEAR('F', F, 0.75D0, 1D-7)

      CALL RESET('one piece fails')
      KASE = 3
      CALL PMINU(NF, 3, X, AF, IA, RA, IPAR, RPAR, F, GMAX, -1, ITERM)
      CALL EQUAL('ITERM', ITERM, -10)

      CALL RESET('no pieces')
      CALL PMINU(NF, 0, X, AF, IA, RA, IPAR, RPAR, F, GMAX, -1, ITERM)
      CALL EQUAL('ITERM', ITERM, -1)
      CALL DONE
      END

C     How often the errors reach F with alternating signs. By
C     Chebyshev's theorem, the best fit's do so NF + 1 times.
      INTEGER FUNCTION PEAKS(NA, AF, F)
      INTEGER NA, K
      DOUBLE PRECISION AF(NA), F, LAST
      PEAKS = 0
      LAST = 0
      DO 10 K = 1, NA
         IF (ABS(AF(K)) .GT. (1 - 1D-5)*F .AND. LAST*AF(K) .LE. 0) THEN
            PEAKS = PEAKS + 1
            LAST = AF(K)
         END IF
   10 CONTINUE
      END

C     The error of a sum of 60 cosines against a kink, at point K of 200
C     from 0 to pi.
      SUBROUTINE WAVES(K, Y, VALUE, G)
      INTEGER K, J
      DOUBLE PRECISION Y(60), VALUE, G(60), T
      T = ACOS(-1D0)*(K - 1)/199
      VALUE = -ABS(COS(T) - 0.3D0)
      DO 10 J = 1, 60
         G(J) = COS((J - 1)*T)
         VALUE = VALUE + G(J)*Y(J)
   10 CONTINUE
      END

C     The error of a polynomial with N coefficients against T**N, at
C     point K of 4001 from -1 to 1. The best has the error 2**(1 - N).
      SUBROUTINE POWER(N, K, Y, VALUE, G)
      INTEGER N, K, J
      DOUBLE PRECISION Y(N), VALUE, G(N), T, TJ
      T = (K - 2001)/2D3
      TJ = 1
      VALUE = 0
      DO 10 J = 1, N
         G(J) = TJ
         VALUE = VALUE + TJ*Y(J)
         TJ = TJ*T
   10 CONTINUE
      VALUE = VALUE - TJ
      END

C     The error of a quotient of two quadratics against EXP, at point K
C     of 41 from -1 to 1.
      SUBROUTINE QUOT(K, Y, VALUE, G)
      INTEGER K
      DOUBLE PRECISION Y(5), VALUE, G(5), T, ABOVE, BELOW
      T = (K - 21)/20D0
      ABOVE = Y(1) + T*(Y(2) + T*Y(3))
      BELOW = 1 + T*(Y(4) + T*Y(5))
      VALUE = ABOVE/BELOW - EXP(T)
      G(1) = 1/BELOW
      G(2) = T*G(1)
      G(3) = T*G(2)
      G(4) = -T*ABOVE/BELOW**2
      G(5) = T*G(4)
      END

C     KASE 0: the pieces of CB2.  1: negated.  2: the residuals of a
C     straight line through (0,0), (1,1) and (2,0).  3: the last is NaN.
C     4, 5 and 6: those of QUOT, WAVES and POWER.
      SUBROUTINE PIECE(K, Y, VALUE, G)
      INTEGER K
      DOUBLE PRECISION Y(*), VALUE, G(*), QNAN
      INCLUDE 'toms811.inc'
      IF (KASE .EQ. 4) THEN
         CALL QUOT(K, Y, VALUE, G)
      ELSE IF (KASE .EQ. 5) THEN
         CALL WAVES(K, Y, VALUE, G)
      ELSE IF (KASE .EQ. 6) THEN
         CALL POWER(NF, K, Y, VALUE, G)
      ELSE
         CALL CB2ONE(K, Y, VALUE, G)
      END IF
      IF (KASE .EQ. 1) CALL TAKE(-VALUE, -G(1), -G(2), VALUE, G)
      IF (KASE .EQ. 2) CALL TAKE(Y(1) + (K - 1)*Y(2) - MOD(K + 1, 2),
     &   1D0, K - 1D0, VALUE, G)
      IF (KASE .EQ. 3 .AND. K .EQ. 3) VALUE = QNAN()
      END

      SUBROUTINE FUN(N, KA, Y, FA)
      INTEGER N, KA
      DOUBLE PRECISION Y(N), FA, G(60)
      INCLUDE 'toms811.inc'
      IF (KA .EQ. 1) NCALLS = NCALLS + 1
      CALL PIECE(KA, Y, FA, G)
      END

      SUBROUTINE DER(N, KA, Y, GA)
      INTEGER N, KA
      DOUBLE PRECISION Y(N), GA(N), FA
      CALL PIECE(KA, Y, FA, GA)
      END
