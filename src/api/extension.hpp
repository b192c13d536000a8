// The whole vectors of a Solver with quadratures or sensitivities, and their tolerances.
#pragma once

#include <span>
#include <vector>

#include "linear/blocks.hpp"
#include "sensitivity/differences.hpp"
#include "sensitivity/start.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::api {

linear::Blocks blocks_of(const Problem& problem);

/// Gives the state the sensitivities that the problem's directions start with.
void start_sensitivities(const Problem& problem, State& state);

/// Fills the vectors of the state that may be left empty with zeros, all but yp.
void complete(const Problem& problem, State& state);

// Only allocate() allocates. It copies as a value.
struct Extension {
  linear::Blocks blocks;

  // These are whole vectors, and empty for a plain problem.
  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> rtol;  ///< One entry, if all are the same.
  std::vector<double> atol;

  std::vector<double> scales;            ///< Of the directions.
  std::vector<double> scales_of_values;  ///< The same, as far as they move y0.
  double least_size = 1;                 ///< Below this size of y, the absolute tolerance rules.

  double relaxed_over = 0;  ///< The horizon of the start, if that took Euler steps.

  std::vector<Tangent> tangents;
  sensitivity::DifferenceScratch differences;
  sensitivity::StartScratch start;

  void allocate(const Problem& problem);

  /// For sensitivities that start at that y.
  void note_initial_values(const Problem& problem, const Options& options,
                           std::span<const double> y0, linear::Team team);
  /// For the present parameters.
  void choose_scales(const Problem& problem);
  void choose_tolerances(const Options& options, linear::Team team);

  /// How far the state can go along s before any component of this rank has moved by its own size.
  [[nodiscard]] double reach(std::span<const double> state, std::span<const double> s) const;

  /// The slopes of the quadratures become zero.
  void pack(const State& state);
  /// From whole vectors, with time standing still.
  void unpack(std::span<const double> whole_y, std::span<const double> whole_yp,
              State& state) const;
};

}  // namespace smoothdae::api
