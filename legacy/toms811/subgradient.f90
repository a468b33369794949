!> The loop of PBUN, PNEW and PVAR, which all minimise the function that FUNDER evaluates.
module bundle_legacy_toms811_subgradient
   use, intrinsic :: iso_c_binding, only: c_associated, c_f_procpointer, c_funptr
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

      !> The upper triangle, by columns.
      subroutine packed_hessian(nf, x, h)
         import :: dp
         integer :: nf
         real(dp) :: x(*), h(*)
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
         if (c_associated(job%hes) .and. is_finite(value)) call supply_hessian(job, nf, x)
      end do
      call job%finish(nf, nc, x, cf, cg, f, gmax, iterm)
   end subroutine

   !> HES comes straight after FUNDER, which may have left it the active piece. The run goes on without a Hessian
   !> that is not finite, or that there is no memory for.
   subroutine supply_hessian(job, nf, x)
      type(toms811_call), intent(inout) :: job
      integer :: nf
      real(dp) :: x(nf)
      procedure(packed_hessian), pointer :: hes
      real(dp), allocatable :: matrix(:, :), packed(:)
      integer(int64) :: last
      integer :: j, status

      allocate (matrix(nf, nf), packed(nf*(nf + 1_int64)/2), source=0.0_dp, stat=status)
      if (status /= 0) return
      call c_f_procpointer(job%hes, hes)
      call hes(nf, x, packed)
      job%hessians = job%hessians + 1
      last = 0
      do j = 1, nf
         matrix(:j, j) = packed(last + 1:last + j)
         matrix(j, :j) = packed(last + 1:last + j)
         last = last + j
      end do
      call job%run%solver%supply_curvature(matrix, status)
   end subroutine

end module
