! The module's interface of DASPK 3.1, with the last three arguments left out.
program modules
  use smoothdae_daspk31, only: ddaspk, smoothdae_set_controller
  implicit none
  external :: res
  double precision :: t = 0, y(1) = 1, yp(1) = 0, rtol(1) = 1d-8, atol(1) = 1d-8, rwork(60), rpar(1)
  double precision :: senpar(1) = 2
  integer :: info(30) = 0, iwork(42) = 1, idid, ipar(1), ierr

  call smoothdae_set_controller('pi42', ierr)
  info(11) = 1
  call ddaspk(res, 1, t, y, yp, 1d0, info, rtol, atol, idid, rwork, 60, iwork, 42, rpar, ipar, &
              res, res, senpar)
  if (ierr /= 0 .or. idid /= 3 .or. .not. abs(y(1) - exp(-2d0)) < 1d-6) error stop
end program modules

subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
  implicit none
  double precision :: t, y, yp, cj, delta, rpar, senpar
  integer :: ires, ipar
  delta = yp + senpar*y
end subroutine res
