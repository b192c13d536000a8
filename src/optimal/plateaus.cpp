#include "optimal/plateaus.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/complaints.hpp"
#include "optimal/convergence.hpp"

namespace smoothdae::optimal {
namespace {

class PlateauProbe {
 public:
  explicit PlateauProbe(Transcription& transcription)
      : transcription_(transcription),
        base_(transcription.point()),
        defects_(transcription.program().defects()),
        flat_(10 * transcription.layout().options.termination.optimality) {}

  // Returns a value at which those quantities have an effect, if they have none on one side.
  std::optional<double> edge_of(std::size_t first, std::size_t end) {
    first_ = first;
    end_ = end;
    const Quantity& quantity = transcription_.layout().quantities[end - 1];
    const double value = base_.values[end - 1];
    const auto is_flat_towards = [&](double side) {
      const double wanted = quantity.logarithmic
                                ? value * std::pow(3.0, side)
                                : value + side * std::max(std::abs(value), quantity.scale);
      const double reached = quantity.bounds.nearest(wanted);
      return (reached - value) / (wanted - value) > 0.1 && response_to(reached) <= flat_;
    };
    return quantity.variable &&
                   (is_flat_towards(1) || is_flat_towards(-1) || is_dwarfed(quantity.bounds))
               ? scan(quantity.bounds, value)
               : std::nullopt;
  }

 private:
  // On a plateau the objective may be mere noise, which has then given the scale and so does not
  // look flat. It shows by a point within the bounds that is better by a thousand scales.
  bool is_dwarfed(const Bounds& bounds) {
    constexpr int parts = 6;
    constexpr std::size_t most_quantities = 8;
    const Problem& problem = transcription_.layout().problem;
    const bool is_affordable =
        problem.parameters.size() + problem.controls.size() <= most_quantities;
    for (int k = 1; k < parts && is_affordable && std::isfinite(bounds.upper - bounds.lower); ++k) {
      if (response_to(std::lerp(bounds.lower, bounds.upper, static_cast<double>(k) / parts)) > 0 &&
          transcription_.point().objective <
              base_.objective - 1e3 * (1 + std::abs(base_.objective))) {
        return true;
      }
    }
    return false;
  }

  // The effect may be confined to a part of the range between two bounds.
  std::optional<double> scan(const Bounds& bounds, double value) {
    constexpr int parts = 16;
    const double visible = std::max(100 * flat_, 0.01);
    std::optional<double> best;
    std::pair<double, double> merit{HUGE_VAL, 0};
    for (int k = 1; k < parts && std::isfinite(bounds.upper - bounds.lower); ++k) {
      const double moved = std::lerp(bounds.lower, bounds.upper, static_cast<double>(k) / parts);
      const double response = response_to(moved);
      if (const std::pair own(transcription_.point().objective, -response);
          response > visible && own < merit) {
        merit = own;
        best = moved;
      }
    }
    for (const double decades : {0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0}) {
      for (const double side : {-1.0, 1.0}) {
        const double moved = bounds.nearest(value * std::pow(10.0, side * decades));
        if (!best && response_to(moved) > visible) {
          best = best_beyond(bounds, moved, side);
        }
      }
    }
    return best;
  }

  // The objective may rise at the edge, and fall below the plateau a few decades farther on.
  double best_beyond(const Bounds& bounds, double edge, double side) {
    double best = edge;
    double least = base_.objective;
    for (int k = 0; k <= 8; ++k) {
      const double moved = bounds.nearest(edge * std::pow(10.0, side * k / 2));
      if (std::isnan(response_to(moved))) {
        break;
      }
      best = transcription_.point().objective < least ? moved : best;
      least = std::min(least, transcription_.point().objective);
    }
    return best;
  }

  // The change of the objective as the termination measures it, or of a constraint. It is NaN if
  // the evaluation fails.
  double response_to(double value) {
    std::vector<double> x = base_.x;
    for (std::size_t i = first_; i < end_; ++i) {
      if (const Quantity& quantity = transcription_.layout().quantities[i]; quantity.variable) {
        x[*quantity.variable] = quantity.x_of(value);
      }
    }
    last_ = last_ == Evaluation::stop ? last_ : transcription_.evaluate_in_sequence(x, defects_);
    const Transcription::Point& at = transcription_.point();
    const Quality change{.objective = base_.objective,
                         .slope = std::abs(at.objective - base_.objective)};
    return last_ == Evaluation::ok
               ? std::max(change.optimality(), max_distance(at.constraints, base_.constraints))
               : std::nan("");
  }

  Transcription& transcription_;
  Transcription::Point base_;
  std::vector<double> defects_;  // They are zero, so that the nodes follow each move.
  double flat_;
  // The quantities that are moved, all to one value.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  Evaluation last_ = Evaluation::ok;
};

}  // namespace

// Very many parameters are those of a field, of which no single one is expected to matter.
std::optional<Plateau> find_a_plateau(Transcription& transcription, ConstVector x) {
  constexpr std::size_t most_parameters = 100;
  const Layout& layout = transcription.layout();
  const std::size_t parameters = layout.problem.parameters.size();
  if (parameters > most_parameters || transcription.evaluate(x) != Evaluation::ok) {
    return std::nullopt;
  }
  std::vector<double> values = transcription.point().values;
  Plateau plateau;
  PlateauProbe probe(transcription);
  const auto examine = [&](const std::string& name, std::size_t first, std::size_t end) {
    if (const std::optional<double> edge = probe.edge_of(first, end)) {
      plateau.finding += name + " has lost its effect at " + base::rounded(values[end - 1]) + ". ";
      std::ranges::fill(std::span(values).subspan(first, end - first), *edge);
    }
  };
  for (std::size_t i = 0; i < parameters; ++i) {
    examine(entry("parameters", i), i, i + 1);
  }
  for (std::size_t c = 0; c < layout.problem.controls.size(); ++c) {
    examine(entry("controls", c), layout.quantities.first_of_control(c),
            layout.quantities.first_of_control(c + 1));
  }
  plateau.edge = layout.quantities.design_of(values);
  return plateau.finding.empty() ? std::nullopt : std::optional(plateau);
}

}  // namespace smoothdae::optimal
