// Absolute tolerances that are taken from the problem, so that its units do not matter.
//
// A variable's tolerance is a fixed share of the largest magnitude that it has had. Four kinds of
// variable need more thought:
//
//   - One that leaves zero has no size yet, and no step gives it a small relative error. It is let
//     through by a step so short that the error is nothing beside what follows.
//   - One that others drive up from zero, as in a chain or a front, will soon be far larger. The
//     linearised equations tell how large.
//   - One that is zero but for round-off keeps a tolerance above that.
//   - One that follows from others, such as the acidity of a mixture, may fall by many decades and
//     still matter. Its tolerance falls to what the errors of those others make of it.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "method/last_point.hpp"

namespace smoothdae::method {

class Scales {
 public:
  /// Only this allocates.
  void allocate(const Blocks& blocks);
  /// `fixed` holds the absolute tolerances of the quadratures, if those are given.
  void set_tolerances(double rtol, std::span<const double> fixed);

  /// Forgets all, and goes by that state. A variable at zero is guessed to be like the others.
  void start(double t, std::span<const double> y, RankGroup ranks);
  /// After a step has failed: the entries that have always been zero go by that guess again.
  void forget_the_attempts();
  /// Takes in a whole vector that no step has led to, such as that after a jump.
  void note(double t, std::span<const double> y);

  /// A whole vector. A sensitivity has at least its variable's tolerance too, over its scale.
  [[nodiscard]] std::span<const double> tolerances() const { return tolerances_; }
  /// For each entry of block 0, the tolerance without what was allowed only for a time.
  [[nodiscard]] std::vector<double> lasting_tolerances() const;

  /// The step that is short enough to let a variable leave zero.
  [[nodiscard]] double short_step(const State& state) const;

  struct Leaps {
    bool any = false;         ///< Some tolerance has changed.
    bool leave_zero = false;  ///< Some variable was exactly zero before.
  };
  /// Looks at those parts of the corrected iterate for entries that leap far beyond their size.
  Leaps admit(const Context& context, Parts parts);
  /// Looks ahead from this time, since variables are leaving zero.
  void expect_growth_from(double t);

  /// After a dropped attempt, raises the tolerances that its corrections show to be below the
  /// noise.
  Status allow_for_noise(const Context& context, LastPoint& point);

  /// Returns newton_failed if the iterate has come from `before` across a pole at zero.
  Status check_the_signs(const Context& context, const Iterate& at, std::span<const double> before);

  Status after_a_step(const Context& context, const DenseOutput& solution, bool matrix_is_new);

  void fields(auto& archive) {
    archive.of_known_length(largest_, tolerances_, outlook_, floors_, has_turned_);
    archive(share_, onset_, next_look_, guess_);
  }

 private:
  struct Allowance {
    double shortness;  // How much longer the step might have been.
    double most;       // For a tolerance. It is zero unless the step is short.
  };
  Leaps admit_one(std::size_t i, double size, double error, Allowance allowance);
  [[nodiscard]] double least_tolerance(std::size_t i) const;
  [[nodiscard]] double plausible_size() const;
  [[nodiscard]] bool is_fixed(std::size_t i) const { return i % blocks_.stride() >= automatic_; }
  Status find_induced_errors(const Context& context, LastPoint& point) const;
  void look_ahead(const Context& context, const DenseOutput& solution);
  bool predict_the_growth(const Context& context, double horizon) const;
  void extrapolate_the_growth(const Context& context, const DenseOutput& solution,
                              std::size_t first, double horizon);
  void follow_downwards(const Context& context, const DenseOutput& solution);
  void take_in(std::span<const double> y, std::span<const double> correction);

  Blocks blocks_;
  std::size_t automatic_ = 0;  // The entries of each block that are not given a tolerance.
  double rtol_ = 0;
  double share_ = 0;  // A tolerance over the size.
  // Whole vectors.
  std::vector<double> largest_;
  std::vector<double> tolerances_;
  // For block 0: the size that a variable is about to have, and the tolerance that noise calls for.
  std::vector<double> outlook_;
  std::vector<double> floors_;
  std::vector<int> has_turned_;  // The variable has had both signs.
  double onset_ = 0;             // When variables last left zero.
  double next_look_ = 0;         // The time since then at which the outlook is out of date.
  double guess_ = 1;             // The size of a variable that has always been zero.
};

}  // namespace smoothdae::method
