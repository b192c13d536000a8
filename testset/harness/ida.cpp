#include "harness/ida.hpp"

#ifdef SMOOTHDAE_HAS_IDA

#include <idas/idas.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace smoothdae::testset {
namespace {

struct Release {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
  void operator()(void* integrator) const { IDAFree(&integrator); }
};

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Release>;

void require(int flag) {
  if (flag < 0) {
    throw std::runtime_error("IDA could not be set up: flag " + std::to_string(flag));
  }
}

SUNContext new_context() {
  SUNContext context = nullptr;
  require(SUNContext_Create(nullptr, &context));
  return context;
}

Vector entries(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

std::vector<double> copy_of(N_Vector vector) {
  return {entries(vector).begin(), entries(vector).end()};
}

// SUNDIALS lays its matrices out as LAPACK does.
MatrixView view_of(SUNMatrix a, std::size_t size, std::optional<Band> band) {
  const Vector storage = band ? Vector(SM_DATA_B(a), static_cast<std::size_t>(SM_LDATA_B(a)))
                              : Vector(SM_DATA_D(a), static_cast<std::size_t>(SM_LDATA_D(a)));
  return {storage, size, band};
}

// A positive value asks for a shorter step.
int flag_of(Evaluation outcome) {
  return outcome == Evaluation::ok ? 0 : 1;
}

std::string cause_of(int flag) {
  switch (flag) {
    case IDA_TOO_MUCH_WORK:
      return "too_many_steps";
    case IDA_TOO_MUCH_ACC:
      return "too_much_accuracy";
    case IDA_ERR_FAIL:
      return "error_test_failed";
    case IDA_CONV_FAIL:
      return "newton_failed";
    case IDA_LSETUP_FAIL:
      return "singular_matrix";
    case IDA_REP_RES_ERR:
      return "refused";
    case IDA_ILL_INPUT:
      return "invalid_input";
    default:
      return "flag_" + std::to_string(flag);
  }
}

// It refers to the problem.
class Driver {
 public:
  Driver(const Problem& problem, const Options& options)
      : problem_(problem),
        tolerances_{{options.rtol.values().begin(), options.rtol.values().end()},
                    {options.atol.values().begin(), options.atol.values().end()}},
        context_(new_context()),
        y_(new_vector(problem.y0)),
        yp_(new_vector(problem.yp0)),
        ida_(IDACreate(context_.get())) {
    require(IDASetErrFile(ida_.get(), nullptr));
    require(IDAInit(ida_.get(), residual, problem.t0, y_.get(), yp_.get()));
    require(IDASetUserData(ida_.get(), this));
    require(IDAWFtolerances(ida_.get(), weights));
    require(IDASetMaxNumSteps(ida_.get(), options.max_steps));
    attach_linear_solver();
    leave_out(options.excluded_from_error_test);
  }

  Solution solve(const TestProblem& problem) {
    Solution solution;
    for (std::size_t stretch = 1; stretch < problem.times.size(); ++stretch) {
      const double end = problem.times[stretch];
      const int flag = solve_stretch(problem.times[stretch - 1], end, end == problem.times.back());
      solution.statistics += statistics();
      if (flag < 0) {
        solution.status = cause_of(flag);
        return solution;
      }
      problem.cross_jump(end, entries(y_.get()), entries(yp_.get()));
    }
    solution.y = copy_of(y_.get());
    return refusing_non_finite(solution);
  }

  // The estimated tolerances of a sensitivity are those of y, with atol divided by the scale.
  Solution solve_with_sensitivities(const std::vector<Sensitivity>& start, double end) {
    std::vector<Owned<N_Vector>> owned;
    std::vector<N_Vector> s;
    std::vector<N_Vector> sp;
    std::vector<double> scales;
    for (std::size_t d = 0; d < start.size(); ++d) {
      s.push_back(owned.emplace_back(new_vector(start[d].y)).get());
      sp.push_back(owned.emplace_back(new_vector(start[d].yp)).get());
      scales.push_back(problem_.sensitivities[d].scale.value_or(1));
    }
    require(IDASensInit(ida_.get(), static_cast<int>(s.size()), IDA_STAGGERED, derivative, s.data(),
                        sp.data()));
    require(IDASetSensParams(ida_.get(), nullptr, scales.data(), nullptr));
    require(IDASensEEtolerances(ida_.get()));
    require(IDASetSensErrCon(ida_.get(), SUNTRUE));

    double reached = problem_.t0;
    const int flag = IDASolve(ida_.get(), end, &reached, y_.get(), yp_.get(), IDA_NORMAL);
    if (flag < 0) {
      return {.status = cause_of(flag), .statistics = statistics()};
    }
    require(IDAGetSens(ida_.get(), &reached, s.data()));
    Solution solution{.y = copy_of(y_.get()), .statistics = statistics()};
    for (N_Vector sensitivity : s) {
      solution.sensitivities.push_back(copy_of(sensitivity));
    }
    return refusing_non_finite(solution);
  }

 private:
  friend class AdjointDriver;

  [[nodiscard]] sunindextype size() const { return static_cast<sunindextype>(problem_.y0.size()); }

  [[nodiscard]] Owned<N_Vector> new_vector(const std::vector<double>& values) const {
    Owned<N_Vector> vector(N_VNew_Serial(static_cast<sunindextype>(values.size()), context_.get()));
    std::ranges::copy(values, entries(vector.get()).begin());
    return vector;
  }

  // With room for the matrix or for its transpose.
  void make_linear_solver(bool transposed, Owned<SUNMatrix>& matrix,
                          Owned<SUNLinearSolver>& solver) const {
    if (problem_.band) {
      const auto upper = static_cast<sunindextype>(problem_.band->upper);
      const auto lower = static_cast<sunindextype>(problem_.band->lower);
      matrix.reset(transposed ? SUNBandMatrix(size(), lower, upper, context_.get())
                              : SUNBandMatrix(size(), upper, lower, context_.get()));
      solver.reset(SUNLinSol_Band(y_.get(), matrix.get(), context_.get()));
    } else {
      matrix.reset(SUNDenseMatrix(size(), size(), context_.get()));
      solver.reset(SUNLinSol_Dense(y_.get(), matrix.get(), context_.get()));
    }
  }

  void attach_linear_solver() {
    make_linear_solver(false, matrix_, linear_solver_);
    require(IDASetLinearSolver(ida_.get(), linear_solver_.get(), matrix_.get()));
    if (problem_.jacobian) {
      require(IDASetJacFn(ida_.get(), jacobian));
    }
  }

  // IDA leaves out of its error test the variables that are marked 0.
  void leave_out(const std::vector<std::size_t>& excluded) {
    std::vector<double> tested(problem_.y0.size(), 1.0);
    for (const std::size_t i : excluded) {
      tested[i] = 0;
    }
    if (!excluded.empty()) {
      require(IDASetId(ida_.get(), new_vector(tested).get()));
      require(IDASetSuppressAlg(ida_.get(), SUNTRUE));
    }
  }

  static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
    auto& driver = *static_cast<Driver*>(data);
    ++driver.residuals_;
    const Problem& problem = driver.problem_;
    return flag_of(problem.residual(t, entries(y), entries(yp), problem.parameters, entries(r)));
  }

  static int jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector /*r*/, SUNMatrix a,
                      void* data, N_Vector /*spare*/, N_Vector /*spare*/, N_Vector /*spare*/) {
    const Problem& problem = static_cast<const Driver*>(data)->problem_;
    return flag_of(problem.jacobian(t, entries(y), entries(yp), problem.parameters, cj,
                                    view_of(a, problem.y0.size(), problem.band)));
  }

