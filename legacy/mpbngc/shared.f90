!> What the two calling sequences of MPBNGC do. These are their arguments, less the work arrays.
subroutine bundle_legacy_mpbngc(n, x, ix, bl, bu, m, mg, mc, ic, cl, cu, cg, f, fasg, rl, lmax, gam, eps, feas, jmax, &
                                niter, nfasg, nout, iprint, ierr, liwork, lwork, iuser, user)
   use bundle_legacy_constraints
   use bundle_legacy_run
   use bundle_legacy_terms
   implicit none
   external :: fasg
   integer :: n, ix(*), m, mg, mc, ic(*), lmax, jmax, niter, nfasg, nout, iprint, ierr
   integer :: liwork, lwork, iuser(*)
   real(dp) :: x(n), bl(*), bu(*), cl(*), cu(*), cg(*), f(*), rl, gam(*), eps, feas, user(*)

   !> Values of IERR. FASG is given the first, and answers with the last if it fails. Any other
   !> positive answer stops the run too, as in the original, but the values count.
   integer, parameter :: UNDER_WAY = -1, INVALID_INPUT = 3, TOO_LITTLE_SPACE = 4, INFEASIBLE_START = 6, FASG_FAILED = 8

   type(legacy_run) :: run
   real(dp), allocatable :: trial(:), values(:), subgradients(:, :)
   !> IERR for a stop that is made here and not by the solver.
   integer :: interruption

   call start()
   if (run%outcome == RUNNING) then
      do while (run%next(trial))
         if (run%new_iteration) call report_iteration()
         call evaluate()
      end do
   end if
   call finish()

contains

   subroutine start()
      integer :: status

      if (n < 1 .or. m < 1) call run%refuse('N and M must be at least 1')
      if (mg < 0 .or. mc < 0) call run%refuse('MG and MC must not be negative')
      if (.not. (rl > 0 .and. rl < 0.5d0)) call run%refuse('RL must lie between 0 and 0.5')
      if (.not. (eps > 0 .and. feas > 0)) call run%refuse('EPS and FEAS must be positive')
      if (lmax < 1 .or. niter < 1) call run%refuse('LMAX and NITER must be at least 1')
      if (jmax < 2 .or. nfasg < 2) call run%refuse('JMAX and NFASG must be at least 2')
      if (iprint < -1 .or. iprint > 4) call run%refuse('IPRINT must be from -1 to 4')
      if (run%outcome /= RUNNING) return
      if (any(gam(:m + min(mg, 1)) < 0)) call run%refuse('GAM must not be negative')
      if (lacks_work_space()) call interrupt(TOO_LITTLE_SPACE, 'LIWORK or LWORK is too small')

      call run%start(x, run_terms(absolute_tolerance=eps, max_iterations=niter, max_evaluations=nfasg, objectives=m, &
                                  constraints=mg, constraint_tolerance=feas))
      call restrict_variables(run, x, ix, bl, bu)
      call restrict_rows(run, n, mc, ic, cl, cu, cg)
      if (run%outcome /= RUNNING) return
      allocate (trial(n), values(m + mg), subgradients(n, m + mg), stat=status)
      if (status /= 0) call interrupt(TOO_LITTLE_SPACE, 'there is not enough memory')
   end subroutine

   !> The sizes that the original insists on, which are a little below those that it documents. They are
   !> worked out in reals, as they can overflow an integer.
   logical function lacks_work_space()
      real(dp) :: models, cuts, reals

      models = m + min(mg, 1)
      cuts = models*(jmax + 1d0)
      reals = aint(n*(n + 2*(cuts + mg + m) + 31)/2) + 6*cuts + 4*models + jmax + 2d0*mc + mg + m + 18
      lacks_work_space = liwork < 2*(cuts + n) .or. lwork < reals
   end function

   subroutine interrupt(code, reason)
      integer, intent(in) :: code
      character(*), intent(in) :: reason
      if (run%outcome == RUNNING) interruption = code
      call run%halt(INTERRUPTED, reason)
   end subroutine

   subroutine evaluate()
      integer :: j, functions, failure

      functions = m + mg
      failure = UNDER_WAY
      values = NO_VALUE
      subgradients = 0
      call fasg(n, trial, functions, values, subgradients, failure, iuser, user)
      if (failure == FASG_FAILED) then
         call interrupt(FASG_FAILED, 'FASG reported a failure')
      else if (.not. (all(is_finite(values)) .and. all(is_finite(subgradients)))) then
         call run%solver%supply_objective(1, NO_VALUE, run%g)
      else if (run%evaluations == 1 .and. any(values(m + 1:) > feas)) then
         f(:functions) = values
         call interrupt(INFEASIBLE_START, 'the start violates a general constraint')
      else
         do j = 1, m
            call run%solver%supply_objective(j, values(j), subgradients(:, j))
         end do
         do j = 1, mg
            call run%solver%supply_constraint(j, values(m + j), subgradients(:, m + j))
         end do
      end if
      if (failure > 0 .and. run%outcome == RUNNING) then
         interruption = failure
         call run%halt_after_answer('FASG asked to stop')
      end if
   end subroutine

   !> Copies the best point, and its values if it has any, to X and F.
   subroutine read_solution()
      x = run%best
      if (.not. is_finite(run%value)) return
      call run%solver%get('objective_values', f(:m))
      if (mg > 0) call run%solver%get('constraint_values', f(m + 1:m + mg))
   end subroutine

   subroutine report_iteration()
      if (iprint < 3) return
      call read_solution()
      call print_solution(run%evaluations - 1)
   end subroutine

   subroutine finish()
      ierr = error_code()
      if (run%evaluations > 0 .or. run%outcome == INFEASIBLE) then
         call read_solution()
         niter = run%iterations
         nfasg = run%evaluations
      end if
      if (iprint >= 0 .and. ierr /= 0) call say(nout, 'MPBNGC: '//run%reason)
      if (iprint >= 1 .and. is_finite(run%value)) call print_solution(nfasg)
      call run%finish()
   end subroutine

   integer function error_code()
      select case (run%outcome)
      case (CONVERGED, TARGET_REACHED);    error_code = 0
      case (EVALUATION_LIMIT, TIME_LIMIT); error_code = 1
      case (ITERATION_LIMIT);              error_code = 2
      case (INFEASIBLE);                   error_code = 5
      case (ORACLE_FAILED);                error_code = FASG_FAILED
      case (INTERRUPTED);                  error_code = interruption
      case (REFUSED);                      error_code = INVALID_INPUT
      case default;                        error_code = 7
      end select
   end function

   subroutine print_solution(calls)
      integer, intent(in) :: calls
      integer :: i, ignored

      write (nout, '(1x,"Iter:",i5,"  Nfun:",i5,"  f1(x) =",g14.7,"  Eps =",g14.7)', iostat=ignored) &
         run%iterations, calls, f(1), run%figure('predicted_decrease')
      if (m > 1) write (nout, '(25x,"f",i0,"(x) =",g14.7)', iostat=ignored) (i, f(i), i=2, m)
      if (mod(iprint, 2) == 0) write (nout, '(25x,"x(",i0,") =",g14.7)', iostat=ignored) (i, x(i), i=1, n)
   end subroutine

end subroutine
