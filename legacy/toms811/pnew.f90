! The calling sequences of PNEW.

subroutine pnewu(nf, na, x, ia, ra, ipar, rpar, f, gmax, ihes, iterm)
   use bundle_legacy_toms811_hessian
   use bundle_legacy_toms811_subgradient
   implicit none
   integer :: nf, na, ia(*), ipar(7), ihes, iterm
   real(dp) :: x(*), ra(*), rpar(9), f, gmax
   call minimise_unconstrained(pnew_parameters(ipar, rpar, ihes), nf, x, f, gmax, iterm)
end subroutine

subroutine pnews(nf, na, nb, x, ix, xl, xu, ia, ra, ipar, rpar, f, gmax, ihes, iterm)
   use bundle_legacy_toms811_hessian
   use bundle_legacy_toms811_subgradient
   implicit none
   integer :: nf, na, nb, ix(*), ia(*), ipar(7), ihes, iterm
   real(dp) :: x(*), xl(*), xu(*), ra(*), rpar(9), f, gmax
   call minimise_in_bounds(pnew_parameters(ipar, rpar, ihes), nf, nb, x, ix, xl, xu, f, gmax, iterm)
end subroutine

subroutine pnewl(nf, na, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, ia, ra, ipar, rpar, f, gmax, ihes, iterm)
   use bundle_legacy_toms811_hessian
   use bundle_legacy_toms811_subgradient
   implicit none
   integer :: nf, na, nb, nc, ix(*), ic(*), ia(*), ipar(7), ihes, iterm
   real(dp) :: x(*), xl(*), xu(*), cf(*), cl(*), cu(*), cg(*), ra(*), rpar(9), f, gmax
   call minimise(pnew_parameters(ipar, rpar, ihes), nf, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, f, gmax, iterm)
end subroutine

subroutine pnew(nf, na, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, cfd, af, ia, afd, ag, iaa, ar, az, g, h, hf, ah, &
                s, so, xo, go, tolx, tolf, tolb, tolg, told, tols, tolp, eta, xmax, gmax, f, mos, mes, mtesx, mtesf, &
                mit, mfv, iprnt, ihes, iterm)
   use bundle_legacy_toms811_hessian
   use bundle_legacy_toms811_subgradient
   implicit none
   integer :: nf, na, nb, nc, ix(*), ic(*), ia(*), iaa(*), mos, mes, mtesx, mtesf, mit, mfv, iprnt, ihes, iterm
   real(dp), dimension(*) :: x, xl, xu, cf, cl, cu, cg, cfd, af, afd, ag, ar, az, g, h, hf, ah, s, so, xo, go
   real(dp) :: tolx, tolf, tolb, tolg, told, tols, tolp, eta, xmax, gmax, f
   call pnewl(nf, na, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, ia, af, [mos, mes, mtesx, mtesf, mit, mfv, iprnt], &
              [tolx, tolf, tolb, tolg, told, tols, tolp, eta, xmax], f, gmax, ihes, iterm)
end subroutine
