#include "diagnosis/examination.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <new>
#include <utility>
#include <vector>

#include "base/matrix_sums.hpp"
#include "diagnosis/comparison.hpp"
#include "jacobian/directional.hpp"
#include "linear/null_vectors.hpp"
#include "method/suspects.hpp"
#include "run/regularity.hpp"

namespace smoothdae::diagnosis {
namespace {

using Numbers = std::vector<double>;
using Finding = std::optional<Diagnosis>;

// With more unknowns, two residual calls for each would take longer than the run may have.
constexpr std::size_t most_columns_compared = 2000;

// The residual and the Newton correction at the last good point, for a chosen step.
struct Response {
  Status status = Status::ok;
  Numbers residual{};
  Numbers correction{};  // A^-1 times the residual, in error weights.
};

class Examination {
 public:
  Examination(run::Integrator& run, const Failure& failure)
      : solution_(run.solution()),
        chatters_(failure.status == Status::stalled && run.chatters()),
        context_(run.context()),
        failure_(failure),
        size_(context_.scratch.blocks.state),
        y_(context_.y.first(size_)),
        yp_(context_.yp.first(size_)),
        weights_(std::span(context_.scratch.weights).first(size_)),
        non_finite_row_(context_.equations.non_finite_row()) {}

  Diagnosis diagnose();

 private:
  Diagnosis of_a_search();
  Diagnosis of_a_step();
  Diagnosis by_trials();
  [[nodiscard]] Diagnosis of_the_weights() const;
  [[nodiscard]] Diagnosis of_the_domain() const;
  [[nodiscard]] Diagnosis of_the_matrix() const;
  [[nodiscard]] Finding blow_up() const;
  Finding singular_within_noise(double h);
  Finding wrong_entry(double h);
  Finding high_index(double h);
  Finding drowned_in_round_off(double h);
  Diagnosis discontinuity();
  Response respond(double h);
  Numbers response_to(const Numbers& sizes, double h);
  [[nodiscard]] Numbers row_sizes(std::span<const double> v) const;
  [[nodiscard]] std::vector<Suspect> worst_rows(const Numbers& residual) const;
  [[nodiscard]] std::vector<Suspect> largest(std::span<const double> sizes) const {
    return method::largest_entries(sizes, context_.scratch);
  }
  [[nodiscard]] Finding blame(Trouble trouble, const Numbers& sizes) const;
  [[nodiscard]] double time_of_change(double horizon) const {
    return jacobian::time_of_change(y_, yp_, horizon, context_.model.ranks());
  }
  [[nodiscard]] Iterate point(double h) const;

