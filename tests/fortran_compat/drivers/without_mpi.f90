! An old program that never starts MPI, and relies on an MPI_ALLREDUCE that does nothing.
program without_mpi
  implicit none
  external :: res
  double precision :: t = 0, y = 1, yp = -1, tol = 1d-8, rwork(60), rpar, least
  integer :: info(30) = 0, iwork(41), ipar, idid, ierr

  call ddaspk(res, 1, t, y, yp, 1d0, info, tol, tol, idid, rwork, 60, iwork, 41, rpar, ipar, &
              res, res, rpar, res)
  if (idid /= 3 .or. .not. abs(y - exp(-1d0)) < 1d-6) error stop 'The solution is wrong.'
  least = 2
  call mpi_allreduce(y, least, 1, 27, 101, 91, ierr)
  if (least /= 2) error stop 'MPI_ALLREDUCE did something.'
end program without_mpi

subroutine res(t, y, yp, cj, delta)
  implicit none
  double precision :: t, y, yp, cj, delta
  delta = yp + y
end subroutine res
