!> The loop of PBUN, PNEW and PVAR, which all minimise the function that FUNDER evaluates.
module bundle_legacy_toms811_subgradient
   use, intrinsic :: iso_c_binding, only: c_f_procpointer, c_funptr
   use bundle_legacy_terms
   use bundle_legacy_toms811
   implicit none
   private
   public :: dp, bundle_parameters, pvar_parameters, minimise_unconstrained, minimise_in_bounds, minimise

   abstract interface
      subroutine value_and_subgradient(nf, x, f, g)
         import :: dp
         integer :: nf
         real(dp) :: x(*), f, g(*)
      end subroutine
   end interface

   interface
      type(c_funptr) function find_funder() bind(c, name='bundle_legacy_find_funder')
         import :: c_funptr
      end function
   end interface

contains

   !> IPAR and RPAR of PBUN and of PNEW.
   function bundle_parameters(routine, ipar, rpar) result(job)
      character(4), intent(in) :: routine
      integer, intent(in) :: ipar(7)
      real(dp), intent(in) :: rpar(9)
      type(toms811_call) :: job

      job = common_parameters(routine, tolf=rpar(2), tolb=rpar(3), tolg=rpar(4), xmax=rpar(9), &
                              mit=ipar(5), mfv=ipar(6), iprnt=ipar(7))
      job%terms%relative_resolution = positive_or(rpar(1), 1d-8)
      job%terms%max_tiny_steps = positive_or(ipar(3), 20)
   end function

   !> PVAR takes TOLX and MTESX too, but the original never uses them.
   function pvar_parameters(ipar, rpar) result(job)
      integer, intent(in) :: ipar(7)
      real(dp), intent(in) :: rpar(7)
      type(toms811_call) :: job

      job = common_parameters('PVAR', tolf=rpar(2), tolb=rpar(3), tolg=rpar(4), xmax=rpar(7), &
                              mit=ipar(5), mfv=ipar(6), iprnt=ipar(7))
   end function

   subroutine minimise_unconstrained(parameters, nf, x, f, gmax, iterm)
      type(toms811_call), intent(in) :: parameters
      integer :: nf, iterm
      real(dp) :: x(*), f, gmax
      call minimise_in_bounds(parameters, nf, 0, x, no_codes, no_values, no_values, f, gmax, iterm)
   end subroutine

   subroutine minimise_in_bounds(parameters, nf, nb, x, ix, xl, xu, f, gmax, iterm)
      type(toms811_call), intent(in) :: parameters
      integer :: nf, nb, ix(*), iterm
      real(dp) :: x(*), xl(*), xu(*), f, gmax
      call minimise(parameters, nf, nb, 0, x, ix, xl, xu, no_values, no_codes, no_values, no_values, no_values, &
                    f, gmax, iterm)
   end subroutine

   subroutine minimise(parameters, nf, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, f, gmax, iterm)
      type(toms811_call), intent(in) :: parameters
      integer :: nf, nb, nc, ix(*), ic(*), iterm
      real(dp) :: x(nf), xl(*), xu(*), cf(*), cl(*), cu(*), cg(*), f, gmax
      procedure(value_and_subgradient), pointer :: funder
      type(toms811_call) :: job
      real(dp) :: value

      job = parameters
      call job%require(find_funder(), 'FUNDER')
      call c_f_procpointer(find_funder(), funder)
      call job%start(nf, nb, nc, x, ix, xl, xu, ic, cl, cu, cg)
      do while (job%next(x))
         value = NO_VALUE
         call funder(nf, x, value, job%run%g)
         call job%run%solver%supply(value, job%run%g)
      end do
      call job%finish(nf, nc, x, cf, cg, f, gmax, iterm)
   end subroutine

end module
