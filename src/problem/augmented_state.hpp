// The whole vectors of a Solver with quadratures or sensitivities, and their tolerances.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "base/blocks.hpp"
#include "problem/settings.hpp"
#include "sensitivity/equations.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::problem {

/// Gives the state the sensitivities that the problem's directions start with.
void start_sensitivities(const Problem& problem, State& state);

/// Fills the vectors of the state that may be left empty with zeros, all but yp.
void complete(const Problem& problem, State& state);

/// The scale by which a derivative's error is judged, if a move by `reach` changes the solution
/// thoroughly. A parameter far below that is small by chance, and counts at most as one of size 1.
double scale_for_errors(double natural, double reach);

/// Whether an effect of that reach may be nothing but the round-off of a larger one.
inline bool may_be_round_off(double natural, double reach) {
  return reach > 1e9 * natural;
}

/// Round-off takes so few values that it stays the same for several changes of y by chance.
inline constexpr std::size_t trials_against_round_off = 20;

/// An effect, or 0 if it has become another with the last digits of y.
inline double if_it_stays(double effect, double other) {
  return std::abs(effect - other) < 1e-3 * std::abs(effect) ? effect : 0;
}

/// Only allocate() allocates.
struct AugmentedState {
  Blocks blocks;

  // These are whole vectors, and empty for a plain problem.
  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> rtol;  ///< One entry, if all are the same.
  std::vector<double> atol;

  std::vector<double> scales;            ///< See Direction::scale.
  std::vector<double> scales_of_values;  ///< The same, as far as they move y0.
  double least_size = 1;                 ///< Below this size of y, the absolute tolerance rules.
  /// See sensitivity::least_tolerance(). It is 0 for an exact derivative.
  double least_tolerance = 0;
  std::vector<double> floors;     ///< For each direction, that over its scale.
  std::vector<double> per_scale;  ///< For each direction, 1 over its scale.

  /// What the run has found out about each direction.
  struct Findings {
    std::vector<double> shares;   ///< See sensitivity::DifferenceSettings::shares.
    std::vector<double> reaches;  ///< The least reach() so far.
    std::vector<double> scales;   ///< The last scale_for_errors().
    std::vector<int> is_genuine;  ///< The sensitivity has proved to be more than round-off.

    void reset(std::size_t directions);
    void fields(auto& archive) { archive.of_known_length(shares, reaches, scales, is_genuine); }
  } findings;

  std::vector<Tangent> tangents;
  sensitivity::Scratch scratch;

  void allocate(const Problem& problem);

  /// For sensitivities that start at that y.
  void note_initial_values(const Problem& problem, const Options& options,
                           std::span<const double> y0, RankGroup ranks);
  /// For the present parameters.
  void choose_scales(const Problem& problem);
  void choose_tolerances(const Options& options, RankGroup ranks);
  /// Holds the sensitivity along direction k to atol / scale.
  void set_tolerance(std::size_t k, double scale);

  /// How far the state can go along s before any component of this rank has moved by its own size.
  /// Both may go on into the quadratures.
  [[nodiscard]] double reach(std::span<const double> state, std::span<const double> s,
                             std::span<const double> absolute) const;

  /// Puts the state into y and yp. The slopes of the quadratures become zero.
  void pack(const State& state);
  /// Takes the state from whole vectors, whose sensitivities are those at a fixed time.
  void unpack(std::span<const double> whole_y, std::span<const double> whole_yp,
              State& state) const;
};

}  // namespace smoothdae::problem
