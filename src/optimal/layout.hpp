// A problem sorted by shooting intervals: the inputs that each depends on, and its outputs.
//
// The outputs of an interval are one vector. It holds what the interval adds to each objective, the
// values of its constraints, and last the y that the next interval starts from.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "optimal/grid.hpp"
#include "optimal/quantities.hpp"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// Functions of the solution, and where their values go among the outputs.
struct Term {
  std::size_t functions = 0;  ///< An index into Layout::functions.
  std::size_t first = 0;
  bool is_summed = false;  ///< All values add to the output `first`, as those of an objective do.

  [[nodiscard]] std::size_t output_of(std::size_t value) const {
    return first + (is_summed ? 0 : value);
  }
};

struct OutputTime {
  double time = 0;
  std::vector<Term> terms{};
};

/// One value of a constraint at one time.
struct ConstraintRow {
  std::size_t constraint = 0;
  std::size_t value = 0;
  double time = 0;
  /// If the value is an entry of the y that the next interval starts from, this is its index.
  std::optional<std::size_t> state{};
};

/// A free quantity, and how it enters an interval.
struct Input {
  enum class Kind { parameter, control, duration };

  Kind kind = Kind::parameter;
  std::size_t quantity = 0;
  /// Its index among the parameters, the controls or the stages of the problem.
  std::size_t owner = 0;
  /// The entry of p that it changes. For a duration it is the size of p.
  std::size_t index = 0;
  /// The entry of y that starts at its value in this interval, if any.
  std::optional<std::size_t> initial_state{};
};

/// A time at which a path constraint is imposed beyond its stated shares.
struct PathPoint {
  std::size_t constraint = 0;
  std::size_t interval = 0;
  double time = 0;
};

struct Interval {
  Span span{};
  std::vector<Input> inputs{};             ///< Sorted by Input::index.
  std::vector<OutputTime> output_times{};  ///< Sorted by time. The last is at the end.
  std::vector<ConstraintRow> rows{};
  Term next_y{};  ///< A jump, or else y itself.
  bool jumps = false;
};

struct Layout {
  /// The arguments must have passed their checks.
  Layout(Problem checked_problem, Options checked_options, std::span<const PathPoint> further);

  Problem problem;
  Options options;
  Grid grid;
  Quantities quantities;
  /// The entries of y whose slopes occur in the equations of some stage. They are carried over.
  std::vector<std::size_t> differential;
  std::vector<std::optional<Initialization>> initializations;  ///< One for each stage.
  std::vector<Functions> functions;
  std::vector<Term> integrands;
  /// The constraints that hold at all times. Their `first` is their index among the problem's.
  std::vector<Term> path_terms;
  std::vector<Interval> intervals;

  [[nodiscard]] std::size_t objectives() const { return problem.objectives.size(); }
  [[nodiscard]] std::size_t states() const { return problem.model.y0.size(); }
  [[nodiscard]] std::size_t output_count(std::size_t k) const {
    return intervals[k].next_y.first + states();
  }
  /// The part for y of an interval's outputs, or of a derivative of them.
  [[nodiscard]] ConstVector y_in(ConstVector outputs) const { return outputs.last(states()); }
  [[nodiscard]] double weight(std::size_t objective) const {
    return problem.weights.empty() ? 1 : problem.weights[objective];
  }
  /// At t0 the model's own initialization serves, which may ask for more, such as a steady state.
  [[nodiscard]] const std::optional<Initialization>& initialization_of(std::size_t k) const {
    const bool as_stated = k == 0 && problem.model.initialization;
    return as_stated ? problem.model.initialization : initializations[intervals[k].span.stage];
  }
  /// The weighted sum of the objectives among the outputs.
  [[nodiscard]] double weighted_sum(ConstVector outputs) const;
  [[nodiscard]] std::size_t variable_of(const Input& input) const {
    return quantities[input.quantity].variable.value_or(0);
  }
};

}  // namespace smoothdae::optimal
