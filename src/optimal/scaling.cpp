#include "optimal/scaling.hpp"

#include <algorithm>
#include <cmath>

#include "linear/sampler.hpp"

namespace smoothdae::optimal {
namespace {

// Each takes at least one integration.
constexpr std::size_t most_probed = 100;
constexpr double most_growth = 1e20;

class Scout {
 public:
  explicit Scout(Transcription& transcription)
      : transcription_(transcription),
        quantities_(transcription.layout().quantities),
        base_(transcription.point()) {}

  [[nodiscard]] bool was_stopped() const { return last_ == Evaluation::stop; }

  // A guess that is zero or tiny by chance would make a scale over which nothing happens, and the
  // guess would pass for an optimum. So the scale of those quantities grows until it matters.
  std::optional<double> wider_scale(std::size_t first, std::size_t end) {
    const Quantity& last = quantities_[end - 1];
    const double widest =
        std::min(most_growth, (last.bounds.upper - last.bounds.lower) / last.scale);
    for (int decades = 0; last.variable; ++decades) {
      const double factor = std::min(std::pow(10.0, decades), widest);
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

  // A guess that is nearly perfect has an objective that says nothing of its scale.
  double objective_scale() {
    const auto stride = [](std::size_t variable) {
      return 0.3 * linear::irregular_factor(variable);
    };
    const bool moved = move(0, quantities_.size(), stride);
    const double change = moved ? transcription_.point().objective - base_.objective : 0;
    const double size =
        std::max({std::abs(base_.objective), std::abs(change), steepest_logarithm()});
    return size > 0 ? size * transcription_.objective_scale() : 1;
  }

 private:
  // An optimiser's first step is about the scaled gradient. A few units of a logarithm are decades,
  // which can take a rate to where the model no longer responds and all looks converged.
  double steepest_logarithm() {
    constexpr double stride = 0.01;
    const std::vector<Parameter>& parameters = transcription_.layout().problem.parameters;
    double steepest = 0;
    for (std::size_t i = 0; i < parameters.size() && parameters.size() <= most_probed; ++i) {
      if (parameters[i].logarithmic &&
          move(i, i + 1, [](std::size_t /*variable*/) { return stride; })) {
        steepest = std::max(steepest,
                            std::abs(transcription_.point().objective - base_.objective) / stride);
      }
    }
    return steepest;
  }

  // Evaluates with those quantities moved, each to the side where its bounds leave more of the way.
  template <class Stride>
  bool move(std::size_t first, std::size_t end, Stride stride) {
    std::vector<double> x = base_.x;
    for (std::size_t i = first; i < end; ++i) {
      if (const std::optional<std::size_t> j = quantities_[i].variable) {
        const Bounds bounds = quantities_[i].bounds_of_x();
        const double up = x[*j] + stride(*j);
        const double down = x[*j] - stride(*j);
        x[*j] = bounds.nearest(bounds.violation(up) <= bounds.violation(down) ? up : down);
      }
    }
    last_ = was_stopped() ? last_ : transcription_.evaluate(x);
    return last_ == Evaluation::ok;
  }

  // The largest change of a constraint, or of the objective as a share of itself.
  [[nodiscard]] double response() const {
    const Transcription::Point& at = transcription_.point();
    const double change = std::abs(at.objective - base_.objective);
    double largest = change == 0 ? 0 : change / std::abs(base_.objective);
    for (std::size_t i = 0; i < at.constraints.size(); ++i) {
      largest = std::max(largest, std::abs(at.constraints[i] - base_.constraints[i]));
    }
    return largest;
  }

  Transcription& transcription_;
  const Quantities& quantities_;
  Transcription::Point base_;
  Evaluation last_ = Evaluation::ok;
};

}  // namespace

std::optional<Problem> with_scales(Transcription& scout) {
  Problem problem = scout.layout().problem;
  const Quantities& quantities = scout.layout().quantities;
  Scout probe(scout);
  for (std::size_t i = 0; i < problem.parameters.size() && problem.parameters.size() <= most_probed;
       ++i) {
    Parameter& parameter = problem.parameters[i];
    if (!parameter.scale && !parameter.logarithmic) {
      parameter.scale = probe.wider_scale(i, i + 1);
    }
  }
  for (std::size_t c = 0; c < problem.controls.size(); ++c) {
    if (Control& control = problem.controls[c]; !control.scale) {
      control.scale =
          probe.wider_scale(quantities.first_of_control(c), quantities.first_of_control(c + 1));
    }
  }
  if (!problem.objective_scale) {
    problem.objective_scale = probe.objective_scale();
  }
  return probe.was_stopped() ? std::nullopt : std::optional(problem);
}

}  // namespace smoothdae::optimal
