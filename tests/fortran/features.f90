module features
   use, intrinsic :: iso_fortran_env, only: int8
   use support
   implicit none

   integer :: lines_logged = 0

contains

   subroutine options_and_results()
      type(bundle_solver) :: solver
      character(:), allocatable :: text
      character(20) :: padded
      real(dp) :: tolerance, table(2, 2)
      logical :: convex
      integer :: number, unit

      call check(scan(bundle_version(), '.') > 1, 'there is a version')
      call check(any([(bundle_option_info(number, 'name') == 'tolerance', number=1, bundle_option_count())]), &
                 'the options are listed')
      call check(bundle_option_info(bundle_option_count(), 'name') /= '', 'the last option has the count as index')
      call check(bundle_option_info(0, 'name') == '', 'there is no option 0')

      call start(solver)
      padded = 'error_model'
      call solver%set(padded, 'lower   ')
      call solver%get(padded, text)
      call check(text == 'lower' .and. len(text) == 5, 'trailing blanks are ignored')
      call solver%set('max_evaluations', 500)
      call solver%get('max_evaluations', number)
      call solver%get('convex', convex)
      call check(number == 500 .and. convex, 'integers and switches are read back')

      open (newunit=unit, file='fortran.options', status='replace')
      write (unit, '(a)') 'tolerance = 1.0D-7'
      flush (unit)
      call solver%read_options('fortran.options')
      close (unit, status='delete')
      call solver%get('tolerance', tolerance)
      call check(abs(tolerance - 1e-7_dp) < 1e-20_dp, 'an option file is read')

      call expect_minimum(solver, best, 'the minimum is found')
      table = 7
      call solver%get('point', table(1, :))
      call check(near(table(1, :), best) .and. near(table(2, :), [7.0_dp, 7.0_dp]), 'a strided result')
      call solver%destroy()
   end subroutine

   subroutine feasible_set()
      real(dp) :: table(2, 2), x(2)
      type(bundle_solver) :: solver
      call start(solver)
      call solver%set_scaling([2.0_dp, 1.0_dp])
      table = reshape([-9, 9, -1, 9], [2, 2])
      call solver%set_bounds(table(1, :))
      call expect_minimum(solver, [1.0_dp, -1.0_dp], 'strided lower bounds')
      call solver%set_bounds(upper=[0.5_dp, 9.0_dp])
      call expect_minimum(solver, [0.5_dp, -2.0_dp], 'upper bounds alone')
      call solver%set_bounds()

      call solver%add_linear_constraint([2], [2.0_dp], lower=1.0_dp)
      call expect_minimum(solver, [1.0_dp, 0.5_dp], 'a row on the second variable')
      call solver%set_linear_constraint_bounds(1, upper=-6.0_dp)
      call expect_minimum(solver, [1.0_dp, -3.0_dp], 'the first row is changed')
      call solver%set_linear_constraint_bounds(1)

      call solver%set_ball([1.0_dp, 3.0_dp], 1.0_dp)
      call expect_minimum(solver, [1.0_dp, 2.0_dp], 'a ball')
      call solver%set_ball(radius=9.0_dp)
      call solver%set_bounds([-4.0_dp, -4.0_dp])
      call solver%set_linear_term([2.0_dp, 0.0_dp])
      call expect_minimum(solver, [-4.0_dp, -2.0_dp], 'a linear term')

      call solver%set_linear_term()
      call solver%set_absolute_term([0.0_dp, 3.0_dp], [0.0_dp, 0.25_dp])
      call solver%set_quadratic_term([2], [2], [1.0_dp])
      call expect_minimum(solver, [1.0_dp, 0.25_dp], 'a quadratic and an absolute term')

      call solver%set_absolute_term()
      call solver%set_quadratic_term([integer ::], [integer ::], [real(dp) ::])
      call solver%move_centre([3.0_dp, 3.0_dp])
      if (asks(solver, x)) call check(near(x, [3.0_dp, 3.0_dp]), 'the moved centre is asked for')
      call expect_minimum(solver, best, 'the linear term is removed')
      call solver%destroy()
   end subroutine

   ! Each cut carries its slope and a label, so the mixture has slope 0 and the same label.
   subroutine sums_and_primal_vectors()
      type(bundle_solver) :: solver
      real(dp) :: x(2), f, g(2), primal(2)
      integer :: cut, cuts, component
      call start(solver)
      call solver%set('components', 2)
      do while (asks(solver, x))
         call kinks(x, f, g)
         call solver%supply_sparse(2, abs(x(2) - best(2)), [2], [g(2)])
         call solver%attach_primal([g(2), 2.0_dp])
         call solver%supply_component(1, abs(x(1) - best(1)), [g(1), 0.0_dp])
         call solver%attach_primal([g(1), 1.0_dp])
         call solver%supply_cut(1, -abs(x(1) - best(1)), [-g(1), 0.0_dp])
         call solver%attach_primal([-g(1), 1.0_dp])
      end do
      call check(near(x, best), 'a sum is minimised')
      call solver%get_primal(2, primal)
      call check(near(primal, [0.0_dp, 2.0_dp]), 'the second component''s primal vector')
      call solver%get_primal_at('centre', 2, primal)
      call check(near(abs(primal), [1.0_dp, 2.0_dp]), 'its vector at the centre')
      call solver%get('cuts', cuts)
      call check(cuts >= 2, 'each component has cuts')
      do cut = 1, cuts
         call solver%get_cut(cut, component, primal)
         call check(nint(primal(2)) == component, 'a cut''s function counts from 1')
      end do
      call solver%add_cut(2, -best(2), [0.0_dp, 1.0_dp], error=0.5_dp)
      call solver%get_cut_terms(cuts + 1, f, g)
      call solver%get_cut(cuts + 1, component)
      call check(near([f, real(component, dp)], [-best(2) - 0.5_dp, 2.0_dp]) .and. near(g, [0.0_dp, 1.0_dp]), &
                 'an added cut is listed')
      call solver%destroy()
   end subroutine

   subroutine objectives_and_constraints()
      type(bundle_solver) :: solver
      real(dp) :: x(2), f, g(2), values(2)
      call start(solver)
      call solver%set('objectives', 2)
      call solver%set('constraints', 1)
      do while (asks(solver, x))
         call kinks(x, f, g)
         call solver%supply_objective(2, f + 1, g)
         call solver%supply_objective(1, f, g)
         call solver%supply_constraint(1, -x(2) - 1, [0.0_dp, -1.0_dp])
      end do
      call solver%get('objective_values', values)
      call check(near(x, [1.0_dp, -1.0_dp]) .and. near(values, [1.0_dp, 2.0_dp]), 'two objectives, constrained')
      call solver%destroy()
   end subroutine

   ! The new variables enter as x(3) - 2 x(4), which gives every cut the same two entries.
   subroutine changing_variables()
      real(dp), parameter :: slopes(2) = [1, -2]
      type(bundle_solver) :: solver
      real(dp) :: x(4), f, g(2)
      integer :: cuts
      call start(solver)
      call expect_minimum(solver, best, 'the minimum before the change')
      call solver%get('cuts', cuts)
      call solver%add_variables(2, [-1.0_dp, -5.0_dp], [5.0_dp, 3.0_dp], spread(slopes, 2, cuts))
      do while (asks(solver, x))
         call kinks(x(:2), f, g)
         call solver%supply(f + dot_product(slopes, x(3:)), [g, slopes])
      end do
      call check(near(x, [best, -1.0_dp, 3.0_dp]), 'added variables go to their bounds')
      call solver%reorder_variables([4, 1, 2, 3])
      call solver%remove_variables([4, 1])
      call expect_minimum(solver, best, 'the two variables are moved and removed')
      call solver%destroy()
   end subroutine

   subroutine error_bounds()
      type(bundle_solver) :: solver
      real(dp) :: x(2), f, g(2), error
      call start(solver)
      call solver%set('controllable_accuracy', .true.)
      call solver%set('max_evaluations', 1)
      if (asks(solver, x)) call kinks(x, f, g)
      call check(solver%requested_accuracy() >= 0, 'an accuracy is requested')
      call check(solver%cutoff() > huge(f), 'the start has no cutoff')
      call solver%supply(f, g, f_error=0.25_dp, g_error=0.125_dp)
      call check(solver%step(x) == BUNDLE_MAX_EVALUATIONS, 'the limit ends the run')
      call solver%get('value_error', error)
      call check(near([error], [0.25_dp]), 'the value''s error bound arrives')
      call solver%destroy()
   end subroutine

   subroutine curvature()
      type(bundle_solver) :: solver
      real(dp) :: x(2)
      call solver%create(origin)
      call solver%set('method', 'noll')
      call solver%set('noll_curvature', 'supplied')
      do while (asks(solver, x))
         call solver%supply(sum((x - best)**2), 2*(x - best))
         call solver%supply_curvature(reshape([2.0_dp, 0.0_dp, 0.0_dp, 2.0_dp], [2, 2]))
      end do
      call check(sum((x - best)**2) < 1e-5_dp, 'a supplied curvature')
      call solver%destroy()
   end subroutine

   !> The distance from best is the larger eigenvalue of [d(1), d(2); d(2), -d(1)].
   subroutine matrix_cuts()
      real(dp), parameter :: slope(3, 2) = reshape([1, 0, -1, 0, 1, 0], [3, 2])
      type(bundle_solver) :: solver
      real(dp), allocatable :: basis(:, :)
      real(dp) :: x(2), d(2), angle
      integer :: order, status
      call start(solver)
      call solver%get_matrix_basis(1, basis)
      call check(size(basis) == 0, 'no basis before the first matrix cut')
      do while (asks(solver, x))
         d = x - best
         angle = atan2(d(2), d(1))
         call solver%supply(norm2(d), [cos(angle), sin(angle)])
         call solver%supply_matrix_cut(1, 2, [d(1), d(2), -d(1)], slope)
      end do
      call check(norm2(x - best) < 1e-5_dp, 'a matrix cut')
      call solver%get_matrix_order(1, order)
      call solver%get_matrix_basis(1, basis)
      call check(order == 2 .and. all(shape(basis) == 2) .and. near(norm2(basis, 1), [1.0_dp, 1.0_dp]), 'its basis')
      call solver%supply_matrix_cut(1, 2, d, slope, status=status)
      call check(index(solver%last_error(), 'size(value) is 2') > 0, 'a matrix of the wrong size')
      call solver%destroy()
   end subroutine

   subroutine copies_and_checkpoints()
      type(bundle_solver) :: solver, copies(3)
      integer(int8), allocatable :: bytes(:)
      real(dp) :: x(2)
      integer :: k, unit, calls
      call start(solver)
      call solver%set('max_evaluations', 2)
      call check(solver%minimize(x, kinks) == BUNDLE_MAX_EVALUATIONS, 'the run is interrupted')
      call solver%clone(copies(1))
      call solver%save('fortran.checkpoint  ')
      call solver%save_memory(bytes)
      call solver%destroy()

      call copies(2)%load('fortran.checkpoint')
      call start(copies(3))
      call copies(3)%load_memory(bytes)
      do k = 1, 3
         call copies(k)%get('evaluations', calls)
         call check(calls == 2, 'a copy has the run so far')
         call copies(k)%set('max_evaluations', 500)
         call expect_minimum(copies(k), best, 'a copy goes on')
         call copies(k)%destroy()
      end do
      open (newunit=unit, file='fortran.checkpoint')
      close (unit, status='delete')
   end subroutine

   subroutine callbacks()
      type(bundle_solver) :: solver, copy
      real(dp) :: x(2)
      call start(solver)
      call solver%set_log_callback(count_line)
      call solver%set('log_level', 1)
      call solver%clone(copy)
      call solver%set_log_callback()
      call solver%destroy()
      call check(copy%minimize(x, kinks) == BUNDLE_CONVERGED, 'minimize converges')
      call check(near(x, best), 'minimize gives the minimum')
      call check(lines_logged > 0, 'a clone logs after its original is gone')
      call copy%destroy()
   end subroutine

   subroutine count_line(line)
      character(*), intent(in) :: line
      if (index(line, 'converged') > 0) lines_logged = lines_logged + 1
   end subroutine

end module
