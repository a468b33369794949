C     PNEW with the user's Hessians.
      PROGRAM TPNEW
      INCLUDE 'toms811.inc'
      INTEGER NPLAIN
      CALL VALLEY('PNEW without Hessians', 0, 0)
      CALL EQUAL('NFH', NFH, 0)
      NPLAIN = NFV
      CALL VALLEY('PNEW with Hessians', 1, 0)
      CALL EQUAL('NFH', NFH, NFV)
      CALL HOLDS('fewer evaluations', NFV .LT. NPLAIN)
      CALL VALLEY('PNEW with Hessians that are NaN', 1, 1)
      CALL EQUAL('NFV', NFV, NPLAIN)
      CALL DONE
      END

      SUBROUTINE VALLEY(NAME, IHES, K)
      CHARACTER*(*) NAME
      INTEGER IHES, K
      INCLUDE 'toms811.inc'
      CALL RESET(NAME)
      KASE = K
      X(1) = -1.2D0
      X(2) = 1
      CALL PNEWU(NF, 0, X, IA, RA, IPAR, RPAR, F, GMAX, IHES, ITERM)
      CALL EQUAL('ITERM', ITERM, 4)
      CALL NEAR('F', F, 0D0, 1D-5)
      END

C     Rosenbrock's function.
      SUBROUTINE FUNDER(N, Y, VALUE, G)
      INTEGER N
      DOUBLE PRECISION Y(N), VALUE, G(N), R
      INCLUDE 'toms811.inc'
      NCALLS = NCALLS + 1
      R = Y(2) - Y(1)**2
      VALUE = 100*R**2 + (1 - Y(1))**2
      G(1) = -400*Y(1)*R - 2*(1 - Y(1))
      G(2) = 200*R
      END

C     KASE 1 spoils an entry.
      SUBROUTINE HES(N, Y, H)
      INTEGER N
      DOUBLE PRECISION Y(N), H(3), QNAN
      INCLUDE 'toms811.inc'
      CALL EQUAL('HES follows FUNDER', NFH + 1, NCALLS)
      H(1) = 1200*Y(1)**2 - 400*Y(2) + 2
      H(2) = -400*Y(1)
      H(3) = 200
      IF (KASE .EQ. 1) H(2) = QNAN()
      END
