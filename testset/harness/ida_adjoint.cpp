// Gradients by the adjoint of IDAS.
#include "harness/ida.hpp"

#ifdef SMOOTHDAE_HAS_IDA

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "harness/ida_driver.hpp"

namespace smoothdae::testset {
namespace ida {

// For G = h(y(T)) + the integral of g(y), with A = dF/dy and a constant M = dF/dy':
//
//   M lambda' - A^T lambda + dg/dy = 0,   M lambda(T) = dh/dy,
//   dG/dp = -(the integral of lambda^T dF/dp),   dG/dy0 = M lambda(t0).
//
// It spares IDAS what a careful user would: M costs no call, and dg/dy is taken once at each time.
class AdjointDriver {
 public:
  AdjointDriver(const Problem& problem, const Objective& objective, double tol,
                const IdasAdjoint& how)
      : problem_(problem),
        objective_(objective),
        tol_(tol),
        how_(how),
        forward_(problem, {.rtol = tol, .atol = tol, .max_steps = how.steps_kept}),
        by_y_(problem.y0.size()),
        by_yp_(by_y_.size()),
        by_p_(problem.parameters.size()),
        source_(by_y_.size()) {}

  Solution solve(double end) {
    double value = 0;
    int flag = go_forward(end, value);
    flag = flag < 0 ? flag : go_back(end);
    if (flag < 0) {
      return {.status = cause_of(flag)};
    }
    double reached = 0;
    require(IDAGetB(ida(), which_, &reached, lambda_.get(), slope_.get()));
    require(IDAGetQuadB(ida(), which_, &reached, q_.get()));
    std::vector<double> by_y0 = copy_of(lambda_.get());
    std::ranges::transform(by_y0, how_.mass, by_y0.begin(), std::multiplies());
    Solution solution{.y = {value},
                      .statistics = forward_.statistics(),
                      .sensitivities = {copy_of(q_.get()), by_y0}};
    return refusing_non_finite(solution);
  }

 private:
  [[nodiscard]] void* ida() const { return forward_.ida_.get(); }

  int go_forward(double end, double& value) {
    const Owned<N_Vector> integral = forward_.new_vector({0});
    if (objective_.integrand.values) {
      forward_.integrand_ = &objective_.integrand;
      require(IDAQuadInit(ida(), Driver::integrand, integral.get()));
      require(IDAQuadSStolerances(ida(), tol_, tol_));
      require(IDASetQuadErrCon(ida(), SUNTRUE));
    }
    const bool hermite = how_.interpolation == Interpolation::hermite;
    require(IDAAdjInit(ida(), how_.steps_kept, hermite ? IDA_HERMITE : IDA_POLYNOMIAL));
    double reached = 0;
    int checkpoints = 0;
    const int flag = IDASolveF(ida(), end, &reached, forward_.y_.get(), forward_.yp_.get(),
                               IDA_NORMAL, &checkpoints);
    if (flag < 0 || checkpoints > 0) {
      return flag < 0 ? flag : IDA_TOO_MUCH_WORK;
    }
    if (objective_.integrand.values) {
      require(IDAGetQuad(ida(), &reached, integral.get()));
    } else {
      objective_.at_the_end.values(end, entries(forward_.y_.get()), entries(forward_.yp_.get()),
                                   problem_.parameters, entries(integral.get()));
    }
    value = entries(integral.get())[0];
    return flag;
  }

  int go_back(double end) {
    std::vector<double> last(by_y_.size());
    std::vector<double> differential(last.size());
    if (objective_.at_the_end.values) {
      pull_back(objective_.at_the_end.pullback, end, forward_.y_.get(), forward_.yp_.get(), one);
    }
    for (std::size_t i = 0; i < last.size(); ++i) {
      differential[i] = how_.mass[i] != 0 ? 1 : 0;
      last[i] = how_.mass[i] != 0 ? by_y_[i] / how_.mass[i] : 0;
    }
    start_at(end, last);
    set_up(end);
    if (std::ranges::count(differential, 0) > 0) {
      require(IDASetIdB(ida(), which_, forward_.new_vector(differential).get()));
      const double soon = end + 1e-3 * (problem_.t0 - end);
      const int flag = IDACalcICB(ida(), which_, soon, forward_.y_.get(), forward_.yp_.get());
      if (flag < 0) {
        return flag;
      }
    }
    add_quadratures();
    return IDASolveB(ida(), problem_.t0, IDA_NORMAL);
  }

  // The slopes are exact without algebraic variables, which spares IDAS a search that can fail.
  void start_at(double end, const std::vector<double>& last) {
    std::vector<double> slope(last.size());
    lambda_ = forward_.new_vector(last);
    const Owned<N_Vector> zero = forward_.new_vector(slope);
    const Owned<N_Vector> r = forward_.new_vector(slope);
    residual(end, forward_.y_.get(), forward_.yp_.get(), lambda_.get(), zero.get(), r.get(), this);
    for (std::size_t i = 0; i < slope.size(); ++i) {
      slope[i] = how_.mass[i] != 0 ? -entries(r.get())[i] / how_.mass[i] : 0;
    }
    slope_ = forward_.new_vector(slope);
  }

