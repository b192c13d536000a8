! What the library writes to units that the program has opened is read back by Fortran's formats.
program units
  implicit none
  character(80) :: line

  call check_xsetun()
  call check_xsetua()
  call check_harwell_boeing()

contains

  subroutine expect(unit, text)
    integer, intent(in) :: unit
    character(*), intent(in) :: text
    read (unit, '(a)') line
    if (line /= text) error stop 'Read "' // trim(line) // '" for "' // text // '"'
  end subroutine expect

  subroutine check_xsetun()
    call xsetun(11)
    call xsetun(0)
    open (11, status='scratch')
    write (11, '(a)') 'before'
    call xerrwd('text', 4, 1, 0, 1, 5, 0, 0, 0d0, 0d0)
    write (11, '(a)') 'after'
    rewind (11)
    call expect(11, 'before')
    call expect(11, ' text')
    call expect(11, '      In above message,  I1 =         5')
    call expect(11, 'after')
  end subroutine check_xsetun

  subroutine check_xsetua()
    integer :: unit
    open (12, status='scratch')
    open (13, status='scratch')
    call xsetua([12, 13], 2)
    call xermsg('SLATEC', 'DDASSL', 'text', 3, 1)
    do unit = 12, 13
      rewind (unit)
      call expect(unit, ' ***Message from routine DDASSL in library SLATEC.')
    end do
  end subroutine check_xsetua

  ! The rows of A are (4 1 0), (0 2 -8) and (0 5 10). Each is scaled by its largest magnitude.
  subroutine check_harwell_boeing()
    external :: res
    double precision :: y(3) = 0, yp(3) = 0, rewt(3) = 1, g(3) = [1, 2, 4], wk(3), wp(30)
    double precision :: values(6), b(3), rpar(2) = 0
    integer :: ipar(30) = 0, iwp(60), ires = 0, ier, cards(5), sizes(4), starts(4), rows(6)
    character(20) :: kind, formats(4)

    ipar(1:11) = [1, 1, 3, 2, 1, 3, 0, 1, 0, 1, 0]
    ipar(29) = 14
    open (14, status='scratch')
    call djacilu(res, ires, 3, 0d0, y, yp, rewt, g, wk, 1d0, 1d0, wp, iwp, ier, rpar, ipar)
    if (ier /= 1 .or. ires /= -2) error stop 'JACOUT must end the run'
    rewind (14)
    read (14, '(/ 5i14 / a3, 11x, 4i14 / 2a16, 2a20)') cards, kind, sizes, formats
    if (any(cards /= [5, 1, 1, 2, 1]) .or. kind /= 'RUA' .or. any(sizes /= [3, 3, 6, 0])) &
      error stop 'The header is wrong'
    call expect(14, 'F                          1             0')
    read (14, formats(1)) starts
    read (14, formats(2)) rows
    read (14, formats(3)) values
    read (14, formats(4)) b
    if (any(starts /= [1, 2, 5, 7]) .or. any(rows /= [1, 1, 2, 3, 2, 3])) error stop 'Wrong pattern'
    if (any(values /= [1d0, 0.25d0, 0.25d0, 0.5d0, -1d0, 1d0])) error stop 'Wrong values'
    if (any(b /= [0.25d0, 0.25d0, 0.4d0])) error stop 'Wrong residual'
  end subroutine check_harwell_boeing
end program units

subroutine res(t, y, yp, cj, delta)
  implicit none
  double precision :: t, y(3), yp(3), cj, delta(3)
  delta = [4 * y(1) + y(2) + 1, 2 * y(2) - 8 * y(3) + 2, 5 * y(2) + 10 * y(3) + 4]
end subroutine res
