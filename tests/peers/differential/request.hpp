// What a driver asks of a solver. The names are those of the solvers' manuals.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "problem.hpp"

namespace smoothdae::peers {

enum class Solver { daspk, dassl, dasrt };

/// The entries of INFO, by their numbers.
enum Option : std::size_t {
  continuation = 1,
  vector_tolerances,
  step_mode,
  stop_time,
  user_jacobian,
  banded,
  max_step,
  first_step,
  max_order,
  constraints,
  initial_values,
  krylov,
  krylov_parameters,
  stop_after_initial_values,
  krylov_jacobian,
  mask_algebraic,
  initial_value_parameters,
  trace,
  step_limit = krylov,  ///< In Octave's DDASSL and DDASRT.
};

/// How a callback misbehaves, at every call.
enum class Fault { none, res_refuses, res_stops, singular, jac_fails, psol_fails, psol_stops };

/// The inputs of the calls that lead to one output time.
struct Request {
  Solver solver = Solver::daspk;
  Problem problem{};
  Fault fault = Fault::none;
  bool is_first = true;    ///< What INFO(1) would say, were there no mistakes in it.
  std::string mistakes{};  ///< Their names, for a report.

  std::array<int, 21> info{};  ///< From index 1.
  int neq = 0;
  int ng = 0;
  double tout = 0;
  std::vector<double> y{}, yprime{}, rtol{}, atol{};
  int spare_reals = 0, spare_integers = 0;  ///< Beyond the minimum lengths.

  double tstop = 0, hmax = 0, h0 = 0;
  int ml = 0, mu = 0, maxord = 5, max_steps = 500;
  int maxl = 0, kmp = 0, nrmax = 0, lenwp = 0, leniwp = 0;
  double epli = 0;
  int mxnit = 0, mxnj = 0, mxnh = 0, lsoff = 0;
  double stptol = 0, epinit = 0;
  std::vector<int> constraint_codes{}, type_flags{};

  [[nodiscard]] bool has(Option option) const { return info[option] != 0; }
  [[nodiscard]] bool is_daspk() const { return solver == Solver::daspk; }
  [[nodiscard]] bool is_krylov() const { return is_daspk() && has(krylov); }
  [[nodiscard]] bool has_step_limit() const { return !is_daspk() && has(step_limit); }
  [[nodiscard]] bool has_constraint_codes() const {
    return is_daspk() && (info[constraints] == 1 || info[constraints] == 3);
  }
  [[nodiscard]] bool has_type_flags() const {
    return is_daspk() && (info[initial_values] == 1 || has(mask_algebraic));
  }
  /// As the manuals give them, with the spare words.
  [[nodiscard]] int lrw() const;
  [[nodiscard]] int liw() const;
  [[nodiscard]] double weight(int i, double value) const;
  [[nodiscard]] std::string description() const;
};

}  // namespace smoothdae::peers