  static int derivative(int /*directions*/, double t, N_Vector y, N_Vector yp, N_Vector /*r*/,
                        N_Vector* s, N_Vector* sp, N_Vector* results, void* data,
                        N_Vector /*spare*/, N_Vector /*spare*/, N_Vector /*spare*/) {
    const Problem& problem = static_cast<const Driver*>(data)->problem_;
    std::vector<Tangent> tangents;
    for (std::size_t d = 0; d < problem.sensitivities.size(); ++d) {
      const SparseVector p{problem.sensitivities[d].parameters};
      tangents.push_back({entries(s[d]), entries(sp[d]), p, entries(results[d])});
    }
    return flag_of(problem.derivative(t, entries(y), entries(yp), problem.parameters, tangents));
  }

  static int integrand(double t, N_Vector y, N_Vector yp, N_Vector g, void* data) {
    const auto& driver = *static_cast<const Driver*>(data);
    return flag_of(driver.integrand_->values(t, entries(y), entries(yp), driver.problem_.parameters,
                                             entries(g)));
  }

  // 1 / (rtol |y| + atol), as IDA's own, which do not allow an rtol for each component.
  static int weights(N_Vector state, N_Vector result, void* data) {
    const Tolerances& tolerances = static_cast<const Driver*>(data)->tolerances_;
    const ConstVector y = entries(state);
    const Vector weight = entries(result);
    for (std::size_t i = 0; i < y.size(); ++i) {
      weight[i] = 1 / (tolerances.rtol_of(i) * std::abs(y[i]) + tolerances.atol_of(i));
    }
    return 0;
  }

