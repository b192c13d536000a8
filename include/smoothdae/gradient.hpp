// Gradients of a few objectives in all parameters and initial values at once, by the adjoint
// method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae {

struct Observation {
  double t = 0;
  Functions term{};
};

/// What y[index] was found to be at time t.
struct Measurement {
  double t = 0;
  std::size_t index = 0;
  double value = 0;
  double weight = 1;
};

/// The sum of an integral over the run, a term at its end, and terms at times on the way. Any of
/// them may be left out. Each term is the sum of the values of its functions.
struct Objective {
  Functions integrand{};
  Functions at_the_end{};
  /// In any order. At the time of a jump they see the state before it.
  std::vector<Observation> observations{};
  /// Likewise. Each adds weight (y[index](t) - value)^2.
  std::vector<Measurement> measurements{};
};

/// An objective's value and its derivatives, each with all else that the Problem gives held fixed.
/// An algebraic variable follows the others, so its entry in y0 is zero.
struct SMOOTHDAE_EXPORT Gradient {
  double value = 0;
  std::vector<double> parameters{};
  std::vector<double> y0{};
  /// Zero, unless an initialization finds a differential variable from its slope.
  std::vector<double> yp0{};
  double t0 = 0;

  /// The derivative along that direction, as where initial values depend on a parameter. Throws
  /// std::out_of_range if the direction has an index that the problem has not.
  [[nodiscard]] double along(const Direction& direction) const;

  bool operator==(const Gradient&) const = default;
};

struct AdjointOptions {
  /// The bytes for the forward solution and its checkpoints. A run that needs over half of them is
  /// computed twice, and checkpoints beyond the other half go to a temporary file.
  std::size_t memory = std::size_t{1} << 30U;
  /// For that file. Empty means the directory in TMPDIR, or else /var/tmp.
  std::string directory{};
  /// The backward run works to the forward tolerances times this.
  double tolerance_factor = 1;
};

struct AdjointStatistics {
  /// With the steps that were taken twice.
  Statistics forward{};
  /// Its residuals are those of the adjoint equations, and call no callback of their own.
  Statistics backward{};
  // What the backward run asked of the model.
  std::int64_t residuals = 0;
  std::int64_t pullbacks = 0;
  std::int64_t tangents = 0;
  std::int64_t jacobians = 0;

  std::int64_t checkpoints = 0;
  std::size_t memory = 0;    ///< The most bytes of the budget that were in use.
  std::int64_t spilled = 0;  ///< The bytes written to the file.
};

struct SMOOTHDAE_EXPORT GradientResult {
  /// `event` if a terminal one has ended the run. Its time then moves with the parameters, and
  /// later observations are left out.
  Status status = Status::ok;
  std::string message{};
  /// Of a failure of the forward run.
  Diagnosis diagnosis{};
  /// One for each objective. Empty after a failure.
  std::vector<Gradient> gradients{};
  /// Where the forward run ended: t, y and y'.
  State last{};
  AdjointStatistics statistics{};

  [[nodiscard]] bool ok() const { return status == Status::ok || status == Status::event; }
  /// The status and the counts, for people to read.
  [[nodiscard]] std::string report() const;
};

/// Solves from problem.t0 to t_end and back. The index may be up to 2, in Hessenberg form and
/// declared. The problem's sensitivities, quadratures and derived quantities play no part.
[[nodiscard]] SMOOTHDAE_EXPORT GradientResult gradient(const Problem& problem, double t_end,
                                                       const std::vector<Objective>& objectives,
                                                       const Options& options = {},
                                                       const AdjointOptions& adjoint = {});

}  // namespace smoothdae
