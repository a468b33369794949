! Part of bundle.f90: requests and their answers.

integer function step(self, x) result(status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(inout) :: x(:)
   if (has_unseen(self, status)) return
   if (wrong_length(self, 'x', x, status)) return
   call report(self, c_step(self%handle, x), status)
end function

!> For an exact oracle of one function. Anything else takes the loop.
recursive integer function minimize(self, x, oracle) result(status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(inout) :: x(:)
   procedure(bundle_oracle) :: oracle
   type(callbacks), target :: caller
   if (has_unseen(self, status)) return
   if (wrong_length(self, 'x', x, status)) return
   caller%oracle => oracle
   call report(self, c_minimize(self%handle, x, c_funloc(pass_point), c_loc(caller)), status)
end function

recursive real(c_double) function pass_point(n, x, g, user) result(f) bind(c, name='')
   integer(c_int), value :: n
   real(c_double), intent(in) :: x(n)
   real(c_double), intent(out) :: g(n)
   type(c_ptr), value :: user
   type(callbacks), pointer :: caller
   call c_f_pointer(user, caller)
   call caller%oracle(x, f, g)
end function

real(c_double) function requested_accuracy(self)
   class(bundle_solver), intent(in) :: self
   requested_accuracy = c_requested_accuracy(self%handle)
end function

real(c_double) function cutoff(self)
   class(bundle_solver), intent(in) :: self
   cutoff = c_cutoff(self%handle)
end function

real(c_double) function component_accuracy(self, component)
   class(bundle_solver), intent(in) :: self
   integer, intent(in) :: component
   component_accuracy = c_component_accuracy(self%handle, from_zero(component))
end function

real(c_double) function component_cutoff(self, component)
   class(bundle_solver), intent(in) :: self
   integer, intent(in) :: component
   component_cutoff = c_component_cutoff(self%handle, from_zero(component))
end function

subroutine supply(self, f, g, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in) :: f, g(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply(self%handle, f, g, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine supply_component(self, component, f, g, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: component
   real(c_double), intent(in) :: f, g(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_component(self%handle, &
                                        from_zero(component), f, g, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine supply_objective(self, objective, f, g, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: objective
   real(c_double), intent(in) :: f, g(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_objective(self%handle, &
                                        from_zero(objective), f, g, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine supply_constraint(self, constraint, c, g, c_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: constraint
   real(c_double), intent(in) :: c, g(:)
   real(c_double), intent(in), optional :: c_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_constraint(self%handle, &
                                         from_zero(constraint), c, g, or_zero(c_error), or_zero(g_error)), status)
end subroutine

subroutine supply_sparse(self, function, f, index, value, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function, index(:)
   real(c_double), intent(in) :: f, value(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(value)', size(value), size(index), status)) return
   call report(self, c_supply_sparse(self%handle, from_zero(function), f, size(index, kind=c_int), &
                                     from_zero(index), value, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine supply_infeasible(self, function, violation, g, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function
   real(c_double), intent(in) :: violation, g(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_infeasible(self%handle, from_zero(function), violation, g), status)
end subroutine

subroutine supply_infeasible_sparse(self, function, violation, index, value, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function, index(:)
   real(c_double), intent(in) :: violation, value(:)
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(value)', size(value), size(index), status)) return
   call report(self, c_supply_infeasible_sparse(self%handle, from_zero(function), violation, &
                                                size(index, kind=c_int), from_zero(index), value), status)
end subroutine

subroutine supply_cut(self, function, value, g, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function
   real(c_double), intent(in) :: value, g(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_cut(self%handle, &
                                  from_zero(function), value, g, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine supply_curvature(self, matrix, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in) :: matrix(:, :)
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(matrix, 1)', size(matrix, 1), count_of(self, 'dimension'), status)) return
   if (wrong_size(self, 'size(matrix, 2)', size(matrix, 2), count_of(self, 'dimension'), status)) return
   call report(self, c_supply_curvature(self%handle, matrix), status)
end subroutine

subroutine attach_primal(self, primal, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in) :: primal(:)
   integer, intent(out), optional :: status
   call report(self, c_attach_primal(self%handle, size(primal, kind=c_int), primal), status)
end subroutine
