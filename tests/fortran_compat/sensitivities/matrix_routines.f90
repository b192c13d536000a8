! The routines that a user writes for the linear system: JAC, PSOL and K_RES.
!
! IPAR(1) is the half-width of the band that they fill or factor, or -1 for a dense matrix. WP holds
! the entries of the whole matrix, and then the factors of that band.
module matrix_routines
  use model
  implicit none

contains

  ! What entry E adds to the matrix that initialisation option OPTION wants, or stepping if it is 0.
  real(dp) function term(e, cj, option)
    integer, intent(in) :: e, option
    real(dp), intent(in) :: cj
    logical :: moves_y, moves_yp
    integer :: code
    term = 0
    if (rows(e) > n .or. columns(e) > 2*ny) return
    code = codes(unknown_of(e))
    select case (option)
    case (1)
      moves_y = code < 0
      moves_yp = code > 0
    case (3, 4)
      moves_y = code /= 2
      moves_yp = code == 1 .or. code == 2
    case (5)
      moves_y = code == -2 .or. flags(rows(e)) == 1
      moves_yp = .not. moves_y
    case default
      moves_y = .true.
      moves_yp = .true.
    end select
    if (columns(e) <= ny .and. moves_y) term = slopes(e)
    if (columns(e) > ny .and. moves_yp) term = cj*slopes(e)
  end function term

  integer function unknown_of(e)
    integer, intent(in) :: e
    unknown_of = mod(columns(e) - 1, ny) + 1
  end function unknown_of

  logical function in_matrix(e)
    integer, intent(in) :: e
    in_matrix = rows(e) <= n .and. columns(e) <= 2*ny
  end function in_matrix

  subroutine add_to_matrix(a, half, cj, option)
    real(dp) :: a(*)
    integer, intent(in) :: half, option
    real(dp), intent(in) :: cj
    integer :: e, i, j, place
    do e = 1, entries
      i = rows(e)
      j = unknown_of(e)
      if (.not. in_matrix(e) .or. (half >= 0 .and. abs(i - j) > half)) cycle
      place = merge(i + (j - 1)*n, i - j + 2*half + 1 + (j - 1)*(3*half + 1), half < 0)
      a(place) = a(place) + term(e, cj, option)
    end do
  end subroutine add_to_matrix

  subroutine jac(t, y, yp, pd, cj, rpar, ipar, senpar, ijac)
    real(dp) :: t, y(ny), yp(ny), pd(*), cj, rpar(*), senpar(*)
    integer :: ipar(*), ijac, options(0:2)
    options = [0, start_option, 5]
    call linearise(y, yp, cj, senpar)
    call add_to_matrix(pd, ipar(1), cj, options(ijac))
  end subroutine jac

  integer function wp_length(half)
    integer, intent(in) :: half
    wp_length = size(slopes) + (3*half + 1)*n
  end function wp_length

  subroutine factor(res, ires, order, t, y, yp, rewt, savr, wk, h, cj, wp, iwp, ier, rpar, ipar, &
                    senpar, icopt, id)
    external :: res
    integer :: ires, order, iwp(*), ier, ipar(*), icopt, id(*), e
    real(dp) :: t, y(ny), yp(ny), rewt(n), savr(n), wk(n), h, cj, wp(*), rpar(*), senpar(*)
    if (order /= n) error stop 'N'
    if (icopt /= 0) then
      if (any(id(:ny) /= codes)) error stop 'ID'
    end if
    call linearise(y, yp, cj, senpar)
    wp(:wp_length(ipar(1))) = 0
    wp(:entries) = [(term(e, cj, icopt), e=1, entries)]
    call add_to_matrix(wp(size(slopes) + 1), ipar(1), cj, icopt)
    call dgbfa(wp(size(slopes) + 1), 3*ipar(1) + 1, n, ipar(1), ipar(1), iwp, ier)
  end subroutine factor

  subroutine solve(order, wp, iwp, b, ier, rpar, ipar)
    integer :: order, iwp(*), ier, ipar(*)
    real(dp) :: wp(*), b(order), rpar(*)
    call dgbsl(wp(size(slopes) + 1), 3*ipar(1) + 1, order, ipar(1), ipar(1), iwp, b, 0)
  end subroutine solve

  subroutine precondition(order, t, y, yp, savr, wk, cj, wght, wp, iwp, b, eplin, ier, rpar, ipar)
    integer :: order, iwp(*), ier, ipar(*)
    real(dp) :: t, y(ny), yp(ny), savr(n), wk(n), cj, wght(n), wp(*), b(n), eplin, rpar(*)
    call solve(order, wp, iwp, b, ier, rpar, ipar)
  end subroutine precondition

  ! K_RES for INFO(5) = 1.
  subroutine k_res(t, y, yp, cj, ires, rpar, ipar, senpar, v, av)
    real(dp) :: t, y(ny), yp(ny), cj, rpar(*), senpar(*), v(n), av(n), gy(ny), gp(ns)
    integer :: ires, ipar(*)
    call linearise(y, yp, cj, senpar)
    gy = 0
    gy(:n) = v
    gp = 0
    call push_forward(1, gy, cj*gy, gp, 1, n, av)
  end subroutine k_res

  ! K_RES for INFO(5) = 3. The places of the entries never change.
  subroutine k_res_stored(order, wp, iwp, v, av)
    integer :: order, iwp(*), e
    real(dp) :: wp(*), v(order), av(order)
    av = 0
    do e = 1, size(slopes)
      if (wp(e) /= 0) av(rows(e)) = av(rows(e)) + wp(e)*v(unknown_of(e))
    end do
  end subroutine k_res_stored
end module matrix_routines
