// Decides which path constraints of a control problem go into the DAE, and which to the optimiser.
//
// The model is s' = f(t, s, w, p) with the constraints 0 = g(t, s, w, p). A constraint in the DAE
// determines one of the algebraic variables w. Controls are entries of p, as in optimal::Problem.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "smoothdae/structure/reduction.hpp"

namespace smoothdae::structure {

enum class Role {
  physical,  ///< Without it the model makes no sense, as with the length of a cable.
  path,      ///< A wish.
};

struct PathModel {
  double t0 = 0;
  /// They must satisfy the physical constraints, and the first derivatives of those of index 3.
  std::vector<double> states{};
  /// Guesses.
  std::vector<double> algebraic{};
  std::vector<double> parameters{};
  /// One for each constraint.
  std::vector<Role> roles{};
  /// The length of a shooting interval. A path constraint may not make errors grow e times as much
  /// over that.
  double interval = 1;
  /// The variables are the states and then the algebraic ones. The equations are the constraints.
  Names names{};
};

enum class Placement {
  index_1,
  index_2,
  differentiated,  ///< It has index 3, so the DAE gets its derivative.
  optimizer,
};

struct Decision {
  Placement placement = Placement::optimizer;
  /// The algebraic variable that it determines, or would have.
  std::optional<std::size_t> variable{};
  /// If it has one: the logarithmic norm of the dynamics without it, and with it.
  double growth_without = 0;
  double growth_with = 0;
  std::string reason{};
};

struct SMOOTHDAE_EXPORT Partition {
  Status status = Status::ok;
  /// What went wrong. Empty on success.
  std::string message{};
  /// One for each constraint.
  std::vector<Decision> decisions{};
  /// Consistent values of those that are determined, and the guesses of the rest.
  std::vector<double> algebraic{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  /// A line for each constraint.
  [[nodiscard]] std::string report(const PathModel& model) const;
};

/// (t, s, w, p, f, g)
using SeriesEquations = std::function<void(const Series&, ConstSeries, ConstSeries, ConstSeries,
                                           std::span<Series>, std::span<Series>)>;

/// The equations take (t, s, w, p, f, g), all of any one scalar, and store every entry of f and g.
[[nodiscard]] SMOOTHDAE_EXPORT Partition partition(const PathModel& model,
                                                   const SeriesEquations& equations);

}  // namespace smoothdae::structure
