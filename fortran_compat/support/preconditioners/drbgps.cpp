#include "support/preconditioners.h"
#include "support/preconditioners/reaction_blocks.hpp"

void drbgps_(double* b, const double* bd, const int* ipbd) {
  using namespace smoothdae::support;
  solve_blocks(Blocks::per_group, bd, ipbd, b);
}
