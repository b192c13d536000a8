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

/// What the Krylov method's JAC or PSOL is given.
struct KrylovPoint : Point {
  const double* weights;
  const double* savr;
  double* wp;
  int* iwp;
  double h_or_eplin;
};

class Caller;
void call_ddaspk(Caller& caller, double t_out);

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
  /// The Krylov method for the chain, preconditioned by the diagonal, which JAC keeps in WP.
  void use_chain_preconditioner();
  void set_stop_time(double stop);
  /// Sets INFO(16) and the type flags.
  void mask(const std::vector<int>& types);

  /// Whether everything that a caller holds is the same, bit for bit.
  [[nodiscard]] bool holds_the_same_as(const Caller& other) const;

  /// Returns IRES.
  std::function<int(const Point&, double* delta)> res;
  std::function<void(const Point&, double* pd)> jac;

  /// These return IER.
  std::function<int(const KrylovPoint&, int& ires)> krylov_jac;
  std::function<int(const KrylovPoint&, double* b)> psol;
  std::function<void(const Point&, double* g)> roots;

  void (*entry)(Caller&, double t_out) = call_ddaspk;
  std::vector<int> jroot;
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

// The callbacks in the form that DASPK calls. RPAR carries the caller, and the further arguments
// of 3.1 are left undeclared, as old code does.
void call_res(const double* t, const double* y, const double* yp, const double* cj, double* delta,
              int* ires, Caller* caller);
void call_jac(const double* t, const double* y, const double* yp, double* pd, const double* cj,
              Caller* caller);
void call_psol(const int* neq, const double* t, const double* y, const double* yp,
               const double* savr, double* wk, const double* cj, const double* wght, double* wp,
               int* iwp, double* b, const double* eplin, int* ier, Caller* caller);

/// A routine as the entry points take it: by address, whatever its arguments.
using External = void();

template <class Routine>
External* external(Routine* routine) {
  return reinterpret_cast<External*>(routine);
}

/// The JAC that suits the caller's options, or null.
External* jac_of(const Caller& caller);

/// Calls an entry point with the 16 arguments that all have, and then the rest.
template <class... Rest>
void enter(External* solver, Caller& c, double t_out, External* res, Rest... rest) {
  using Entry = void(External*, int*, double*, double*, double*, double*, int*, double*, double*,
                     int*, double*, int*, int*, int*, Caller*, int*, Rest...);
  reinterpret_cast<Entry*>(solver)(res, &c.neq, &c.t, c.y.data(), c.yp.data(), &t_out,
                                   c.info_entries.data(), c.rtol.data(), c.atol.data(), &c.idid,
                                   c.reals.data(), &c.lrw, c.integers.data(), &c.liw, &c, nullptr,
                                   rest...);
}

extern "C" External ddaspk_;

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
