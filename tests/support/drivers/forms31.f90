! In the forms of DASPK 3.1, the appended arguments must reach RES and RBLOCK. With SENPAR = 3 and
! CJ = 2, every preconditioner here is 5 I, but for DJACILU's, whose last argument adds 4 I.
program forms31
  implicit none
  external :: res, ilu_res, rblock
  double precision :: y(2) = 0, yp(2) = 0, one(2) = 1, g(2) = 0, wk(2), wp(20), b(2), rpar(2) = 0
  double precision :: senpar(1) = 3
  integer :: ipar(30) = 0, iwp(40), iwork(40), ires = 0, ier = 0

  ipar(1:6) = [1, 1, 2, 2, 1, 2]
  b = 1
  call dbanja(res, ires, 2, 0d0, y, yp, one, g, wk, 1d0, 2d0, wp, iwp, ier, rpar, ipar, senpar)
  call dbanps(2, 0d0, y, yp, g, wk, 2d0, one, wp, iwp, b, 0d0, ier, rpar, ipar, senpar)
  call expect(5d0, 'DBANJA')

  call djacilu(ilu_res, ires, 2, 0d0, y, yp, one, g, wk, 1d0, 2d0, wp, iwp, ier, rpar, ipar, &
               senpar, 4)
  call dpsolilu(2, 0d0, y, yp, g, wk, 2d0, one, wp, iwp, b, 0d0, ier, rpar, ipar, senpar)
  call expect(9d0, 'DJACILU')

  call dmset2(2, 1, 1, 1, 0, iwork)
  call drbdja(0d0, y, g, rblock, wk, one, 2d0, wp, iwp, ier, senpar)
  call drbdps(b, wp, iwp)
  call expect(5d0, 'DRBDJA')

  call dgset2(2, 1, 1, 1, 1, 1, 0, iwork)
  call drbgja(0d0, y, g, rblock, wk, one, 2d0, wp, iwp, ier, senpar)
  call drbgps(b, wp, iwp)
  call expect(5d0, 'DRBGJA')

contains

  subroutine expect(p, routine)
    double precision, intent(in) :: p
    character(*), intent(in) :: routine
    if (ier /= 0 .or. ires /= 0 .or. .not. all(abs(p * b - 1) < 1d-12)) error stop routine
    b = 1
    wp = 0
  end subroutine expect
end program forms31

subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
  implicit none
  double precision :: t, y(2), yp(2), cj, delta(2), rpar(*), senpar(*)
  integer :: ires, ipar(*)
  delta = yp + senpar(1) * y
end subroutine res

subroutine ilu_res(t, y, yp, cj, delta, ires, rpar, ipar, senpar, extra)
  implicit none
  double precision :: t, y(2), yp(2), cj, delta(2), rpar(*), senpar(*)
  integer :: ires, ipar(*), extra
  delta = yp + (senpar(1) + extra) * y
end subroutine ilu_res

subroutine rblock(t, jx, jy, u, r, senpar)
  implicit none
  double precision :: t, u(1), r(1), senpar(*)
  integer :: jx, jy
  r = -senpar(1) * u
end subroutine rblock
