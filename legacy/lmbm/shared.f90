!> What LMBM and LMBM-B share: their checks, loop, termination codes and printing.
module bundle_legacy_lmbm
   use bundle_legacy_lmbm_parameters
   use bundle_legacy_run
   use bundle_legacy_small_changes
   use bundle_legacy_terms
   implicit none
   private

   integer, parameter :: OUTPUT = 6, TOO_LITTLE_SPACE = -6

   type, public :: lmbm_call
      character(6) :: name
      type(legacy_run) :: run
      !> LMBM-B's bounds; LMBM has none.
      real(dp), allocatable :: lower(:), upper(:)
      !> IOUT(3) for a stop that is made here and not by the solver. FUNDER is given it as ITERM.
      integer, private :: interruption = 0
      integer, private :: print_level = 0
      real, private :: started = 0
      type(change_tests), private :: tests
   contains
      procedure :: check, solve, active_bounds
      procedure, private :: evaluate, finish, seconds_used, termination_code, print_progress
   end type

contains

   !> The work space that the original needs is a real, as it can overflow an integer.
   subroutine check(self, n, mcu, rpar, nw, needed)
      class(lmbm_call), intent(inout) :: self
      integer, intent(in) :: n, mcu, nw
      real(dp), intent(in) :: rpar(8), needed

      if (n < 1) call self%run%refuse('N must be at least 1')
      if (mcu < 3) call self%run%refuse('MCU must be at least 3')
      if (rpar(7) >= 0.25d0) call self%run%refuse('RPAR(7) must be below 0.25')
      if (nw < needed) then
         self%interruption = TOO_LITTLE_SPACE
         call self%run%halt(INTERRUPTED, 'NW is too small')
      end if
   end subroutine

   !> `accuracy` is the default of RPAR(4), in which the two routines differ.
   subroutine solve(self, x, f, na, mcu, mc, rpar, accuracy, ipar, iout, time, rtim)
      class(lmbm_call), intent(inout) :: self
      real(dp), intent(inout) :: x(:), f, rpar(8)
      integer, intent(in) :: na, mcu
      integer, intent(inout) :: mc, ipar(7)
      real(dp), intent(in) :: accuracy
      integer, intent(out) :: iout(3)
      real, intent(in) :: time
      real, intent(inout) :: rtim(2)

      call cpu_time(self%started)
      self%print_level = ipar(5)
      associate (run => self%run)
         if (run%outcome == RUNNING .and. self%print_level >= 4) call say(OUTPUT, 'Entry to '//trim(self%name)//':')
         if (run%outcome == RUNNING) call fill_in_defaults(mcu, mc, rpar, accuracy, ipar)
         self%tests = change_tests(small=rpar(1), iterations=ipar(4), negligible=rpar(2), descent_fraction=rpar(7), &
                                   accuracy=rpar(4))
         call run%start(x, terms_of(size(x), na, mcu, mc, rpar, ipar))
         if (run%outcome == RUNNING .and. allocated(self%lower)) call run%solver%set_bounds(self%lower, self%upper)
         do while (run%next(x))
            if (run%new_iteration .and. self%print_level >= 4) call self%print_progress(run%best, run%evaluations - 1)
            call self%evaluate(x, time)
         end do
      end associate
      call self%finish(x, f, iout)
      rtim(1) = self%seconds_used()
   end subroutine

   subroutine evaluate(self, x, time)
      class(lmbm_call), intent(inout) :: self
      real(dp), intent(inout) :: x(:)
      real, intent(in) :: time
      external :: funder
      real(dp) :: value, predicted

      if (time > 0 .and. self%run%evaluations > 1) then
         if (self%seconds_used() > time) then
            self%run%evaluations = self%run%evaluations - 1
            call self%run%halt(TIME_LIMIT, 'the limit on CPU time was reached')
            return
         end if
      end if
      value = NO_VALUE
      call funder(size(x), x, value, self%run%g, self%interruption)
      if (self%interruption /= 0) then
         call self%run%halt(INTERRUPTED, 'FUNDER reported a failure')
         return
      end if
      predicted = self%run%figure('predicted_decrease')
      call self%run%solver%supply(value, self%run%g)
      self%interruption = self%tests%judge(self%run%value, value, predicted)
      if (self%interruption /= 0) call self%run%halt_after_answer('f changes too little')
   end subroutine

   real function seconds_used(self)
      class(lmbm_call), intent(in) :: self
      call cpu_time(seconds_used)
      seconds_used = seconds_used - self%started
   end function

   subroutine finish(self, x, f, iout)
      class(lmbm_call), intent(inout) :: self
      real(dp), intent(in) :: x(:)
      real(dp), intent(inout) :: f
      integer, intent(out) :: iout(3)

      associate (run => self%run, level => self%print_level)
         iout = [run%iterations, run%evaluations, self%termination_code()]
         if (run%evaluations > 0) then
            f = run%value
            if (level >= 4) call say(OUTPUT, 'Exit from '//trim(self%name)//':')
            if (level >= 2 .and. run%outcome /= CONVERGED) call say(OUTPUT, 'Abnormal exit: '//run%reason)
            if (level >= 1) call self%print_progress(x, run%evaluations, iout(3))
         else if (level >= 0) then
            call say(OUTPUT, 'Error: '//run%reason)
         end if
         call run%finish()
      end associate
   end subroutine

   integer function termination_code(self)
      class(lmbm_call), intent(in) :: self

      select case (self%run%outcome)
      case (CONVERGED);           termination_code = 1
      case (PRECISION_LIMIT);     termination_code = SMALL_CHANGES
      case (EVALUATION_LIMIT);    termination_code = 4
      case (ITERATION_LIMIT);     termination_code = 5
      case (TIME_LIMIT);          termination_code = 6
      case (TARGET_REACHED);      termination_code = 7
      case (ORACLE_FAILED);       termination_code = -3
      case (INTERRUPTED);         termination_code = self%interruption
      case (REFUSED, INFEASIBLE); termination_code = -5
      case default;               termination_code = -4
      end select
   end function

   !> How many variables of a point that the solver has chosen lie on a bound.
   integer function active_bounds(self, point)
      class(lmbm_call), intent(in) :: self
      real(dp), intent(in) :: point(:)
      active_bounds = count(point <= self%lower .or. point >= self%upper)
   end function

   !> The last line is the one with a termination code.
   subroutine print_progress(self, point, calls, iterm)
      class(lmbm_call), intent(inout) :: self
      real(dp), intent(in) :: point(:)
      integer, intent(in) :: calls
      integer, intent(in), optional :: iterm
      character(120) :: line
      real(dp) :: first_criterion, second_criterion
      integer :: ignored

      first_criterion = self%run%predicted_decrease()
      second_criterion = self%run%figure('aggregate_norm')**2/2 + self%run%figure('aggregate_error')
      write (line, '("NIT=",i5,2x,"NFE=",i5)') self%run%iterations, calls
      if (allocated(self%lower)) write (line(len_trim(line) + 1:), '(2x,"NACT=",i5)') self%active_bounds(point)
      write (line(len_trim(line) + 1:), '(2x,"F=",d15.8,2x,"WK=",d11.4,2x,"QK=",d11.4)') self%run%value, &
         first_criterion, second_criterion
      if (present(iterm)) write (line(len_trim(line) + 1:), '(2x,"ITERM=",i3)') iterm
      call say(OUTPUT, line)
      if (self%print_level == 5 .or. (self%print_level == 3 .and. present(iterm))) then
         write (OUTPUT, '(1x,"X=",5d15.7:/(4x,5d15.7))', iostat=ignored) point
      end if
   end subroutine

end module
