!> The loop of bundle_step, with what the old routines add to it: a count and a limit of iterations, an
!> absolute tolerance, a resolution in x, and the option file.
!>
!>     call run%start(x, terms)
!>     do while (run%next(x))
!>        call users_routine(x, f, run%g)
!>        call run%solver%supply(f, run%g)
!>     end do
!>     call run%finish()
!>
!> The Fortran module hands a refused call on to the next step, so no call but that needs a check.
module bundle_legacy_run
   use, intrinsic :: iso_fortran_env, only: error_unit
   use bundle
   use bundle_legacy_terms
   implicit none
   private

   !> Asked for a tolerance of 0, we stop here. A finer one spends calls on rounding errors.
   real(dp), parameter :: FINEST_TOLERANCE = 1d-12
   !> A finer tolerance is approached through this one, which tells a run that fails from one that is asked for
   !> too much. A coarser one would call more failures successes.
   real(dp), parameter :: ORDINARY_TOLERANCE = 1d-6
   !> The share of the wanted tolerance that the solver is given, so that a small change of |f| does not
   !> call for yet another tightening.
   real(dp), parameter :: TOLERANCE_MARGIN = 0.5d0

   type, public :: legacy_run
      type(bundle_solver) :: solver
      integer :: outcome = RUNNING
      !> Why the run ended, in words.
      character(:), allocatable :: reason
      !> An iteration is a serious or a null step.
      integer :: iterations = 0, evaluations = 0
      !> The best point so far, and its value.
      real(dp), allocatable :: best(:)
      real(dp) :: value = NO_VALUE
      !> Room for a subgradient, zeroed for each request.
      real(dp), allocatable :: g(:)
      !> Whether the last answer completed an iteration. The answer at the start completes iteration 0.
      logical :: new_iteration = .false.
      type(run_terms), private :: terms
      real(dp), private :: tolerance = 0
      logical, private :: tolerance_from_file = .false., tightened = .false.
      integer, private :: tiny_steps_in_a_row = 0
   contains
      procedure :: start, next, halt, halt_after_answer, refuse, finish, figure
      procedure :: predicted_decrease, largest_aggregate_entry
      procedure, private :: read_option_file, step, read_progress, wanted_tolerance, count_tiny_steps
   end type

