#include "support/daspk2/preconditioners.h"
#include "support/preconditioners/reaction_blocks.hpp"

void drbdja_(const double* t, double* u, const double* r0, StockRblock* rblock, double* r1,
             const double* rewt, const double* cj, double* bd, int* ipbd, int* ier) {
  using namespace smoothdae::support;
  const auto reaction = [=](int jx, int jy, double* uxy, double* rxy) {
    rblock(t, &jx, &jy, uxy, rxy);
  };
  *ier = prepare_blocks(Blocks::per_point, {reaction, u, r0, r1, rewt, *cj}, bd, ipbd);
}
