! The problem being solved: its sizes, and its functions with their first derivatives at one point.
!
! Rows 1 to NY are the residual, with the quadratures last. Row NY + I is the time derivative of row
! I if that is a constraint of index 2, and the derived quantities follow after row 2 NY. Columns 1
! to NY stand for Y, the next NY for YPRIME, and the rest for SENPAR.
module model
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: unknown = huge(1d0)

  ! Entry INDEX of a block, or derived quantity -INDEX, and then its derivatives.
  type reference
    real(dp) :: t
    integer :: index
    real(dp) :: values(0:3)
  end type reference

  abstract interface
    subroutine equations(y, yp, p)
      import :: dp
      real(dp), intent(in) :: y(*), yp(*), p(*)
    end subroutine equations
  end interface

  procedure(equations), pointer :: functions, derivatives
  integer :: n, ny, np, ns, nd, half_band
  integer :: preconditioner_band
  integer :: start_option
  logical :: masks_algebraic
  real(dp) :: tolerance
  real(dp), allocatable :: parameters(:), y0(:, :)
  integer, allocatable :: codes(:), flags(:)
  type(reference), allocatable :: references(:)

  real(dp), allocatable :: f(:), slopes(:)
  integer, allocatable :: rows(:), columns(:)
  integer :: entries

contains

  subroutine set_sizes(states, quadratures, sensitivities, stored, derived)
    integer, intent(in) :: states, quadratures, sensitivities, stored, derived
    n = states
    ny = states + quadratures
    np = sensitivities
    ns = stored
    nd = derived
    half_band = n - 1
    preconditioner_band = n - 1
    start_option = 1
    masks_algebraic = .true.
    allocate (y0(ny, 0:np), f(2*ny + nd), slopes(20*ny), source=0d0)
    allocate (flags(ny), rows(20*ny), columns(20*ny), source=0)
    allocate (codes(ny), source=1)
    allocate (references(0))
  end subroutine set_sizes

  subroutine expect(t, index, values)
    real(dp), intent(in) :: t, values(:)
    integer, intent(in) :: index
    references = [references, reference(t, index, reshape(values, [4], pad=[unknown]))]
  end subroutine expect

  subroutine add(row, column, slope)
    integer, intent(in) :: row, column
    real(dp), intent(in) :: slope
    entries = entries + 1
    rows(entries) = row
    columns(entries) = column
    slopes(entries) = slope
  end subroutine add

  subroutine add_row(row, places, values)
    integer, intent(in) :: row, places(:)
    real(dp), intent(in) :: values(:)
    integer :: k
    do k = 1, size(places)
      call add(row, places(k), values(k))
    end do
  end subroutine add_row

  ! DDASPK wants the constraints of index 2 multiplied by CJ.
  subroutine evaluate(y, yp, cj, p)
    real(dp), intent(in) :: y(*), yp(*), cj, p(*)
    call functions(y, yp, p)
    where (flags == 1) f(:ny) = cj*f(:ny)
  end subroutine evaluate

  subroutine linearise(y, yp, cj, p)
    real(dp), intent(in) :: y(*), yp(*), cj, p(*)
    integer :: e
    call evaluate(y, yp, cj, p)
    entries = 0
    call derivatives(y, yp, p)
    do e = 1, entries
      if (is_constraint(rows(e))) slopes(e) = cj*slopes(e)
    end do
  end subroutine linearise

  logical function is_constraint(row)
    integer, intent(in) :: row
    is_constraint = row <= ny
    if (is_constraint) is_constraint = flags(row) == 1
  end function is_constraint

  ! The derivatives of rows FIRST to LAST along W directions, whose index comes first.
  subroutine push_forward(w, gy, gyp, gp, first, last, gf)
    integer, intent(in) :: w, first, last
    real(dp), intent(in) :: gy(w, ny), gyp(w, ny), gp(w, ns)
    real(dp), intent(out) :: gf(w, first:last)
    integer :: e, i, j
    gf = 0
    do e = 1, entries
      i = rows(e)
      j = columns(e)
      if (i < first .or. i > last) cycle
      if (j <= ny) then
        gf(:, i) = gf(:, i) + slopes(e)*gy(:, j)
      else if (j <= 2*ny) then
        gf(:, i) = gf(:, i) + slopes(e)*gyp(:, j - ny)
      else
        gf(:, i) = gf(:, i) + slopes(e)*gp(:, j - 2*ny)
      end if
    end do
  end subroutine push_forward
end module model
