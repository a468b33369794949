!> Which of PMIN's functions give cuts, when there are too many for all to. The highest would be neighbours on a
!> fine grid, and say nothing of the other peaks. So a second solver minimises the largest of all the tangents, and
!> each tangent that is the most violated at one of its points joins the set.
!>
!> A member keeps its place in the list, by which the first solver knows it again and learns its curvature.
module bundle_legacy_toms811_working_set
   use bundle
   use bundle_legacy_run
   use bundle_legacy_terms
   implicit none
   private
   public :: signed

   !> As many as the solver learns the curvature of. More would slow its master problem.
   integer, parameter, public :: MOST_MEMBERS = 390
   !> A search has so many steps for each variable, and its tolerance. Beyond these it finds only neighbours of members.
   integer, parameter :: STEPS_PER_VARIABLE = 20
   real(dp), parameter :: SEARCH_TOLERANCE = 1d-11

   type, public :: working_set
      !> Function k is the member k, and its negative is -k.
      integer, allocatable :: members(:)
      !> Has the feasible set, and is never stepped: each search runs on a copy.
      type(legacy_run) :: template
      !> IEXT, and whether there are functions outside the set.
      integer, private :: extremum = 0
      logical :: is_partial = .false.
   contains
      procedure :: start, renew, highest
      procedure, private :: admit
   end type

contains

   subroutine start(self, na, iext)
      class(working_set), intent(inout) :: self
      integer, intent(in) :: na, iext
      integer :: ka

      self%extremum = iext
      self%is_partial = na > MOST_MEMBERS/merge(2, 1, iext == 0)
      if (self%is_partial) then
         allocate (self%members(0))
      else if (iext == 0) then
         self%members = [(ka, -ka, ka=1, na)]
      else
         self%members = [(sign(ka, -iext), ka=1, na)]
      end if
   end subroutine

   !> The member, or the member to be, that is largest where the functions have these values.
   pure integer function highest(self, values)
      class(working_set), intent(in) :: self
      real(dp), intent(in) :: values(:)

      if (self%extremum < 0) then
         highest = maxloc(values, dim=1)
      else if (self%extremum > 0) then
         highest = -minloc(values, dim=1)
      else
         highest = maxloc(abs(values), dim=1)
         if (values(highest) < 0) highest = -highest
      end if
   end function

   !> Admits the tangents at x that a step from there would violate. All numbers must be finite.
   subroutine renew(self, x, values, gradients)
      class(working_set), intent(inout) :: self
      real(dp), intent(in) :: x(:), values(:), gradients(:, :)
      type(bundle_solver) :: search
      real(dp), allocatable :: y(:), heights(:)
      integer :: member, k, steps

      if (.not. self%is_partial) return
      call self%admit(self%highest(values), values)
      call self%template%solver%clone(search)
      call search%set('convex', .true.)
      call search%set('tolerance', SEARCH_TOLERANCE)
      call search%set('bundle_size', 2*MOST_MEMBERS + size(x))
      call search%move_centre(x)
      y = x
      do steps = 1, STEPS_PER_VARIABLE*(size(x) + 1)
         if (search%step(y) /= BUNDLE_EVALUATE) exit
         heights = values + matmul(y - x, gradients)
         member = self%highest(heights)
         call search%supply(signed(member)*heights(abs(member)), signed(member)*gradients(:, abs(member)))
         do k = 1, merge(size(self%members), 0, steps == 1)
            associate (old => self%members(k))
               call search%supply_cut(1, signed(old)*heights(abs(old)), signed(old)*gradients(:, abs(old)))
            end associate
         end do
         call self%admit(member, heights)
      end do
      call search%destroy()
   end subroutine

   !> In a full set it takes the place of the member that is lowest at these heights.
   subroutine admit(self, member, heights)
      class(working_set), intent(inout) :: self
      integer, intent(in) :: member
      real(dp), intent(in) :: heights(:)

      if (any(self%members == member)) return
      if (size(self%members) < MOST_MEMBERS) then
         self%members = [self%members, member]
      else
         self%members(minloc(signed(self%members)*heights(abs(self%members)), dim=1)) = member
      end if
   end subroutine

   elemental real(dp) function signed(member)
      integer, intent(in) :: member
      signed = merge(1, -1, member > 0)
   end function

end module
