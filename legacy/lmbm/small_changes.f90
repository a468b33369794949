!> The two tests on small changes in f, which end most runs of LMBM and LMBM-B. They say that progress is slow, and
!> not that the point is optimal.
module bundle_legacy_small_changes
   use bundle_legacy_terms
   implicit none
   private

   !> IOUT(3) for each test.
   integer, parameter, public :: SMALL_CHANGES = 2
   integer, parameter :: NEGLIGIBLE_CHANGE = 3
   !> The largest `accuracy` that is used. A larger one ends runs sooner, but risks ending them above the originals' values.
   real(dp), parameter :: LARGEST_SETTLED = 1d-6

   type, public :: change_tests
      !> RPAR(1) and IPAR(4): how small, and for how many iterations in a row.
      real(dp) :: small
      integer :: iterations
      !> RPAR(2), in machine epsilons relative to max(1, |f|). If it is negative, no change is negligible.
      real(dp) :: negligible
      !> RPAR(7): the share of the predicted decrease that makes a step serious.
      real(dp) :: descent_fraction
      !> RPAR(4): a predicted decrease within this share of |f| is next to nothing.
      real(dp) :: accuracy
      integer :: in_a_row = 0
   contains
      procedure :: judge
   end type

contains

   !> Takes the best value before a step, the value that the step found and the decrease that was predicted for it.
   !> Returns the code of the test that holds, or 0.
   !>
   !> Steps that gain nothing are common far from the optimum too. So as in the originals only a serious step ends the
   !> run, and a step on which f rises is not counted, since their line search would shorten it. But once the model
   !> itself expects next to nothing, the solver takes only null steps, and then every step counts by what it gains.
   integer function judge(self, best, trial, predicted) result(code)
      class(change_tests), intent(inout) :: self
      real(dp), intent(in) :: best, trial, predicted
      real(dp) :: gain
      logical :: is_serious, is_settled

      code = 0
      if (.not. all(is_finite([best, trial, predicted]))) return
      gain = best - trial
      is_serious = predicted > 0 .and. gain >= self%descent_fraction*predicted
      is_settled = predicted > 0 .and. predicted <= min(self%accuracy, LARGEST_SETTLED)*abs(best)
      if (gain < 0 .and. .not. is_settled) return
      self%in_a_row = merge(self%in_a_row + 1, 0, gain <= self%small)
      if (self%in_a_row >= self%iterations .and. (is_serious .or. is_settled)) code = SMALL_CHANGES
      if (is_serious .and. gain <= self%negligible*epsilon(best)*max(abs(best), 1.0_dp)) code = NEGLIGIBLE_CHANGE
   end function

end module
