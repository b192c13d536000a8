! A program for the module smoothdae of release 1.0. Each solver takes y' = -y from 1 to t = 1.
module decay
  implicit none
contains
  subroutine with_cj(t, y, yp, cj, delta, ires, rpar, ipar)
    double precision :: t, y(1), yp(1), cj, delta(1), rpar(*)
    integer :: ires, ipar(*)
    delta = yp + y
  end subroutine with_cj

  subroutine without_cj(t, y, yp, delta, ires, rpar, ipar)
    double precision :: t, y(1), yp(1), delta(1), rpar(*)
    integer :: ires, ipar(*)
    delta = yp + y
  end subroutine without_cj
end module decay

program legacy
  use decay
  use smoothdae, only: ddaskr, ddaspk, ddasrt, ddassl, smoothdae_set_controller
  implicit none
  double precision :: t, y(1), yp(1), tol(1), rwork(80), rpar(1)
  integer :: info(20), idid, iwork(50), ipar(1), jroot(1), solver, ierr

  call smoothdae_set_controller('pi42', ierr)
  if (ierr /= 0) error stop 'the controller was refused'
  do solver = 1, 4
    t = 0
    y = 1
    yp = -1
    tol = 1d-8
    info = 0
    select case (solver)
    case (1)
      call ddaspk(with_cj, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 80, iwork, 50, &
                  rpar, ipar, with_cj, with_cj)
    case (2)
      call ddaskr(with_cj, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 80, iwork, 50, &
                  rpar, ipar, with_cj, with_cj, with_cj, 0, jroot)
    case (3)
      call ddassl(without_cj, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 80, iwork, 50, &
                  rpar, ipar, without_cj)
    case (4)
      call ddasrt(without_cj, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 80, iwork, 50, &
                  rpar, ipar, without_cj, without_cj, 0, jroot)
    end select
    if (idid /= 3 .or. abs(y(1) - exp(-1d0)) > 1d-6) error stop 'a solver went wrong'
  end do
end program legacy
