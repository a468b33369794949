! Part of bundle.f90: options, results and the log. A number that cannot be read is -1 or NaN.

integer function bundle_option_count()
   bundle_option_count = c_option_count()
end function

!> '' if there is no such option or field.
function bundle_option_info(index, field) result(text)
   integer, intent(in) :: index
   character(*), intent(in) :: field
   character(:), allocatable :: text
   call from_c(c_option_info(from_zero(index), to_c(field)), text)
end function

subroutine set_int(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   integer, intent(in) :: value
   integer, intent(out), optional :: status
   call report(self, c_set_int(self%handle, to_c(name), narrowed(value)), status)
end subroutine

subroutine set_logical(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   logical, intent(in) :: value
   integer, intent(out), optional :: status
   call set_int(self, name, merge(1, 0, value), status)
end subroutine

subroutine set_real(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   real(c_double), intent(in) :: value
   integer, intent(out), optional :: status
   call report(self, c_set_real(self%handle, to_c(name), value), status)
end subroutine

subroutine set_string(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name, value
   integer, intent(out), optional :: status
   call report(self, c_set_string(self%handle, to_c(name), to_c(value)), status)
end subroutine

subroutine read_options(self, path, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: path
   integer, intent(out), optional :: status
   call report(self, c_read_options(self%handle, to_c(path)), status)
end subroutine

subroutine set_log_callback(self, callback, status)
   class(bundle_solver), intent(inout) :: self
   procedure(bundle_log_callback), optional :: callback
   integer, intent(out), optional :: status
   type(callbacks), pointer :: listener
   integer(c_int) :: code
   listener => null()
   if (present(callback)) then
      allocate (listener)
      listener%log => callback
      code = c_set_log_callback(self%handle, c_funloc(pass_line), c_loc(listener))
   else
      code = c_set_log_callback(self%handle, c_null_funptr, c_null_ptr)
   end if
   if (code == BUNDLE_OK) then
      if (associated(self%listener)) deallocate (self%listener)
      self%listener => listener
   else if (associated(listener)) then
      deallocate (listener)
   end if
   call report(self, code, status)
end subroutine

recursive subroutine pass_line(text, user) bind(c, name='')
   type(c_ptr), value :: text, user
   type(callbacks), pointer :: listener
   character(:), allocatable :: line
   call c_f_pointer(user, listener)
   call from_c(text, line)
   call listener%log(line)
end subroutine

subroutine get_int(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   integer, intent(out) :: value
   integer, intent(out), optional :: status
   integer(c_int) :: number
   number = -1
   call report(self, c_get_int(self%handle, to_c(name), number), status)
   value = number
end subroutine

subroutine get_logical(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   logical, intent(out) :: value
   integer, intent(out), optional :: status
   integer :: number
   call get_int(self, name, number, status)
   value = number > 0
end subroutine

subroutine get_real(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   real(c_double), intent(out) :: value
   integer, intent(out), optional :: status
   value = not_a_number()
   call report(self, c_get_real(self%handle, to_c(name), value), status)
end subroutine

subroutine get_string(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   character(:), allocatable, intent(out) :: value
   integer, intent(out), optional :: status
   type(c_ptr) :: text
   text = c_null_ptr
   call report(self, c_get_string(self%handle, to_c(name), text), status)
   call from_c(text, value)
end subroutine

subroutine get_vector(self, name, value, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   real(c_double), intent(out) :: value(:)
   integer, intent(out), optional :: status
   value = not_a_number()
   call report(self, c_get_vector(self%handle, to_c(name), size(value, kind=c_int), value), status)
end subroutine

subroutine get_primal(self, component, primal, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: component
   real(c_double), intent(out) :: primal(:)
   integer, intent(out), optional :: status
   primal = not_a_number()
   call report(self, c_get_primal(self%handle, from_zero(component), size(primal, kind=c_int), primal), status)
end subroutine

subroutine get_primal_at(self, place, component, primal, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: place
   integer, intent(in) :: component
   real(c_double), intent(out) :: primal(:)
   integer, intent(out), optional :: status
   primal = not_a_number()
   call report(self, c_get_primal_at(self%handle, to_c(place), from_zero(component), size(primal, kind=c_int), &
                                     primal), status)
end subroutine

!> Entries of primal beyond the cut's vector are left alone.
subroutine get_cut(self, cut, function, primal, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: cut
   integer, intent(out), optional :: function
   real(c_double), intent(inout), optional, contiguous, target :: primal(:)
   integer, intent(out), optional :: status
   integer(c_int) :: owner, capacity
   owner = -2
   capacity = 0
   if (present(primal)) capacity = size(primal, kind=c_int)
   call report(self, c_get_cut(self%handle, from_zero(cut), owner, capacity, address(primal)), status)
   if (present(function)) function = owner + 1
end subroutine

subroutine get_cut_terms(self, cut, constant, g, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: cut
   real(c_double), intent(inout) :: constant, g(:)
   integer, intent(out), optional :: status
   if (wrong_length(self, 'g', g, status)) return
   call report(self, c_get_cut_terms(self%handle, from_zero(cut), constant, g), status)
end subroutine
