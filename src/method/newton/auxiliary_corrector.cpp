#include "method/newton/auxiliary_corrector.hpp"

#include <algorithm>

#include "control/names.hpp"
#include "method/newton/correction.hpp"

namespace smoothdae::method::newton {

AuxiliaryCorrector* AuxiliaryCorrector::begin_attempt(const Iterate& whole) {
  whole_ = whole;
  iterations_ = 0;
  error_left_ = noise_ = 0;
  put_on_the_prediction();
  const bool simultaneous = context_.auxiliary.corrector == SensitivityCorrector::simultaneous;
  return simultaneous && blocks_.directions > 0 ? this : nullptr;
}

void AuxiliaryCorrector::put_on_the_prediction() {
  unit_.reset();
  vectorised([&] { correction(blocks_.state, blocks_.size() - blocks_.state).clear(); });
}

Status AuxiliaryCorrector::correct_quadratures() {
  const Status status = equations().of_quadratures(whole_, scratch_.update);
  return status == Status::ok ? update_quadratures(0, 1) : status;
}

Status AuxiliaryCorrector::correct_sensitivities(std::optional<int> iterations) {
  Status status = Status::ok;
  if (const Decisions& state = state_corrector_.decisions(); state.simultaneous) {
    iterations_ = state.iterations;
  } else if (blocks_.directions > 0 && blocks_.state > 0) {
    status = iterate_staggered(iterations);
    // Sensitivities that are not tested leave the run of the state as it would be without them.
    if (context_.auxiliary.tested.sensitivities) {
      state_corrector_.count_further_waste(iterations_, equations().cost());
    }
  }
  if (status == Status::ok) {
    status = equations().of_sensitivities(Part::quadratures, whole_, {}, scratch_.update);
  }
  return status == Status::ok ? update_quadratures(1, blocks_.directions + 1) : status;
}

AuxiliaryCorrector::StaggeredTest AuxiliaryCorrector::staggered_test() const {
  // The state has just converged with this matrix, so round-off is to blame if this iteration
  // stalls.
  ConvergenceLimits limits = state_corrector_.limits();
  double rate_factor = context_.state.newton.rate_factor;
  // The state's corrections may all lie in directions where an old matrix is still right. So its
  // rate is trusted only if the matrix was evaluated at this point, as the products of GMRES are.
  const Decisions& of_the_state = state_corrector_.decisions();
  const bool is_current =
      of_the_state.renewal == Renewal::evaluate || context_.solver.age().only_preconditions;
  const bool was_measured = of_the_state.iterations > 1;
  bool trusts_the_rate = state_corrector_.trusts_last_rate() || (is_current && was_measured);
  // The direct corrector is meant to take one solve, unless the matrix has proved to be poor.
  if (is_current && context_.auxiliary.corrector == SensitivityCorrector::staggered_direct) {
    limits.tolerance = control::daspk_newton_tolerance;
    rate_factor = was_measured ? rate_factor : 0;
    trusts_the_rate = true;
  }
  limits.round_off = std::max(round_off_level(), limits.tolerance / 10);
  return {limits, rate_factor, trusts_the_rate};
}

Status AuxiliaryCorrector::iterate_staggered(std::optional<int> iterations) {
  const Iterate state = whole_.first(blocks_.state);
  std::span<double> base;
  if (context_.solver.needs_residual() || equations().want_a_base()) {
    base = scratch_.residual;
    if (const Status status = context_.equations.residual(state, base); status != Status::ok) {
      return status;
    }
  }
  const Linearisation point{state, scratch_.residual, scratch_.state_of(scratch_.weights)};
  auto [limits, rate_factor, trusts_the_rate] = staggered_test();
  ConvergenceTest test(limits, rate_factor);
  for (int done = 1;; ++done) {
    const auto [status, norm] = update(point, base, limits.tolerance);
    if (status != Status::ok) {
      return status;
    }
    const Verdict verdict =
        test.judge(norm, trusts_the_rate ? std::optional(rate_factor * norm) : std::nullopt);
    if (iterations ? done >= *iterations : verdict != Verdict::go_on) {
      iterations_ = done;
      error_left_ = test.error();
      noise_ = test.stalled_at();
      return !iterations && verdict == Verdict::failed ? Status::newton_failed : Status::ok;
    }
  }
}

// The size of an update that cannot be told from zero: 100 u |y| in the error weights, as for the
// state. Differences magnify round-off by roughness(), and get a margin of only 10 above that.
double AuxiliaryCorrector::round_off_level() const {
  const double size = scratch_.norm()(blocks_.part(scratch_.predicted_y, Part::state));
  const double least = round_off * size * std::max(100.0, 10 * equations().roughness());
  return std::max(least, context_.solver.tolerance());
}

Update AuxiliaryCorrector::update(const Linearisation& point) {
  const Update outcome = update(point, point.residual, state_corrector_.limits().tolerance);
  return {outcome.status, outcome.norm > round_off_level() ? outcome.norm : 0};
}

Update AuxiliaryCorrector::update(const Linearisation& point, std::span<const double> base,
                                  double tolerance) {
  const DeferredFailures guard(scratch_.ranks);
  Status status = equations().of_sensitivities(Part::state, whole_, base, scratch_.update);
  if (status == Status::ok) {
    status = solve_for_sensitivities(context_, point, scratch_.update);
  }
  if (status != Status::ok) {
    return {status};
  }
  const bool finite = vectorised([&] {
    bool all = true;
    for (std::size_t k = 1; k <= blocks_.directions; ++k) {
      all &= correction(blocks_.start_of(Part::state, k), blocks_.state)
                 .subtract(blocks_.part(scratch_.update, Part::state, k));
    }
    return all;
  });
  status = scratch_.ranks.defer(non_finite_unless(finite));
  const double norm = largest_norm(blocks_, {Part::state, 1, blocks_.directions + 1},
                                   scratch_.update, scratch_.inverse_weights, scratch_.ranks);
  // Outside the error test, the local error may be any multiple of the tolerance. The iteration
  // then need only reduce the first update by this factor, which the predictor cannot amplify back.
  constexpr double share = 1e-3;
  const double unit = std::max(norm * std::min(share / tolerance, 1.0), 1.0);
  unit_ = unit_.value_or(context_.auxiliary.tested.sensitivities ? 1 : unit);
  return {scratch_.ranks.verdict(status), norm / *unit_};
}

// Nothing depends on a quadrature, so its row of the matrix is cj, and one update is exact.
Status AuxiliaryCorrector::update_quadratures(std::size_t first, std::size_t end) {
  for (std::size_t k = first; k < end && blocks_.quadratures > 0; ++k) {
    const std::span<double> update = blocks_.part(scratch_.update, Part::quadratures, k);
    base::scale(update, 1 / whole_.cj);
    if (!correction(blocks_.start_of(Part::quadratures, k), update.size()).subtract(update)) {
      return Status::non_finite;
    }
  }
  return Status::ok;
}

Correction AuxiliaryCorrector::correction(std::size_t first, std::size_t count) const {
  const auto piece = [=](std::span<double> whole) { return whole.subspan(first, count); };
  return {piece(scratch_.predicted_y),
          piece(scratch_.predicted_yp),
          piece(scratch_.correction),
          piece(whole_.y),
          piece(whole_.yp),
          whole_.cj};
}

}  // namespace smoothdae::method::newton
