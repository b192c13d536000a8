// A legacy program in miniature: the arrays and callbacks of one problem, and its calls of DDASPK.
//
// The same tests are linked against libdaspk2 and libdaspk31. They declare DDASPK for themselves
// and use the contract's slot numbers, as real callers do.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace smoothdae::test {

/// Which library this program is linked with.
bool is_daspk31();

/// What a callback is given.
struct Point {
  double t;
  const double* y;
  const double* yp;
  double cj;
};

class Caller {
 public:
  /// y' = -y from y(0) = 1.
  static Caller decay();
  /// Robertson's reaction, its third equation the conservation law.
  static Caller robertson();
  /// y(1)' = -y(1), y(i)' = y(i-1) - y(i): y(i) = t^(i-1) exp(-t) / (i-1)!.
  static Caller chain(int size);

  /// One call of DDASPK. Returns IDID.
  int call(double t_out);
  /// Calls on through every IDID = -1 and 1.
  int call_until(double t_out);

  int& info(std::size_t i) { return info_entries.at(i - 1); }
  double& rwork(std::size_t i) { return reals.at(i - 1); }
  int& iwork(std::size_t i) { return integers.at(i - 1); }

  void set_band(int lower, int upper);
  /// For the band set so far, or else for the dense matrix.
  void use_chain_jacobian();
  void set_stop_time(double stop);
  /// Sets INFO(16) and the type flags.
  void mask(const std::vector<int>& types);

  /// Whether everything that a caller holds is the same, bit for bit.
  [[nodiscard]] bool holds_the_same_as(const Caller& other) const;

  /// Returns IRES.
  std::function<int(const Point&, double* delta)> res;
  std::function<void(const Point&, double* pd)> jac;

  int neq = 0;
  double t = 0;
  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> rtol = {1e-6};
  std::vector<double> atol = {1e-9};
  int idid = 0;
  int lrw = 0;
  int liw = 0;
  std::array<int, 30> info_entries{};
  /// Roomy, and full of junk to begin with.
  std::vector<double> reals;
  std::vector<int> integers;

 private:
  Caller(std::vector<double> y0, std::vector<double> yp0);
};

/// One call of this program's own XERRWD.
struct Line {
  std::string text;
  int number;
  int level;
  std::vector<int> integers;
  std::vector<double> reals;
};

/// The lines printed on this thread since the last time of asking.
std::vector<Line> take_messages();

/// Their texts, joined.
std::string text_of(const std::vector<Line>& lines);

}  // namespace smoothdae::test
