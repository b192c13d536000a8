#include "optimal/setup.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vectors.hpp"
#include "optimal/checks.hpp"
#include "optimal/convergence.hpp"
#include "optimal/path.hpp"
#include "optimal/results.hpp"

namespace smoothdae::optimal {
namespace {

// Finds the scales that the user has left open, from how the functions respond around the guess.
class ScaleProbe {
 public:
  explicit ScaleProbe(Transcription& transcription)
      : transcription_(transcription),
        quantities_(transcription.layout().quantities),
        base_(transcription.point()),
        sizes_(transcription.layout().states()) {
    std::vector<Shot> shots(
        transcription.layout().options.integration.atol.is_automatic() ? base_.shots.size() : 0);
    transcription.run(&IntervalIntegrator::sample, 0, shots);
    for (const Shot& shot : shots) {
      for (const Sample& sample : shot.samples) {
        note_the_sizes(sample.y, HUGE_VAL);
      }
    }
  }

  // Returns nothing if a callback has stopped the probing.
  std::optional<Problem> scaled_problem() {
    Problem problem = transcription_.layout().problem;
    for (std::size_t i = 0; i < probed_parameters(); ++i) {
      Parameter& parameter = problem.parameters[i];
      if (!parameter.scale && !parameter.logarithmic) {
        parameter.scale = wider_scale(i, i + 1);
      }
    }
    for (std::size_t c = 0; c < problem.controls.size(); ++c) {
      if (Control& control = problem.controls[c]; !control.scale) {
        control.scale =
            wider_scale(quantities_.first_of_control(c), quantities_.first_of_control(c + 1));
      }
    }
    if (!problem.objective_scale) {
      problem.objective_scale = objective_scale();
    }
    return last_ == Evaluation::stop ? std::nullopt : std::optional(problem);
  }

  // The solver's automatic atol would start afresh in each interval, from values that may be tiny
  // by chance. So it is worked out once, from the sizes that the variables have shown. Probes may
  // blow up, and so count up to 1 only.
  void choose_the_atol(smoothdae::Options& options) const {
    const double share = 0.01 * largest_magnitude(options.rtol.values());
    const double largest = largest_magnitude(sizes_);
    const double unknown = largest > 0 ? std::min(largest, 1.0) : 1;
    std::vector<double> atol = sizes_;
    for (double& each : atol) {
      each = share * (each > 1e-13 * largest ? each : unknown);
    }
    options.atol = std::move(atol);
    const Problem& problem = transcription_.layout().problem;
    double integral = 0;
    for (const Shot& shot : base_.shots) {
      integral += largest_magnitude(ConstVector(shot.outputs).first(problem.objectives.size()));
    }
    if (!options.quadratures.atol) {
      const double size = std::max(integral, std::min(probed_objective_, 1.0));
      options.quadratures.atol = share * (size > 0 ? size : 1);
    }
  }

 private:
  void note_the_sizes(ConstVector y, double most) {
    for (std::size_t j = 0; j < y.size(); ++j) {
      sizes_[j] = std::max(sizes_[j], std::min(std::abs(y[j]), most));
    }
  }

  // Probing a parameter takes at least one integration, so a problem with very many skips it.
  [[nodiscard]] std::size_t probed_parameters() const {
    const std::size_t count = transcription_.layout().problem.parameters.size();
    return count <= 100 ? count : 0;
  }

  // A guess that is zero or tiny by chance would make a scale over which nothing happens, and the
  // guess would pass for an optimum. So the scale of those quantities grows until it matters.
  std::optional<double> wider_scale(std::size_t first, std::size_t end) {
    constexpr double most_growth = 1e20;
    const Quantity& last = quantities_[end - 1];
    const double widest =
        std::min(most_growth, (last.bounds.upper - last.bounds.lower) / last.scale);
    // A guess may lie far from the model's value, which has given the scale so far.
    const double least =
        last.variable ? std::max(1.0, 1e-4 * std::abs(base_.x[*last.variable])) : 1;
    for (int decades = 0; last.variable; ++decades) {
      const double factor = std::min(least * std::pow(10.0, decades), widest);
      if (!move(first, end, [=](std::size_t /*variable*/) { return factor; })) {
        break;
      }
      const bool spans_the_bounds = factor == widest && factor < most_growth;
      if (response() >= 1e-3 || (spans_the_bounds && response() > 0)) {
        return factor * last.scale;
      }
      if (factor == widest) {
        break;
      }
    }
    return std::nullopt;
  }

