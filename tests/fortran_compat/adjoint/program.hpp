// A program for DDASPKADJOINT in miniature. All its derivative routines come from one residual, by
// complex steps.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace smoothdae::test {

using Numbers = std::vector<std::complex<double>>;

/// A problem on 0 <= t <= 1 with known gradients.
struct Example {
  std::function<Numbers(const Numbers& y, const Numbers& yp, const Numbers& p)> residual;
  std::function<Numbers(const Numbers& y, const Numbers& p)> objectives;
  /// Consistent values: y, and then y'.
  std::function<Numbers(const Numbers& p)> start;
  std::vector<double> p;
  int stored = 0;       ///< NS.
  int quadratures = 0;  ///< INFO(28).
  int index = 0;        ///< INFOB(2).
  int form = 0;         ///< INFOB(3).
  std::vector<int> ieopt{};
  /// For each objective, its value and then its gradient.
  std::vector<std::vector<double>> truth{};
};

/// y' = -a y, z' = y - z from y = c, z = 0, with the objectives y + a^2 and the integral of a y.
Example decay();
/// Index 1, with a mass matrix that depends on the state.
Example varying_mass();
/// Index 2: motion on a circle.
Example circle();
/// Index 2 and linear, with a parameter in the initial values only.
Example linear_index_two();

/// How a product routine treats its arguments.
enum class Style { adds, assigns_all_rows, consumes_its_seed };

class Program {
 public:
  /// Set up for total gradients, with QRES giving its own derivatives.
  explicit Program(Example given, double tolerance = 1e-8);

  /// Returns IDID.
  int call();
  /// The largest error of the values and gradients, relative to 1 + their size.
  [[nodiscard]] double error() const;

  int& info(std::size_t i) { return info_entries.at(i - 1); }
  int& infob(std::size_t i) { return infob_entries.at(i - 1); }
  int& iwork(int i) { return integers.at(static_cast<std::size_t>(i - 1)); }
  double& rwork(int i) { return reals.at(static_cast<std::size_t>(i - 1)); }
  /// A slot of the backward header.
  int& backward(int i) { return iwork(iwork(iwork(39) + 1) + i); }
  [[nodiscard]] double qsen(std::size_t k, std::size_t column) const;
  [[nodiscard]] std::size_t block() const;

  void use_band(int lower, int upper);
  /// With DJACILU, AD_DJACILU and DPSOLILU. If INFO(15) is then cleared, PSOL does nothing.
  void use_krylov();

  Example example;
  std::size_t neq;
  int nq;
  int neqad_error = 0;
  double t = 0;
  double tout = 0;
  double tfinal = 1;
  int idid = 0;
  int lrw = 3000;
  int liw = 1000;
  std::array<int, 30> info_entries{};
  std::array<int, 10> infob_entries{};
  std::array<int, 30> ipar{};
  std::vector<double> y, yp, rtol, atol, rtolb, atolb, results, ady, adyp, reals;
  std::vector<int> integers;

  Style style = Style::adds;
  /// Whether the Krylov ADJAC, before it calls AD_DJACILU, holds DDRESAD against the Jacobians.
  bool checks_ddresad = false;
  /// What ADINIT returns.
  std::vector<double> final_adjoint;
  /// Sees each call of a routine, with CJ, or for PSOL with EPLIN. Returns IRES or IER.
  std::function<int(const std::string& routine, double t, double cj)> watch;
  std::map<std::string, int> calls;
};

}  // namespace smoothdae::test
