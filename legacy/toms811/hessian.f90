!> PNEW's parameters, which include the way to the user's HES. They stand apart so that PBUN and PVAR link without it.
module bundle_legacy_toms811_hessian
   use, intrinsic :: iso_c_binding, only: c_funptr
   use bundle_legacy_toms811
   use bundle_legacy_toms811_subgradient
   implicit none
   private
   public :: pnew_parameters

   interface
      type(c_funptr) function find_hes() bind(c, name='bundle_legacy_find_hes')
         import :: c_funptr
      end function
   end interface

contains

   !> Without IHES the original spends NF evaluations on each Hessian. The solver's own estimate costs none.
   function pnew_parameters(ipar, rpar, ihes) result(job)
      integer, intent(in) :: ipar(7), ihes
      real(dp), intent(in) :: rpar(9)
      type(toms811_call) :: job

      job = bundle_parameters('PNEW', ipar, rpar)
      if (ihes > 0) job%hes = find_hes()
   end function

end module
