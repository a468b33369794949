! Part of bundle.f90: making, copying, saving and freeing a solver. A solver that is made in a variable
! replaces the one that was there, unless the call is refused.

function bundle_version() result(version)
   character(:), allocatable :: version
   call from_c(c_version(), version)
end function

subroutine create(self, x0, status)
   class(bundle_solver), intent(inout) :: self
   real(c_double), intent(in) :: x0(:)
   integer, intent(out), optional :: status
   type(c_ptr) :: handle
   call report_from(self, c_null_ptr, c_create(size(x0, kind=c_int), x0, handle), status)
   call adopt(self, handle)
end subroutine

subroutine clone(self, copy, status)
   class(bundle_solver), intent(inout) :: self
   type(bundle_solver), intent(inout) :: copy
   integer, intent(out), optional :: status
   type(c_ptr) :: handle
   handle = c_null_ptr
   call report(self, c_clone(self%handle, handle), status)
   if (.not. c_associated(handle)) return
   call adopt(copy, handle)
   ! The copy may outlive this solver's listener.
   if (associated(self%listener)) call copy%set_log_callback(self%listener%log)
end subroutine

subroutine adopt(self, handle)
   class(bundle_solver), intent(inout) :: self
   type(c_ptr), intent(in) :: handle
   if (.not. c_associated(handle)) return
   call self%destroy()
   self%handle = handle
end subroutine

!> Does nothing if there is no solver.
subroutine destroy(self)
   class(bundle_solver), intent(inout) :: self
   call c_destroy(self%handle)
   self%handle = c_null_ptr
   if (associated(self%listener)) deallocate (self%listener)
   if (allocated(self%latest%message)) deallocate (self%latest%message)
   if (allocated(self%unseen%message)) deallocate (self%unseen%message)
   self%unseen%status = BUNDLE_OK
end subroutine

subroutine save_file(self, path, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: path
   integer, intent(out), optional :: status
   call report(self, c_save(self%handle, to_c(path)), status)
end subroutine

subroutine load_file(self, path, status)
   class(bundle_solver), intent(inout) :: self
   character(*), intent(in) :: path
   integer, intent(out), optional :: status
   type(c_ptr) :: handle
   call report_from(self, c_null_ptr, c_load(to_c(path), handle), status)
   call adopt(self, handle)
end subroutine

!> Allocates bytes to the checkpoint's length. A refused call leaves it as it was.
subroutine save_memory(self, bytes, status)
   class(bundle_solver), intent(inout) :: self
   integer(c_int8_t), allocatable, intent(inout) :: bytes(:)
   integer, intent(out), optional :: status
   integer(c_int8_t), allocatable, target :: buffer(:)
   integer(c_size_t) :: length
   integer(c_int) :: code
   integer :: failure
   code = c_save_memory(self%handle, c_null_ptr, 0_c_size_t, length)
   if (code == BUNDLE_OK) then
      allocate (buffer(length), stat=failure)
      if (failure /= 0) then
         call refuse(self, BUNDLE_ERROR_MEMORY, 'there is no memory for the checkpoint', status)
         return
      end if
      code = c_save_memory(self%handle, c_loc(buffer), size(buffer, kind=c_size_t), length)
      if (code == BUNDLE_OK) call move_alloc(buffer, bytes)
   end if
   call report(self, code, status)
end subroutine

subroutine load_memory(self, bytes, status)
   class(bundle_solver), intent(inout) :: self
   integer(c_int8_t), intent(in) :: bytes(:)
   integer, intent(out), optional :: status
   type(c_ptr) :: handle
   call report_from(self, c_null_ptr, c_load_memory(bytes, size(bytes, kind=c_size_t), handle), status)
   call adopt(self, handle)
end subroutine
