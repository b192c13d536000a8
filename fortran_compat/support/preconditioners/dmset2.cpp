#include "support/preconditioners.h"
#include "support/preconditioners/reaction_blocks.hpp"

void dmset2_(const int* mx, const int* my, const int* ns, const int* nsd, const int* lid,
             int* iwork) {
  using namespace smoothdae::support;
  set_mesh(*mx, *my, *ns, *nsd);
  fill_iwork(Blocks::per_point, *lid, iwork);
}
