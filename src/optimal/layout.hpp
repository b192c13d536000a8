// A problem sorted by intervals: what each depends on, and what is evaluated where in it.
//
// The "yield" of an interval is one vector: what it adds to each objective, the values of its
// constraints, and then the y that the next interval starts from.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "optimal/grid.hpp"
#include "optimal/quantities.hpp"
#include "optimal/restart.hpp"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// Functions, and where their values go in the yield.
struct Term {
  std::size_t functions = 0;  ///< A place in Layout::functions.
  std::size_t first = 0;
  bool is_summed = false;  ///< They all add to one entry.

  [[nodiscard]] std::size_t entry(std::size_t value) const {
    return first + (is_summed ? 0 : value);
  }
};

struct Station {
  double time = 0;
  std::vector<Term> terms{};
};

/// One value of a constraint at one time.
struct Row {
  std::size_t constraint = 0;
  std::size_t value = 0;
  double time = 0;
  /// The entry of y that it is, if the next interval starts from that.
  std::optional<std::size_t> state{};
};

/// How a free quantity enters an interval.
struct Influence {
  enum class Kind { parameter, control, duration };

  Kind kind = Kind::parameter;
  std::size_t quantity = 0;
  /// Its place among the parameters, the controls or the stages of the problem.
  std::size_t owner = 0;
  /// The entry of p that it changes. For a duration, one beyond them all.
  std::size_t index = 0;
};

struct Interval {
  Span span{};
  /// By rising index.
  std::vector<Influence> influences{};
  /// By rising time. The last is at the end.
  std::vector<Station> stations{};
  std::vector<Row> rows{};
  /// What gives the next y: a jump, or y itself.
  Term onward{};
  bool jumps = false;
};

struct Layout {
  /// The arguments must have passed their checks.
  Layout(Problem checked_problem, Options checked_options);

  Problem problem;
  Options options;
  Grid grid;
  Quantities quantities;
  Restart restart;
  std::vector<Functions> functions;
  std::vector<Term> integrands;
  std::vector<Interval> intervals;

  [[nodiscard]] std::size_t objectives() const { return problem.objectives.size(); }
  [[nodiscard]] std::size_t states() const { return problem.model.y0.size(); }
  [[nodiscard]] std::size_t yield_size(std::size_t k) const {
    return intervals[k].onward.first + states();
  }
  /// The y within a yield or its derivative.
  [[nodiscard]] ConstVector y_in(ConstVector yield) const { return yield.last(states()); }
  [[nodiscard]] double weight(std::size_t objective) const {
    return problem.weights.empty() ? 1 : problem.weights[objective];
  }
  /// The model's own may ask for more at t0, such as a steady state.
  [[nodiscard]] const std::optional<Initialization>& initialization_of(std::size_t k) const {
    const bool as_stated = k == 0 && problem.model.initialization;
    return as_stated ? problem.model.initialization
                     : restart.initializations[intervals[k].span.stage];
  }
  [[nodiscard]] double weighted_sum(ConstVector yield) const;
  [[nodiscard]] std::size_t variable_of(const Influence& influence) const {
    return quantities[influence.quantity].variable.value_or(0);
  }
};

}  // namespace smoothdae::optimal
