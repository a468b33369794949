!> The parameters of LMBM and LMBM-B: their defaults, and what they ask of a run.
module bundle_legacy_lmbm_parameters
   use bundle_legacy_terms
   implicit none
   private
   public :: fill_in_defaults, terms_of

   !> The default of RPAR(3), which stands for no target.
   real(dp), parameter :: LOWEST_VALUE = -1d60
   !> With more variables the caller's sizes bound the solver's. With fewer, its own save as much time in calls as
   !> they cost in steps.
   integer, parameter :: MANY_VARIABLES = 200
   !> Fewer cuts make a step little cheaper, and more make it dearer than the calls that they save.
   integer, parameter :: FEWEST_CUTS = 10, MOST_CUTS = 300
   !> The vectors of n that the solver gets beside the pairs that the caller has room for. Fewer leave it no metric.
   integer, parameter :: OWN_VECTORS = 80
   real(dp), parameter :: WORDS_PER_MEBIBYTE = 2.0_dp**17

contains

   !> Callers read back what was used. `accuracy` is the default of RPAR(4), in which the two routines differ.
   subroutine fill_in_defaults(mcu, mc, rpar, accuracy, ipar)
      integer, intent(in) :: mcu
      integer, intent(inout) :: mc, ipar(7)
      real(dp), intent(inout) :: rpar(8)
      real(dp), intent(in) :: accuracy

      ! MC may be a constant, which must not be assigned to without need.
      if (mc < 1 .or. mc > mcu) mc = min(positive_or(mc, 3), mcu)
      where (rpar([1, 4, 7, 8]) <= 0) rpar([1, 4, 7, 8]) = [1d-8, accuracy, 1d-4, 1.5d0]
      where (abs(rpar(2:3)) <= 0) rpar(2:3) = [1d4, LOWEST_VALUE]
      if (rpar(5) <= 0) rpar(5) = rpar(4)
      if (rpar(6) < 0) rpar(6) = 0.5d0
      where (ipar(:4) <= 0) ipar(:4) = [2, 10000, 20000, 10]
   end subroutine

   type(run_terms) function terms_of(n, na, mcu, mc, rpar, ipar) result(terms)
      integer, intent(in) :: n, na, mcu, mc
      real(dp), intent(in) :: rpar(8)
      integer, intent(in) :: ipar(7)

      ! The original converges when both its criteria hold.
      terms%absolute_tolerance = min(rpar(4), rpar(5))
      if (rpar(3) > LOWEST_VALUE) terms%target = rpar(3)
      terms%max_step = rpar(8)
      terms%max_iterations = ipar(2)
      terms%max_evaluations = ipar(3)
      if (n <= MANY_VARIABLES) return
      terms%is_cheap = .true.
      terms%bundle_size = max(min(na + mc, MOST_CUTS), FEWEST_CUTS)
      ! Less than a mebibyte would save nothing that a process notices, and cost calls.
      terms%memory_limit = max(n*(OWN_VECTORS + 2*(real(na, dp) + mcu))/WORDS_PER_MEBIBYTE, 1.0_dp)
   end function

end module
