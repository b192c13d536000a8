! Three problems on a square. Nodes count from 0, and the quadrature comes after them.
module grids
  use model
  implicit none
  private
  public :: use_heat, use_food_web, use_heat_control

  real(dp), parameter :: pi = acos(-1d0)
  integer :: last  ! The index of the far edges.
  real(dp), allocatable :: xy(:, :), waves(:, :)

contains

  subroutine use_grid(last_index, species, p)
    integer, intent(in) :: last_index, species
    real(dp), intent(in) :: p(:)
    last = last_index
    half_width = species*(last + 1)
    neq = half_width*(last + 1) + 1
    parameters = p
    np = size(p)
    mass = [spread(0d0, 1, neq - 1), 1d0]
    start = spread(0d0, 1, neq)
  end subroutine use_grid

  integer function node(i, j)
    integer, intent(in) :: i, j
    node = 1 + i + (last + 1)*j
  end function node

  real(dp) function bump(i, j)
    integer, intent(in) :: i, j
    bump = 16d0*i*(last - i)*j*(last - j)/real(last, dp)**4
  end function bump

  ! The interior nodes are differential.
  subroutine mark_the_interior()
    integer :: j
    do j = 1, last - 1
      mass(node(1, j):node(last - 1, j)) = 1
    end do
  end subroutine mark_the_interior

  real(dp) function second_difference(u, k, stride)
    real(dp), intent(in) :: u(*)
    integer, intent(in) :: k, stride
    second_difference = (u(k - stride) - 2*u(k) + u(k + stride))*last**2
  end function second_difference

  subroutine add_its_transpose(sums, k, stride, factor)
    real(dp), intent(inout) :: sums(*)
    integer, intent(in) :: k, stride
    real(dp), intent(in) :: factor
    sums(k - stride) = sums(k - stride) + factor*last**2
    sums(k) = sums(k) - 2*factor*last**2
    sums(k + stride) = sums(k + stride) + factor*last**2
  end subroutine add_its_transpose

  ! ---- u_t = p1 u_xx + p2 u_yy, with m by m interior nodes ----

  subroutine use_heat(m)
    integer, intent(in) :: m
    integer :: i, j
    call use_grid(m + 1, 1, [1d0, 1d0])
    call mark_the_interior()
    start(:neq - 1) = [((bump(i, j), i=0, last), j=0, last)]
    evaluate => heat
    pull_back => heat_back
  end subroutine use_heat

  subroutine heat(t, y, p, f)
    real(dp), intent(in) :: t, y(*), p(*)
    real(dp), intent(out) :: f(*)
    integer :: k
    f(:neq - 1) = y(:neq - 1)
    do k = 1, neq - 1
      if (mass(k) == 0) cycle
      f(k) = -p(1)*second_difference(y, k, 1) - p(2)*second_difference(y, k, last + 1)
    end do
    f(neq) = -sum(y(:neq - 1))
  end subroutine heat

  subroutine heat_back(t, y, p, v, by_y, by_p)
    real(dp), intent(in) :: t, y(*), p(*), v(*)
    real(dp), intent(inout) :: by_y(*), by_p(*)
    integer :: k
    do k = 1, neq - 1
      by_y(k) = by_y(k) - v(neq) + (1 - mass(k))*v(k)
      if (mass(k) == 0) cycle
      call add_its_transpose(by_y, k, 1, -p(1)*v(k))
      call add_its_transpose(by_y, k, last + 1, -p(2)*v(k))
      by_p(1) = by_p(1) - v(k)*second_difference(y, k, 1)
      by_p(2) = by_p(2) - v(k)*second_difference(y, k, last + 1)
    end do
  end subroutine heat_back

  ! ---- Prey and predators. The guess decides whether the latter live. ----

  subroutine use_food_web(guess)
    real(dp), intent(in) :: guess
    integer :: i, j
    call use_grid(19, 2, [50d0, 100d0])
    mass(1:neq - 1:2) = 1
    start(1:neq - 1:2) = [((10 + bump(i, j)**2, i=0, last), j=0, last)]
    start(2:neq - 1:2) = guess
    xy = reshape([((i*j/19d0**2, i=0, last), j=0, last)], [20, 20])
    waves = reshape([((sin(4*pi*i/19)*sin(4*pi*j/19), i=0, last), j=0, last)], [20, 20])
    evaluate => web
    pull_back => web_back
  end subroutine use_food_web

  ! The indices of the prey in the four neighbours, mirrored at the edges.
  function neighbours(i, j)
    integer, intent(in) :: i, j
    integer :: neighbours(4)
    neighbours = 2*[node(abs(i - 1), j), node(last - abs(last - i - 1), j), &
                    node(i, abs(j - 1)), node(i, last - abs(last - j - 1))] - 1
  end function neighbours

  subroutine web(t, y, p, f)
    real(dp), intent(in) :: t, y(*), p(*)
    real(dp), intent(out) :: f(*)
    real(dp) :: b
    integer :: i, j, k, near(4)
    do j = 0, last
      do i = 0, last
        k = 2*node(i, j) - 1
        near = neighbours(i, j)
        b = 1 + p(1)*xy(i + 1, j + 1) + p(2)*waves(i + 1, j + 1)
        f(k) = -(sum(y(near)) - 4*y(k))*last**2 - y(k)*(b - y(k) - 0.5d-6*y(k + 1))
        f(k + 1) = 0.05d0*(sum(y(near + 1)) - 4*y(k + 1))*last**2 &
                   + y(k + 1)*(-b + 1d4*y(k) - y(k + 1))
      end do
    end do
    f(neq) = -sum(y(:neq - 1))
  end subroutine web

  subroutine web_back(t, y, p, v, by_y, by_p)
    real(dp), intent(in) :: t, y(*), p(*), v(*)
    real(dp), intent(inout) :: by_y(*), by_p(*)
    real(dp) :: b, diffused(2)
    integer :: i, j, k, n, near(4)
    do j = 0, last
      do i = 0, last
        k = 2*node(i, j) - 1
        near = neighbours(i, j)
        b = 1 + p(1)*xy(i + 1, j + 1) + p(2)*waves(i + 1, j + 1)
        diffused = [-v(k), 0.05d0*v(k + 1)]*last**2
        do n = 1, 4
          by_y(near(n):near(n) + 1) = by_y(near(n):near(n) + 1) + diffused
        end do
        by_y(k:k + 1) = by_y(k:k + 1) - 4*diffused - v(neq) &
                        + v(k)*[2*y(k) + 0.5d-6*y(k + 1) - b, 0.5d-6*y(k)] &
                        + v(k + 1)*[1d4*y(k + 1), 1d4*y(k) - 2*y(k + 1) - b]
        by_p(:2) = by_p(:2) - (v(k)*y(k) + v(k + 1)*y(k + 1))*[xy(i + 1, j + 1), waves(i + 1, j + 1)]
      end do
    end do
  end subroutine web_back

  ! ---- A square that is heated along two edges, by a control with ten values ----

  subroutine use_heat_control()
    call use_grid(7, 1, spread(0.5d0, 1, 10))
    call mark_the_interior()
    evaluate => control
    pull_back => control_back
  end subroutine use_heat_control

  ! The weight of each of the ten values at time t.
  function hats(t)
    real(dp), intent(in) :: t
    real(dp) :: hats(10)
    integer :: k
    hats = [(max(0d0, 1 - abs(5*t - k)), k=1, 10)]
  end function hats

  ! How much of the control each edge node gets.
  function shares()
    real(dp) :: shares(64)
    integer :: i
    shares = 0
    shares(1:7) = [(1 - i/14d0, i=0, 6)]
    shares(9:49:8) = [(1 - i/28d0, i=1, 6)]
  end function shares

  function misfits(t, y)
    real(dp), intent(in) :: t, y(*)
    real(dp) :: misfits(4)
    real(dp), parameter :: goal(10) = [0, 25, 50, 50, 50, 35, 20, 20, 20, 20]/100d0
    misfits = y([19, 20, 27, 28]) - dot_product(goal, hats(t))
  end function misfits

  subroutine control(t, y, p, f)
    real(dp), intent(in) :: t, y(*), p(*)
    real(dp), intent(out) :: f(*)
    integer :: k
    f(:64) = y(:64) - shares()*dot_product(p(:10), hats(t))
    do k = 1, 64
      if (mass(k) == 0) cycle
      f(k) = -second_difference(y, k, 1) - second_difference(y, k, 8) &
             - 0.5d0*exp(-0.2d0/(0.05d0 + y(k)))
    end do
    f(neq) = -sum(misfits(t, y)**2)
  end subroutine control

  subroutine control_back(t, y, p, v, by_y, by_p)
    real(dp), intent(in) :: t, y(*), p(*), v(*)
    real(dp), intent(inout) :: by_y(*), by_p(*)
    integer :: k
    by_p(:10) = by_p(:10) - dot_product(v(:64), shares())*hats(t)
    by_y([19, 20, 27, 28]) = by_y([19, 20, 27, 28]) - 2*v(neq)*misfits(t, y)
    do k = 1, 64
      by_y(k) = by_y(k) + (1 - mass(k))*v(k)
      if (mass(k) == 0) cycle
      call add_its_transpose(by_y, k, 1, -v(k))
      call add_its_transpose(by_y, k, 8, -v(k))
      by_y(k) = by_y(k) - v(k)*0.1d0*exp(-0.2d0/(0.05d0 + y(k)))/(0.05d0 + y(k))**2
    end do
  end subroutine control_back
end module grids
