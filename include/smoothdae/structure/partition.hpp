// Decides which path constraints of a control problem go into the DAE, and which to the optimiser.
//
// The model is s' = f(t, s, w, p) with the constraints 0 = g(t, s, w, p). A constraint in the DAE
// determines one of the algebraic variables w. Controls are entries of p, as in optimal::Problem.
#pragma once

#include <algorithm>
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
  optimiser,
};

struct Decision {
  Placement placement = Placement::optimiser;
  /// The algebraic variable that it determines, or would have.
  std::optional<std::size_t> variable{};
  /// If it has one: the logarithmic norm of the dynamics without it, and with it.
  double growth_without = 0;
  double growth_with = 0;
  std::string reason{};
};

struct SMOOTHDAE_EXPORT Partition {
  /// What went wrong. Empty on success.
  std::string message{};
  /// One for each constraint.
  std::vector<Decision> decisions{};
  /// Consistent values of those that are determined, and the guesses of the rest.
  std::vector<double> algebraic{};

  [[nodiscard]] bool ok() const { return message.empty(); }
  /// A line for each constraint.
  [[nodiscard]] std::string report(const PathModel& model) const;
};

/// A model for optimal::Problem. Its y is s, and then the algebraic variables that are determined.
/// Its p is the parameters, and then the other algebraic variables, which are further controls.
struct Formulation {
  Problem dae{};
  /// The constraints that are left to the optimiser, in their order.
  Functions left{};
};

/// (t, s, w, p, f, g)
using SeriesEquations = std::function<void(const Series&, ConstSeries, ConstSeries, ConstSeries,
                                           std::span<Series>, std::span<Series>)>;

/// The equations take (t, s, w, p, f, g), all of any one scalar, and store every entry of f and g.
[[nodiscard]] SMOOTHDAE_EXPORT Partition partition(const PathModel& model,
                                                   const SeriesEquations& equations);

/// Where the constraints and the algebraic variables stand in a Formulation.
struct SMOOTHDAE_EXPORT Arrangement {
  /// Throws std::invalid_argument unless the partition is one of that model.
  Arrangement(const PathModel& model, const Partition& partition);

  /// It lacks only the residual.
  Problem dae;
  std::size_t states;
  std::size_t parameters;
  std::vector<Placement> placements;
  /// For each algebraic variable, its place in y, or else in p.
  std::vector<bool> is_determined;
  std::vector<std::size_t> places;
};

/// The residual of a Formulation, or the constraints that it leaves, for any scalar T.
template <class Equations>
struct Arranged {
  Equations equations;
  Arrangement arrangement;
  bool gives_the_residual = true;

  template <class T>
  void operator()(double t, std::span<const T> y, std::span<const T> yp, std::span<const T> p,
                  std::span<T> out) {
    const Arrangement& a = arrangement;
    std::vector<T> w;
    for (std::size_t j = 0; j < a.places.size(); ++j) {
      w.push_back(a.is_determined[j] ? y[a.places[j]] : p[a.places[j]]);
    }
    std::vector<T> f(a.states);
    std::vector<T> g(a.placements.size());
    evaluate<T>(T(t), y.first(a.states), w, p.first(a.parameters), f, g);
    auto next = out.begin();
    if (gives_the_residual) {
      next = std::transform(f.begin(), f.end(), yp.begin(), next,
                            [](const T& rate, const T& slope) { return slope - rate; });
      differentiate<T>(t, y, w, p.first(a.parameters), f, g);
    }
    for (std::size_t i = 0; i < g.size(); ++i) {
      if ((a.placements[i] != Placement::optimiser) == gives_the_residual) {
        *next++ = g[i];
      }
    }
  }

 private:
  template <class T>
  void evaluate(const T& t, std::span<const T> s, std::span<const T> w, std::span<const T> p,
                std::span<T> f, std::span<T> g) {
    equations(t, s, w, p, f, g);
  }

  // Puts dg/dt along s' = f in the place of each constraint that the DAE takes so.
  template <class T>
  void differentiate(double t, std::span<const T> y, std::span<const T> w, std::span<const T> p,
                     std::span<const T> f, std::span<T> g) {
    if (std::ranges::count(arrangement.placements, Placement::differentiated) == 0) {
      return;
    }
    using Line = autodiff::Taylor<2, T>;
    const auto lines = [](std::span<const T> values, std::span<const T> slopes) {
      std::vector<Line> all;
      all.reserve(values.size());
      for (std::size_t j = 0; j < values.size(); ++j) {
        all.push_back(Line::line(values[j], slopes.empty() ? T(0.0) : slopes[j]));
      }
      return all;
    };
    std::vector<Line> rates(f.size());
    std::vector<Line> constraints(g.size());
    evaluate<Line>(Line::line(t, 1.0), lines(y.first(f.size()), f), lines(w, {}), lines(p, {}),
                   rates, constraints);
    for (std::size_t i = 0; i < g.size(); ++i) {
      g[i] = arrangement.placements[i] == Placement::differentiated ? constraints[i][1] : g[i];
    }
  }
};

/// With exact derivatives. A placement may first be changed to `optimiser`, to overrule it. Throws
/// std::invalid_argument unless the partition is one of that model.
template <class Equations>
[[nodiscard]] Formulation formulate(const PathModel& model, const Partition& partition,
                                    const Equations& equations) {
  Arranged<Equations> arranged{equations, Arrangement(model, partition)};
  Formulation formulation{.dae = arranged.arrangement.dae};
  set_residual(formulation.dae, arranged);
  arranged.gives_the_residual = false;
  if (const auto left = std::ranges::count(arranged.arrangement.placements, Placement::optimiser)) {
    formulation.left = functions_of(static_cast<std::size_t>(left), arranged);
  }
  return formulation;
}

}  // namespace smoothdae::structure