contains

   subroutine start(self, x, terms)
      class(legacy_run), intent(inout) :: self
      real(dp), intent(in) :: x(:)
      type(run_terms), intent(in) :: terms
      integer :: status

      if (self%outcome /= RUNNING) return
      self%terms = terms
      call self%solver%create(x, status)
      if (status < 0) call self%refuse(self%solver%last_error())
      if (self%outcome /= RUNNING) return
      allocate (self%best(size(x)), self%g(size(x)), stat=status)
      if (status /= 0) then
         call self%refuse('there is not enough memory')
         return
      end if

      self%tolerance = TOLERANCE_MARGIN*max(self%wanted_tolerance(0.0_dp), ORDINARY_TOLERANCE)
      call self%solver%set('tolerance', self%tolerance)
      call self%solver%set('target', terms%target)
      call self%solver%set('max_step', terms%max_step)
      call self%solver%set('max_evaluations', terms%max_evaluations)
      call self%solver%set('bundle_size', terms%bundle_size)
      if (terms%memory_limit > 0) call self%solver%set('memory_limit', terms%memory_limit)
      if (terms%is_cheap) call self%solver%set('evaluation_time', 0.0_dp)
      call self%solver%set('objectives', terms%objectives)
      call self%solver%set('constraints', terms%constraints)
      if (terms%constraints > 0) call self%solver%set('constraint_tolerance', terms%constraint_tolerance)
      call self%read_option_file()
   end subroutine

   !> The file comes last, so that it can overrule a program that nobody can recompile.
   subroutine read_option_file(self)
      class(legacy_run), intent(inout) :: self
      character(*), parameter :: VARIABLE = 'BUNDLE_OPTIONS'
      character(:), allocatable :: path
      integer :: length, status

      call get_environment_variable(VARIABLE, length=length)
      if (length == 0) return
      allocate (character(length) :: path)
      call get_environment_variable(VARIABLE, path)
      call self%solver%read_options(path, status)
      if (status < 0) then
         ! Whatever the print level: no old error code can say that the fault is in this file.
         call say(error_unit, VARIABLE//': '//self%solver%last_error())
         call self%refuse('the option file named by '//VARIABLE//' cannot be used')
      else
         self%tolerance_from_file = abs(self%figure('tolerance') - self%tolerance) > 0
      end if
   end subroutine

   !> True if x is a point to evaluate. Otherwise the run has ended, and x is the best point.
   logical function next(self, x)
      class(legacy_run), intent(inout) :: self
      real(dp), intent(inout) :: x(:)

      self%new_iteration = .false.
      if (self%outcome == RUNNING) call self%step(x)
      if (self%outcome == RUNNING .and. self%evaluations > 0) then
         call self%count_tiny_steps(x)
         if (self%tiny_steps_in_a_row >= self%terms%max_tiny_steps) call self%halt(TINY_STEPS, 'x no longer changes')
         if (self%iterations >= self%terms%max_iterations) then
            call self%halt(ITERATION_LIMIT, 'the limit on iterations was reached')
         end if
      end if

      next = self%outcome == RUNNING
      if (next) then
         self%g = 0
         self%evaluations = self%evaluations + 1
      else if (self%evaluations > 0) then
         x = self%best
      end if
   end function

   subroutine step(self, x)
      class(legacy_run), intent(inout) :: self
      real(dp), intent(inout) :: x(:)
      character(:), allocatable :: reason
      integer :: status

      ! The solver's tolerance is relative, so it follows |f|. Tightening it only at the end would repeat the last checks.
      if (is_finite(self%value) .and. .not. (self%tolerance_from_file .or. self%tightened)) then
         self%tolerance = TOLERANCE_MARGIN*max(self%wanted_tolerance(self%value), ORDINARY_TOLERANCE)
         call self%solver%set('tolerance', self%tolerance)
      end if
      do
         status = self%solver%step(x)
         if (status /= BUNDLE_CONVERGED .or. self%tolerance_from_file) exit
         if (self%tolerance <= self%wanted_tolerance(self%figure('value'))) exit
         self%tolerance = TOLERANCE_MARGIN*self%wanted_tolerance(self%figure('value'))
         call self%solver%set('tolerance', self%tolerance)
         self%tightened = .true.
      end do
      if (status == BUNDLE_STALLED .and. self%tightened) status = BUNDLE_NOISE_LIMITED
      if (status < 0) then
         call self%refuse(self%solver%last_error())
      else if (status /= BUNDLE_EVALUATE) then
         call self%solver%get('stop_reason', reason)
         call self%halt(outcome_of(status), reason)
      end if
      call self%read_progress()
   end subroutine

   subroutine read_progress(self)
      class(legacy_run), intent(inout) :: self
      integer :: serious_steps, null_steps

      call self%solver%get('point', self%best)
      call self%solver%get('value', self%value)
      call self%solver%get('serious_steps', serious_steps)
      call self%solver%get('null_steps', null_steps)
      self%new_iteration = self%evaluations == 1 .or. serious_steps + null_steps > self%iterations
      self%iterations = serious_steps + null_steps
   end subroutine

   !> The relative tolerance that meets the caller's terms where the objective has this value.
   pure real(dp) function wanted_tolerance(self, value)
      class(legacy_run), intent(in) :: self
      real(dp), intent(in) :: value
      wanted_tolerance = max(self%terms%absolute_tolerance/(1 + abs(value)), self%terms%relative_tolerance, &
                             FINEST_TOLERANCE)
   end function

   subroutine count_tiny_steps(self, trial)
      class(legacy_run), intent(inout) :: self
      real(dp), intent(in) :: trial(:)

      associate (absolute => self%terms%absolute_resolution, relative => self%terms%relative_resolution, &
                 steps => self%tiny_steps_in_a_row)
         steps = steps + 1
         if (any(abs(trial - self%best) >= absolute + relative*max(1.0_dp, abs(self%best)))) steps = 0
      end associate
   end subroutine

   pure integer function outcome_of(status) result(outcome)
      integer, intent(in) :: status

      select case (status)
      case (BUNDLE_CONVERGED);       outcome = CONVERGED
      case (BUNDLE_NOISE_LIMITED);   outcome = PRECISION_LIMIT
      case (BUNDLE_TARGET_REACHED);  outcome = TARGET_REACHED
      case (BUNDLE_MAX_EVALUATIONS); outcome = EVALUATION_LIMIT
      case (BUNDLE_TIME_LIMIT);      outcome = TIME_LIMIT
      case (BUNDLE_UNBOUNDED);       outcome = UNBOUNDED
      case (BUNDLE_INFEASIBLE);      outcome = INFEASIBLE
      case (BUNDLE_ORACLE_FAILED);   outcome = ORACLE_FAILED
      case default;                  outcome = STALLED
      end select
   end function

   !> Ends the run, unless it has ended already.
   subroutine halt(self, outcome, reason)
      class(legacy_run), intent(inout) :: self
      integer, intent(in) :: outcome
      character(*), intent(in) :: reason

      if (self%outcome /= RUNNING) return
      self%outcome = outcome
      self%reason = reason
   end subroutine

   !> Interrupts the run once the answer just supplied has had its chance to become the best point.
   subroutine halt_after_answer(self, reason)
      class(legacy_run), intent(inout) :: self
      character(*), intent(in) :: reason
      integer :: ignored

      call self%halt(INTERRUPTED, reason)
      ignored = self%solver%step(self%g)
      call self%read_progress()
   end subroutine

   subroutine refuse(self, reason)
      class(legacy_run), intent(inout) :: self
      character(*), intent(in) :: reason
      call self%halt(REFUSED, reason)
   end subroutine

   !> Frees the solver. The counts, the value and the outcome stay.
   subroutine finish(self)
      class(legacy_run), intent(inout) :: self
      call self%solver%destroy()
   end subroutine

   !> One of the solver's results, or NaN if there is none.
   real(dp) function figure(self, name)
      class(legacy_run), intent(inout) :: self
      character(*), intent(in) :: name
      integer :: ignored
      call self%solver%get(name, figure, ignored)
   end function

   !> The last master problem of a run that converges only looks for another check, and may predict anything. The
   !> aggregate's error is then what the ending rests on.
   real(dp) function predicted_decrease(self) result(decrease)
      class(legacy_run), intent(inout) :: self

      if (self%outcome == CONVERGED .or. self%outcome == PRECISION_LIMIT) then
         decrease = abs(self%figure('aggregate_error'))
      else
         decrease = self%figure('predicted_decrease')
      end if
   end function

   !> The maximum norm of the aggregate subgradient, or NaN if there is none.
   real(dp) function largest_aggregate_entry(self) result(largest)
      class(legacy_run), intent(inout) :: self
      integer :: ignored

      largest = NO_VALUE
      if (self%evaluations == 0) return
      call self%solver%get('aggregate_subgradient', self%g, ignored)
      if (all(is_finite(self%g))) largest = maxval(abs(self%g))
      self%g = 0
   end function

end module
