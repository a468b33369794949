!> The loop of PMIN, which minimises the largest of the functions that FUN and DER evaluate.
module bundle_legacy_toms811_minimax
   use, intrinsic :: iso_c_binding, only: c_f_procpointer, c_funptr
   use bundle_legacy_constraints
   use bundle_legacy_run
   use bundle_legacy_terms
   use bundle_legacy_toms811
   use bundle_legacy_toms811_working_set
   implicit none
   private
   public :: dp, no_codes, no_values, minimise_maximum

   !> PMIN's TOLG bounds a gradient, and the solver's tolerance a value. On a smooth manifold the error in f is
   !> about the gradient's square, which costs a bundle method many calls; the first power would lose digits
   !> that PMIN's callers are used to.
   real(dp), parameter :: GRADIENT_TO_VALUE_POWER = 1.5d0
   !> The bundle holds the cuts of two answers, and as many more as usual.
   integer, parameter :: SPARE_CUTS = 30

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
      type(working_set) :: set
      real(dp), allocatable :: point(:), values(:), gradients(:, :)
      integer :: status

      job = pmin_parameters(ipar, rpar, iext)
      job%terms%bundle_size = 2*min(merge(2, 1, iext == 0)*min(max(na, 0), MOST_MEMBERS), MOST_MEMBERS) + &
                              min(max(nf, 0), MOST_MEMBERS) + SPARE_CUTS
      call job%require(find_fun(), 'FUN')
      call job%require(find_der(), 'DER')
      if (na < 1) call job%run%refuse('NA must be at least 1')
      allocate (point(nf), values(na), gradients(nf, na), stat=status)
      if (status /= 0) call job%run%refuse('there is not enough memory')
      call job%start(nf, nb, nc, x, ix, xl, xu, ic, cl, cu, cg)
      call set%start(na, iext)
      if (set%is_partial .and. job%run%outcome == RUNNING) then
         call set%template%solver%create(x)
         if (nb > 0) call restrict_variables(set%template, x, ix, xl, xu)
         call restrict_rows(set%template, nf, nc, ic, cl, cu, cg)
      end if
      if (status == 0) call iterate(job, set, nf, na, x, af, point, values, gradients)
      call set%template%finish()
      call job%finish(nf, nc, x, cf, cg, f, gmax, iterm)
   end subroutine

   !> Keeps in AF the pieces' values at the best point. The last three arguments are work space.
   subroutine iterate(job, set, nf, na, x, af, point, values, gradients)
      type(toms811_call), intent(inout) :: job
      type(working_set), intent(inout) :: set
      integer :: nf, na
      real(dp) :: x(nf), af(na), point(nf), values(na), gradients(nf, na)
      logical :: more

      more = job%next(x)
      do while (more)
         point = x
         call evaluate(nf, na, x, values, gradients)
         call supply_pieces(job%run, set, point, values, gradients)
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

   !> The largest piece is the answer, and the members of the set give further cuts. An absolute value is two pieces.
   subroutine supply_pieces(run, set, x, values, gradients)
      type(legacy_run), intent(inout) :: run
      type(working_set), intent(inout) :: set
      real(dp), intent(in) :: x(:), values(:), gradients(:, :)
      integer :: k, member

      if (.not. all(is_finite(values))) then
         call run%solver%supply(NO_VALUE, run%g)
         return
      end if
      member = set%highest(values)
      call run%solver%supply(signed(member)*values(abs(member)), signed(member)*gradients(:, abs(member)))
      if (.not. all(is_finite(gradients(:, abs(member))))) return
      if (all(is_finite(gradients))) call set%renew(x, values, gradients)
      do k = 1, size(set%members)
         member = set%members(k)
         if (.not. all(is_finite(gradients(:, abs(member))))) cycle
         call run%solver%supply_cut(1, signed(member)*values(abs(member)), signed(member)*gradients(:, abs(member)))
      end do
   end subroutine

end module
