!> The two tests on small changes in f, which end most runs of LMBM and LMBM-B. They say that progress is slow, and
!> not that the point is optimal.
module bundle_legacy_small_changes
   use bundle_legacy_terms
   implicit none
   private

   !> IOUT(3) for each test.
   integer, parameter, public :: SMALL_CHANGES = 2
   integer, parameter :: NEGLIGIBLE_CHANGE = 3

   type, public :: change_tests
      !> RPAR(1) and IPAR(4): how small, and for how many iterations in a row.
      real(dp) :: small
      integer :: iterations
      !> RPAR(2), in machine epsilons relative to max(1, |f|). If it is negative, no change is negligible.
      real(dp) :: negligible
      !> RPAR(7): the share of the predicted decrease that makes a step serious.
      real(dp) :: descent_fraction
      integer :: in_a_row = 0
   contains
      procedure :: judge
   end type

contains

   !> Takes the best value before a step, the value that the step found and the decrease that was predicted for it.
   !> Returns the code of the test that holds, or 0. As in the originals, only a serious step ends the run. A step on
   !> which f rises counts for nothing, since their line search would shorten it and try again.
   integer function judge(self, best, trial, predicted) result(code)
      class(change_tests), intent(inout) :: self
      real(dp), intent(in) :: best, trial, predicted

      code = 0
      if (.not. all(is_finite([best, trial, predicted]))) return
      if (trial > best) return
      associate (change => best - trial)
         self%in_a_row = merge(self%in_a_row + 1, 0, change <= self%small)
         if (predicted <= 0 .or. change < self%descent_fraction*predicted) return
         if (self%in_a_row >= self%iterations) code = SMALL_CHANGES
         if (change <= self%negligible*epsilon(best)*max(abs(best), abs(trial), 1.0_dp)) code = NEGLIGIBLE_CHANGE
      end associate
   end function

end module
