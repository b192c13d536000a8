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

  std::vector<double> scales;  ///< Of the directions.
  double least_size = 1;       ///< Below this size of y, the absolute tolerance rules.

  std::vector<Tangent> tangents;
  sensitivity::DifferenceScratch differences;
  sensitivity::StartScratch start;

  void allocate(const Problem& problem);

  /// For a run that starts from that y.
  void choose_scales(const Problem& problem, const Options& options, std::span<const double> y0);
  void choose_tolerances(const Options& options);

  /// The slopes of the quadratures become zero.
  void pack(const State& state);
  /// From whole vectors, with time standing still.
  void unpack(std::span<const double> whole_y, std::span<const double> whole_yp,
              State& state) const;
};

}  // namespace smoothdae::api
