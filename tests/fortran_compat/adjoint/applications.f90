! Gradients of three problems on grids, against values that were computed by other methods.
! Usage: adjoint_applications heat|web|control dense|band|ilu
program applications
  use grids
  use model
  use smoothdae_daspk31
  implicit none
  character(8) :: problem, solver
  real(dp), allocatable :: qsen(:, :)
  external :: djacilu, ad_djacilu, dpsolilu

  call get_command_argument(1, problem)
  call get_command_argument(2, solver)
  if (problem == 'heat' .and. solver == 'dense') then
    call use_heat(10)
    call solve(0.16d0, 1d-8)
    call expect('S', total(1), [0.06468935046d0, -0.2029217026d0, -0.2029217026d0], 1d-5)
    call expect('Q', total(2), [2.527419463d0, -1.084749259d0, -1.084749259d0], 1d-5)
  else if (problem == 'heat') then
    call use_heat(40)
    call solve(0.16d0, 1d-8)
    call expect('S', total(1), [0.8637924746d0, -2.726758283d0, -2.726758283d0], 1d-5)
    call expect('Q', total(2), [35.37275636d0, -15.21781806d0, -15.21781806d0], 1d-5)
    call expect('dS/du0', qsen(1, [861, 846]), [3.853838162d-3, 1.441688436d-3], 1d-4)
    call expect('dQ/du0', qsen(2, [861, 846]), [7.007362105d-2, 3.290609450d-2], 1d-4)
  else if (problem == 'web') then
    call check_the_food_web()
  else
    call use_heat_control()
    ! The control has nine corners, which both runs step across.
    call solve(2d0, 1d-11)
    call expect('J', total(2), [0.1544436575d0, 0.1733458d0, 0.0103379d0, -0.1553382d0, &
                                -0.1743540d0, -0.1254154d0, 0.0092948d0, 0.1100232d0, &
                                0.1226569d0, 0.1158680d0, 0.0382360d0], 1d-5)
  end if

contains

  subroutine check_the_food_web()
    call use_food_web(1d5)
    call solve(0.1d0, 1d-7)
    call expect('S', total(1), [2.34174418d13, 6.13601211d11, 3.01822519d11], 1d-5)
    call expect('Q', total(2), [6694682.50d0, 63962.0992d0, 34852.8310d0], 1d-5)
    call solve(5d0, 1d-5)
    call expect('S', total(1), [2.67988358d13, 6.40156338d11, 3.25450523d11], 1d-4)
    call expect('Q', total(2), [4.64569022d8, 5027845.73d0, 2909288.96d0], 1d-4)
    call use_food_web(1d2)
    call solve(5d0, 1d-5)
    call expect('S', total(1), [270726.843d0, 6467.01572d0, 3287.73287d0], 1d-4)
    call expect('Q', total(2), [46685.3715d0, 505.299196d0, 292.353696d0], 1d-4)
  end subroutine check_the_food_web

  subroutine solve(tfinal, tolerance)
    real(dp), intent(in) :: tfinal, tolerance
    integer, parameter :: lrw = 1000000, liw = 500000
    real(dp), allocatable :: rwork(:)
    integer, allocatable :: iwork(:)
    real(dp) :: t, y(neq), yp(neq), tol(1), rtolb(1), atolb(1), rpar(2), unused(1)
    integer :: info(30), infob(10), ipar(30), classes(neq), idid, backward

    allocate (rwork(lrw), iwork(liw))
    if (allocated(qsen)) deallocate (qsen)
    allocate (qsen(2, 0:neq + np))
    t = 0
    y = start
    yp = 0
    tol = tolerance
    classes = merge(1, -1, mass > 0)
    iwork(41:40 + neq) = classes
    info = 0
    info([11, 16, 19, 20, 22, 28]) = [1, 1, np, 2, np, 1]
    infob = 0
    infob(2:3) = 1
    call choose_the_solver(info, iwork, rpar, ipar)
    call ddaspkadjoint(res, neq, t, y, yp, tfinal, tfinal, info, tol, tol, idid, rwork, lrw, &
                       iwork, liw, rpar, ipar, djacilu, dpsolilu, parameters, res_adyp, 2, qres, &
                       qsen, infob, rtolb, atolb, 0, ad_djacilu, [classes, classes], res_adp, &
                       res_ady, 2*(neq + np), unused, unused)
    if (idid /= 2) error stop 'The run failed.'
    backward = iwork(iwork(39) + 1)
    print '(a, f5.2, a, 2i6, a, 2i6)', 't =', t, ', steps', iwork(11), iwork(backward + 11), &
      ', matrices', iwork(13), iwork(backward + 13)
    if (iwork(backward + 11) > 3*iwork(11)) error stop 'The way back took too many steps.'
  end subroutine solve

  subroutine choose_the_solver(info, iwork, rpar, ipar)
    integer, intent(inout) :: info(30), iwork(40)
    real(dp), intent(out) :: rpar(2)
    integer, intent(out) :: ipar(30)
    integer :: ierr
    rpar = [1d-3, 1d-2]
    ipar = 0
    ipar(:11) = [half_width, half_width, 6, 15, 1, 10, 1, 1, 2, 0, 0]
    if (solver == 'band') then
      info(6) = 1
      iwork(1:2) = half_width
    else if (solver == 'ilu') then
      info([12, 15]) = 1
      call dspsetup(neq, huge(0), huge(0), rpar, ipar, ierr, iwork(27), iwork(28))
      if (ierr /= 0) error stop 'DSPSETUP failed.'
    end if
  end subroutine choose_the_solver

  ! An objective, and its gradient in the parameters.
  function total(k)
    integer, intent(in) :: k
    real(dp) :: total(0:np)
    total = [qsen(k, 0), qsen(k, neq + 1:)]
  end function total

  subroutine expect(name, found, truth, bound)
    character(*), intent(in) :: name
    real(dp), intent(in) :: found(:), truth(:), bound
    print '(2x, a6, a, es8.1)', name, ' has a relative error of', maxval(abs(found/truth - 1))
    if (.not. all(abs(found/truth - 1) < bound)) error stop 'That is too much.'
  end subroutine expect
end program applications
