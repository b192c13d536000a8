! With the argument "library" it prints through XERRWD, and otherwise the same by Fortran formats.
! The two outputs must be equal.
program message_formats
  implicit none
  double precision, parameter :: reals(*) = [0d0, 11.72279049254d0, -1d-7, 0.99999999999999d0, &
                                             1d99, -2.5d-120, huge(1d0)]
  character(20) :: way, text = 'A message'
  integer :: i

  call get_command_argument(1, way)
  do i = 1, size(reals)
    if (way == 'library') then
      call xerrwd(text, 9, 1, 0, 1, -i, 0, 1, reals(i), 0d0)
      call xsetf(0)
      call xerrwd(text, 9, 1, 1, 0, 0, 0, 0, 0d0, 0d0)
      call xsetf(1)
      call xerrwd(text, 9, 1, 1, 2, i, huge(i), 2, 1d0, reals(i))
    else
      write (*, '(1x, a)') text
      write (*, '(6x, a, i10)') 'In above message,  I1 =', -i
      write (*, '(6x, a, d21.13)') 'In above message,  R1 =', reals(i)
      write (*, '(1x, a)') text
      write (*, '(6x, a, i10, 3x, a, i10)') 'In above message,  I1 =', i, 'I2 =', huge(i)
      write (*, '(6x, a, d21.13, 3x, a, d21.13)') 'In above,  R1 =', 1d0, 'R2 =', reals(i)
    end if
  end do
end program message_formats
