// Links the sequences of legacy calls against DASPK 3.1.
#include "fortran_compat/caller.hpp"

bool smoothdae::test::is_daspk31() {
  return true;
}
