// The corrections of quadratures and forward sensitivities, which follow that of the state.
//
// The correction e to a sensitivity solves a linear system with the state's matrix,
//
//   (dF/dy + cj dF/dy') e = -(the residual of its prediction),
//
// so the state's factors serve in an iteration like the state's. For the three ways to arrange
// that, see Petzold, Serban, Li, Raha and Cao, section 2.1.
#pragma once

#include <optional>
#include <span>

#include "method/increments.hpp"
#include "method/method.hpp"
#include "method/newton/corrector.hpp"

namespace smoothdae::method::newton {

struct Correction;

class AuxiliaryCorrector {
 public:
  /// For the staggered direct corrector, the run must evaluate a matrix for every attempt.
  AuxiliaryCorrector(const Context& context, Corrector& state_corrector)
      : context_(context),
        scratch_(context.scratch),
        blocks_(context.scratch.blocks),
        state_corrector_(state_corrector) {}

  [[nodiscard]] bool is_needed() const { return context_.auxiliary.equations != nullptr; }

  /// Begins an attempt at that iterate of whole vectors. Returns this object if the sensitivities
  /// are to be iterated along with the state, and otherwise null.
  AuxiliaryCorrector* begin(const Iterate& whole) {
    return is_needed() ? begin_attempt(whole) : nullptr;
  }
  /// Corrects the quadratures of the state, once that is solved for.
  [[gnu::noinline]] Status correct_quadratures();
  /// Corrects the sensitivities of the state and the quadratures. A replay passes `iterations`.
  [[gnu::noinline]] Status correct_sensitivities(std::optional<int> iterations);

  /// Returns work(review) for the increments at the last iterate, if there are any to adapt.
  template <class Work>
  Status review_increments(Work work) {
    if (!is_needed() || equations().shares().empty()) {
      return Status::ok;
    }
    const Iterate state = whole_.first(blocks_.state);
    const Linearisation point{state, scratch_.residual, scratch_.state_of(scratch_.weights)};
    return work(IncrementReview(context_, point, whole_));
  }

  // The state's corrector calls these two if the iterations are simultaneous.
  [[gnu::noinline]] void put_on_the_prediction();
  /// Makes one iteration, with the state at that point.
  [[gnu::noinline]] Update update(const Linearisation& point);

  // These describe the last attempt, like the Corrector's functions of the same names.
  [[nodiscard]] int iterations() const { return iterations_; }
  [[nodiscard]] double error_left() const { return error_left_; }
  [[nodiscard]] double noise() const { return noise_; }

 private:
  struct StaggeredTest {
    ConvergenceLimits limits;
    double rate_factor;
    bool trusts_the_rate;
  };

  [[nodiscard]] StaggeredTest staggered_test() const;
  [[nodiscard]] sensitivity::Equations& equations() const { return *context_.auxiliary.equations; }
  [[gnu::noinline]] AuxiliaryCorrector* begin_attempt(const Iterate& whole);
  Status iterate_staggered(std::optional<int> iterations);
  Update update(const Linearisation& point, std::span<const double> base, double tolerance);
  [[nodiscard]] double round_off_level() const;
  Status update_quadratures(std::size_t first, std::size_t end);
  [[nodiscard]] Correction correction(std::size_t first, std::size_t count) const;

  const Context& context_;
  Scratch& scratch_;
  const Blocks& blocks_;
  Corrector& state_corrector_;
  Iterate whole_;
  std::optional<double> unit_;  // The norms of this attempt's updates are divided by it.
  int iterations_ = 0;
  double error_left_ = 0;
  double noise_ = 0;
};

}  // namespace smoothdae::method::newton
