// Block-diagonal preconditioners for I_d u' = R(t, u) + S(t, u) on a mesh, where R couples only the
// unknowns at one point: P = cj I_d - dR/du. Neighbouring points may share a block.
#pragma once

#include <functional>

namespace smoothdae::support {

enum class Blocks { per_point, per_group };

/// Fills COMMON /DRPRE1/.
void set_mesh(int mx, int my, int ns, int nsd);

/// Fills COMMON /RPRE2/ for the mesh, with at least one group and at most one per point.
void set_groups(int nxg, int nyg);

/// Stores LENWP and LENIWP, and unless lid is 0 the type flags, from IWORK(lid + 1) on.
void fill_iwork(Blocks blocks, int lid, int* iwork);

/// What the user's JAC routine tells DRBDJA or DRBGJA.
struct ReactionCall {
  /// Calls RBLOCK. Points count from 1.
  std::function<void(int jx, int jy, double* u_point, double* r_point)> reaction;
  double* u;
  const double* r;  ///< R at u.
  double* scratch;  ///< One word for each unknown at a point.
  const double* inverse_weights;
  double cj;
};

/// Forms and factors the blocks. Returns 0, or DGEFA's INFO for the first that is singular.
int prepare_blocks(Blocks blocks, const ReactionCall& call, double* bd, int* ipbd);

void solve_blocks(Blocks blocks, const double* bd, const int* ipbd, double* b);

}  // namespace smoothdae::support