  const method::DenseOutput& solution_;
  bool chatters_;
  const method::Context& context_;
  Failure failure_;
  std::size_t size_;
  std::span<double> y_;
  std::span<double> yp_;
  std::span<const double> weights_;
  std::optional<std::size_t> non_finite_row_;
  bool stopped_ = false;  // A callback has asked to stop, so none may be called again.
};

Diagnosis Examination::diagnose() {
  switch (failure_.status) {
    case Status::bad_weight:
    case Status::too_much_accuracy:
      return of_the_weights();
    case Status::too_many_steps:
    case Status::stalled:
      return {.trouble = chatters_ ? Trouble::chattering : Trouble::short_steps,
              .variables = method::largest_errors(context_.scratch, context_.auxiliary.tested)};
    case Status::error_test_failed:
    case Status::newton_failed:
    case Status::singular_matrix:
    case Status::non_finite:
    case Status::refused:
    case Status::linear_solver_failed:
      return failure_.step == 0 ? of_a_search() : of_a_step();
    default:
      return {};
  }
}

Diagnosis Examination::of_the_weights() const {
  const method::Scratch& scratch = context_.scratch;
  if (failure_.status == Status::too_much_accuracy) {
    return {.trouble = Trouble::tight_tolerance,
            .variables = method::largest_in_weights(context_.y, scratch)};
  }
  Numbers unusable(scratch.weights.size());
  std::ranges::transform(scratch.weights, unusable.begin(), [](const double& weight) {
    return are_usable_weights({&weight, 1}) ? 0 : 1;
  });
  return {.trouble = Trouble::zero_weight, .variables = largest(unusable)};
}

Diagnosis Examination::of_a_search() {
  if (is_outside_the_domain(failure_.status)) {
    return of_the_domain();
  }
  Diagnosis found = failure_.status == Status::singular_matrix ? of_the_matrix() : Diagnosis{};
  Numbers residual(size_);
  if (context_.equations.residual(point(failure_.horizon), residual) == Status::ok &&
      found.trouble == Trouble::none) {
    found = {.trouble = Trouble::no_consistent_start, .equations = worst_rows(residual)};
  }
  return found;
}

Diagnosis Examination::of_a_step() {
  if (Finding found = blow_up()) {
    // Round-off also grows without bound as the step shrinks, so rule that out first.
    const double h = 1e-3 * std::copysign(failure_.horizon, failure_.step);
    const Finding singular = singular_within_noise(h);
    Finding noise = singular ? singular : high_index(h);
    noise = noise ? noise : drowned_in_round_off(h);
    context_.solver.discard();
    const auto is_named = [&](const Suspect& each) {
      return each.index == found->variables[0].index;
    };
    return noise && (singular || std::ranges::any_of(noise->variables, is_named)) ? *noise : *found;
  }
  const bool jacobian_is_suspect = failure_.status == Status::non_finite && !non_finite_row_;
  if (is_outside_the_domain(failure_.status) && !jacobian_is_suspect) {
    return of_the_domain();
  }
  if (failure_.status == Status::linear_solver_failed) {
    return {.trouble = Trouble::weak_preconditioner};
  }
  Diagnosis found = by_trials();
  context_.solver.discard();
  return found;
}

// Tries longer steps, since those that failed were so short that round-off dominated them.
Diagnosis Examination::by_trials() {
  Diagnosis evident = failure_.status == Status::singular_matrix ? of_the_matrix() : Diagnosis{};
  const std::vector<Suspect> dominant =
      failure_.status == Status::error_test_failed
          ? method::largest_errors(context_.scratch, context_.auxiliary.tested)
          : method::largest_updates(context_.scratch);
  const double time = std::copysign(time_of_change(failure_.horizon), failure_.step);
  if (Finding found = wrong_entry(time)) {
    return std::move(*found);
  }
  const Response start = respond(1e-9 * time);
  if (evident.trouble != Trouble::none && respond(1e-3 * time).status != Status::ok) {
    return evident;
  }
  if (Finding found = singular_within_noise(1e-3 * time)) {
    return std::move(*found);
  }
  // A wrong y' calls for a correction that shrinks with the step, and a wrong y does not.
  if (!solution_.grid().has_stepped() &&
      context_.model.ranks().any(largest_magnitude(start.correction) > 1)) {
    respond(1e-9 * time);
    return {.trouble = Trouble::inconsistent_start,
            .variables = largest(start.correction),
            .equations = worst_rows(start.residual)};
  }
  if (Finding found = high_index(1e-3 * time)) {
    return std::move(*found);
  }
  if (Finding found = drowned_in_round_off(1e-3 * time)) {
    return std::move(*found);
  }
  Diagnosis found = is_outside_the_domain(failure_.status) ? of_the_domain() : discontinuity();
  found.variables = dominant;
  return evident.trouble != Trouble::none ? evident : found;
}

Diagnosis Examination::of_the_domain() const {
  Diagnosis found{.trouble = Trouble::outside_the_domain};
  if (failure_.status == Status::non_finite && non_finite_row_) {
    found.equations = {{*non_finite_row_, 1}};
  }
  return found;
}

Diagnosis Examination::of_the_matrix() const {
  const std::optional<MatrixView> a = context_.solver.stored_matrix();
  const linear::NullVectors null = a ? linear::null_vectors_of(*a) : linear::NullVectors{};
  return {.trouble = Trouble::singular_system,
          .variables = largest(null.right),
          .equations = largest(null.left)};
}

Finding Examination::singular_within_noise(double h) {
  const Status status = stopped_ ? Status::stopped : run::check_regularity(context_, failure_.t, h);
  stopped_ = status == Status::stopped;
  return status == Status::singular_matrix ? Finding(of_the_matrix()) : std::nullopt;
}

// Looks for a slope that doubles within a millionth of the run, or a value about to overflow.
Finding Examination::blow_up() const {
  const method::Grid& grid = solution_.grid();
  const double h = std::abs(context_.state.step.last_step);
  Numbers sizes(size_);
  solution_.second_derivative(grid.t, sizes);
  for (std::size_t j = 0; j < size_; ++j) {
    const double change = grid.direction() * h * yp_[j];
    const double bend = h * h * sizes[j];
    const double doubling_time = h * change / bend;
    const bool is_no_noise = std::abs(change) > weights_[j] && std::abs(bend) < std::abs(change);
    const bool explodes =
        is_no_noise && doubling_time > 0 && doubling_time < 1e-6 * std::abs(grid.t - grid.origin);
    sizes[j] = explodes || (h > 0 && std::abs(y_[j]) > 1e300) ? std::log1p(std::abs(yp_[j])) : 0;
  }
  return blame(Trouble::blow_up, sizes);
}

// A matrix of our own differences can be wrong only outside its band.
Finding Examination::wrong_entry(double h) {
  const std::optional<MatrixView> a = context_.solver.stored_matrix();
  const bool given = context_.model.has_jacobian();
  const bool banded = a && !a->is_sparse() && !(a->holds(0, size_ - 1) && a->holds(size_ - 1, 0));
  if (!a || !(given || banded) || size_ > most_columns_compared || respond(h).residual.empty() ||
      stopped_) {
    return std::nullopt;
  }
  Numbers scales(size_);
  for (std::size_t j = 0; j < size_; ++j) {
    scales[j] = std::abs(y_[j]) + std::abs(h * yp_[j]) + std::min(1e3 * weights_[j], 1.0);
  }
  const Numbers terms = row_sizes(scales);
  std::vector<Mismatch> wrong;
  stopped_ = compare(*a, context_.equations, point(h), {1, 1 / h, scales, terms}, wrong) ==
             Status::stopped;
  std::erase_if(wrong, [&](const Mismatch& m) { return !given && a->holds(m.row, m.column); });
  if (wrong.empty()) {
    return std::nullopt;
  }
  const Mismatch worst = std::ranges::max(wrong, {}, [&](const Mismatch& m) {
    const double error = std::abs(m.given - m.found) * scales[m.column];
    return std::isfinite(error) ? error / (error + terms[m.row]) : 1;
  });
  return Diagnosis{
      .trouble = a->holds(worst.row, worst.column) ? Trouble::wrong_jacobian : Trouble::narrow_band,
      .variables = {{worst.column, 1}},
      .equations = {{worst.row, 1}}};
}

// The response of a variable of index m to a fixed disturbance of the equations grows as h^(1 - m).
Finding Examination::high_index(double h) {
  constexpr double shortening = 100;
  if (!context_.solver.stored_matrix() || !context_.model.indices().empty() ||
      respond(h).status != Status::ok) {
    return std::nullopt;
  }
  const Numbers disturbance = row_sizes(weights_);
  const Numbers before = response_to(disturbance, h);
  if (respond(h / shortening).status != Status::ok) {
    return std::nullopt;
  }
  Numbers excess = response_to(disturbance, h / shortening);
  for (std::size_t j = 0; j < size_; ++j) {
    const double exponent = std::log(excess[j] / before[j]) / std::log(shortening);
    excess[j] = exponent > 0.6 && std::isfinite(exponent) ? std::round(exponent) : 0;
  }
  return blame(Trouble::high_index, excess);
}

// A small variable that is the difference of large ones has their round-off.
Finding Examination::drowned_in_round_off(double h) {
  if (!context_.solver.stored_matrix() || respond(h).status != Status::ok) {
    return std::nullopt;
  }
  Numbers noise = response_to(row_sizes(y_), h);
  for (std::size_t j = 0; j < size_; ++j) {
    const double in_weights = round_off * noise[j] / weights_[j];
    noise[j] = in_weights > 0.1 && std::isfinite(in_weights) ? in_weights : 0;
  }
  return blame(Trouble::tight_tolerance, noise);
}

// Evaluates F just beyond the failed step. A row that changes by more than a tenth of the tolerance
// over so short a time has a jump.
Diagnosis Examination::discontinuity() {
  const double t = failure_.t;
  const double room = failure_.stop_time ? std::abs(*failure_.stop_time - t) / 2 : HUGE_VAL;
  const double way = std::max(16 * std::abs(failure_.step), method::stop_tolerance(t, 0));
  const double h = std::copysign(std::min(way, room), failure_.step);
  const Response here = respond(h);
  Numbers change(size_);
  Iterate beyond = point(h);
  beyond.t += h;
  Diagnosis found{.trouble = Trouble::no_convergence};
  if (!stopped_ && !here.residual.empty() &&
      context_.equations.residual(beyond, change) == Status::ok) {
    add_multiple(change, -1, here.residual);
    const Numbers allowed = row_sizes(weights_);
    for (std::size_t i = 0; i < size_; ++i) {
      change[i] = std::abs(change[i]) > allowed[i] / 10 ? change[i] : 0;
    }
    found.equations = worst_rows(change);
  }
  if (failure_.status == Status::error_test_failed || !found.equations.empty()) {
    found.trouble = Trouble::discontinuity;
  }
  return found;
}

// Names the largest entries of `sizes` as the cause. Returns nothing if all are zero.
Finding Examination::blame(Trouble trouble, const Numbers& sizes) const {
  std::vector<Suspect> suspects = largest(sizes);
  if (suspects.empty()) {
    return std::nullopt;
  }
  return Diagnosis{.trouble = trouble, .variables = std::move(suspects)};
}

// The increments of differences scale with h y', so h is limited to the time scale of y.
Iterate Examination::point(double h) const {
  return {failure_.t, y_, yp_, std::copysign(time_of_change(h), h), 1 / h};
}

// The residual is left empty if its evaluation fails, and the correction if the matrix fails.
Response Examination::respond(double h) {
  const Iterate at = point(h);
  Response response{.residual = Numbers(size_)};
  response.status = stopped_ ? Status::stopped : context_.equations.residual(at, response.residual);
  if (response.status != Status::ok) {
    stopped_ = response.status == Status::stopped;
    return {response.status};
  }
  const Linearisation here{at, response.residual, weights_};
  Numbers correction = response.residual;
  response.status = context_.solver.evaluate(here, {.other_increments = true});
  if (response.status == Status::ok) {
    response.status = context_.solver.precondition(here, correction);
  }
  stopped_ = response.status == Status::stopped;
  for (std::size_t j = 0; j < size_ && response.status == Status::ok; ++j) {
    response.correction.push_back(correction[j] / weights_[j]);
  }
  return response;
}

// The larger of the solutions for two irregular right sides, since one might cancel by chance.
Numbers Examination::response_to(const Numbers& sizes, double h) {
  const Iterate at = point(h);
  Numbers response(size_);
  Numbers x(size_);
  for (const double alternation : {1.0, -1.0}) {
    for (std::size_t i = 0; i < size_; ++i) {
      x[i] = sizes[i] * irregular_factor(i) * (i % 2 == 0 ? 1 : alternation);
    }
    context_.solver.solve({at, sizes, weights_}, x);
    for (std::size_t j = 0; j < size_; ++j) {
      response[j] = std::max(response[j], std::abs(x[j]));
    }
  }
  return response;
}

// |A| |v|, or zeros without a matrix.
Numbers Examination::row_sizes(std::span<const double> v) const {
  Numbers sizes(size_);
  if (const std::optional<MatrixView> a = context_.solver.stored_matrix()) {
    add_row_sizes(sizes, *a, v);
  }
  return sizes;
}

// Each row counts against what one tolerance in every variable would do to it.
std::vector<Suspect> Examination::worst_rows(const Numbers& residual) const {
  Numbers sizes = row_sizes(weights_);
  const bool has_a_matrix = context_.solver.stored_matrix().has_value();
  for (std::size_t i = 0; i < size_; ++i) {
    const bool holds = std::abs(residual[i]) <= 1e-3 * sizes[i];
    sizes[i] = holds ? 0 : residual[i] / (has_a_matrix ? sizes[i] : 1);
  }
  return largest(sizes);
}

}  // namespace

Diagnosis examine(run::Integrator& run, const Failure& failure) {
  Diagnosis found;
  try {
    found = Examination(run, failure).diagnose();
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
    // The failure is still reported, without a diagnosis.
  }
  found.t = failure.t;
  found.step = failure.step;
  return found;
}

}  // namespace smoothdae::diagnosis