  // As for the other solvers, the last stretch has no stop time. IDA 6 cannot clear one.
  int solve_stretch(double start, double end, bool last) {
    residuals_ = 0;
    require(IDAReInit(ida_.get(), start, y_.get(), yp_.get()));
    require(IDASetStopTime(ida_.get(), last ? std::numeric_limits<double>::max() : end));
    double reached = start;
    return IDASolve(ida_.get(), end, &reached, y_.get(), yp_.get(), IDA_NORMAL);
  }

  [[nodiscard]] Statistics statistics() const {
    const auto count = [this](auto* getter) {
      long value = 0;  // NOLINT(google-runtime-int): the type is IDA's.
      require(getter(ida_.get(), &value));
      return value;
    };
    return {.steps = count(IDAGetNumSteps),
            .rejected = count(IDAGetNumErrTestFails),
            .failed = count(IDAGetNumStepSolveFails),
            .residuals = residuals_,
            .jacobians = count(IDAGetNumJacEvals),
            .factorizations = count(IDAGetNumLinSolvSetups),
            .newton_iterations = count(IDAGetNumNonlinSolvIters)};
  }

  const Problem& problem_;
  Tolerances tolerances_;
  const Functions* integrand_ = nullptr;
  std::int64_t residuals_ = 0;
  Owned<SUNContext> context_;
  Owned<N_Vector> y_;
  Owned<N_Vector> yp_;
  Owned<SUNMatrix> matrix_;
  Owned<SUNLinearSolver> linear_solver_;
  Owned<void*> ida_;
};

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

}  // namespace

std::optional<std::string> why_no_ida() {
  return std::nullopt;
}

Solution solve_through_ida(const TestProblem& problem, double tol, std::int64_t max_steps) {
  auto [rtol, atol] = problem.tolerances(tol);
  Options options{.rtol = std::move(rtol), .atol = std::move(atol), .max_steps = max_steps};
  const Problem statement = statement_of(problem);
  for (std::size_t i = 0; i < statement.indices.size(); ++i) {
    if (statement.indices[i] > 1) {
      options.excluded_from_error_test.push_back(i);
    }
  }
  return Driver(statement, options).solve(problem);
}

Solution solve_through_idas(const Problem& problem, const std::vector<Sensitivity>& start,
                            double end, const Options& options) {
  return Driver(problem, options).solve_with_sensitivities(start, end);
}

Solution gradient_through_idas(const Problem& problem, double end, const Objective& objective,
                               double tol, const IdasAdjoint& how) {
  return AdjointDriver(problem, objective, tol, how).solve(end);
}

}  // namespace smoothdae::testset

#else

namespace smoothdae::testset {

std::optional<std::string> why_no_ida() {
  return "this build has no IDA; install SUNDIALS 6 and configure with -DSMOOTHDAE_IDA=ON";
}

Solution solve_through_ida(const TestProblem& /*problem*/, double /*tol*/,
                           std::int64_t /*max_steps*/) {
  return {"no_peer"};
}

Solution solve_through_idas(const Problem& /*problem*/, const std::vector<Sensitivity>& /*start*/,
                            double /*end*/, const Options& /*options*/) {
  return {"no_peer"};
}

Solution gradient_through_idas(const Problem& /*problem*/, double /*end*/,
                               const Objective& /*objective*/, double /*tol*/,
                               const IdasAdjoint& /*how*/) {
  return {"no_peer"};
}

}  // namespace smoothdae::testset

#endif
