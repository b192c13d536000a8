// Adapts the increments of the differences that give the sensitivities' residuals.
//
// The rows of a residual have no scale of their own. So the distance between two differences is
// solved for with the iteration matrix, which gives the error that it would cause in one step. That
// is set against what the sensitivity does in one step.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "method/method.hpp"

namespace smoothdae::method {

class IncrementReview {
 public:
  /// The solver holds the factors for that point, and `whole` is the same point with all blocks.
  /// The review overwrites scratch.update, scratch.residual and scratch.spare.
  IncrementReview(const Context& context, const Linearisation& point, const Iterate& whole)
      : context_(context),
        equations_(*context.auxiliary.equations),
        blocks_(context.scratch.blocks),
        point_(point),
        whole_(whole) {}

  /// After a search for consistent sensitivities, which is to be repeated if anything changes.
  Status at_the_start() { return review_all(target(), {}); }
  /// After that many steps. Another increment gives an algebraic sensitivity another error, and no
  /// step would be short enough for that jump. So the history's last value is moved along.
  Status after_a_step(std::int64_t steps, std::span<double> last_value);
  /// After an attempt that the sensitivities may have spoilt. It mends gross errors only, such as
  /// those of a difference across a switch.
  Status after_a_rejection();

  [[nodiscard]] bool has_changed() const { return has_changed_; }

 private:
  struct Comparison {
    Status status = Status::ok;
    std::optional<double> disagreement{};
  };

  [[nodiscard]] double target() const;
  [[nodiscard]] Parts blocks_of_the_share(std::size_t share) const;
  Status prepare();
  Status review_all(double target, std::span<double> last_value);
  Status review(std::size_t share, double target, std::span<double> last_value);
  Status carry_out(jacobian::IncrementSearch& search, Parts group);
  Status move_along(Parts group, double before, double after, std::span<double> last_value);
  Comparison compare(Parts group, double first, double second);
  Comparison compare(std::size_t block, double first, double second);
  Status turn_into_an_update(std::size_t block, std::span<double> r);

  const Context& context_;
  sensitivity::Equations& equations_;
  Blocks blocks_;
  const Linearisation& point_;
  const Iterate& whole_;
  bool may_return_ = true;  // To the usual increment, from one that is good enough.
  bool is_prepared_ = false;
  bool has_changed_ = false;
};

}  // namespace smoothdae::method
