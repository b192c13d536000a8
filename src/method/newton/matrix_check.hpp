// Guards against a matrix that is far too large for some component.
//
// That happens when a stiff term has been switched off since the matrix was evaluated, or when the
// user's Jacobian is wrong. The updates of that component are then tiny, so the norm seems to
// converge, and the component is merely extrapolated from step to step. Such a component is one
// about which the iteration has shown nothing: its update repeats, or is lost in round-off. Noise
// looks the same, so one directional check tells the two apart. It moves the suspects by an error
// weight, and a sound matrix answers with an update that takes the move back.
#pragma once

#include <span>

#include "base/model.hpp"
#include "method/method.hpp"

namespace smoothdae::method::newton {

struct Updates {
  /// The first update of the iteration. find_suspects() replaces it by the direction to check.
  std::span<double> first;
  std::span<const double> second;  ///< It is empty if there has been none.
  std::span<const double> y;
  std::span<const double> weights;
};

/// Returns whether there is any suspect. A repeated update is suspect if those still to come add up
/// to more than `tolerance` weights. One that is lost in round-off is so if `doubts_round_off`.
bool find_suspects(const Updates& updates, double tolerance, bool doubts_round_off);

/// Returns newton_failed if the matrix does not answer to that move of the iterate. See
/// respond_to().
Status check_matrix(const Context& context, const Iterate& at, std::span<const double> move);

}  // namespace smoothdae::method::newton
