#include "optimal/plateaus.hpp"

#include <algorithm>
#include <cmath>

#include "base/complaints.hpp"
#include "optimal/convergence.hpp"

namespace smoothdae::optimal {
namespace {

class PlateauProbe {
 public:
  explicit PlateauProbe(Transcription& transcription)
      : transcription_(transcription),
        base_(transcription.point()),
        flat_(10 * transcription.layout().options.termination.optimality) {}

  // Returns the nearest value at which parameter i has an effect, if it has none on one side.
  std::optional<double> edge_of(std::size_t i) {
    const Quantity& quantity = transcription_.layout().quantities[i];
    const double value = base_.values[i];
    const auto is_flat_towards = [&](double side) {
      const double wanted = quantity.logarithmic
                                ? value * std::pow(3.0, side)
                                : value + side * std::max(std::abs(value), quantity.scale);
      return quantity.bounds.violation(wanted) == 0 && response_to(i, wanted) <= flat_;
    };
    if (!is_flat_towards(1) && !is_flat_towards(-1)) {
      return std::nullopt;
    }
    for (const double decades : {0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0}) {
      for (const double side : {-1.0, 1.0}) {
        const double moved = quantity.bounds.nearest(value * std::pow(10.0, side * decades));
        if (response_to(i, moved) > std::max(100 * flat_, 0.01)) {
          return best_beyond(i, moved, side);
        }
      }
    }
    return std::nullopt;
  }

 private:
  // The objective may rise at the edge, and fall below the plateau a few decades farther on.
  double best_beyond(std::size_t i, double edge, double side) {
    const Bounds bounds = transcription_.layout().quantities[i].bounds;
    double best = edge;
    double least = base_.objective;
    for (int k = 0; k <= 8; ++k) {
      const double moved = bounds.nearest(edge * std::pow(10.0, side * k / 2));
      if (std::isnan(response_to(i, moved))) {
        break;
      }
      best = transcription_.point().objective < least ? moved : best;
      least = std::min(least, transcription_.point().objective);
    }
    return best;
  }

  // The change of the objective as the termination measures it, or of a constraint. It is NaN if
  // the evaluation fails.
  double response_to(std::size_t i, double value) {
    const Quantity& quantity = transcription_.layout().quantities[i];
    std::vector<double> x = base_.x;
    x[quantity.variable.value_or(0)] = quantity.x_of(value);
    last_ = last_ == Evaluation::stop ? last_ : transcription_.evaluate(x);
    const Transcription::Point& at = transcription_.point();
    const Quality change{.objective = base_.objective,
                         .slope = std::abs(at.objective - base_.objective)};
    return last_ == Evaluation::ok
               ? std::max(change.optimality(), max_distance(at.constraints, base_.constraints))
               : std::nan("");
  }

  Transcription& transcription_;
  Transcription::Point base_;
  double flat_;
  Evaluation last_ = Evaluation::ok;
};

}  // namespace

// Very many parameters are those of a field, of which no single one is expected to matter.
std::optional<Plateau> find_a_plateau(Transcription& transcription, ConstVector x) {
  constexpr std::size_t most_parameters = 100;
  const std::size_t count = transcription.layout().problem.parameters.size();
  if (count == 0 || count > most_parameters || transcription.evaluate(x) != Evaluation::ok) {
    return std::nullopt;
  }
  Plateau plateau{.finding = {}, .edge = transcription.point().values};
  plateau.edge.resize(count);
  PlateauProbe probe(transcription);
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_free = transcription.layout().quantities[i].variable.has_value();
    if (const std::optional<double> edge = is_free ? probe.edge_of(i) : std::nullopt) {
      plateau.finding += entry("parameters", i) + " has lost its effect at " +
                         base::rounded(plateau.edge[i]) + ". ";
      plateau.edge[i] = *edge;
    }
  }
  return plateau.finding.empty() ? std::nullopt : std::optional(plateau);
}

}  // namespace smoothdae::optimal