  void set_up(double end) {
    constexpr int most_steps = 200'000;
    require(IDACreateB(ida(), &which_));
    require(IDASetErrFile(IDAGetAdjIDABmem(ida(), which_), nullptr));
    require(IDAInitB(ida(), which_, residual, end, lambda_.get(), slope_.get()));
    require(IDASetUserDataB(ida(), which_, this));
    require(IDASStolerancesB(ida(), which_, tol_, tol_));
    require(IDASetMaxNumStepsB(ida(), which_, most_steps));
    forward_.make_linear_solver(true, matrix_, linear_solver_);
    require(IDASetLinearSolverB(ida(), which_, linear_solver_.get(), matrix_.get()));
    require(IDASetJacFnB(ida(), which_, jacobian));
  }

  // Their atol is that of p dG/dp.
  void add_quadratures() {
    std::vector<double> atol;
    atol.reserve(problem_.parameters.size());
    for (const double p : problem_.parameters) {
      atol.push_back(tol_ / std::abs(p));
    }
    q_ = forward_.new_vector(std::vector<double>(atol.size()));
    require(IDAQuadInitB(ida(), which_, quadratures, q_.get()));
    require(IDAQuadSVtolerancesB(ida(), which_, tol_, forward_.new_vector(atol).get()));
    require(IDASetQuadErrConB(ida(), which_, SUNTRUE));
  }

  int pull_back(const Pullback& pullback, double t, N_Vector y, N_Vector yp, ConstVector weights) {
    for (std::vector<double>* part : {&by_y_, &by_yp_, &by_p_}) {
      std::ranges::fill(*part, 0.0);
    }
    return flag_of(
        pullback(t, entries(y), entries(yp), problem_.parameters, {weights, by_y_, by_yp_, by_p_}));
  }

  static int residual(double t, N_Vector y, N_Vector yp, N_Vector lambda, N_Vector slope,
                      N_Vector r, void* data) {
    auto& self = *static_cast<AdjointDriver*>(data);
    if (self.objective_.integrand.values && self.source_time_ != t) {
      self.pull_back(self.objective_.integrand.pullback, t, y, yp, one);
      self.source_ = self.by_y_;
      self.source_time_ = t;
    }
    const int flag = self.pull_back(self.problem_.pullback, t, y, yp, entries(lambda));
    for (std::size_t i = 0; i < self.by_y_.size(); ++i) {
      entries(r)[i] = self.how_.mass[i] * entries(slope)[i] - self.by_y_[i] + self.source_[i];
    }
    return flag;
  }

  // They run from T back to t0, which gives the sign.
  static int quadratures(double t, N_Vector y, N_Vector yp, N_Vector lambda, N_Vector /*slope*/,
                         N_Vector rates, void* data) {
    auto& self = *static_cast<AdjointDriver*>(data);
    const int flag = self.pull_back(self.problem_.pullback, t, y, yp, entries(lambda));
    std::ranges::copy(self.by_p_, entries(rates).begin());
    return flag;
  }

  // cj M - A^T = -(A - cj M)^T
  static int jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector /*lambda*/,
                      N_Vector /*slope*/, N_Vector /*r*/, SUNMatrix result, void* data,
                      N_Vector /*spare*/, N_Vector /*spare*/, N_Vector /*spare*/) {
    const Problem& problem = static_cast<const AdjointDriver*>(data)->problem_;
    const std::size_t n = problem.y0.size();
    const std::optional<Band> band = problem.band;
    std::vector<double> storage(n * (band ? band->lower + band->upper + 1 : n));
    const MatrixView a(storage, n, band);
    const Evaluation outcome =
        problem.jacobian(t, entries(y), entries(yp), problem.parameters, -cj, a);
    const MatrixView transposed = view_of(
        result, n, band ? std::optional(Band{.lower = band->upper, .upper = band->lower}) : band);
    for (std::size_t j = 0; j < n; ++j) {
      a.for_each_in_column(j, [&](std::size_t i, double entry) { transposed(j, i) = -entry; });
    }
    return flag_of(outcome);
  }

  static constexpr std::array one = {1.0};

  const Problem& problem_;
  const Objective& objective_;
  double tol_;
  const IdasAdjoint& how_;
  Driver forward_;
  int which_ = 0;
  std::vector<double> by_y_;
  std::vector<double> by_yp_;
  std::vector<double> by_p_;
  std::vector<double> source_;  // dg/dy
  std::optional<double> source_time_;
  Owned<N_Vector> lambda_;
  Owned<N_Vector> slope_;
  Owned<N_Vector> q_;
  Owned<SUNMatrix> matrix_;
  Owned<SUNLinearSolver> linear_solver_;
};

}  // namespace ida

Solution gradient_through_idas(const Problem& problem, double end, const Objective& objective,
                               double tol, const IdasAdjoint& how) {
  return ida::AdjointDriver(problem, objective, tol, how).solve(end);
}

}  // namespace smoothdae::testset

#else

namespace smoothdae::testset {

Solution gradient_through_idas(const Problem& /*problem*/, double /*end*/,
                               const Objective& /*objective*/, double /*tol*/,
                               const IdasAdjoint& /*how*/) {
  return {"no_peer"};
}

}  // namespace smoothdae::testset

#endif
