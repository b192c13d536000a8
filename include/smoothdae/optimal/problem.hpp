// The statement of an optimal control or estimation problem.
#pragma once

#include <cstddef>
#include <optional>
#include <variant>
#include <vector>

#include "smoothdae/gradient.hpp"
#include "smoothdae/optimal/program.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::optimal {

/// An entry of the model's p that the optimiser chooses. Its value in the model is the guess.
struct Parameter {
  std::size_t index = 0;
  Bounds bounds{};
  /// A change that matters. Without one it is the size of the guess, or 1 if that is zero, but at
  /// most the distance between the bounds. If nothing happens over that, it is widened.
  std::optional<double> scale{};
  /// The optimiser moves its logarithm, whose scale is then 1 unless one is given.
  bool logarithmic = false;
  /// An entry of y that starts at this parameter's value.
  std::optional<std::size_t> initial_value_of{};
};

/// An entry of the model's p that varies with time, as a polynomial on each interval. The optimiser
/// chooses its values at degree + 1 Chebyshev points of each, which include both ends from degree 1
/// on. The bounds hold at all times. Its value in the model is the guess.
struct Control {
  std::size_t index = 0;
  int degree = 0;
  /// Neighbouring intervals share their common value. It needs a degree of 1 or more.
  bool continuous = false;
  Bounds bounds{};
  /// As for a Parameter.
  std::optional<double> scale{};
  /// Fixes the first value.
  std::optional<double> initial{};
};

/// A stretch of time. The integration starts afresh with each of its intervals, which are equal.
struct Stage {
  /// Or its guess.
  double duration = 0;
  std::size_t intervals = 1;
  /// With these the optimiser chooses the duration, and all later stages move along.
  std::optional<Bounds> free_duration{};
  /// Entries of p that have these values from this stage on, such as a switch between equations.
  std::vector<Entry> settings{};
  /// Changes y at its end, after the objective and the constraints have seen it.
  Jump jump{};
};

/// Of that stage, or else of the last.
struct AtTheEnd {
  std::optional<std::size_t> stage{};
};

/// Neither its stage nor an earlier one may have a free duration.
struct AtTime {
  double t = 0;
};

/// At all times. The optimiser is first given these shares of the length of every interval, from 0
/// to 1, and then further times wherever the path passes its bounds.
struct AlongThePath {
  std::vector<double> shares{1};
  /// If set, it holds at the shares alone, as in most published benchmarks.
  bool only_at_the_shares = false;
};

struct Constraint {
  Functions functions{};
  /// Instead of functions: entries of y.
  std::vector<std::size_t> states{};
  /// For each of them.
  Bounds bounds = Bounds::equal_to(0);
  std::variant<AtTheEnd, AtTime, AlongThePath> where{};
  /// A violation that is gross. Termination::feasibility is a share of it.
  double scale = 1;
};

/// A value for everything that the optimiser chooses. In a guess, any of the four may be empty.
struct Design {
  /// One for each of Problem::parameters.
  std::vector<double> parameters{};
  /// For each of Problem::controls, its values in the order of time.
  std::vector<std::vector<double>> controls{};
  /// One for each stage. A guess counts only for those that are free.
  std::vector<double> durations{};
  /// y at the start of each interval but the first. Only multiple shooting takes them as a guess.
  /// Without them it integrates.
  std::vector<std::vector<double>> states{};
};

struct Problem {
  /// Its index may be 1, or 2 in Hessenberg form. Its yp0 and algebraic variables are only guesses.
  /// Its sensitivities, quadratures and derived quantities play no part.
  smoothdae::Problem model{};
  /// From model.t0 on.
  std::vector<Stage> stages{};
  std::vector<Parameter> parameters{};
  std::vector<Control> controls{};

  /// Their weighted sum is minimised. Their times are held to the rule of AtTime.
  std::vector<Objective> objectives{};
  /// One for each objective, or none if all are 1. A negative one maximises.
  std::vector<double> weights{};
  std::vector<Constraint> constraints{};

  /// What the objective is divided by. Without one, its size or its change around the guess.
  std::optional<double> objective_scale{};
  /// For multiple shooting, one for each entry of y. Without them, the largest sizes in the guess.
  std::vector<double> state_scales{};
  /// It takes the place of the guesses above, as for a warm start from Result::design.
  Design guess{};
};

}  // namespace smoothdae::optimal
