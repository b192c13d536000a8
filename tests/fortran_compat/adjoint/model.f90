! A problem for DDASPKADJOINT with a constant, diagonal mass matrix and one quadrature, and the
! routines through which the solver sees it.
module model
  implicit none
  integer, parameter :: dp = kind(1d0)

  abstract interface
    ! F less its terms in y'.
    subroutine function_of_y(t, y, p, f)
      import :: dp
      real(dp), intent(in) :: t, y(*), p(*)
      real(dp), intent(out) :: f(*)
    end subroutine function_of_y

    ! Adds v dF/dy and v dF/dp.
    subroutine pull_back_of(t, y, p, v, by_y, by_p)
      import :: dp
      real(dp), intent(in) :: t, y(*), p(*), v(*)
      real(dp), intent(inout) :: by_y(*), by_p(*)
    end subroutine pull_back_of
  end interface

  procedure(function_of_y), pointer :: evaluate
  procedure(pull_back_of), pointer :: pull_back
  integer :: neq, np, half_width
  real(dp), allocatable :: mass(:), start(:), parameters(:)

contains

  subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), cj, delta(neq), rpar(*), p(np)
    integer :: ires, ipar(*)
    call evaluate(t, y, p, delta)
    delta = delta + mass*yp
  end subroutine res

  ! It does all rows at once, and uses up its seed as generated code does.
  subroutine res_ady(t, y, ady, yp, cj, delta, v, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), ady(neq), yp(neq), cj, delta(neq), v(neq), rpar(*), p(np), unused(np)
    integer :: ires, ipar(*)
    unused = 0
    if (ires == 0) call pull_back(t, y, p, v, ady, unused)
    v = 0
  end subroutine res_ady

  subroutine res_adyp(t, y, yp, adyp, cj, delta, v, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), adyp(neq), cj, delta(neq), v(neq), rpar(*), p(np)
    integer :: ires, ipar(*)
    adyp = mass*v
  end subroutine res_adyp

  subroutine res_adp(t, y, yp, cj, delta, v, ires, rpar, ipar, p, adp)
    real(dp) :: t, y(neq), yp(neq), cj, delta(neq), v(neq), rpar(*), p(np), adp(np)
    integer :: ires, ipar(*)
    call pull_back(t, y, p, v, delta, adp)
  end subroutine res_adp

  ! The sum of the squares of the state, and the quadrature.
  subroutine qres(t, y, yp, q, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), q(2, 0:neq), rpar(*), p(np)
    integer :: ires, ipar(*)
    q = 0
    q(:, 0) = [sum(y(:neq - 1)**2), y(neq)]
    q(1, 1:neq - 1) = 2*y(:neq - 1)
    q(2, neq) = 1
  end subroutine qres
end module model
