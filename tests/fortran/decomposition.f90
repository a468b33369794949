module decomposition
   use support
   implicit none

contains

   ! Component i is |x(i) - best(i)|, and the first needs x(1) >= 3.
   subroutine tasks_with_a_domain()
      type(bundle_solver) :: solver
      real(dp) :: x(2), g(2)
      integer :: status, i, ticket, lost, cuts
      call start(solver)
      call solver%set('components', 2)
      call solver%set('controllable_accuracy', .true.)
      status = solver%next_task(x, i, lost)
      call check(solver%component_accuracy(2) > 0, 'shares of the accuracy count from 1')
      call check(solver%component_cutoff(2) > 1e300_dp, 'shares of the cutoff count from 1')
      call solver%return_task(lost)
      call solver%select_task(lost, status)
      call check(status == BUNDLE_ERROR_ORDER, 'a ticket that was handed back is void')
      do while (solver%next_task(x, i, ticket) == BUNDLE_EVALUATE)
         g = 0
         g(i) = sign(1.0_dp, x(i) - best(i))
         if (i == 1 .and. x(1) < 3) then
            call solver%supply_infeasible_sparse(1, 3 - x(1), [1], [-1.0_dp])
         else
            call solver%supply_task(ticket, abs(x(i) - best(i)), g)
         end if
      end do
      call check(near(x, [3.0_dp, best(2)]), 'tasks end on the edge of the domain')
      call solver%get('feasibility_cuts', cuts)
      call check(cuts == 1, 'one feasibility cut is stored')
      call solver%destroy()
   end subroutine

   subroutine changed_domain()
      type(bundle_solver) :: solver
      real(dp) :: x(2)
      call start(solver)
      if (asks(solver, x)) call solver%supply_infeasible(1, 5.0_dp, [0.0_dp, 1.0_dp])
      call check(asks(solver, x), 'a feasibility cut leads to another request')
      call solver%revise_cuts([-1.0_dp])
      call expect_minimum(solver, [best(1), -4.0_dp], 'a shifted feasibility cut holds')
      call solver%revise_cuts()
      call expect_minimum(solver, best, 'a dropped one does not')
      call solver%destroy()
   end subroutine

end module
