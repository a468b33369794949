! Part of bundle.f90: tasks. A ticket is a name and no index, so it is the same number as in C.

!> function and ticket are 0 unless the status is BUNDLE_EVALUATE.
integer function next_task(self, x, function, ticket) result(status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(inout) :: x(:)
   integer, intent(out) :: function, ticket
   integer(c_int) :: wanted, given
   function = 0
   ticket = 0
   if (has_unseen(self, status)) return
   if (wrong_length(self, 'x', x, status)) return
   wanted = -1
   given = 0
   call report(self, c_next_task(self%handle, x, wanted, given), status)
   function = wanted + 1
   ticket = given
end function

subroutine supply_task(self, ticket, f, g, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: ticket
   real(c_double), intent(in) :: f, g(:)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_supply_task(self%handle, narrowed(ticket), f, g, or_zero(f_error), or_zero(g_error)), status)
end subroutine

subroutine select_task(self, ticket, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: ticket
   integer, intent(out), optional :: status
   call report(self, c_select_task(self%handle, narrowed(ticket)), status)
end subroutine

subroutine return_task(self, ticket, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: ticket
   integer, intent(out), optional :: status
   call report(self, c_return_task(self%handle, narrowed(ticket)), status)
end subroutine
