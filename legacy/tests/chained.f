C     Haarala's chained problems at n = 1000, through LMBMU with its
C     default parameters.
      PROGRAM TCHAIN
      CALL SOLVE('chained LQ', 1, -0.5D0, -0.5D0, -999*SQRT(2D0))
      CALL SOLVE('chained CB3 I', 2, 2D0, 2D0, 1998D0)
      CALL SOLVE('chained crescent II', 3, -1.5D0, 2D0, 0D0)
C     Here f cannot fall until each of the tied pieces has been seen.
      CALL SOLVE('a tie of 25 pieces', 4, 2D0, -2D0, 0D0)
      CALL DONE
      END

      SUBROUTINE FUNDER(N, X, F, G, ITERM)
      INTEGER N, ITERM, KASE, K
      DOUBLE PRECISION X(N), F, G(N)
      COMMON /USER/ KASE
      EXTERNAL LQ, CB3, CRESC
      IF (KASE .EQ. 1) CALL CHAIN(LQ, N, X, F, G)
      IF (KASE .EQ. 2) CALL CHAIN(CB3, N, X, F, G)
      IF (KASE .EQ. 3) CALL CHAIN(CRESC, N, X, F, G)
      IF (KASE .EQ. 4) THEN
         K = MAXLOC(ABS(X(1:25)), 1)
         F = X(K)**2
         G = 0
         G(K) = 2*X(K)
      END IF
      END

C     The start has ODD and EVEN in its odd and even entries.
      SUBROUTINE SOLVE(NAME, K, ODD, EVEN, BEST)
      CHARACTER*(*) NAME
      DOUBLE PRECISION ODD, EVEN, BEST
      INTEGER N, NW
      PARAMETER (N = 1000, NW = 29187)
      INTEGER K, KASE, I, IPAR(7), IOUT(3)
      DOUBLE PRECISION X(N), F, RPAR(8), W(NW)
      REAL RTIM(2)
      COMMON /USER/ KASE
      SAVE W
      DATA IPAR /7*0/, RPAR /8*0D0/
      CALL BEGIN(NAME)
      KASE = K
      DO 10 I = 1, N, 2
         X(I) = ODD
         X(I + 1) = EVEN
   10 CONTINUE
      CALL LMBMU(N, 2, 7, 7, NW, X, F, RPAR, IPAR, IOUT, 0.0, RTIM, W)
      WRITE (6, *) NAME, F, IOUT, RTIM(1)
      CALL NEAR('F', F, BEST, 1D-5)
      CALL HOLDS('IOUT(3)', IOUT(3) .GE. 1 .AND. IOUT(3) .LE. 3)
      END
