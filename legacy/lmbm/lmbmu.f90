!> The calling sequence of LMBM.
subroutine lmbmu(n, na, mcu, mc, nw, x, f, rpar, ipar, iout, time, rtim, w)
   use bundle_legacy_lmbm
   use bundle_legacy_terms
   implicit none
   integer :: n, na, mcu, mc, nw, ipar(7), iout(3)
   real(dp) :: x(n), f, rpar(8), w(*)
   real :: time, rtim(2)
   type(lmbm_call) :: job
   real(dp) :: stored

   job%name = 'LMBM'
   stored = mcu + 1d0
   if (na < 2) call job%run%refuse('NA must be at least 2')
   call job%check(n, mcu, rpar, nw, needed=1 + n*(9 + 2*(na + stored)) + 3d0*na + 3*stored*(stored + 1)/2 + 9*stored)
   if (job%run%outcome == RUNNING) then
      if (ipar(6) < 0 .or. ipar(6) > 1) ipar(6) = 0
      if (ipar(7) < 0 .or. ipar(7) > 6) ipar(7) = 2
   end if
   call job%solve(x, f, na, mcu, mc, rpar, 1d-6, ipar, iout, time, rtim)
end subroutine
