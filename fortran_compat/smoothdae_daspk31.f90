! The explicit interface of DDASPK as in 3.1. It holds no code. Scalar tolerances are arrays of
! length 1, and the last three routines may be left out if INFO does not call for them.
module smoothdae_daspk31
  use smoothdae, only: smoothdae_set_controller
  implicit none
  private
  public :: ddaspk, smoothdae_set_controller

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
  end interface
end module smoothdae_daspk31
