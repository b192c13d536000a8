! Solves a problem with every corrector and every way to the sensitivity residuals, in work arrays
! of the least lengths, and compares with its references.
!
!   combinations mass|circle|linear|heat|web dense|band|user|krylov [full]
!
! The small problems take each INFO(5) with each combination, and the grids take them in turn. With
! "full" the heat equation has 42 by 42 nodes, and both grids run to their steady states.
program combinations
  use derivative_routines
  use grid_problems
  use matrix_routines
  use model
  use small_problems
  use smoothdae_daspk31, only: ddaspk, dsensd
  implicit none

  integer, parameter :: guard = 8, junk = -777
  character(8) :: problem, solver, extent
  procedure(), pointer :: the_res, the_jac, the_psol, the_g_res, the_k_res
  real(dp), allocatable :: y(:, :), yp(:, :), rwork(:), staggered(:, :)
  integer, allocatable :: iwork(:)
  real(dp) :: t, rpar(1), tol(1)
  integer :: info(30), ipar(1), idid, lrw, liw, residuals, jacobian, failures = 0

  call get_command_argument(1, problem)
  call get_command_argument(2, solver)
  call get_command_argument(3, extent)
  call set_up_problem()
  print '(a)', 'INFO(5) INFO(20) INFO(25)  IDID  steps  error/Tol'
  do residuals = 0, 5
    do jacobian = 0, merge(0, 3, solver == 'user')
      if (n > 10 .and. solver /= 'user' .and. jacobian /= mod(residuals, 4)) cycle
      call run(jacobian, residuals, 1)
      staggered = y
      if (residuals < 5) call run(jacobian, residuals, 0)
      if (any(y /= staggered)) error stop 'INFO(25) = 0 differs from 1'
      call run(merge(mod(jacobian + 2, 4), jacobian, n > 10), residuals, 2)
    end do
  end do
  if (failures > 0) error stop 'references were missed'

contains

  subroutine set_up_problem()
    select case (problem)
    case ('mass')
      call set_up_mass()
    case ('circle')
      call set_up_circle()
    case ('linear')
      call set_up_linear()
    case ('heat')
      call set_up_heat(extent == 'full')
    case ('web')
      call set_up_web(extent == 'full')
    case default
      error stop 'Usage: combinations mass|circle|linear|heat|web dense|band|user|krylov [full]'
    end select
    allocate (y(ny, 0:np), yp(ny, 0:np))
  end subroutine set_up_problem

  subroutine choose_routines()
    the_res => res
    if (info(20) == 2) the_res => res_of_all_blocks
    the_g_res => null()
    if (info(20) == 3) the_g_res => g_res_matrix
    if (info(20) == 4) the_g_res => g_res_vector
    if (info(20) == 5) the_g_res => g_res_sparse
    the_jac => jac
    if (info(5) == 2) the_jac => jac_sparse
    if (info(5) == 3) the_jac => jac_seeded
    the_k_res => k_res
    if (info(5) == 2) the_k_res => k_res_seeded
    if (info(5) == 3) the_k_res => k_res_stored
    the_psol => solve
    ipar = half_band
    select case (solver)
    case ('dense')
      ipar = -1
    case ('band')
      info(6) = 1
    case ('user')
      info(6) = 2
      the_jac => factor
    case ('krylov')
      info([12, 15]) = 1
      ipar = preconditioner_band
      the_jac => factor
      the_psol => precondition
    case default
      error stop 'The solver is dense, band, user or krylov'
    end select
  end subroutine choose_routines

  subroutine make_work_arrays(reals, integers)
    integer, intent(in) :: reals, integers
    integer :: k
    lrw = reals
    liw = integers
    rwork = [(real(junk, dp), k=1, lrw + guard)]
    iwork = [(junk, k=1, liw + guard)]
    iwork([1, 2, 27, 28]) = [half_band, half_band, wp_length(ipar(1)), n]
    rwork(17) = 10d0/ny
  end subroutine make_work_arrays

  subroutine call_solver(tout)
    real(dp), intent(in) :: tout
    do
      call ddaspk(the_res, size(y), t, y, yp, tout, info, tol, tol, idid, rwork, lrw, iwork, liw, &
                  rpar, ipar, the_jac, the_psol, parameters, the_g_res, the_k_res, t_res)
      if (idid /= -1 .or. iwork(11) > 5000) return
      info(1) = 1
    end do
  end subroutine call_solver

  ! A call with short arrays asks for their lengths. The next finds the initial values.
  subroutine start()
    t = 0
    y = y0
    yp = 0
    tol = tolerance
    call make_work_arrays(50, 40)
    call xsetf(0)
    call call_solver(0.01d0)
    call xsetf(1)
    call make_work_arrays((iwork(18)), (iwork(17)))
    iwork(41:40 + ny) = codes
    if (start_option > 1) iwork(41 + ny:40 + 2*ny) = flags
    info(1) = 0
    call call_solver(0.01d0)
    if (idid == 4) info(11) = 0
  end subroutine start

  subroutine run(jacobian, residuals, corrector)
    integer, intent(in) :: jacobian, residuals, corrector
    real(dp) :: error
    integer :: k
    logical :: passed
    info = 0
    info([5, 11, 14, 16]) = [jacobian, start_option, 1, merge(1, 0, masks_algebraic)]
    info([19, 20, 22, 24, 25, 28]) = [np, residuals, ns, nd, corrector, ny - n]
    call choose_routines()
    call start()
    error = 0
    do k = 1, size(references)
      if (idid > 0 .and. references(k)%t > t) call call_solver(references(k)%t)
      if (idid > 0) error = max(error, error_of(references(k)))
    end do
    passed = idid == 3 .and. error <= allowed_error()
    if (.not. passed) failures = failures + 1
    print '(i7, 2i9, i6, i7, f11.1, a)', info([5, 20, 25]), idid, iwork(11), error/tolerance, &
      trim(merge('        ', '  FAILED', passed))
    if (any(rwork(lrw + 1:) /= junk) .or. any(iwork(liw + 1:) /= junk)) error stop 'overrun'
  end subroutine run

  ! The increment is a thousandth. A difference errs by that, or if it is central by its square,
  ! times the problem's curvature.
  real(dp) function allowed_error()
    allowed_error = 100*tolerance
    if (info(20) == 0) allowed_error = allowed_error + 5d-6
    if (info(20) == 1) allowed_error = allowed_error + 5d-3
  end function allowed_error

  ! In the solver's measure: absolute below 1, and relative above.
  real(dp) function error_of(expected)
    type(reference), intent(in) :: expected
    real(dp) :: found(0:np), qsen(nd, 0:np)
    if (expected%index > 0) then
      found = y(expected%index, :)
    else
      call derive(qsen)
      found = qsen(-expected%index, :)
    end if
    associate (exact => expected%values(0:np))
      error_of = maxval(abs(found - exact)/(1 + abs(exact)), mask=exact /= unknown)
    end associate
    if (any(found /= found)) error_of = unknown
  end function error_of

  ! DSENSD has no form for INFO(20) = 2 or 5.
  subroutine derive(qsen)
    real(dp), intent(out) :: qsen(nd, 0:np)
    procedure(), pointer :: the_qres
    integer :: options(30), ires
    options = info
    if (info(20) == 2 .or. info(20) == 5) options(20) = 4
    the_qres => qres
    if (options(20) == 3) the_qres => qres_matrix
    if (options(20) == 4) the_qres => qres_vector
    ires = 0
    call dsensd(the_qres, size(y), t, y, yp, qsen, options, rwork, iwork, ires, rpar, ipar, &
                parameters)
  end subroutine derive
end program combinations
