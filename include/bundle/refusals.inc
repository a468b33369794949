! Part of bundle.f90: statuses, messages, and the checks of array sizes that C cannot make.

function bundle_status_name(status) result(name)
   integer, intent(in) :: status
   character(:), allocatable :: name
   call from_c(c_status_name(narrowed(status)), name)
end function

!> Why the last refused call was refused; '' if none was.
function last_error(self) result(message)
   class(bundle_solver), intent(in) :: self
   character(:), allocatable :: message
   message = ''
   if (allocated(self%latest%message)) message = self%latest%message
end function

subroutine refuse(self, code, message, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(in) :: code
   character(*), intent(in) :: message
   integer, intent(out), optional :: status
   self%latest%status = code
   self%latest%message = message
   if (present(status)) then
      status = code
   else if (self%unseen%status == BUNDLE_OK) then
      self%unseen = self%latest
   end if
end subroutine

!> Passes on the outcome of a C function, whose message is with this handle.
subroutine report_from(self, handle, code, status)
   class(bundle_solver), intent(inout) :: self
   type(c_ptr), value :: handle
   integer(c_int), intent(in) :: code
   integer, intent(out), optional :: status
   character(:), allocatable :: message
   if (present(status)) status = code
   if (code >= 0) return
   call from_c(c_last_error(handle), message)
   if (names_an_index(message)) message = message//' (this message counts from 0: add 1 for Fortran)'
   call refuse(self, int(code), message, status)
end subroutine

subroutine report(self, code, status)
   class(bundle_solver), intent(inout) :: self
   integer(c_int), intent(in) :: code
   integer, intent(out), optional :: status
   if (c_associated(self%handle)) then
      call report_from(self, self%handle, code, status)
   else
      call refuse(self, int(code), 'there is no solver: call create or load first', status)
   end if
end subroutine

pure logical function names_an_index(message)
   character(*), intent(in) :: message
   character(*), parameter :: counted(*) = [character(10) :: 'component', 'objective', 'constraint', &
                                            'function', 'row', 'cut', 'variable', 'index']
   integer :: i, k, start
   names_an_index = .true.
   do i = 3, len(message)
      if (scan(message(i:i), '-0123456789') == 0) cycle
      if (message(i - 1:i - 1) == '[' .and. message(i - 2:i - 2) /= ' ') return
      do k = 1, size(counted)
         start = i - 1 - len_trim(counted(k))
         if (start < 1) cycle
         if (message(start:i - 1) == counted(k)) return
      end do
   end do
   names_an_index = .false.
end function

!> Hands over, once, a refusal that the caller has not seen.
logical function has_unseen(self, status)
   class(bundle_solver), intent(inout) :: self
   integer, intent(out) :: status
   status = self%unseen%status
   has_unseen = status /= BUNDLE_OK
   if (has_unseen) self%latest = self%unseen
   self%unseen%status = BUNDLE_OK
end function

!> Refuses the call if what is named has not the wanted size.
logical function wrong_size(self, name, actual, wanted, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   integer, intent(in) :: actual, wanted
   integer, intent(out), optional :: status
   ! Without a solver, the C function refuses the call before it reads any array.
   wrong_size = actual /= wanted .and. c_associated(self%handle)
   if (.not. wrong_size) return
   call refuse(self, BUNDLE_ERROR_ARGUMENT, &
               name//' is '//trim(decimal(actual))//', and must be '//trim(decimal(wanted)), status)
end function

!> Refuses the call if the array is present and has not one entry for each variable.
logical function wrong_length(self, name, array, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: name
   real(c_double), intent(in), optional :: array(:)
   integer, intent(out), optional :: status
   wrong_length = .false.
   if (.not. present(array)) return
   wrong_length = wrong_size(self, 'size('//name//')', size(array), count_of(self, 'dimension'), status)
end function

!> One of the solver's counts, or -1 if it cannot be read.
integer function count_of(self, name)
   class(bundle_solver), intent(in) :: self
   character(*), intent(in) :: name
   integer(c_int) :: count
   count_of = -1
   if (c_get_int(self%handle, to_c(name), count) == BUNDLE_OK) count_of = count
end function

pure character(20) function decimal(number)
   integer, intent(in) :: number
   write (decimal, '(i0)') number
end function
