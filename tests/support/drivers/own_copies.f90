! A program that brings its own DGEFA, D1MACH and DGSET2, and takes the rest from the library.
! Its grouping of four points is (1), (2 3 4), which the library would not choose.
program own_copies
  implicit none
  external :: rblock
  double precision :: u(4) = 0, r0(4) = 0, r1(1), rewt(4) = 1, bd(2), b(4) = 1, d1mach
  integer :: ipbd(2), iwork(40), ier, mesh(6)
  double precision :: root_round_off
  common /drpre1/ root_round_off, mesh

  call dgset2(iwork)
  if (any(mesh /= [1, 1, 1, 4, 1, 4]) .or. root_round_off /= sqrt(d1mach(4))) &
    error stop 'COMMON /DRPRE1/ is not shared'
  call drbgja(0d0, u, r0, rblock, r1, rewt, 1d0, bd, ipbd, ier)
  call drbgps(b, bd, ipbd)
  ! The block at point JX is 1 + JX, and this DGEFA multiplies it by 10.
  if (ier /= 0 .or. .not. all(abs(b * [20, 50, 50, 50] - 1) < 1d-12)) &
    error stop 'DGEFA or the grouping was not used'
end program own_copies

subroutine dgset2(iwork)
  implicit none
  integer :: iwork(*), counts(3), first(51, 2), group(50, 2), representative(50, 2)
  common /rpre2/ counts, first, group, representative
  call dmset2(4, 1, 1, 1, 0, iwork)
  counts = [2, 1, 2]
  group(1:4, 1) = [1, 2, 2, 2]
  group(1, 2) = 1
  representative(1:2, 1) = [1, 4]
  representative(1, 2) = 1
end subroutine dgset2

subroutine dgefa(a, lda, n, ipvt, info)
  implicit none
  double precision :: a
  integer :: lda, n, ipvt, info
  a = 10 * a
  ipvt = 1
  info = 0
end subroutine dgefa

double precision function d1mach(i)
  implicit none
  integer :: i
  d1mach = epsilon(1d0)
end function d1mach

subroutine rblock(t, jx, jy, u, r)
  implicit none
  double precision :: t, u, r
  integer :: jx, jy
  r = -jx * u
end subroutine rblock
