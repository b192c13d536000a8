! Writes COUNT lines. Line I ends with the newline TEXT(ENDS(I)), and ENDS(0) is 0. The run-time
! locks a unit for the length of a statement, so one WRITE keeps the lines together.
subroutine write_records(unit, text, ends, count) bind(c, name='smoothdae_write_records')
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_size_t
  implicit none
  integer(c_int), value :: unit
  integer(c_size_t), value :: count
  integer(c_size_t), intent(in) :: ends(0:count)
  character(kind=c_char), intent(in) :: text(ends(count))
  character(:), allocatable :: lines
  integer(c_size_t) :: i
  integer :: ignored

  allocate (character(size(text)) :: lines)
  lines(:) = transfer(text, lines)
  write (unit, '(a)', iostat=ignored) (lines(ends(i - 1) + 1:ends(i) - 1), i = 1, count)
  flush (unit, iostat=ignored)
end subroutine write_records
