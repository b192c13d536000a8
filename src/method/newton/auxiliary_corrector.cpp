#include "method/newton/auxiliary_corrector.hpp"

#include <algorithm>

#include "method/newton/correction.hpp"

namespace smoothdae::method::newton {

AuxiliaryCorrector* AuxiliaryCorrector::begin_attempt(const Iterate& whole) {
  whole_ = whole;
  iterations_ = 0;
  error_left_ = roughness_ = 0;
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
  if (const Decisions& state = state_corrector_.decisions(); state.accompanied) {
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
  Precedent precedent = state_corrector_.precedent(context_.auxiliary.corrector ==
                                                   SensitivityCorrector::staggered_direct);
  // The state has just converged with this matrix. If this iteration stalls, round-off is to blame.
  const double least = std::max(noise(), precedent.rule.tolerance / 10);
  ConvergenceTest test(precedent.rule, precedent.rate_factor, least, Trust::blameless);
  while (true) {
    const auto [status, norm] = update(point, base, precedent.rule.tolerance);
    if (status != Status::ok) {
      return status;
    }
    const Verdict verdict = test.judge(norm);
    if (iterations ? test.iterations() >= *iterations : verdict != Verdict::go_on) {
      iterations_ = test.iterations();
      error_left_ = test.error();
      roughness_ = verdict == Verdict::settled ? norm : 0;
      return !iterations && verdict == Verdict::failed ? Status::newton_failed : Status::ok;
    }
  }
}

// The size of an update that cannot be told from zero. For the state that is 100 u |y| in the error
// weights. Differences magnify round-off, so with them a margin of 10 has to do.
double AuxiliaryCorrector::noise() const {
  const double size = scratch_.norm()(blocks_.part(scratch_.predicted_y, Part::state));
  const double least = round_off * size * std::max(100.0, 10 * equations().roughness());
  return std::max(least, context_.solver.tolerance());
}

Update AuxiliaryCorrector::update(const Linearisation& point) {
  const Update outcome =
      update(point, point.residual, state_corrector_.precedent(false).rule.tolerance);
  return {outcome.status, outcome.norm > noise() ? outcome.norm : 0};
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
  // then need leave only a share of it, small enough for the predictor not to amplify.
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
