!> The calling sequence of MPBNGC with 31 arguments, of which FASG is one.
subroutine mpbngc(n, x, ix, bl, bu, m, mg, mc, ic, cl, cu, cg, f, fasg, rl, lmax, gam, eps, feas, jmax, niter, nfasg, &
                  nout, iprint, ierr, iwork, liwork, work, lwork, iuser, user)
   implicit none
   external :: fasg
   integer :: n, ix(*), m, mg, mc, ic(*), lmax, jmax, niter, nfasg, nout, iprint, ierr
   integer :: iwork(*), liwork, lwork, iuser(*)
   double precision :: x(*), bl(*), bu(*), cl(*), cu(*), cg(*), f(*), rl, gam(*), eps, feas, work(*), user(*)
   call bundle_legacy_mpbngc(n, x, ix, bl, bu, m, mg, mc, ic, cl, cu, cg, f, fasg, rl, lmax, gam, eps, feas, jmax, &
                             niter, nfasg, nout, iprint, ierr, liwork, lwork, iuser, user)
end subroutine
