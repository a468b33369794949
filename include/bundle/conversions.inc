! Part of bundle.f90: between Fortran's strings, integers and optional arguments, and C's.

pure function to_c(string)
   character(*), intent(in) :: string
   character(len_trim(string) + 1, c_char) :: to_c
   to_c = trim(string)//c_null_char
end function

!> A null pointer gives ''. This is no function, as gfortran keeps the length of a function's allocatable
!> result in a static variable, which threads would share.
subroutine from_c(source, string)
   type(c_ptr), intent(in) :: source
   character(:), allocatable, intent(out) :: string
   character(kind=c_char), pointer :: letters(:)
   integer :: i
   if (.not. c_associated(source)) then
      string = ''
      return
   end if
   call c_f_pointer(source, letters, [c_strlen(source)])
   allocate (character(size(letters)) :: string)
   do i = 1, size(letters)
      string(i:i) = letters(i)
   end do
end subroutine

!> A default integer may be wider than C's. One that does not fit becomes the nearest that does, which as a limit
!> means the same, and as an index is refused.
elemental integer(c_int) function narrowed(number)
   integer, intent(in) :: number
   narrowed = int(max(-int(huge(narrowed)), min(int(huge(narrowed)), number)), c_int)
end function

elemental integer(c_int) function from_zero(index)
   integer, intent(in) :: index
   from_zero = narrowed(max(index, -huge(index) + 1) - 1)
end function

!> The array must be contiguous and a target, so that no copy is passed.
type(c_ptr) function address(array)
   real(c_double), intent(in), optional, target :: array(:)
   address = c_null_ptr
   if (.not. present(array)) return
   if (size(array) > 0) address = c_loc(array(1))
end function

pure real(c_double) function or_zero(bound)
   real(c_double), intent(in), optional :: bound
   or_zero = 0
   if (present(bound)) or_zero = bound
end function

!> A row's side, or the infinity with this sign. Bit patterns stand in for ieee_arithmetic, which would have
!> every procedure here save and restore the floating-point state.
pure real(c_double) function or_infinite(side, direction)
   real(c_double), intent(in), optional :: side
   integer, intent(in) :: direction
   integer(c_int64_t) :: bits
   bits = int(z'7FF0000000000000', c_int64_t)
   if (direction < 0) bits = ibset(bits, 63)
   or_infinite = transfer(bits, or_infinite)
   if (present(side)) or_infinite = side
end function

pure real(c_double) function not_a_number()
   integer(c_int64_t) :: bits
   bits = int(z'7FF8000000000000', c_int64_t)
   not_a_number = transfer(bits, not_a_number)
end function
