! Three small problems whose gradients are known in closed form, at tolerances from 1e-4 to 1e-10.
! The derivative routines take complex steps.
module small_problems
  implicit none
  integer, parameter :: dp = kind(1d0), ns = 2, np = 3
  real(dp), parameter :: tiny_step = 1d-100
  integer :: problem, neq, nq

contains

  ! Index 1 with a varying mass matrix, and index 2 on a circle and linear. Quadratures come last.
  function residual(y, yp, p, cj) result(f)
    complex(dp), intent(in) :: y(:), yp(:), p(:)
    real(dp), intent(in) :: cj
    complex(dp) :: f(neq)
    select case (problem)
    case (1)
      f = [y(2)*yp(1) + p(1)*y(2)*(y(2) - 1), y(2) - 1 - p(2)*y(1)**2, yp(3) - y(1) - y(2)]
    case (2)
      f = [yp(1) - (p(1) - y(3))*y(1), yp(2) + y(3)*y(2), cj*(y(1)**2 + y(2)**2 - p(2)**2), &
           yp(4) - y(1)*y(2), yp(5) - y(3)]
    case default
      f = [yp(1) - y(1) - y(4) - y(5), yp(2) - 2*y(3) - y(4) + y(5), yp(3) - y(1) - y(2), &
           cj*(y(1) - y(2)), cj*(y(1) + y(2) - 2*y(3)), yp(6) - sum(y(:5))]
    end select
  end function residual

  ! Consistent values of y, and then of y'.
  function start(p)
    complex(dp), intent(in) :: p(np)
    complex(dp) :: start(2*neq), x, y, z
    complex(dp), parameter :: zero = 0
    select case (problem)
    case (1)
      z = 1 + p(2)*p(3)**2
      start = [p(3), z, zero, p(1)*(1 - z), 2*p(1)*p(2)*p(3)*(1 - z), p(3) + z]
    case (2)
      x = p(2)*cos(p(3))
      y = p(2)*sin(p(3))
      z = p(1)*cos(p(3))**2
      start = [x, y, z, zero, zero, (p(1) - z)*x, -z*y, 2*z*(p(1) - z), x*y, z]
    case default
      start = p(3)*[2, 2, 2, 1, 1, 0, 4, 4, 4, 2, 2, 8]/2
    end select
  end function start

  ! v times the Jacobian of F in those entries of (y, y', p).
  function pull_back(v, y, yp, p, cj, first, count) result(sums)
    real(dp), intent(in) :: v(neq), y(neq), yp(neq), p(ns), cj
    integer, intent(in) :: first, count
    real(dp) :: sums(count)
    complex(dp) :: x(2*neq + ns)
    integer :: j
    do j = 1, count
      x = [y, yp, p]
      x(first + j) = x(first + j) + cmplx(0, tiny_step, dp)
      sums(j) = sum(v*aimag(residual(x(:neq), x(neq + 1:2*neq), x(2*neq + 1:), cj)))/tiny_step
    end do
  end function pull_back

  subroutine res(t, y, yp, cj, delta, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), cj, delta(neq), rpar(*), p(ns)
    integer :: ires, ipar(*)
    delta = real(residual(cmplx(y, 0, dp), cmplx(yp, 0, dp), cmplx(p, 0, dp), cj))
  end subroutine res

  subroutine res_ady(t, y, ady, yp, cj, delta, v, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), ady(neq), yp(neq), cj, delta(neq), v(neq), rpar(*), p(ns)
    integer :: ires, ipar(*)
    ady = pull_back(v, y, yp, p, cj, 0, neq)
  end subroutine res_ady

  subroutine res_adyp(t, y, yp, adyp, cj, delta, v, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), adyp(neq), cj, delta(neq), v(neq), rpar(*), p(ns)
    integer :: ires, ipar(*)
    adyp = pull_back(v, y, yp, p, cj, neq, neq)
  end subroutine res_adyp

  subroutine res_adp(t, y, yp, cj, delta, v, ires, rpar, ipar, p, adp)
    real(dp) :: t, y(neq), yp(neq), cj, delta(neq), v(neq), rpar(*), p(ns), adp(ns)
    integer :: ires, ipar(*)
    adp = pull_back(v, y, yp, p, cj, 2*neq, ns)
  end subroutine res_adp

  ! A sum of the first variables, and then each of the last ones.
  subroutine qres(t, y, yp, q, ires, rpar, ipar, p)
    real(dp) :: t, y(neq), yp(neq), q(nq, 0:neq), rpar(*), p(ns)
    integer :: ires, ipar(*), k
    q = 0
    q(1, 1:neq - nq + 1) = 1
    do k = 2, nq
      q(k, neq - nq + k) = 1
    end do
    q(:, 0) = matmul(q(:, 1:), y)
  end subroutine qres
end module small_problems

program small_examples
  use small_problems
  use smoothdae_daspk31
  implicit none

  call sweep(1, [2d0, 0.5d0, 1.5d0], [1, -1, 1], 1, &
             [-0.288d0, -0.792d0, 0.256d0, -0.293145365937d0, -0.272581463748d0, 0.82d0])
  call sweep(2, [1.5d0, 2d0, 1d0], [1, 1, -2, 1, 1], 2, &
             [-0.382207673190d0, 1.27284071499d0, 0.840665907356d0, &
              1.18066696037d0, 0d0, -0.634368567756d0, &
              -0.356368597275d0, 1.77479986736d0, 0.848050909258d0, &
              0.892252107214d0, 0d0, -1.32041619777d0])
  call sweep(3, [0d0, 0d0, 1d0], [1, 1, 1, -2, -2, 1], 1, &
             [0d0, 0d0, 29.5562243957d0, 0d0, 0d0, 12.7781121979d0])

contains

  subroutine sweep(number, p, classes, quadratures, truth)
    integer, intent(in) :: number, classes(:), quadratures
    real(dp), intent(in) :: p(np), truth(:)
    real(dp) :: tolerance, errors(size(truth))
    integer :: digits
    problem = number
    neq = size(classes)
    nq = size(truth)/np
    do digits = 4, 10
      tolerance = 10d0**(-digits)
      errors = abs(gradients(p, classes, quadratures, tolerance) - truth)/(1 + abs(truth))
      print '(a, i2, a, es8.1, a, es8.1)', 'problem', number, ', tolerance', tolerance, &
        ', error', maxval(errors)
      if (.not. all(errors < 100*tolerance)) error stop 'That is too much.'
    end do
  end subroutine sweep

  function gradients(p, classes, quadratures, tolerance)
    real(dp), intent(in) :: p(np), tolerance
    integer, intent(in) :: classes(:), quadratures
    real(dp) :: gradients(np*nq), t, y(neq, 0:np), yp(neq), tol(1), rtolb(1), atolb(1), unused(1)
    real(dp) :: qsen(nq, 0:neq + np), rwork(2000), senpar(ns)
    complex(dp) :: values(2*neq), moved(np)
    integer :: info(30), infob(10), iwork(300), idid, j
    do j = 1, np
      moved = p
      moved(j) = cmplx(p(j), tiny_step, dp)
      values = start(moved)
      y(:, j) = aimag(values(:neq))/tiny_step
    end do
    t = 0
    y(:, 0) = real(values(:neq))
    yp = real(values(neq + 1:))
    senpar = p(:ns)
    tol = tolerance
    iwork(41:40 + neq) = classes
    info = 0
    info([16, 19, 20, 22, 28]) = [merge(0, 1, problem == 1), np, 2, ns, quadratures]
    infob = 0
    infob(2:6) = merge([1, 2, 0, 0, 1], [2, 1, 0, 1, 1], problem == 1)
    call ddaspkadjoint(res, neq, t, y, yp, 1d0, 1d0, info, tol, tol, idid, rwork, size(rwork), &
                       iwork, size(iwork), unused, [0], res, res, senpar, res_adyp, nq, qres, &
                       qsen, infob, rtolb, atolb, 0, res, [classes, classes], res_adp, res_ady, &
                       nq*(neq + ns), unused, unused)
    if (idid /= 2) error stop 'The run failed.'
    gradients = reshape(transpose(qsen(:, neq + 1:)), [np*nq])
  end function gradients
end program small_examples
