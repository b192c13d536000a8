! Explicit interfaces of the legacy entry points, for new Fortran code. The modules hold no code, so
! there is nothing to link but the solver's library. Scalar tolerances are arrays of length 1.

! DDASPK as in 2.0, DDASSL, DDASRT and DDASKR.
module smoothdae
  implicit none
  private
  public :: ddaspk, ddassl, ddasrt, ddaskr, smoothdae_set_controller

  integer, parameter :: dp = kind(1d0)

  interface
    subroutine ddaspk(res, neq, t, y, yprime, tout, info, rtol, atol, idid, &
                      rwork, lrw, iwork, liw, rpar, ipar, jac, psol)
      import :: dp
      external :: res, jac, psol
      integer, intent(in) :: neq, lrw, liw
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(in) :: tout
      integer, intent(inout) :: info(20), idid, iwork(liw)
      real(dp) :: rpar(*)
      integer :: ipar(*)
    end subroutine ddaspk

    subroutine ddassl(res, neq, t, y, yprime, tout, info, rtol, atol, idid, &
                      rwork, lrw, iwork, liw, rpar, ipar, jac)
      import :: dp
      external :: res, jac
      integer, intent(in) :: neq, lrw, liw
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(in) :: tout
      integer, intent(inout) :: info(15), idid, iwork(liw)
      real(dp) :: rpar(*)
      integer :: ipar(*)
    end subroutine ddassl

    subroutine ddasrt(res, neq, t, y, yprime, tout, info, rtol, atol, idid, &
                      rwork, lrw, iwork, liw, rpar, ipar, jac, g, ng, jroot)
      import :: dp
      external :: res, jac, g
      integer, intent(in) :: neq, lrw, liw, ng
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(in) :: tout
      integer, intent(inout) :: info(15), idid, iwork(liw), jroot(*)
      real(dp) :: rpar(*)
      integer :: ipar(*)
    end subroutine ddasrt

    subroutine ddaskr(res, neq, t, y, yprime, tout, info, rtol, atol, idid, &
                      rwork, lrw, iwork, liw, rpar, ipar, jac, psol, rt, nrt, jroot)
      import :: dp
      external :: res, jac, psol, rt
      integer, intent(in) :: neq, lrw, liw, nrt
      real(dp), intent(inout) :: t, y(*), yprime(*), rtol(*), atol(*), rwork(lrw)
      real(dp), intent(in) :: tout
      integer, intent(inout) :: info(20), idid, iwork(liw), jroot(*)
      real(dp) :: rpar(*)
      integer :: ipar(*)
    end subroutine ddaskr

    ! The name is that of a controller, such as h211b or classic, or blank to go by SMOOTHDAE_CONTROLLER.
    ! IERR is 1 for any other, and otherwise 0.
    subroutine smoothdae_set_controller(name, ierr)
      character(*), intent(in) :: name
      integer, intent(out) :: ierr
    end subroutine smoothdae_set_controller
  end interface
end module smoothdae
