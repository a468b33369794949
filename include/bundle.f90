!> Bundle for Fortran 2008: minimises a nonsmooth function, given its values and subgradients.
!>
!>     type(bundle_solver) :: solver
!>     call solver%create(x)
!>     do
!>        status = solver%step(x)
!>        if (status /= BUNDLE_EVALUATE) exit
!>        call my_oracle(x, f, g)
!>        call solver%supply(f, g)
!>     end do
!>     call solver%destroy()
!>
!> solver%name does what bundle.h says of bundle_name, with these differences:
!> - Indices start at 1. Arrays carry their own sizes, which are checked. Trailing blanks are ignored.
!> - Integers are of the default kind, so compile this file with the program's own -fdefault-integer-8, if any.
!> - An error bound that is left out is 0, and what may be null in C is optional.
!> - Every subroutine but destroy has an optional last argument, status. If it is left out and the call is
!>   refused, the next step or minimize returns that refusal. Nothing stops the program.
!>
!> The procedures' bodies are in the folder bundle, beside this file.
module bundle
   use, intrinsic :: iso_c_binding
   implicit none
   private

   public :: bundle_solver, bundle_oracle, bundle_log_callback
   public :: bundle_status_name, bundle_version, bundle_option_count, bundle_option_info

   real(c_double), parameter, public :: BUNDLE_UNKNOWN_BOUND = -1.0_c_double
   integer, parameter, public :: BUNDLE_MAX_DIMENSION = 100000000

   integer, parameter, public :: BUNDLE_OK = 0
   integer, parameter, public :: BUNDLE_EVALUATE = 1
   integer, parameter, public :: BUNDLE_CONVERGED = 2
   integer, parameter, public :: BUNDLE_NOISE_LIMITED = 3
   integer, parameter, public :: BUNDLE_TARGET_REACHED = 4
   integer, parameter, public :: BUNDLE_MAX_EVALUATIONS = 5
   integer, parameter, public :: BUNDLE_TIME_LIMIT = 6
   integer, parameter, public :: BUNDLE_STALLED = 7
   integer, parameter, public :: BUNDLE_UNBOUNDED = 8
   integer, parameter, public :: BUNDLE_INFEASIBLE = 9
   integer, parameter, public :: BUNDLE_ORACLE_FAILED = 10
   integer, parameter, public :: BUNDLE_MAX_SERIOUS_STEPS = 11

   integer, parameter, public :: BUNDLE_ERROR_ARGUMENT = -1
   integer, parameter, public :: BUNDLE_ERROR_ORDER = -2
   integer, parameter, public :: BUNDLE_ERROR_OPTION = -3
   integer, parameter, public :: BUNDLE_ERROR_UNSUPPORTED = -4
   integer, parameter, public :: BUNDLE_ERROR_MEMORY = -5
   integer, parameter, public :: BUNDLE_ERROR_FILE = -6
   integer, parameter, public :: BUNDLE_ERROR_CHECKPOINT = -7
   integer, parameter, public :: BUNDLE_ERROR_INTERNAL = -8

   abstract interface
      !> Gives f(x) and a subgradient, or NaN for f if it cannot.
      subroutine bundle_oracle(x, f, g)
         import :: c_double
         real(c_double), intent(in) :: x(:)
         real(c_double), intent(out) :: f, g(:)
      end subroutine

      subroutine bundle_log_callback(line)
         character(*), intent(in) :: line
      end subroutine
   end interface

   !> What the C interface's user pointer points to.
   type :: callbacks
      procedure(bundle_oracle), pointer, nopass :: oracle => null()
      procedure(bundle_log_callback), pointer, nopass :: log => null()
   end type

   type :: refusal
      integer :: status = BUNDLE_OK
      character(:), allocatable :: message
   end type

   !> A handle, like a pointer: assignment does not copy the solver, and only destroy frees it.
   type :: bundle_solver
      private
      type(c_ptr) :: handle = c_null_ptr
      type(callbacks), pointer :: listener => null()
      type(refusal) :: latest
      !> The first refusal since the last step that the caller had no status argument to see.
      type(refusal) :: unseen
   contains
      ! lifetime.inc
      procedure :: create                        ! (x0)
      procedure :: clone                         ! (copy)
      procedure :: destroy                       ! ()
      procedure :: save => save_file             ! (path)
      procedure :: load => load_file             ! (path)
      procedure :: save_memory                   ! (bytes)
      procedure :: load_memory                   ! (bytes)

      ! values.inc
      generic :: set => set_int, set_logical, set_real, set_string              ! (name, value)
      generic :: get => get_int, get_logical, get_real, get_string, get_vector  ! (name, value)
      procedure, private :: set_int, set_logical, set_real, set_string
      procedure, private :: get_int, get_logical, get_real, get_string, get_vector
      procedure :: read_options                  ! (path)
      procedure :: set_log_callback              ! ([callback])
      procedure :: get_primal                    ! (component, primal)
      procedure :: get_primal_at                 ! (place, component, primal)
      procedure :: get_cut                       ! (cut, [function], [primal])
      procedure :: get_cut_terms                 ! (cut, constant, g)

      ! problem.inc
      procedure :: set_bounds                    ! ([lower], [upper])
      procedure :: set_ball                      ! ([centre], radius)
      procedure :: add_linear_constraint         ! (index, value, [lower], [upper])
      procedure :: set_linear_constraint_bounds  ! (row, [lower], [upper])
      procedure :: set_linear_term               ! ([coefficients])
      procedure :: set_quadratic_term            ! (row, column, value)
      procedure :: set_absolute_term             ! ([weight], [centre])
      procedure :: set_scaling                   ! ([sizes])
      procedure :: move_centre                   ! (x)
      procedure :: add_variables                 ! (count, [lower], [upper], [entries])
      procedure :: add_cut                       ! (function, constant, g, [error])
      procedure :: revise_cuts                   ! ([shift])
      procedure :: remove_variables              ! (index)
      procedure :: reorder_variables             ! (order)

      ! loop.inc
      procedure :: step                          ! function (x)
      procedure :: minimize                      ! function (x, oracle)
      procedure :: requested_accuracy            ! function ()
      procedure :: cutoff                        ! function ()
      procedure :: component_accuracy            ! function (component)
      procedure :: component_cutoff              ! function (component)
      procedure :: supply                        ! (f, g, [f_error], [g_error])
      procedure :: supply_component              ! (component, f, g, [f_error], [g_error])
      procedure :: supply_objective              ! (objective, f, g, [f_error], [g_error])
      procedure :: supply_constraint             ! (constraint, c, g, [c_error], [g_error])
      procedure :: supply_sparse                 ! (function, f, index, value, [f_error], [g_error])
      procedure :: supply_infeasible             ! (function, violation, g)
      procedure :: supply_infeasible_sparse      ! (function, violation, index, value)
      procedure :: supply_cut                    ! (function, value, g, [f_error], [g_error])
      procedure :: supply_curvature              ! (matrix)
      procedure :: attach_primal                 ! (primal)

      ! matrices.inc
      procedure :: supply_matrix_cut             ! (function, order, value, slope, [f_error], [g_error])
      procedure :: get_matrix_basis              ! (function, combinations)
      procedure :: get_matrix_order              ! (function, order)

      ! tasks.inc
      procedure :: next_task                     ! function (x, function, ticket)
      procedure :: supply_task                   ! (ticket, f, g, [f_error], [g_error])
      procedure :: select_task                   ! (ticket)
      procedure :: return_task                   ! (ticket)

      ! refusals.inc
      procedure :: last_error                    ! function ()
   end type

   include 'bundle/c_interface.inc'

contains

   include 'bundle/conversions.inc'
   include 'bundle/refusals.inc'
   include 'bundle/lifetime.inc'
   include 'bundle/values.inc'
   include 'bundle/problem.inc'
   include 'bundle/loop.inc'
   include 'bundle/matrices.inc'
   include 'bundle/tasks.inc'

end module bundle
