! Part of bundle.f90: the feasible set, the known terms, and changes to the problem.

subroutine set_bounds(self, lower, upper, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: lower(:), upper(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'lower', lower, status)) return
   if (wrong_length(self, 'upper', upper, status)) return
   call report(self, c_set_bounds(self%handle, address(lower), address(upper)), status)
end subroutine

subroutine set_ball(self, centre, radius, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: centre(:)
   real(c_double), intent(in) :: radius
   integer, intent(out), optional :: status
   if (wrong_length(self, 'centre', centre, status)) return
   call report(self, c_set_ball(self%handle, address(centre), radius), status)
end subroutine

!> A side that is left out is infinite.
subroutine add_linear_constraint(self, index, value, lower, upper, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: index(:)
   real(c_double), intent(in) :: value(:)
   real(c_double), intent(in), optional :: lower, upper
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(value)', size(value), size(index), status)) return
   call report(self, c_add_linear_constraint(self%handle, size(index, kind=c_int), from_zero(index), value, &
                                             or_infinite(lower, -1), or_infinite(upper, 1)), status)
end subroutine

subroutine set_linear_constraint_bounds(self, row, lower, upper, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: row
   real(c_double), intent(in), optional :: lower, upper
   integer, intent(out), optional :: status
   call report(self, c_set_linear_constraint_bounds(self%handle, from_zero(row), or_infinite(lower, -1), &
                                                    or_infinite(upper, 1)), status)
end subroutine

subroutine set_linear_term(self, coefficients, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: coefficients(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'coefficients', coefficients, status)) return
   call report(self, c_set_linear_term(self%handle, address(coefficients)), status)
end subroutine

subroutine set_quadratic_term(self, row, column, value, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: row(:), column(:)
   real(c_double), intent(in) :: value(:)
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(column)', size(column), size(row), status)) return
   if (wrong_size(self, 'size(value)', size(value), size(row), status)) return
   call report(self, c_set_quadratic_term(self%handle, size(row, kind=c_int), from_zero(row), from_zero(column), &
                                          value), status)
end subroutine

subroutine set_absolute_term(self, weight, centre, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: weight(:), centre(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'weight', weight, status)) return
   if (wrong_length(self, 'centre', centre, status)) return
   call report(self, c_set_absolute_term(self%handle, address(weight), address(centre)), status)
end subroutine

subroutine set_scaling(self, sizes, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: sizes(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'sizes', sizes, status)) return
   call report(self, c_set_scaling(self%handle, address(sizes)), status)
end subroutine

subroutine move_centre(self, x, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in) :: x(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'x', x, status)) return
   call report(self, c_move_centre(self%handle, x), status)
end subroutine

!> entries(j, cut) is that stored cut's subgradient entry for new variable j.
subroutine add_variables(self, count, lower, upper, entries, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: count
   real(c_double), intent(in), optional, contiguous, target :: lower(:), upper(:), entries(:, :)
   integer, intent(out), optional :: status
   type(c_ptr) :: first_entry
   if (present(lower)) then
      if (wrong_size(self, 'size(lower)', size(lower), count, status)) return
   end if
   if (present(upper)) then
      if (wrong_size(self, 'size(upper)', size(upper), count, status)) return
   end if
   first_entry = c_null_ptr
   if (present(entries)) then
      if (wrong_size(self, 'size(entries, 1)', size(entries, 1), count, status)) return
      if (wrong_size(self, 'size(entries, 2)', size(entries, 2), count_of(self, 'cuts'), status)) return
      if (size(entries) > 0) first_entry = c_loc(entries(1, 1))
   end if
   call report(self, c_add_variables(self%handle, narrowed(count), address(lower), address(upper), first_entry), &
               status)
end subroutine

subroutine remove_variables(self, index, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: index(:)
   integer, intent(out), optional :: status
   call report(self, c_remove_variables(self%handle, size(index, kind=c_int), from_zero(index)), status)
end subroutine

subroutine add_cut(self, function, constant, g, error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function
   real(c_double), intent(in) :: constant, g(:)
   real(c_double), intent(in), optional :: error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_add_cut(self%handle, from_zero(function), constant, g, or_zero(error)), status)
end subroutine

subroutine revise_cuts(self, shift, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in), optional, contiguous, target :: shift(:)
   integer, intent(out), optional :: status
   if (present(shift)) then
      if (wrong_size(self, 'size(shift)', size(shift), count_of(self, 'cuts'), status)) return
   end if
   call report(self, c_revise_cuts(self%handle, address(shift)), status)
end subroutine

subroutine reorder_variables(self, order, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: order(:)
   integer, intent(out), optional :: status
   if (wrong_size(self, 'size(order)', size(order), count_of(self, 'dimension'), status)) return
   call report(self, c_reorder_variables(self%handle, from_zero(order)), status)
end subroutine
