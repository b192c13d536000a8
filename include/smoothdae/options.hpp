// How a problem is to be solved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "smoothdae/controller.hpp"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/record.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae {

/// One number for all components, or one for each.
class Tolerance {
 public:
  Tolerance(double value) : values_{value} {}
  Tolerance(std::initializer_list<double> values) : values_(values) {}
  Tolerance(std::vector<double> values) : values_(std::move(values)) {}

  /// For atol: the solver takes each variable's scale from the problem, so units do not matter.
  /// For the rtol of a fit or an optimisation: it follows from the accuracy that is asked of that.
  /// As any other rtol it stands for 1e-9.
  static Tolerance automatic() {
    Tolerance tolerance(1e-9);
    tolerance.is_automatic_ = true;
    return tolerance;
  }

  [[nodiscard]] bool is_automatic() const { return is_automatic_; }
  /// If it is automatic, this is what it comes to for a variable of size 1 at the default rtol.
  [[nodiscard]] std::span<const double> values() const { return values_; }

 private:
  std::vector<double> values_;
  bool is_automatic_ = false;
};

struct QuadratureOptions {
  bool in_error_test = true;
  /// Without these, the smallest positive entries of Options::rtol and Options::atol serve. If
  /// Options::atol is automatic, so is this.
  std::optional<Tolerance> rtol{};
  std::optional<Tolerance> atol{};
};

struct Options {
  /// A step is accepted if the root mean square of error[i] / (rtol |y[i]| + atol) is at most 1.
  Tolerance rtol = 1e-6;
  Tolerance atol = Tolerance::automatic();

  Controller controller{};

  /// The solver never evaluates the residual beyond this time.
  std::optional<double> stop_time{};
  /// The magnitude of the first step. Without one the solver chooses.
  std::optional<double> first_step{};
  /// A bound on the magnitude of every step.
  double max_step = std::numeric_limits<double>::infinity();
  /// 1 to 5.
  int max_order = 5;
  /// A bound on the steps taken to reach one output time, across any events on the way.
  std::int64_t max_steps = 10'000'000;

  /// Indices of components whose error is not controlled, usually algebraic variables of index 2.
  std::vector<std::size_t> excluded_from_error_test{};
  /// Indices of components that are kept at or above zero.
  std::vector<std::size_t> non_negative{};

  // These two take effect when a run starts or restarts.

  /// Whether to keep a Record of the run.
  bool record = false;
  /// Makes the run repeat the decisions of that one, in place of the controller's and of the
  /// bounds on step and order. If the start or the stop time has moved, the steps move along.
  /// Errors are still estimated: see Status::record_outdated.
  std::optional<Record> replay{};

  SensitivityOptions sensitivities{};
  QuadratureOptions quadratures{};

  /// It is asked before every call of the residual. If it says yes, the call ends as `cancelled`.
  std::function<bool()> cancel{};
  /// It is shown every attempt at a step but those of a replay. See trace_to().
  Trace trace{};
  /// Whether to keep a Profile, which tells what limited the steps.
  bool profile = false;
};

}  // namespace smoothdae
