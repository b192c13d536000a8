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

/// How far the matrix in use is open to doubt.
enum class Doubt {
  none,     ///< Nothing is suspect.
  recent,   ///< It is old, so an update that repeats is suspect.
  distant,  ///< It is also from a distant cj, so a first update that is wholly lost is too.
  untried,  ///< It is new from the user, so every component whose update is lost is too.
};

class SuspectWatch {
 public:
  struct Vectors {
    std::span<double> scratch;  ///< It holds the first update, and then the move for the check.
    std::span<const double> update;
    std::span<const double> y;
    std::span<const double> weights;
  };

  /// A repeated update matters if those still to come add up to more than `tolerance` weights.
  SuspectWatch(const Vectors& vectors, double tolerance, Doubt doubt)
      : vectors_(vectors), tolerance_(tolerance), doubt_(doubt) {}

  /// Takes in the update of that iteration, from 1 on. Returns has_suspects().
  bool observe(int iteration);
  /// Takes in that the first update was lost in round-off as a whole, so that none will follow.
  /// The residual matters if it would move y by more than the tolerance without stiff terms.
  void observe_a_lost_update(bool residual_matters);
  [[nodiscard]] bool has_suspects() const { return has_suspects_; }
  /// Whether a newer matrix would have spared the check. Round-off is there with any.
  [[nodiscard]] bool blames_the_age() const { return blames_the_age_; }

  /// Returns newton_failed if the matrix does not answer to a move of the suspects. All ranks call
  /// it if any has one. See respond_to().
  [[nodiscard, gnu::noinline]] Status check(const Context& context, const Iterate& at) const;

 private:
  [[gnu::noinline]] void find_suspects(bool has_two_updates);

  Vectors vectors_;
  double tolerance_;
  Doubt doubt_;
  bool has_suspects_ = false;
  bool blames_the_age_ = false;
};

}  // namespace smoothdae::method::newton
