// The equations of a PathModel as a DAE. Users need only smoothdae/structure/formulation.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "smoothdae/structure/partition.hpp"

namespace smoothdae::detail {

/// Where the constraints and the algebraic variables stand in a Formulation.
struct SMOOTHDAE_EXPORT Arrangement {
  /// Throws std::invalid_argument unless the partition is one of that model.
  Arrangement(const structure::PathModel& model, const structure::Partition& partition);

  /// It lacks only the residual.
  Problem dae;
  std::size_t states;
  std::size_t parameters;
  std::vector<structure::Placement> placements;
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
    w.reserve(a.places.size());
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
      if ((a.placements[i] != structure::Placement::optimizer) == gives_the_residual) {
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
    if (std::ranges::count(arrangement.placements, structure::Placement::differentiated) == 0) {
      return;
    }
    using Line = Taylor<2, T>;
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
      g[i] = arrangement.placements[i] == structure::Placement::differentiated ? constraints[i][1]
                                                                               : g[i];
    }
  }
};

}  // namespace smoothdae::detail
