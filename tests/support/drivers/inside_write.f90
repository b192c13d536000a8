! Messages keep their place among the program's own lines. Those from inside a WRITE list follow it.
program inside_write
  implicit none
  write (*, '(a)') 'before'
  call say('first')
  write (*, '(a)') 'after'
  write (*, '(a, i0)') 'value ', talkative()

contains

  integer function talkative()
    call say('second')
    call say('third')
    talkative = 7
  end function talkative

  subroutine say(text)
    character(*), intent(in) :: text
    call xerrwd(text, len(text), 1, 0, 0, 0, 0, 0, 0d0, 0d0)
  end subroutine say
end program inside_write
