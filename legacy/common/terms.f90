!> The words in which each family states what its caller asks for, and hears how the run ended.
module bundle_legacy_terms
   use, intrinsic :: iso_fortran_env, only: dp => real64, int64
   implicit none

   ! Bit patterns, because using ieee_arithmetic makes each procedure save the floating-point state.
   real(dp), parameter :: INFINITE = transfer(int(z'7FF0000000000000', int64), 1.0_dp)
   real(dp), parameter :: NO_VALUE = transfer(int(z'7FF8000000000000', int64), 1.0_dp)

   !> A run's outcome.
   integer, parameter :: RUNNING = 0, CONVERGED = 1, TARGET_REACHED = 2, UNBOUNDED = 3, INFEASIBLE = 4
   integer, parameter :: ORACLE_FAILED = 5, EVALUATION_LIMIT = 6, ITERATION_LIMIT = 7, TIME_LIMIT = 8
   !> The steps fell below the caller's resolution in x.
   integer, parameter :: TINY_STEPS = 9
   !> Optimal to an ordinary tolerance, but rounding or noise hides the finer one that was asked for.
   integer, parameter :: PRECISION_LIMIT = 10
   !> No progress is possible, and the point is not known to be optimal to any tolerance.
   integer, parameter :: STALLED = 11
   !> An invalid argument or option file, or a want of memory.
   integer, parameter :: REFUSED = 12
   !> A stop that the family makes itself, and has its own code for.
   integer, parameter :: INTERRUPTED = 13

   type :: run_terms
      !> On f. Meeting either is enough; the second is relative to 1 + |f|.
      real(dp) :: absolute_tolerance = 0, relative_tolerance = 0
      !> Steps below these in every variable count as none; the second is relative to max(1, |x|).
      real(dp) :: absolute_resolution = 0, relative_resolution = 0
      !> So many such steps in a row end the run. Fewer stop sooner, but may catch a step size that is
      !> about to recover.
      integer :: max_tiny_steps = 20
      real(dp) :: target = -INFINITE
      real(dp) :: max_step = INFINITE
      integer :: max_iterations = huge(0), max_evaluations = huge(0)
      !> 0 leaves it to the solver.
      integer :: bundle_size = 0
      !> In mebibytes, likewise.
      real(dp) :: memory_limit = 0
      !> The original is meant for functions that cost less than its own steps.
      logical :: is_cheap = .false.
      integer :: objectives = 1, constraints = 0
      real(dp) :: constraint_tolerance = 0
   end type

   !> The caller's value, or the default where that is zero or less.
   interface positive_or
      module procedure positive_integer_or, positive_real_or
   end interface

contains

   pure integer function positive_integer_or(value, default)
      integer, intent(in) :: value, default
      positive_integer_or = merge(value, default, value > 0)
   end function

   pure real(dp) function positive_real_or(value, default)
      real(dp), intent(in) :: value, default
      positive_real_or = merge(value, default, value > 0)
   end function

   !> Looks at the bits, since comparing a NaN kills a program that traps invalid operations.
   elemental logical function is_finite(value)
      real(dp), intent(in) :: value
      is_finite = ibits(transfer(value, 0_int64), 52, 11) /= 2047
   end function

   !> Writes a line. A unit that cannot be written to is no reason to stop the program.
   subroutine say(unit, line)
      integer, intent(in) :: unit
      character(*), intent(in) :: line
      integer :: ignored
      write (unit, '(1x,a)', iostat=ignored) trim(line)
   end subroutine

end module
