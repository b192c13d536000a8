! The heat equation and the food web of Brown, Hindmarsh and Petzold, SIAM J. Sci. Comput. 15 (1994)
! 1467, with two parameters each. The quadrature is of the sum of all unknowns, and the sum of their
! squares is derived.
module grid_problems
  use model
  implicit none
  private
  public :: set_up_heat, set_up_web

  real(dp), parameter :: pi = 4*atan(1d0)
  integer :: side  ! Nodes along an edge.
  real(dp), allocatable :: xy(:), waves(:)
  integer, allocatable :: neighbours(:, :)

contains

  subroutine sums(y, yp)
    real(dp), intent(in) :: y(*), yp(*)
    f(ny) = yp(ny) - sum(y(:n))
    f(2*ny + 1) = sum(y(:n)**2)
  end subroutine sums

  subroutine sum_slopes(y)
    real(dp), intent(in) :: y(*)
    integer :: k
    do k = 1, n
      call add(ny, k, -1d0)
      call add(2*ny + 1, k, 2*y(k))
    end do
    call add(ny, 2*ny, 1d0)
  end subroutine sum_slopes

  ! u_t = p1 u_xx + p2 u_yy, with u = 0 on the edge. The references are from the sine series.
  subroutine set_up_heat(full)
    logical, intent(in) :: full
    integer :: i, j
    real(dp) :: x(0:41)
    side = merge(42, 12, full)
    call set_sizes(side**2, 1, 2, 2, 1)
    functions => heat
    derivatives => heat_slopes
    tolerance = 1d-6
    masks_algebraic = .false.
    half_band = side
    preconditioner_band = 1
    parameters = [1d0, 1d0]
    x = [(i/(side - 1d0), i=0, 41)]
    do j = 0, side - 1
      do i = 0, side - 1
        y0(node(i, j), 0) = 16*x(i)*(1 - x(i))*x(j)*(1 - x(j))
        if (min(i, j) == 0 .or. max(i, j) == side - 1) codes(node(i, j)) = -1
      end do
    end do
    if (full) then
      call expect_of_the_fine_grid()
    else
      call expect(0.04d0, node(1, 5), series(1, 5, 0.04d0))
      call expect(0.16d0, node(5, 5), [0.04530719737d0])
      call expect(0.16d0, -1, [0.06468935046d0, -0.2029217026d0, -0.2029217026d0])
      call expect(0.16d0, ny, [2.527419463d0, -1.084749259d0, -1.084749259d0])
    end if
  end subroutine set_up_heat

  subroutine expect_of_the_fine_grid()
    call expect(0.01d0, node(5, 20), [0.3352662067d0, -0.04498796888d0, -0.02914252986d0])
    call expect(0.01d0, node(20, 20), [0.8453250770d0, -0.07347865905d0, -0.07347865905d0])
    call expect(0.01d0, -1, [321.5053472d0, -63.57639735d0, -63.57639735d0])
    call expect(0.01d0, ny, [6.703156677d0, -0.3414908146d0, -0.3414908146d0])
    call expect(0.04d0, node(5, 20), [0.1811361572d0, -0.07369034443d0, -0.07056976972d0])
    call expect(0.16d0, node(20, 20), [0.04527027316d0, -0.07145290700d0, -0.07145290700d0])
    call expect(0.16d0, -1, [0.8637924746d0, -2.726758283d0, -2.726758283d0])
    call expect(0.16d0, ny, [35.37275636d0, -15.21781806d0, -15.21781806d0])
    call expect(10.24d0, ny, [36.93675528d0, -18.46837764d0, -18.46837764d0])
  end subroutine expect_of_the_fine_grid

  integer function node(i, j)
    integer, intent(in) :: i, j
    node = 1 + i + side*j
  end function node

  ! u(i, j) = v(i, p1 t) v(j, p2 t), and its two derivatives.
  function series(i, j, t)
    integer, intent(in) :: i, j
    real(dp), intent(in) :: t
    real(dp) :: series(3), x(side - 2), v(2), slope(2), term(2), h, rate
    integer :: k
    h = 1/(side - 1d0)
    x = [(k*h, k=1, side - 2)]
    v = 0
    slope = 0
    do k = 1, side - 2
      rate = (2*sin(k*pi*h/2)/h)**2
      term = 2*h*sum(4*x*(1 - x)*sin(k*pi*x))*exp(-rate*t)*sin(k*pi*x([i, j]))
      v = v + term
      slope = slope - rate*term
    end do
    series = [v(1)*v(2), t*slope(1)*v(2), t*v(1)*slope(2)]
  end function series

  real(dp) function curvature(u, k, stride)
    real(dp), intent(in) :: u(*)
    integer, intent(in) :: k, stride
    curvature = (u(k - stride) - 2*u(k) + u(k + stride))*(side - 1)**2
  end function curvature

  subroutine heat(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    integer :: k
    do k = 1, n
      f(k) = y(k)
      if (codes(k) > 0) f(k) = yp(k) - p(1)*curvature(y, k, 1) - p(2)*curvature(y, k, side)
    end do
    call sums(y, yp)
  end subroutine heat

  subroutine heat_slopes(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    integer :: k
    do k = 1, n
      if (codes(k) < 0) then
        call add(k, k, 1d0)
      else
        call add_row(k, [k - side, k - 1, k, k + 1, k + side], &
                     [-p(2), -p(1), 2*(p(1) + p(2)), -p(1), -p(2)]*(side - 1)**2)
        call add_row(k, [ny + k, 2*ny + 1, 2*ny + 2], &
                     [1d0, -curvature(y, k, 1), -curvature(y, k, side)])
      end if
    end do
    call sum_slopes(y)
  end subroutine heat_slopes

  ! Prey and, algebraic, predators. The growth rate is 1 + alpha x y + beta sin(4 pi x) sin(4 pi y).
  ! The references are from a Radau IIA method, and are good to 8 digits.
  subroutine set_up_web(full)
    logical, intent(in) :: full
    side = 20
    call set_sizes(2*side**2, 1, 2, 2, 1)
    functions => web
    derivatives => web_slopes
    tolerance = 1d-5
    half_band = 2*side
    preconditioner_band = 2
    parameters = [50d0, 100d0]
    call lay_out_the_web()
    call expect(0d0, n, [99949.0019d0, -0.999961976d0, -9.82979d-8])
    call expect(0.01d0, 1, [11.9621866d0, 6.82018598d-4, 0.0323213097d0])
    call expect(0.01d0, n, [178586.545d0, 1429.80279d0, 470.162418d0])
    if (.not. full) return
    call expect(0.1d0, 1, [19.9755840d0, 0.0401330247d0, 0.251196779d0])
    call expect(0.1d0, n, [605207.613d0, 9193.43322d0, 3272.44526d0])
    call expect(0.1d0, -1, [2.34174418d13, 6.13601211d11, 3.01822519d11])
    call expect(0.1d0, ny, [6694682.50d0, 63962.0992d0, 34852.8310d0])
    call expect(5d0, 1, [22.3509559d0, 0.0556211348d0, 0.272910655d0])
    call expect(5d0, n, [618852.809d0, 8818.86302d0, 3103.13841d0])
    call expect(5d0, -1, [2.67988358d13, 6.40156338d11, 3.25450523d11])
    call expect(5d0, ny, [4.64569022d8, 5027845.73d0, 2909288.96d0])
  end subroutine set_up_web

  ! What belongs to a node is kept at the index of its prey. The edge is a mirror.
  subroutine lay_out_the_web()
    integer :: i, j, k, last
    real(dp) :: x, y
    allocate (xy(n), waves(n), neighbours(4, n))
    last = side - 1
    do j = 0, last
      do i = 0, last
        k = 2*node(i, j) - 1
        x = real(i, dp)/last
        y = real(j, dp)/last
        xy(k) = x*y
        waves(k) = sin(4*pi*x)*sin(4*pi*y)
        neighbours(:, k) = 2*[node(i, abs(j - 1)), node(abs(i - 1), j), &
                              node(last - abs(last - i - 1), j), node(i, last - abs(last - j - 1))] - 1
        y0(k:k + 1, 0) = [10 + (16*x*(1 - x)*y*(1 - y))**2, 1d5]
        codes(k + 1) = -1
      end do
    end do
  end subroutine lay_out_the_web

  subroutine web(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    integer :: k, m
    real(dp) :: b, spread(2)
    do k = 1, n, 2
      b = 1 + p(1)*xy(k) + p(2)*waves(k)
      spread = -4*y(k:k + 1)
      do m = 1, 4
        spread = spread + y(neighbours(m, k):neighbours(m, k) + 1)
      end do
      f(k) = yp(k) - spread(1)*(side - 1)**2 - y(k)*(b - y(k) - 0.5d-6*y(k + 1))
      f(k + 1) = 0.05d0*spread(2)*(side - 1)**2 + y(k + 1)*(-b + 1d4*y(k) - y(k + 1))
    end do
    call sums(y, yp)
  end subroutine web

  subroutine web_slopes(y, yp, p)
    real(dp), intent(in) :: y(*), yp(*), p(*)
    integer :: k, m
    real(dp) :: b, d
    d = (side - 1)**2
    do k = 1, n, 2
      b = 1 + p(1)*xy(k) + p(2)*waves(k)
      do m = 1, 4
        call add(k, neighbours(m, k), -d)
        call add(k + 1, neighbours(m, k) + 1, 0.05d0*d)
      end do
      call add_row(k, [k, k + 1, ny + k], [4*d - b + 2*y(k) + 0.5d-6*y(k + 1), 0.5d-6*y(k), 1d0])
      call add_row(k + 1, [k, k + 1], [1d4*y(k + 1), -0.2d0*d - b + 1d4*y(k) - 2*y(k + 1)])
      call add_row(k, 2*ny + [1, 2], -y(k)*[xy(k), waves(k)])
      call add_row(k + 1, 2*ny + [1, 2], -y(k + 1)*[xy(k), waves(k)])
    end do
    call sum_slopes(y)
  end subroutine web_slopes
end module grid_problems
