// The search for an increment that suits both a function and the argument that is moved.
//
// Two differences with increments a fixed ratio apart disagree by the truncation error of the
// longer one, or by the round-off of the shorter. So the search walks along a ladder of such
// increments until two neighbours agree. The caller takes the differences, and may run many
// searches at once.
#pragma once

#include <optional>

namespace smoothdae::jacobian {

/// The limits of a search. Increments are given as multiples of any unit.
struct IncrementRange {
  double least = 1e-10;
  double usual = 1;  ///< The search returns towards it whenever that is good enough.
  double most = 1;
  /// The longest that is tried without a sign that round-off calls for it.
  double blind = most;
};

/// For a move whose usual increment is `factor` times its scale. `size` is the magnitude of the
/// parameter that it changes, in the units of the move, if it changes one.
IncrementRange range_for(double factor, double scale, std::optional<double> size);

class IncrementSearch {
 public:
  /// From one rung to the next. With a power of 2, two roundings would often agree by chance.
  static constexpr double ratio = 7.389;
  /// The relative error that a central difference is to reach.
  static constexpr double usual_target = 1e-7;

  IncrementSearch() = default;
  IncrementSearch(double present, IncrementRange range, double target = usual_target)
      : present_(present), range_(range), target_(target), phase_(Phase::first) {}

  [[nodiscard]] bool is_done() const { return phase_ == Phase::done; }
  /// The increment whose difference is next to be set against that of candidate() / ratio.
  [[nodiscard]] double candidate() const { return at(rung_); }
  /// Takes the relative disagreement of those two, or nothing if both are zero. Returns whether the
  /// candidate is now the best.
  bool report(std::optional<double> disagreement);
  [[nodiscard]] double best() const { return at(best_rung_); }

 private:
  enum class Phase { first, returning, at_the_top, shortening, lengthening, done };

  [[nodiscard]] double at(int rung) const;
  void begin(std::optional<double> disagreement);
  void go(Phase phase, int rung);
  void go_towards_the_usual();

  double present_ = 1;
  IncrementRange range_;
  double target_ = usual_target;
  Phase phase_ = Phase::done;
  int rung_ = 0;  // Rung 0 is the present increment, and higher ones are longer.
  int best_rung_ = 0;
  double least_disagreement_ = 0;
};

/// For IncrementSearch::report(): the distance of two differences relative to their size.
std::optional<double> disagreement(double distance, double size);

}  // namespace smoothdae::jacobian