  // The objective of a nearly perfect guess says nothing of its scale, so its change counts too.
  double objective_scale() {
    const auto step = [](std::size_t variable) { return 0.3 * irregular_factor(variable); };
    const double change = move(0, quantities_.size(), step) ? objective_change() : 0;
    const double size = std::max({std::abs(base_.objective), change, steepest_logarithm()});
    return size > 0 ? size * transcription_.objective_scale() : 1;
  }

  // An optimiser's first step is about the scaled gradient. A few units of a logarithm are decades,
  // which can take a rate to where the model no longer responds and all looks converged.
  double steepest_logarithm() {
    constexpr double step = 0.01;
    const std::vector<Parameter>& parameters = transcription_.layout().problem.parameters;
    double steepest = 0;
    for (std::size_t i = 0; i < probed_parameters(); ++i) {
      if (parameters[i].logarithmic &&
          move(i, i + 1, [](std::size_t /*variable*/) { return step; })) {
        steepest = std::max(steepest, objective_change() / step);
      }
    }
    return steepest;
  }

  // Evaluates with those quantities moved, each to the side where its bounds leave more room.
  template <class Step>
  bool move(std::size_t first, std::size_t end, Step step) {
    std::vector<double> x = base_.x;
    for (std::size_t i = first; i < end; ++i) {
      if (const std::optional<std::size_t> j = quantities_[i].variable) {
        const Bounds bounds = quantities_[i].bounds_of_x();
        const double up = x[*j] + step(*j);
        const double down = x[*j] - step(*j);
        x[*j] = bounds.nearest(bounds.violation(up) <= bounds.violation(down) ? up : down);
      }
    }
    last_ = last_ == Evaluation::stop ? last_ : transcription_.evaluate(x);
    for (const Shot& shot : transcription_.point().shots) {
      note_the_sizes(transcription_.layout().y_in(shot.outputs), 1);
      probed_objective_ = std::max(
          probed_objective_,
          largest_magnitude(ConstVector(shot.outputs).first(transcription_.layout().objectives())));
    }
    return last_ == Evaluation::ok;
  }

  [[nodiscard]] double objective_change() const {
    return std::abs(transcription_.point().objective - base_.objective);
  }

  // The largest change of a constraint, or of the objective as a share of itself.
  [[nodiscard]] double response() const {
    const double change = objective_change();
    return std::max(change == 0 ? 0 : change / std::abs(base_.objective),
                    max_distance(transcription_.point().constraints, base_.constraints));
  }

  Transcription& transcription_;
  const Quantities& quantities_;
  Transcription::Point base_;
  Evaluation last_ = Evaluation::ok;
  std::vector<double> sizes_;  // Of the variables.
  double probed_objective_ = 0;
};

}  // namespace

Tolerance rtol_of(const Options& options) {
  const Termination& asked = options.termination;
  const double needed = std::min(1e-3 * asked.optimality, 0.1 * asked.feasibility);
  return options.integration.rtol.is_automatic() ? std::max(needed, least_rtol)
                                                 : options.integration.rtol;
}

std::unique_ptr<Transcription> transcribe(Problem problem, Options options, Result& failure,
                                          std::span<const PathPoint> further) {
  const auto is_refused = [&](const Complaint& own) {
    const Complaint complaint = on_all_ranks(own, options);
    if (complaint) {
      failure = {.status = Status::invalid_input, .message = *complaint};
    }
    return complaint.has_value();
  };
  smoothdae::Problem& model = problem.model;
  model.sensitivities.clear();
  model.quadratures = model.derived = {};
  if (model.yp0.empty()) {
    model.yp0.resize(model.y0.size());
  }
  if (is_refused(check(problem, options))) {
    return nullptr;
  }
  add_the_bounds_of_controls(problem);
  options.integration.rtol = rtol_of(options);
  Transcription unscaled(std::move(problem), options, further);
  if (is_refused(check_initial_values(unscaled.layout()))) {
    return nullptr;
  }
  std::optional<Problem> with_scales;
  if (unscaled.start() == Evaluation::ok) {
    ScaleProbe probe(unscaled);
    with_scales = probe.scaled_problem();
    if (options.integration.atol.is_automatic()) {
      probe.choose_the_atol(options.integration);
    }
  }
  if (!with_scales) {
    failure = failure_at_the_guess(unscaled);
    return nullptr;
  }
  auto transcription = std::make_unique<Transcription>(std::move(*with_scales), options, further,
                                                       unscaled.statistics());
  if (transcription->start() != Evaluation::ok) {
    failure = failure_at_the_guess(*transcription);
    return nullptr;
  }
  return transcription;
}

}  // namespace smoothdae::optimal
