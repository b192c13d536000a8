#include "support/preconditioners.h"
#include "support/preconditioners/reaction_blocks.hpp"

void dgset2_(const int* mx, const int* my, const int* ns, const int* nsd, const int* nxg,
             const int* nyg, const int* lid, int* iwork) {
  using namespace smoothdae::support;
  set_mesh(*mx, *my, *ns, *nsd);
  set_groups(*nxg, *nyg);
  fill_iwork(Blocks::per_group, *lid, iwork);
}
