! The explicit interfaces of DDASPK as in 3.1, of DSENSD and of DDASPKADJOINT. It holds no code.
! Scalar tolerances are arrays of length 1, and the last routines of a list may be left out if the
! options do not call for them.
module smoothdae_daspk31
  use smoothdae, only: smoothdae_set_controller
  implicit none
  private
  public :: ddaspk, dsensd, ddaspkadjoint, smoothdae_set_controller

  integer, parameter :: dp = kind(1d0)

  interface
    subroutine ddaspk(res, neq, t, y, yprime, tout, info, rtol, atol, idid, &
                      rwork, lrw, iwork, liw, rpar, ipar, jac, psol, &
                      senpar, g_res, k_res, t_res)
      import :: dp
      external :: res, jac, psol, g_res, k_res, t_res
      integer, intent(in) :: neq, lrw, liw
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(in) :: tout
      integer, intent(inout) :: info(30), idid, iwork(liw)
      real(dp) :: rpar(*), senpar(*)
      integer :: ipar(*)
      optional :: g_res, k_res, t_res
    end subroutine ddaspk

    ! QSEN is INFO(24) by INFO(19) + 1: the derived quantities, and then their sensitivities.
    subroutine dsensd(qres, neq, t, y, yprime, qsen, info, rwork, iwork, ires, rpar, ipar, senpar)
      import :: dp
      external :: qres
      integer, intent(in) :: neq, iwork(*)
      real(dp), intent(in) :: t, rwork(*)
      real(dp), intent(inout) :: y(*), yprime(*), qsen(*)
      integer, intent(inout) :: info(30), ires
      real(dp) :: rpar(*), senpar(*)
      integer :: ipar(*)
    end subroutine dsensd

    ! QSEN is NQ by 1 + NEQ + MAX(INFO(19), INFO(22)): the objectives, and then their gradients in
    ! the initial values and in the parameters.
    subroutine ddaspkadjoint(res, neq, t, y, yprime, tout, tfinal, info, rtol, atol, idid, &
                             rwork, lrw, iwork, liw, rpar, ipar, jac, psol, senpar, &
                             adres, nq, qres, qsen, infob, rtolb, atolb, nbuf, adjac, ieopt, &
                             res_adp, res_ady, neqad, ady, adyp, g_res_ady, g_res_adyp, &
                             adinit, k_res, t_res, g_res_adp)
      import :: dp
      external :: res, jac, psol, adres, qres, adjac, res_adp, res_ady
      external :: g_res_ady, g_res_adyp, adinit, k_res, t_res, g_res_adp
      integer, intent(in) :: neq, lrw, liw, nq, infob(*), nbuf, ieopt(*), neqad
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(inout) :: qsen(*), rtolb(*), atolb(*), ady(*), adyp(*)
      real(dp), intent(in) :: tout, tfinal
      integer, intent(inout) :: info(30), idid, iwork(liw)
      real(dp) :: rpar(*), senpar(*)
      integer :: ipar(*)
      optional :: g_res_ady, g_res_adyp, adinit, k_res, t_res, g_res_adp
    end subroutine ddaspkadjoint
  end interface
end module smoothdae_daspk31
