!> The calling sequence of N1FC1.
subroutine n1fc1(simul, prosca, n, xn, fn, g, dxmin, df1, epsf, zero, imp, io, mode, iter, nsim, memax, iz, rz, dz, &
                 izs, rzs, dzs)
   use bundle_legacy_inner_product
   use bundle_legacy_run
   use bundle_legacy_terms
   implicit none
   external :: simul
   procedure(product_routine) :: prosca
   integer :: n, imp, io, mode, iter, nsim, memax, iz(*), izs(*)
   real(dp) :: xn(n), fn, g(n), dxmin, df1, epsf, zero, rz(*), dz(*), dzs(*)
   real :: rzs(*)

   !> What SIMUL is asked for.
   integer, parameter :: LOOK_ONLY = 1, VALUE_AND_SUBGRADIENT = 4
   integer, parameter :: INCOHERENT_CALL = 2

   type(legacy_run) :: run
   type(inner_product) :: product
   !> SIMUL's last point and answer. As in the original, xn is never a trial point.
   real(dp), allocatable :: x(:), subgradient(:)
   real(dp) :: f
   integer :: indic

   call start()
   if (run%outcome /= RUNNING) then
      mode = INCOHERENT_CALL
      iter = 0
      nsim = 1
      if (imp > 0) call say(io, 'N1FC1: '//run%reason)
      call run%finish()
      return
   end if

   ! The caller has evaluated the start, which is the first request.
   indic = VALUE_AND_SUBGRADIENT
   f = fn
   subgradient(:) = g
   do while (run%next(x))
      if (run%new_iteration) call report_iteration()
      if (run%evaluations > 1) call simulate()
      call supply()
   end do
   call finish()

contains

   subroutine start()
      integer :: status

      if (n < 1 .or. memax < 1) call run%refuse('n and memax must be at least 1')
      if (iter < 0 .or. nsim < 0) call run%refuse('iter and nsim must not be negative')
      if (.not. (df1 > 0 .and. dxmin > 0)) call run%refuse('df1 and dxmin must be positive')
      if (.not. (epsf >= 0 .and. zero >= 0)) call run%refuse('epsf and zero must not be negative')
      if (run%outcome /= RUNNING) return
      if (.not. (is_finite(fn) .and. all(is_finite(g)))) then
         call run%refuse('fn and g must hold the finite value and subgradient at the start')
      else if (all(abs(g) <= 0)) then
         call run%refuse('the subgradient at the start is zero')
      end if
      allocate (x(n), subgradient(n), stat=status)
      if (status == 0) call product%recognise(prosca, n, izs, rzs, dzs, status)
      if (status /= 0) call run%refuse('there is not enough memory')
      call run%start(xn, run_terms(absolute_tolerance=epsf, absolute_resolution=dxmin, max_iterations=iter, &
                                   max_evaluations=max(nsim, 1)))
   end subroutine

   subroutine simulate()
      indic = VALUE_AND_SUBGRADIENT
      f = NO_VALUE
      subgradient = 0
      call simul(indic, n, x, f, subgradient, izs, rzs, dzs)
      if (indic < 0) f = NO_VALUE
   end subroutine

   subroutine supply()
      if (indic == 0) then
         call run%halt(INTERRUPTED, 'SIMUL asked to stop')
         call keep_if_better()
      else if (indic < 0) then
         call run%solver%supply(NO_VALUE, run%g)
      else
         call product%to_partial_derivatives(prosca, n, subgradient, run%g, izs, rzs, dzs)
         call run%solver%supply(f, run%g)
         ! Combined as the cuts are, these give the aggregate in terms of PROSCA.
         if (.not. product%is_euclidean) call run%solver%attach_primal(subgradient)
      end if
   end subroutine

   !> SIMUL may stop the run because it has just seen a value that it likes.
   subroutine keep_if_better()
      if (.not. is_finite(f)) return
      if (f >= run%value) return
      run%best(:) = x
      run%value = f
   end subroutine

   subroutine report_iteration()
      integer :: request

      xn = run%best
      fn = run%value
      if (imp >= 3) call print_progress(run%evaluations - 1)
      if (imp >= 0) return
      if (mod(run%iterations + 1, imp) /= 0) return
      request = LOOK_ONLY
      f = fn
      call simul(request, n, xn, f, subgradient, izs, rzs, dzs)
   end subroutine

   subroutine finish()
      integer :: status

      if (run%evaluations > 1) then
         xn = run%best
         fn = run%value
         if (product%is_euclidean) then
            call run%solver%get('aggregate_subgradient', subgradient, status)
         else
            call run%solver%get_primal(1, subgradient, status)
         end if
         if (all(is_finite(subgradient))) g = subgradient
      end if
      iter = run%iterations
      nsim = run%evaluations
      mode = output_mode()
      if (imp > 0) call say(io, 'N1FC1: '//run%reason)
      if (imp > 0) call print_progress(nsim)
      call run%finish()
   end subroutine

   integer function output_mode()
      select case (run%outcome)
      case (INTERRUPTED);                  output_mode = 0
      case (CONVERGED, TARGET_REACHED);    output_mode = 1
      case (UNBOUNDED);                    output_mode = 3
      case (ITERATION_LIMIT);              output_mode = 4
      case (EVALUATION_LIMIT, TIME_LIMIT); output_mode = 5
      case (REFUSED);                      output_mode = INCOHERENT_CALL
      case default;                        output_mode = merge(indic, 6, indic < 0)
      end select
   end function

   subroutine print_progress(simulations)
      integer, intent(in) :: simulations
      character(120) :: line
      write (line, '("N1FC1: iter",i7,"  nsim",i7,"  f",es23.15,"  predicted decrease",es10.2)') &
         run%iterations, simulations, run%value, run%figure('predicted_decrease')
      call say(io, line)
   end subroutine

end subroutine
