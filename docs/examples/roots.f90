! When has y' = -y fallen to a half? New code, with the module's explicit interface of DDASKR.
program roots
  use smoothdae, only: ddaskr
  implicit none
  external :: res, rt
  integer, parameter :: lrw = 60 + 9 + 1 + 3, liw = 41
  double precision :: t = 0, y(1) = 1, yp(1) = -1, rtol(1) = 1d-8, atol(1) = 0, rwork(lrw), rpar(1)
  integer :: info(20) = 0, idid, iwork(liw), ipar(1), jroot(1)

  call ddaskr(res, 1, t, y, yp, 5d0, info, rtol, atol, idid, rwork, lrw, iwork, liw, &
              rpar, ipar, res, res, rt, 1, jroot)
  if (idid == 5) print '(a, f9.6, i3)', 'root at', t, jroot
end program roots

subroutine res(t, y, yp, cj, delta, ires, rpar, ipar)
  implicit none
  double precision :: t, y(1), yp(1), cj, delta(1), rpar(*)
  integer :: ires, ipar(*)
  delta = yp + y
end subroutine res

subroutine rt(neq, t, y, yp, nrt, rval, rpar, ipar)
  implicit none
  integer :: neq, nrt, ipar(*)
  double precision :: t, y(neq), yp(neq), rval(nrt), rpar(*)
  rval = y - 0.5d0
end subroutine rt
