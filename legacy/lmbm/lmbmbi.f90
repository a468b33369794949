!> The calling sequence of LMBM-B. It has MC before MCU and RPAR after IOUT, unlike LMBM's.
subroutine lmbmbi(n, na, mc, mcu, nw, x, xl, xu, f, ib, iact, ipar, iout, rpar, time, rtim, w)
   use bundle_legacy_lmbm
   use bundle_legacy_terms
   implicit none
   integer :: n, na, mc, mcu, nw, ib(n), iact(*), ipar(7), iout(4)
   real(dp) :: x(n), xl(*), xu(*), f, rpar(8), w(*)
   real :: time, rtim(2)

   integer, parameter :: LOWER_ONLY = 1, BOTH = 2
   type(lmbm_call) :: job
   real(dp) :: stored

   job%name = 'LMBM-B'
   stored = mcu
   if (na < merge(0, 2, ipar(7) > 0)) call job%run%refuse('NA must be at least 2, or 0 if IPAR(7) is 1')
   ! The original insists on this, which is more than its guide says.
   call job%check(n, mcu, rpar, nw, &
                  needed=1 + n*(13 + 2*(na + stored)) + 3d0*na + stored*(5*(stored + 1)/2 + 2*stored + 14))
   if (job%run%outcome == RUNNING) then
      if (ipar(6) < 0 .or. ipar(6) > 6) ipar(6) = 0
      call read_bounds()
   end if
   call job%solve(x, f, na, mcu, mc, rpar, 1d-5, ipar, iout(:3), time, rtim)
   iout(4) = 0
   if (job%run%evaluations > 0) iout(4) = job%active_bounds(x)

contains

   !> Reads only the sides that IB names: callers leave the others undefined.
   subroutine read_bounds()
      integer :: i, status

      allocate (job%lower(n), job%upper(n), stat=status)
      if (status /= 0) then
         call job%run%refuse('there is not enough memory')
         return
      end if
      job%lower = -INFINITE
      job%upper = INFINITE
      do i = 1, n
         if (ib(i) == LOWER_ONLY .or. ib(i) == BOTH) job%lower(i) = xl(i)
         if (ib(i) >= BOTH) job%upper(i) = xu(i)
      end do
   end subroutine

end subroutine
