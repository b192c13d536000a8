! A driver whose own DDAWTS gives a weight of zero from its n-th call on. Whenever that comes, the
! run must end with input error 13 or with IDID = -3, and never with a success.
program own_weights
  implicit none
  external :: ddaspk, xsetf, res
  integer :: info(20), iwork(50), ipar(1), idid, n
  double precision :: t, y(1), yp(1), tol(1), rwork(100), rpar(1)

  call xsetf(0)
  do n = 1, 5
    info = 0
    ipar(1) = n
    t = 0
    y = 1
    yp = -1
    tol = 1d-6
    call ddaspk(res, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 100, iwork, 50, rpar, ipar, &
                res, res)
    if (idid /= merge(-33, -3, n <= 2)) error stop 'The IDID is wrong.'
  end do
end program

subroutine res(t, y, yp, cj, delta, ires, rpar, ipar)
  implicit none
  double precision :: t, y(1), yp(1), cj, delta(1), rpar(1)
  integer :: ires, ipar(1)
  delta = yp + y
end subroutine

subroutine ddawts(neq, iwt, rtol, atol, y, wt, rpar, ipar)
  implicit none
  integer :: neq, iwt, ipar(1)
  double precision :: rtol(1), atol(1), y(1), wt(1), rpar(1)
  ipar(1) = ipar(1) - 1
  wt = merge(rtol*abs(y) + atol, [0d0], ipar(1) > 0)
end subroutine
