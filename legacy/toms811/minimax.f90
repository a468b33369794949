!> The loop of PMIN, which minimises the largest of the functions that FUN and DER evaluate.
module bundle_legacy_toms811_minimax
   use, intrinsic :: iso_c_binding, only: c_f_procpointer, c_funptr
   use bundle_legacy_run
   use bundle_legacy_terms
   use bundle_legacy_toms811
   implicit none
   private
   public :: dp, no_codes, no_values, minimise_maximum

   !> PMIN's TOLG bounds a gradient, and the solver's tolerance a value. On a smooth manifold the error in f is
   !> about the gradient's square, which costs a bundle method many calls; the first power would lose digits
   !> that PMIN's callers are used to.
   real(dp), parameter :: GRADIENT_TO_VALUE_POWER = 1.5d0
   !> The bundle holds the cuts of two answers and as many more as usual, up to a size whose master problem is
   !> still quick. The solver's own size would keep only neighbours on a fine grid.
   real(dp), parameter :: SPARE_CUTS = 30, MOST_CUTS = 1000

   abstract interface
      subroutine piece_value(nf, ka, x, fa)
         import :: dp
         integer :: nf, ka
         real(dp) :: x(*), fa
      end subroutine

      subroutine piece_gradient(nf, ka, x, ga)
         import :: dp
         integer :: nf, ka
         real(dp) :: x(*), ga(*)
      end subroutine
   end interface

   interface
      type(c_funptr) function find_fun() bind(c, name='bundle_legacy_find_fun')
         import :: c_funptr
      end function

      type(c_funptr) function find_der() bind(c, name='bundle_legacy_find_der')
         import :: c_funptr
      end function
   end interface

contains

   subroutine minimise_maximum(nf, na, nb, nc, x, ix, xl, xu, cf, ic, cl, cu, cg, af, ipar, rpar, f, gmax, iext, iterm)
      integer :: nf, na, nb, nc, ix(*), ic(*), ipar(7), iext, iterm
      real(dp) :: x(nf), xl(*), xu(*), cf(*), cl(*), cu(*), cg(*), af(na), rpar(7), f, gmax
      type(toms811_call) :: job
      real(dp), allocatable :: point(:), values(:), gradients(:, :)
      integer :: status

      job = pmin_parameters(ipar, rpar, iext)
      job%terms%bundle_size = int(min(merge(4d0, 2d0, iext == 0)*max(na, 0) + max(nf, 0) + SPARE_CUTS, MOST_CUTS))
      call job%require(find_fun(), 'FUN')
      call job%require(find_der(), 'DER')
      if (na < 1) call job%run%refuse('NA must be at least 1')
      allocate (point(nf), values(na), gradients(nf, na), stat=status)
      if (status /= 0) call job%run%refuse('there is not enough memory')
      call job%start(nf, nb, nc, x, ix, xl, xu, ic, cl, cu, cg)
      if (status == 0) call iterate(job, nf, na, x, af, iext, point, values, gradients)
      call job%finish(nf, nc, x, cf, cg, f, gmax, iterm)
   end subroutine

   !> Keeps in AF the pieces' values at the best point. The last three arguments are work space.
   subroutine iterate(job, nf, na, x, af, iext, point, values, gradients)
      type(toms811_call), intent(inout) :: job
      integer :: nf, na, iext
      real(dp) :: x(nf), af(na), point(nf), values(na), gradients(nf, na)
      logical :: more

      more = job%next(x)
      do while (more)
         point = x
         call evaluate(nf, na, x, values, gradients)
         call supply_pieces(job%run, iext, values, gradients)
         more = job%next(x)
         if (all(abs(point - job%run%best) <= 0)) af = values
      end do
   end subroutine

   function pmin_parameters(ipar, rpar, iext) result(job)
      integer, intent(in) :: ipar(7), iext
      real(dp), intent(in) :: rpar(7)
      type(toms811_call) :: job

      ! The original ignores a negative TOLB, and knows that absolute values cannot go below 0.
      job = common_parameters('PMIN', tolf=positive_or(rpar(2), 1d-16), &
                              tolb=positive_or(rpar(3), merge(1d-16, 0d0, iext == 0)), &
                              tolg=positive_or(rpar(4), 1d-6)**GRADIENT_TO_VALUE_POWER, xmax=rpar(7), &
                              mit=ipar(5), mfv=ipar(6), iprnt=ipar(7))
      job%terms%relative_resolution = positive_or(rpar(1), 1d-8)
   end function

   !> Every piece in turn, as the original does: a user's routine may do its work for all of them at KA = 1.
   subroutine evaluate(nf, na, x, values, gradients)
      integer :: nf, na
      real(dp) :: x(nf), values(na), gradients(nf, na)
      procedure(piece_value), pointer :: fun
      procedure(piece_gradient), pointer :: der
      integer :: ka

      call c_f_procpointer(find_fun(), fun)
      call c_f_procpointer(find_der(), der)
      values = NO_VALUE
      gradients = 0
      do ka = 1, na
         call fun(nf, ka, x, values(ka))
         call der(nf, ka, x, gradients(:, ka))
      end do
   end subroutine

   !> The largest piece is the answer. Then all of them give further cuts, always in the same order, by which the
   !> solver knows them again; an absolute value is two pieces.
   subroutine supply_pieces(run, iext, values, gradients)
      type(legacy_run), intent(inout) :: run
      integer, intent(in) :: iext
      real(dp), intent(in) :: values(:), gradients(:, :)
      real(dp) :: signs(size(values))
      integer :: ka, largest

      if (.not. all(is_finite(values))) then
         call run%solver%supply(NO_VALUE, run%g)
         return
      end if
      signs = merge(1.0_dp, -1.0_dp, iext < 0 .or. (iext == 0 .and. values >= 0))
      largest = maxloc(signs*values, dim=1)
      call run%solver%supply(signs(largest)*values(largest), signs(largest)*gradients(:, largest))
      if (.not. all(is_finite(gradients(:, largest)))) return
      do ka = 1, size(values)
         if (.not. all(is_finite(gradients(:, ka)))) cycle
         if (iext <= 0) call run%solver%supply_cut(1, values(ka), gradients(:, ka))
         if (iext >= 0) call run%solver%supply_cut(1, -values(ka), -gradients(:, ka))
      end do
   end subroutine

end module
