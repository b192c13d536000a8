! The explicit interfaces of DDASPK as in 3.1 and of DSENSD. It holds no code. Scalar tolerances are
! arrays of length 1, and DDASPK's last three routines may be left out if INFO does not call for them.
module smoothdae_daspk31
  use smoothdae, only: smoothdae_set_controller
  implicit none
  private
  public :: ddaspk, dsensd, smoothdae_set_controller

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
  end interface
end module smoothdae_daspk31
