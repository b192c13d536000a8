! A program that brings its own DDAWTS and XERRWD. Both must be the ones called, in static links too.
module seen
  implicit none
  integer :: message_number = 0
end module seen

program own_routines
  use seen, only: message_number
  implicit none
  external :: res
  double precision :: t = 0, y = 1, yp = -1, tol = 1d-2, rwork(60), rpar
  integer :: info(20) = 0, iwork(41), idid, ipar

  call ddaspk(res, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 60, iwork, 41, rpar, ipar, res, res)
  if (idid /= 3 .or. .not. abs(y - exp(-1d0)) < 1d-7) error stop 'DDAWTS was not used'
  call ddaspk(res, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 60, iwork, 41, rpar, ipar, res, res)
  if (idid /= -33 .or. message_number /= 19) error stop 'XERRWD was not used'
end program own_routines

subroutine res(t, y, yp, cj, delta)
  implicit none
  double precision :: t, y, yp, cj, delta
  delta = yp + y
end subroutine res

subroutine ddawts(neq, iwt, rtol, atol, y, wt)
  implicit none
  integer :: neq, iwt
  double precision :: rtol, atol, y(neq), wt(neq)
  wt = 1d-9
end subroutine ddawts

subroutine xerrwd(msg, nmes, nerr, level, ni, i1, i2, nr, r1, r2)
  use seen, only: message_number
  implicit none
  character(*) :: msg
  integer :: nmes, nerr, level, ni, i1, i2, nr
  double precision :: r1, r2
  if (len(msg) == 80 .and. msg(1:7) == 'DASPK--') message_number = nerr
end subroutine xerrwd
