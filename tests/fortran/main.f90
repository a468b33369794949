! Calls every procedure of the module. The solver's own behaviour is tested in Rust; what can go wrong here is
! an argument's order, base, size or lifetime.
program main
   use decomposition
   use features
   use refusals
   use support, only: failures
   implicit none

   call options_and_results()
   call feasible_set()
   call sums_and_primal_vectors()
   call objectives_and_constraints()
   call changing_variables()
   call tasks_with_a_domain()
   call changed_domain()
   call error_bounds()
   call curvature()
   call matrix_cuts()
   call copies_and_checkpoints()
   call callbacks()
   call without_a_solver()
   call unseen_refusal_ends_the_loop()
   call wrong_sizes()
   call wrong_indices()
   if (failures > 0) error stop 1
end program
