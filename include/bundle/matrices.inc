! Part of bundle.f90: matrix cuts.

!> Each matrix is packed as LAPACK packs an upper triangle, by columns. slope(:, i) is that of variable i.
subroutine supply_matrix_cut(self, function, order, value, slope, f_error, g_error, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function, order
   real(c_double), intent(in) :: value(:), slope(:, :)
   real(c_double), intent(in), optional :: f_error, g_error
   integer, intent(out), optional :: status
   ! C refuses an order beyond these, whose square could overflow, before it reads any array.
   if (order >= 1 .and. real(order, c_double)**2 <= 2*real(BUNDLE_MAX_DIMENSION, c_double)) then
      if (wrong_size(self, 'size(value)', size(value), order*(order + 1)/2, status)) return
      if (wrong_size(self, 'size(slope, 1)', size(slope, 1), size(value), status)) return
      if (wrong_size(self, 'size(slope, 2)', size(slope, 2), count_of(self, 'dimension'), status)) return
   end if
   call report(self, c_supply_matrix_cut(self%handle, from_zero(function), narrowed(order), value, slope, &
                                         or_zero(f_error), or_zero(g_error)), status)
end subroutine

!> Allocates combinations with a column for each vector. It is empty before the first matrix cut.
subroutine get_matrix_basis(self, function, combinations, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function
   real(c_double), allocatable, intent(out) :: combinations(:, :)
   integer, intent(out), optional :: status
   real(c_double), allocatable :: room(:, :)
   integer(c_int) :: order, count, code
   order = 0
   count = 0
   code = c_get_matrix_order(self%handle, from_zero(function), order)
   allocate (room(order, order))
   if (code == BUNDLE_OK .and. order > 0) code = c_get_matrix_basis(self%handle, from_zero(function), count, room)
   combinations = room(:, :count)
   call report(self, code, status)
end subroutine

subroutine get_matrix_order(self, function, order, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: function
   integer, intent(out) :: order
   integer, intent(out), optional :: status
   integer(c_int) :: found
   found = 0
   call report(self, c_get_matrix_order(self%handle, from_zero(function), found), status)
   order = found
end subroutine
