#include "support/preconditioners.h"
#include "support/preconditioners/reaction_blocks.hpp"

void drbdps_(double* b, const double* bd, const int* ipbd) {
  using namespace smoothdae::support;
  solve_blocks(Blocks::per_point, bd, ipbd, b);
}
