#include "sensitivity/forward.hpp"

#include <algorithm>
#include <cstdint>

#include "linear/vectors.hpp"
#include "newton/correction.hpp"

namespace smoothdae::sensitivity {

using linear::Part;

Status solve_for_all(const solver::RunParts& run, const linear::Linearisation& point,
                     std::span<double> b) {
  const linear::Blocks& blocks = run.scratch.blocks;
  const linear::RightSides sides{blocks.sensitivities(b), blocks.state, blocks.stride(),
                                 blocks.directions};
  // Factors merely pass a NaN on, but GMRES would take it to the user's functions.
  for (std::size_t k = 0; run.solver.tolerance() > 0 && k < sides.count; ++k) {
    const Status own = linear::checked(Status::ok, sides[k]);
    if (const Status status = run.scratch.team.defer(own, sides[k]); status != Status::ok) {
      return status;
    }
  }
  Statistics& counts = run.statistics;
  const std::int64_t before = counts.linear_iterations;
  const Status status =
      run.solver.solve_block(point, sides, blocks.sensitivities(run.scratch.weights));
  const auto count = std::max<std::int64_t>(static_cast<std::int64_t>(sides.count), 1);
  counts.sensitivity_linear_iterations += (counts.linear_iterations - before + count - 1) / count;
  counts.linear_iterations = before;
  return status;
}

newton::Companion* Forward::begin(const linear::Iterate& whole) {
  whole_ = whole;
  put_on_the_prediction();
  const bool along = corrector_ == SensitivityCorrector::simultaneous && blocks_.directions > 0;
  return along ? static_cast<newton::Companion*>(this) : nullptr;
}

void Forward::put_on_the_prediction() {
  unit_.reset();
  linear::vectorised([&] { correction(blocks_.state, blocks_.size() - blocks_.state).clear(); });
}

Status Forward::integrate() {
  const Status status = equations_.of_quadratures(whole_, run_.scratch.update);
  return status == Status::ok ? correct_quadratures(0, 1) : status;
}

bdf::StageOutcome Forward::differentiate(std::optional<int> iterations) {
  bdf::StageOutcome outcome;
  if (const newton::Decisions& state = run_.corrector.decisions(); state.accompanied) {
    outcome.iterations = state.iterations;
  } else if (blocks_.directions > 0 && blocks_.state > 0) {
    outcome = iterate(iterations);
  }
  if (outcome.status == Status::ok) {
    outcome.status =
        equations_.of_sensitivities(Part::quadratures, whole_, {}, run_.scratch.update);
  }
  if (outcome.status == Status::ok) {
    outcome.status = correct_quadratures(1, blocks_.directions + 1);
  }
  return outcome;
}

bdf::StageOutcome Forward::iterate(std::optional<int> iterations) {
  const linear::Iterate state = whole_.first(blocks_.state);
  const std::span<double> residual = run_.scratch.residual;
  const bool needs_residual = run_.solver.needs_residual() || equations_.want_a_base();
  const Status status = needs_residual ? run_.equations.residual(state, residual) : Status::ok;
  if (status != Status::ok) {
    return {status};
  }
  const linear::Linearisation point{state, residual,
                                    blocks_.part(run_.scratch.weights, Part::state)};
  const bdf::StageOutcome outcome =
      iterate(point, needs_residual ? residual : std::span<double>(), iterations);
  // Sensitivities that are not tested leave the run of the state as it would be without them.
  if (tested_.sensitivities) {
    run_.corrector.count_further_waste(outcome.iterations, equations_.cost());
  }
  return outcome;
}

bdf::StageOutcome Forward::iterate(const linear::Linearisation& point, std::span<const double> base,
                                   std::optional<int> iterations) {
  newton::Precedent precedent =
      run_.corrector.precedent(corrector_ == SensitivityCorrector::staggered_direct);
  // The state has just converged with this matrix. If this iteration stalls, round-off is to blame.
  const double least = std::max(noise(), precedent.rule.tolerance / 10);
  newton::ConvergenceTest test(precedent.rule, precedent.rate_factor, least,
                               newton::Trust::blameless);
  while (true) {
    const auto [status, norm] = update(point, base, precedent.rule.tolerance);
    if (status != Status::ok) {
      return {status};
    }
    const newton::Verdict verdict = test.judge(norm);
    if (iterations ? test.iterations() < *iterations : verdict == newton::Verdict::go_on) {
      continue;
    }
    const bool failed = !iterations && verdict == newton::Verdict::failed;
    return {failed ? Status::newton_failed : Status::ok, test.iterations(), test.error(),
            verdict == newton::Verdict::settled ? norm : 0};
  }
}

// The state's noise has a margin of 100. Differences can spare less.
double Forward::noise() const {
  const bdf::StepScratch& scratch = run_.scratch;
  const double size = scratch.norm()(blocks_.part(scratch.predicted_y, Part::state));
  const double round_off = linear::round_off * size * std::max(100.0, 10 * equations_.roughness());
  return std::max(round_off, run_.solver.tolerance());
}

newton::Update Forward::update(const linear::Linearisation& point) {
  const newton::Update outcome =
      update(point, point.residual, run_.corrector.precedent(false).rule.tolerance);
  return {outcome.status, outcome.norm > noise() ? outcome.norm : 0};
}

newton::Update Forward::update(const linear::Linearisation& point, std::span<const double> base,
                               double tolerance) {
  bdf::StepScratch& scratch = run_.scratch;
  const linear::Patience patience(scratch.team);
  Status status = equations_.of_sensitivities(Part::state, whole_, base, scratch.update);
  if (status == Status::ok) {
    status = solve_for_all(run_, point, scratch.update);
  }
  if (status != Status::ok) {
    return {status};
  }
  const bool finite = linear::vectorised([&] {
    bool all = true;
    for (std::size_t k = 1; k <= blocks_.directions; ++k) {
      all &= correction(blocks_.start_of(Part::state, k), blocks_.state)
                 .subtract(blocks_.part(scratch.update, Part::state, k));
    }
    return all;
  });
  status = scratch.team.defer(linear::non_finite_unless(finite));
  const double norm = linear::largest_norm(blocks_, {Part::state, 1, blocks_.directions + 1},
                                           scratch.update, scratch.inverse_weights, scratch.team);
  // Outside the error test, the local error may be any multiple of the tolerance. The iteration
  // then need leave only a share of it, small enough for the predictor not to amplify.
  constexpr double share = 1e-3;
  const double unit = std::max(norm * std::min(share / tolerance, 1.0), 1.0);
  unit_ = unit_.value_or(tested_.sensitivities ? 1 : unit);
  return {scratch.team.verdict(status), norm / *unit_};
}

// Nothing depends on a quadrature, so its row of the matrix is cj, and one update is exact.
Status Forward::correct_quadratures(std::size_t first, std::size_t end) {
  for (std::size_t k = first; k < end && blocks_.quadratures > 0; ++k) {
    const std::span<double> update = blocks_.part(run_.scratch.update, Part::quadratures, k);
    linear::scale(update, 1 / whole_.cj);
    if (!correction(blocks_.start_of(Part::quadratures, k), update.size()).subtract(update)) {
      return Status::non_finite;
    }
  }
  return Status::ok;
}

newton::Correction Forward::correction(std::size_t first, std::size_t count) const {
  const auto piece = [=](std::span<double> whole) { return whole.subspan(first, count); };
  bdf::StepScratch& scratch = run_.scratch;
  return {piece(scratch.predicted_y), piece(scratch.predicted_yp),
          piece(scratch.correction),  piece(whole_.y),
          piece(whole_.yp),           whole_.cj};
}

}  // namespace smoothdae::sensitivity
