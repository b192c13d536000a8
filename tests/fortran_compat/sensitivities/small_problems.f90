! Three small problems with closed forms, from which the references at t = 1 come. A parameter that
! only the initial values depend on comes last, and is not in SENPAR.
module small_problems
  use model
  implicit none
  private
  public :: set_up_mass, set_up_circle, set_up_linear

contains

  ! Index 1, with a mass matrix that depends on the state:
  !   z y' + a z (z - 1) = 0,  z = 1 + b y^2,  y(0) = c.
  ! So y = c / (1 + a b c t). The quadrature and the derived quantity are both of y + z.
  subroutine set_up_mass()
    call set_sizes(2, 1, 3, 2, 1)
    functions => mass
    derivatives => mass_slopes
    tolerance = 1d-8
    masks_algebraic = .false.
    parameters = [2d0, 0.5d0]
    codes(2) = -1
    y0(:2, 0) = [1.5d0, 2d0]
    y0(1, 3) = 1
    call expect(1d0, -1, [1.78d0, -0.288d0, -0.792d0, 0.256d0])
    call expect(1d0, 3, [2.36629073187d0, -0.293145365937d0, -0.272581463748d0, 0.82d0])
  end subroutine set_up_mass

  subroutine mass(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    f(1) = y(2)*yp(1) + p(1)*y(2)*(y(2) - 1)
    f(2) = y(2) - 1 - p(2)*y(1)**2
    f(3) = yp(3) - y(1) - y(2)
    f(7) = y(1) + y(2)
  end subroutine mass

  subroutine mass_slopes(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    call add_row(1, [2, 4, 7], [yp(1) + p(1)*(2*y(2) - 1), y(2), y(2)*(y(2) - 1)])
    call add_row(2, [1, 2, 8], [-2*p(2)*y(1), 1d0, -y(1)**2])
    call add_row(3, [1, 2, 6], [-1d0, -1d0, 1d0])
    call add_row(7, [1, 2], [1d0, 1d0])
  end subroutine mass_slopes

  ! Hessenberg index 2:
  !   y1' = (a - z) y1,  y2' = -z y2,  y1^2 + y2^2 = r^2,  y(0) = r (cos theta, sin theta).
  ! So y1 / y2 = exp(a t) cot theta. The quadratures are of y1 y2 and z, and y1 + y2 is derived.
  subroutine set_up_circle()
    call set_sizes(3, 2, 3, 2, 1)
    functions => circle
    derivatives => circle_slopes
    tolerance = 1d-8
    start_option = 5
    parameters = [1.5d0, 2d0]
    codes(3) = -2
    flags(3) = 1
    y0(:2, 0) = 2*[cos(1d0), sin(1d0)]
    y0(:2, 2) = [cos(1d0), sin(1d0)]
    y0(:2, 3) = 2*[-sin(1d0), cos(1d0)]
    call expect(0d0, 3, [1.5d0*cos(1d0)**2, cos(1d0)**2, 0d0, -1.5d0*sin(2d0)])
    call expect(1d0, -1, [2.54568142997d0, -0.382207673190d0, 1.27284071499d0, 0.840665907356d0])
    call expect(1d0, 3, [1.33837816082d0, 1.18066696037d0, 0d0, -0.634368567756d0])
    call expect(1d0, 4, [1.77479986736d0, -0.356368597275d0, 1.77479986736d0, 0.848050909258d0])
    call expect(1d0, 5, [0.941376807079d0, 0.892252107214d0, 0d0, -1.32041619777d0])
  end subroutine set_up_circle

  subroutine circle(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    f(1) = yp(1) - (p(1) - y(3))*y(1)
    f(2) = yp(2) + y(3)*y(2)
    f(3) = y(1)**2 + y(2)**2 - p(2)**2
    f(4) = yp(4) - y(1)*y(2)
    f(5) = yp(5) - y(3)
    f(8) = 2*(y(1)*yp(1) + y(2)*yp(2))
    f(11) = y(1) + y(2)
  end subroutine circle

  subroutine circle_slopes(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    call add_row(1, [1, 3, 6, 11], [y(3) - p(1), y(1), 1d0, -y(1)])
    call add_row(2, [2, 3, 7], [y(3), y(2), 1d0])
    call add_row(3, [1, 2, 12], 2*[y(1), y(2), -p(2)])
    call add_row(4, [1, 2, 9], [-y(2), -y(1), 1d0])
    call add_row(5, [3, 10], [-1d0, 1d0])
    call add_row(8, [1, 2, 6, 7], 2*[yp(1), yp(2), y(1), y(2)])
    call add_row(11, [1, 2], [1d0, 1d0])
  end subroutine circle_slopes

  ! Hessenberg index 2, linear, from DASPK 3.1's examples: y = p (1, 1, 1, 1/2, 1/2) exp(2 t). The
  ! quadrature and the derived quantity are both of the sum.
  subroutine set_up_linear()
    call set_sizes(5, 1, 1, 0, 1)
    functions => linear
    derivatives => linear_slopes
    tolerance = 1d-8
    start_option = 4
    parameters = [real(dp) ::]
    codes(3:5) = [2, -2, -2]
    flags(4:5) = 1
    y0(:3, :) = 1
    call expect(0d0, 4, [0.5d0, 0.5d0])
    call expect(1d0, -1, [29.5562243957d0, 29.5562243957d0])
    call expect(1d0, 6, [12.7781121979d0, 12.7781121979d0])
  end subroutine set_up_linear

  subroutine linear(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    f(1) = yp(1) - y(1) - y(4) - y(5)
    f(2) = yp(2) - 2*y(3) - y(4) + y(5)
    f(3) = yp(3) - y(1) - y(2)
    f(4) = y(1) - y(2)
    f(5) = y(1) + y(2) - 2*y(3)
    f(6) = yp(6) - sum(y(:5))
    f(10) = yp(1) - yp(2)
    f(11) = yp(1) + yp(2) - 2*yp(3)
    f(13) = sum(y(:5))
  end subroutine linear

  subroutine linear_slopes(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    call add_row(1, [1, 4, 5, 7], [-1d0, -1d0, -1d0, 1d0])
    call add_row(2, [3, 4, 5, 8], [-2d0, -1d0, 1d0, 1d0])
    call add_row(3, [1, 2, 9], [-1d0, -1d0, 1d0])
    call add_row(4, [1, 2], [1d0, -1d0])
    call add_row(5, [1, 2, 3], [1d0, 1d0, -2d0])
    call add_row(6, [1, 2, 3, 4, 5, 12], [-1d0, -1d0, -1d0, -1d0, -1d0, 1d0])
    call add_row(10, [7, 8], [1d0, -1d0])
    call add_row(11, [7, 8, 9], [1d0, 1d0, -2d0])
    call add_row(13, [1, 2, 3, 4, 5], [1d0, 1d0, 1d0, 1d0, 1d0])
  end subroutine linear_slopes
end module small_problems
