// Controllers: the rules that choose step sizes and orders and that end Newton's iteration.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <variant>

#include "smoothdae/detail/export.h"

namespace smoothdae {

/// The coefficients of a step-size filter. With r the error estimate, e the set point, and k the
/// order plus one, the filter proposes
///
///   h[n+1] / h[n] = (e / r[n])^(beta[0]/k) (e / r[n-1])^(beta[1]/k) (e / r[n-2])^(beta[2]/k)
///                   (h[n] / h[n-1])^(-alpha[0]) (h[n-1] / h[n-2])^(-alpha[1]).
///
/// In Soderlind's notation beta is (k beta_1, k beta_2, k beta_3) and alpha is (alpha_2, alpha_3).
struct Filter {
  std::array<double, 3> beta{};
  std::array<double, 2> alpha{};

  bool operator==(const Filter&) const = default;
};

/// Soderlind's low-pass filter H211b with b = 4. Closed-loop poles 0 and 1/2.
inline constexpr Filter h211b_filter{.beta = {0.25, 0.25, 0.0}, .alpha = {0.25, 0.0}};
/// The proportional-integral controller PI.4.2: integral gain 0.4, proportional gain 0.2.
inline constexpr Filter pi42_filter{.beta = {0.6, -0.2, 0.0}, .alpha = {0.0, 0.0}};
/// The elementary deadbeat controller H110, which filters nothing.
inline constexpr Filter h110_filter{.beta = {1.0, 0.0, 0.0}, .alpha = {0.0, 0.0}};

/// The low-pass PI controller H211PI. Closed-loop poles 1/2 and 1/3.
inline constexpr Filter h211pi_filter{.beta = {1.0 / 6, 1.0 / 6, 0.0}, .alpha = {0.0, 0.0}};
/// The second-order low-pass filter H312b with b = 8. Closed-loop poles 0, 0 and 1/2.
inline constexpr Filter h312b_filter{.beta = {0.125, 0.25, 0.125}, .alpha = {0.375, 0.125}};
/// The second-order low-pass PID controller H312PID.
inline constexpr Filter h312pid_filter{.beta = {1.0 / 18, 1.0 / 9, 1.0 / 18}, .alpha = {0.0, 0.0}};

/// DASPK's step rule: double the step, keep it, or cut it by 10 to 50 %.
struct ClassicSteps {
  bool operator==(const ClassicSteps&) const = default;
};

/// What a step rule is told about the attempt just made.
struct StepReport {
  double error = 0;      ///< The local error estimate for `order`. The tolerance is 1.
  double set_point = 0;  ///< The error to aim at.
  double step = 0;       ///< The magnitude of the step just tried.
  double ratio = 1;      ///< That step over the accepted one before it; 1 on the first step.
  int order = 1;         ///< The order of the next attempt. The error grows as step^(order + 1).
  int rejections = 0;    ///< Error-test failures in this step so far, this one included.
};

/// All that a step rule remembers. It is zero at the start of a run, and is copied with the solver.
using StepMemory = std::array<double, 6>;

/// A step-size rule of your own. Each function returns the next step over the one just tried.
/// Keeping all state in the memory lets solvers on many threads share one rule.
class SMOOTHDAE_EXPORT StepRule {
 public:
  virtual ~StepRule() = default;

  virtual double accepted(const StepReport& report, StepMemory& memory) const = 0;

  /// After an error-test failure. The default aims at the set point once, then quarters the step.
  /// The solver treats any ratio above 0.9 as 0.9, here and in failed(), so that retries end.
  virtual double rejected(const StepReport& report, StepMemory& memory) const;

  /// After an attempt that gave no error estimate, such as a Newton failure. The default is 1/4.
  virtual double failed(const StepReport& report, StepMemory& memory) const;
};

enum class OrderChoice {
  filtered,    ///< Compares the neighbouring orders at every step, through a low-pass filter.
  classic,     ///< DASPK's rule, which raises the order only after a run of equal steps.
  unfiltered,  ///< DASPK's start-up and comparisons without that wait, as in Meeker's thesis.
};

enum class NewtonMode {
  /// Measures the convergence rate in every step, and keeps the matrix at the current cj, which
  /// may then follow the unevenness of the grid.
  tight,
  classic,  ///< DASPK's rules: trusts the last step's rate, and keeps a matrix while h is near.
};

/// A bundle of policies. The default is "h211b". Take a named one, then change what you like.
struct SMOOTHDAE_EXPORT Controller {
  std::variant<Filter, ClassicSteps, std::shared_ptr<const StepRule>> steps = h211b_filter;
  OrderChoice order = OrderChoice::filtered;
  NewtonMode newton = NewtonMode::tight;

  /// The error estimate aimed at, in (0, 1). A step whose error exceeds 1 is rejected.
  double set_point = 0.1;
  /// The error that Newton's iteration may leave, in the same units, in (0, 1].
  double newton_tolerance = 0.001;
  /// A filter's ratio x becomes 1 + limiter * atan((x - 1) / limiter). Infinity turns this off.
  double limiter = 1;
  /// A filter lags behind a step that has to keep shrinking, and so runs into rejections. It looks
  /// ahead by this many steps along that trend, and a quarter as far along a rising one.
  double anticipation = 2;
  /// The error allowed along the stretch of a badly missed step, which may hide a jump, in (0, 1].
  double caution = 0.01;
  /// Makes the final error proportional to the tolerances: where the least positive rtol is below
  /// 0.01, both are multiplied by (rtol / 0.01) to this power. Zero turns this off.
  double proportionality = 0.2;
  /// The equations are sampled inside any step that is longer than this share of the time that the
  /// last few dozen covered, so that it cannot pass over a pulse. Infinity turns this off.
  double resolution = 0.1;

  static Controller h211b();
  static Controller pi42();
  static Controller h110();
  static Controller classic();
  static Controller h211pi();
  static Controller h312b();
  static Controller h312pid();

  /// The controller of that name, in any letter case and with any spaces around it.
  static std::optional<Controller> named(std::string_view name);
  /// The names that named() knows, the default first.
  static std::span<const std::string_view> names();

  bool operator==(const Controller&) const = default;
};

}  // namespace smoothdae
