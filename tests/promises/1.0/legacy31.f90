! A program for the module smoothdae_daspk31 of release 1.0. It differentiates y(1)**2 by p, where
! y' = -p y from y(0) = 1 and p = 1: forwards, and then by the adjoint.
module square_of_decay
  implicit none
contains
  subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, p)
    double precision :: t, y(1), yp(1), cj, delta(1), rpar(*), p(1)
    integer :: ires, ipar(*)
    delta = yp + p*y
  end subroutine res

  subroutine square(t, y, yp, q, ires, rpar, ipar, p)
    double precision :: t, y(1), yp(1), q(1), rpar(*), p(1)
    integer :: ires, ipar(*)
    q = y**2
  end subroutine square

  subroutine by_y(t, y, ady, yp, cj, delta, v, ires, rpar, ipar, p)
    double precision :: t, y(1), ady(1), yp(1), cj, delta(1), v(1), rpar(*), p(1)
    integer :: ires, ipar(*)
    ady = v*p
  end subroutine by_y

  subroutine by_p(t, y, yp, cj, delta, v, ires, rpar, ipar, p, adp)
    double precision :: t, y(1), yp(1), cj, delta(1), v(1), rpar(*), p(1), adp(1)
    integer :: ires, ipar(*)
    adp = v*y
  end subroutine by_p
end module square_of_decay

program legacy31
  use square_of_decay
  use smoothdae_daspk31, only: ddaspk, ddaspkadjoint, dsensd
  implicit none
  double precision, parameter :: exact = -2*exp(-2d0)
  double precision :: t, y(2), yp(2), tol(1) = 1d-8, rwork(500), rpar(1), p(1) = 1, qsen(3)
  double precision :: rtolb(1), atolb(1), ady(2), adyp(2)
  integer :: info(30), infob(10) = 0, ieopt(2) = 1, idid, ires, iwork(200), ipar(1)

  call start()
  info(24) = 1
  call ddaspk(res, 2, t, y, yp, 1d0, info, tol, tol, idid, rwork, 500, iwork, 200, rpar, ipar, &
              res, res, p)
  call dsensd(square, 2, t, y, yp, qsen, info, rwork, iwork, ires, rpar, ipar, p)
  if (idid /= 3 .or. .not. abs(qsen(2) - exact) < 1d-4) error stop 'the sensitivity is wrong'

  call start()
  call ddaspkadjoint(res, 1, t, y, yp, 1d0, 1d0, info, tol, tol, idid, rwork, 500, iwork, 200, &
                     rpar, ipar, res, res, p, res, 1, square, qsen, infob, rtolb, atolb, 0, res, &
                     ieopt, by_p, by_y, 2, ady, adyp)
  if (idid /= 2 .or. .not. abs(qsen(3) - exact) < 1d-3) error stop 'the gradient is wrong'
contains
  subroutine start()
    t = 0
    y = [1, 0]
    yp = -1
    info = 0
    info(19) = 1
    info(22) = 1
  end subroutine start
end program legacy31
