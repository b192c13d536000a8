! DASPK 3.1 on several ranks: y(i)' = -p(i) y(i) from y(i) = c, differentiated by each p(i) and c.
!
!   mpif90 parallel.f90 -ldaspk31 && mpirun -n 4 ./a.out
program parallel
  use mpi
  implicit none
  external :: res
  integer, parameter :: ny = 4, np = ny + 1, lrw = 400, liw = 50
  ! With a small c the derivative by c is the largest, and its rank takes the most steps.
  double precision, parameter :: c = 0.05d0
  double precision :: senpar(ny) = [0.5d0, 1d0, 4d0, 30d0]
  double precision :: t = 0, rtol = 1d-8, atol = 1d-8, rwork(lrw), rpar(1), error
  double precision, dimension(ny, 0:np) :: y = 0, yp = 0, own = 0, whole, exact = 0
  integer :: info(30) = 0, iwork(liw), ipar(1), idid, rank, ranks, ierr, i, k, fewest, most

  call mpi_init(ierr)
  call mpi_comm_rank(mpi_comm_world, rank, ierr)
  call mpi_comm_size(mpi_comm_world, ranks, ierr)

  ! Every rank sets up the whole problem. The last parameter, c, is only an initial value.
  y(:, 0) = c
  yp(:, 0) = -senpar*c
  do i = 1, ny
    yp(i, i) = -c
  end do
  y(:, np) = 1
  yp(:, np) = -senpar
  info(19) = np
  info(22) = ny
  info(26) = rank
  info(27) = ranks
  do
    call ddaspk(res, size(y), t, y, yp, 1d0, info, rtol, atol, idid, rwork, lrw, iwork, liw, &
                rpar, ipar, res, res, senpar, res)
    if (idid /= -1) exit
    info(1) = 1
  end do
  if (idid /= 3) call mpi_abort(mpi_comm_world, 1, ierr)

  ! This rank's parameters are now in the blocks from 1 on. A sum over the ranks gathers them.
  if (rank == 0) own(:, 0) = y(:, 0)
  k = 0
  do i = rank + 1, np, ranks
    k = k + 1
    own(:, i) = y(:, k)
  end do
  call mpi_allreduce(own, whole, size(own), mpi_double_precision, mpi_sum, mpi_comm_world, ierr)
  call mpi_reduce(iwork(11), fewest, 1, mpi_integer, mpi_min, 0, mpi_comm_world, ierr)
  call mpi_reduce(iwork(11), most, 1, mpi_integer, mpi_max, 0, mpi_comm_world, ierr)

  exact(:, 0) = c*exp(-senpar*t)
  do i = 1, ny
    exact(i, i) = -t*exact(i, 0)
  end do
  exact(:, np) = exp(-senpar*t)
  error = maxval(abs(whole - exact))
  if (rank == 0) then
    print '(a, i0, a, es8.1)', 'ranks: ', ranks, ', largest error:', error
    if (fewest == most) print '(a, i0, a)', 'every rank took ', most, ' steps'
    if (fewest < most) print '(a, i0, a, i0, a)', 'the ranks took ', fewest, ' to ', most, ' steps'
  end if
  call mpi_finalize(ierr)
  if (.not. all(abs(whole - exact) < 1d-6)) error stop 'The sensitivities are wrong.'
end program parallel

subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
  implicit none
  double precision :: t, y(4), yp(4), cj, delta(4), rpar(*), senpar(4)
  integer :: ires, ipar(*)
  delta = yp + senpar*y
end subroutine res
