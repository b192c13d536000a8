! RES, and every routine that a tool for automatic differentiation would make of it. Each fills only
! the rows that it is asked for.
module derivative_routines
  use model
  implicit none

contains

  subroutine rows_for(ires, first, last)
    integer, intent(in) :: ires
    integer, intent(out) :: first, last
    if (ires < 0 .or. ires > 3) error stop 'IRES'
    first = merge(n + 1, 1, ires == 3)
    last = merge(ny, n, ires == 3)
  end subroutine rows_for

  function unit_vector(k)
    integer, intent(in) :: k
    real(dp) :: unit_vector(ns)
    integer :: j
    unit_vector = [(merge(1, 0, j == k), j=1, ns)]
  end function unit_vector

  ! For every INFO(20) but 2.
  subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
    real(dp) :: t, y(ny), yp(ny), cj, delta(ny), rpar(*), senpar(*)
    integer :: ires, ipar(*), first, last
    if (ires /= 0 .and. ires /= 3) error stop 'IRES'
    call rows_for(ires, first, last)
    call evaluate(y, yp, cj, senpar)
    delta(first:last) = f(first:last)
  end subroutine res

  subroutine res_of_all_blocks(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
    real(dp) :: t, y(ny, 0:np), yp(ny, 0:np), cj, delta(ny, 0:np), rpar(*), senpar(*), hidden(ny)
    integer :: ires, ipar(*), first, last, k
    if (ires == 0 .or. ires == 3) call res(t, y, yp, cj, delta, ires, rpar, ipar, senpar)
    if (ires == 0) return
    call rows_for(ires, first, last)
    call linearise(y, yp, cj, senpar)
    if (ires == 2) where (flags == 1) delta(:, 0) = f(ny + 1:2*ny)
    do k = 1, np
      if (ires == 2) then
        call push_forward(1, y(:, k), yp(:, k), unit_vector(k), ny + 1, 2*ny, hidden)
        where (flags == 1) delta(:, k) = hidden
      else
        call push_forward(1, y(:, k), yp(:, k), unit_vector(k), first, last, delta(first:last, k))
      end if
    end do
  end subroutine res_of_all_blocks

  ! G_RES for INFO(20) = 3.
  subroutine g_res_matrix(w, t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar, gp)
    integer :: w, ires, ipar(*), first, last
    real(dp) :: t, y(ny), gy(w, ny), yp(ny), gyp(w, ny), cj, delta(ny), gdelta(w, ny)
    real(dp) :: rpar(*), senpar(*), gp(w, ns)
    call rows_for(ires, first, last)
    call linearise(y, yp, cj, senpar)
    delta(first:last) = f(first:last)
    call push_forward(w, gy, gyp, gp, first, last, gdelta(:, first:last))
  end subroutine g_res_matrix

  ! G_RES for INFO(20) = 4.
  subroutine g_res_vector(t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar, gp)
    integer :: ires, ipar(*)
    real(dp) :: t, y(ny), gy(ny), yp(ny), gyp(ny), cj, delta(ny), gdelta(ny)
    real(dp) :: rpar(*), senpar(*), gp(ns)
    call g_res_matrix(1, t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar, gp)
  end subroutine g_res_vector

  ! G_RES for INFO(20) = 5.
  subroutine g_res_sparse(t, y, hy, yp, hyp, cj, delta, hdelta, ires, rpar, ipar, senpar, hp)
    integer :: hy(ny), hyp(ny), hdelta(ny), ires, ipar(*), hp(ns), seeds(2*ny + ns), first, last, e
    real(dp) :: t, y(ny), yp(ny), cj, delta(ny), rpar(*), senpar(*)
    call rows_for(ires, first, last)
    call linearise(y, yp, cj, senpar)
    delta(first:last) = f(first:last)
    do e = first, last
      call spzero(hdelta(e))
    end do
    seeds = [hy, hyp, hp]
    do e = 1, entries
      if (rows(e) < first .or. rows(e) > last .or. seeds(columns(e)) == 0) cycle
      call spaxpy(slopes(e), seeds(columns(e)), hdelta(rows(e)))
    end do
  end subroutine g_res_sparse

  ! JAC for INFO(5) = 2.
  subroutine jac_sparse(t, y, hy, yp, hyp, cj, delta, hdelta, ires, rpar, ipar, senpar)
    integer :: hy(ny), hyp(ny), hdelta(ny), ires, ipar(*), hp(ns)
    real(dp) :: t, y(ny), yp(ny), cj, delta(ny), rpar(*), senpar(*)
    hp = 0
    call g_res_sparse(t, y, hy, yp, hyp, cj, delta, hdelta, ires, rpar, ipar, senpar, hp)
  end subroutine jac_sparse

  ! JAC for INFO(5) = 3.
  subroutine jac_seeded(w, t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar)
    integer :: w, ires, ipar(*)
    real(dp) :: t, y(ny), gy(w, ny), yp(ny), gyp(w, ny), cj, delta(ny), gdelta(w, ny)
    real(dp) :: rpar(*), senpar(*), gp(w, ns)
    gp = 0
    call g_res_matrix(w, t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar, gp)
  end subroutine jac_seeded

  ! K_RES for INFO(5) = 2.
  subroutine k_res_seeded(t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar)
    integer :: ires, ipar(*)
    real(dp) :: t, y(ny), gy(ny), yp(ny), gyp(ny), cj, delta(ny), gdelta(ny), rpar(*), senpar(*)
    call jac_seeded(1, t, y, gy, yp, gyp, cj, delta, gdelta, ires, rpar, ipar, senpar)
  end subroutine k_res_seeded

  ! No constraint here depends on T. Only the constraints' time derivatives are of use.
  subroutine t_res(t, gt, y, ty, s, ts, yp, sp, cj, delta, tdelta, sdelta, tsdelta, ires, rpar, &
                   ipar, senpar, gp)
    real(dp) :: t, gt, y(ny), ty(ny), s(ny), ts(ny), yp(ny), sp(ny), cj
    real(dp) :: delta(ny), tdelta(ny), sdelta(ny), tsdelta(ny), rpar(*), senpar(*), gp(ns)
    integer :: ires, ipar(*)
    call g_res_vector(t, y, s, yp, sp, cj, delta, sdelta, ires, rpar, ipar, senpar, gp)
    call linearise(y, ty, cj, senpar)
    call push_forward(1, s, ts, gp, ny + 1, 2*ny, tsdelta)
    tdelta = cj*f(ny + 1:2*ny)
    tsdelta = cj*tsdelta
  end subroutine t_res

  subroutine qres(t, y, yp, q, ires, rpar, ipar, senpar)
    real(dp) :: t, y(ny), yp(ny), q(nd), rpar(*), senpar(*)
    integer :: ires, ipar(*)
    call evaluate(y, yp, 1d0, senpar)
    q = f(2*ny + 1:)
  end subroutine qres

  subroutine qres_matrix(w, t, y, gy, yp, gyp, q, gq, ires, rpar, ipar, senpar, gp)
    integer :: w, ires, ipar(*)
    real(dp) :: t, y(ny), gy(w, ny), yp(ny), gyp(w, ny), q(nd), gq(w, nd)
    real(dp) :: rpar(*), senpar(*), gp(w, ns)
    call linearise(y, yp, 1d0, senpar)
    q = f(2*ny + 1:)
    call push_forward(w, gy, gyp, gp, 2*ny + 1, 2*ny + nd, gq)
  end subroutine qres_matrix

  subroutine qres_vector(t, y, gy, yp, gyp, q, gq, ires, rpar, ipar, senpar, gp)
    integer :: ires, ipar(*)
    real(dp) :: t, y(ny), gy(ny), yp(ny), gyp(ny), q(nd), gq(nd), rpar(*), senpar(*), gp(ns)
    call qres_matrix(1, t, y, gy, yp, gyp, q, gq, ires, rpar, ipar, senpar, gp)
  end subroutine qres_vector
end module derivative_routines
