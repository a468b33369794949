!> What PBUN, PNEW, PVAR and PMIN share: their parameters, counters, termination codes and printing.
module bundle_legacy_toms811
   use, intrinsic :: iso_c_binding, only: c_associated, c_funptr, c_null_funptr
   use, intrinsic :: iso_fortran_env, only: error_unit
   use bundle_legacy_constraints
   use bundle_legacy_run
   use bundle_legacy_terms
   implicit none
   private
   public :: dp, common_parameters

   !> These stand in for the arrays that the U and S routines do not have.
   integer, public :: no_codes(0)
   real(dp), public :: no_values(0)

   type, public :: toms811_call
      character(4) :: routine
      integer :: print_level
      !> The user's HES, if it is to be called.
      type(c_funptr) :: hes = c_null_funptr
      type(run_terms) :: terms
      type(legacy_run) :: run
      integer :: hessians = 0
   contains
      procedure :: require, start, next, finish
      procedure, private :: criterion
   end type

   integer :: ndecf, nres, nred, nrem, nadd, nit, nfv, nfg, nfh
   common /stat/ ndecf, nres, nred, nrem, nadd, nit, nfv, nfg, nfh

   !> The subgradient routines stop when the predicted decrease is below TOLG. The solver stops only after that
   !> has been below 0.15 of its own tolerance, and has been checked; and it is given half of what is wanted.
   real(dp), parameter :: TOLERANCE_PER_DECREASE = 13
   integer, parameter :: OUTPUT = 6
   character(*), parameter :: PROGRESS_LINE = &
      '(1x,"NIT=",i5,2x,"NFV=",i5,2x,"NFG=",i5,2x,"F =",d15.8,2x,"G =",d11.4,:,2x,"ITERM=",i3)'

contains

   !> The defaults are those of the originals' source, where it differs from their guides.
   function common_parameters(routine, tolf, tolb, tolg, xmax, mit, mfv, iprnt) result(job)
      character(4), intent(in) :: routine
      real(dp), intent(in) :: tolf, tolb, tolg, xmax
      integer, intent(in) :: mit, mfv, iprnt
      type(toms811_call) :: job

      job%routine = routine
      job%print_level = iprnt
      job%terms%relative_tolerance = positive_or(tolf, 1d-8)
      job%terms%absolute_tolerance = positive_or(tolg, 1d-6)
      if (routine /= 'PMIN') job%terms%absolute_tolerance = TOLERANCE_PER_DECREASE*job%terms%absolute_tolerance
      if (abs(tolb) > 0) job%terms%target = tolb
      job%terms%max_step = positive_or(xmax, 1d3)
      job%terms%max_iterations = positive_or(mit, 1000)
      job%terms%max_evaluations = positive_or(mfv, 2000)
   end function

   !> Refuses the call if the program lacks one of the user's routines. With the original it would not have
   !> linked, so this is said whatever the print level.
   subroutine require(self, address, name)
      class(toms811_call), intent(inout) :: self
      type(c_funptr), intent(in) :: address
      character(*), intent(in) :: name

      if (c_associated(address)) return
      call say(error_unit, self%routine//' needs the subroutine '//name//', which is not linked into this program. '// &
               'If it is in a library, migration-toms811.md says how to make the linker keep it.')
      call self%run%refuse(name//' is missing')
   end subroutine

   subroutine start(self, nf, nb, nc, x, ix, xl, xu, ic, cl, cu, cg)
      class(toms811_call), intent(inout) :: self
      integer, intent(in) :: nf, nb, nc, ix(*), ic(*)
      real(dp), intent(in) :: x(nf), xl(*), xu(*), cl(*), cu(*), cg(*)

      if (abs(self%print_level) > 1) call say(OUTPUT, 'ENTRY TO '//self%routine//' :')
      ndecf = 0; nres = 0; nred = 0; nrem = 0; nadd = 0; nit = 0; nfv = 0; nfg = 0; nfh = 0
      if (nf < 1) call self%run%refuse('NF must be at least 1')
      call self%run%start(x, self%terms)
      if (nb > 0) call restrict_variables(self%run, x, ix, xl, xu)
      call restrict_rows(self%run, nf, nc, ic, cl, cu, cg)
   end subroutine

   !> As the run's `next`. The user's routines may read the counters, which omit the evaluation under way.
   logical function next(self, x)
      class(toms811_call), intent(inout) :: self
      real(dp), intent(inout) :: x(:)
      integer :: ignored

      nfv = self%run%evaluations
      nfg = nfv
      nfh = self%hessians
      next = self%run%next(x)
      nit = self%run%iterations
      if (abs(self%print_level) > 1 .and. self%run%new_iteration) then
         write (OUTPUT, PROGRESS_LINE, iostat=ignored) nit, nfv, nfg, self%run%value, self%criterion()
      end if
   end function

   subroutine finish(self, nf, nc, x, cf, cg, f, gmax, iterm)
      class(toms811_call), intent(inout) :: self
      integer, intent(in) :: nf, nc
      real(dp), intent(in) :: x(nf), cg(nf, nc)
      real(dp), intent(inout) :: cf(nc)
      real(dp), intent(out) :: f, gmax
      integer, intent(out) :: iterm
      integer :: ignored

      f = self%run%value
      gmax = self%criterion()
      iterm = termination_code(self%run%outcome)
      if (self%run%outcome /= REFUSED) cf = matmul(x, cg)
      call self%run%finish()

      if (self%print_level == 0) return
      if (self%run%outcome == REFUSED) call say(OUTPUT, self%routine//': '//self%run%reason)
      if (self%print_level /= 1) call say(OUTPUT, 'EXIT FROM '//self%routine//' :')
      write (OUTPUT, PROGRESS_LINE, iostat=ignored) nit, nfv, nfg, f, gmax, iterm
      if (self%print_level < 0) write (OUTPUT, '(1x,"X =",5d15.7:/(4x,5d15.7))', iostat=ignored) x
   end subroutine

   !> GMAX: in PVAR a predicted decrease, in the others the size of a subgradient.
   real(dp) function criterion(self)
      class(toms811_call), intent(inout) :: self

      if (self%routine == 'PVAR') then
         criterion = self%run%predicted_decrease()
      else
         criterion = self%run%largest_aggregate_entry()
      end if
   end function

   pure integer function termination_code(outcome) result(iterm)
      integer, intent(in) :: outcome

      select case (outcome)
      case (TINY_STEPS);                   iterm = 1
      case (PRECISION_LIMIT);              iterm = 2
      case (TARGET_REACHED);               iterm = 3
      case (CONVERGED);                    iterm = 4
      case (EVALUATION_LIMIT, TIME_LIMIT); iterm = 11
      case (ITERATION_LIMIT);              iterm = 12
      case (INFEASIBLE);                   iterm = -2
      case (UNBOUNDED);                    iterm = -3
      case (STALLED);                      iterm = -6
      case (ORACLE_FAILED);                iterm = -10
      case default;                        iterm = -1
      end select
   end function

end module
