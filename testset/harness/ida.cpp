#include "harness/ida.hpp"

#ifdef SMOOTHDAE_HAS_IDA

#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <stdexcept>
#include <type_traits>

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

class Driver {
 public:
  Driver(const TestProblem& problem, double tol, std::int64_t max_steps)
      : problem_(problem),
        tolerances_(problem.tolerances(tol)),
        context_(new_context()),
        y_(new_vector(problem.y0)),
        yp_(new_vector(problem.yp0)),
        ida_(IDACreate(context_.get())) {
    require(IDASetErrFile(ida_.get(), nullptr));
    require(IDAInit(ida_.get(), residual, problem.times.front(), y_.get(), yp_.get()));
    require(IDASetUserData(ida_.get(), this));
    require(IDAWFtolerances(ida_.get(), weights));
    require(IDASetMaxNumSteps(ida_.get(), max_steps));
    attach_linear_solver();
    mask_high_indices();
  }

  Solution solve() {
    Solution solution;
    for (std::size_t stretch = 1; stretch < problem_.times.size(); ++stretch) {
      const double end = problem_.times[stretch];
      const int flag = solve_stretch(problem_.times[stretch - 1], end);
      solution.statistics += statistics();
      if (flag < 0) {
        solution.status = cause_of(flag);
        return solution;
      }
      problem_.cross_jump(end, entries(y_.get()), entries(yp_.get()));
    }
    const Vector y = entries(y_.get());
    solution.y.assign(y.begin(), y.end());
    return refusing_non_finite(solution);
  }

 private:
  [[nodiscard]] sunindextype size() const { return static_cast<sunindextype>(problem_.y0.size()); }

  [[nodiscard]] Owned<N_Vector> new_vector(const std::vector<double>& values) const {
    Owned<N_Vector> vector(N_VNew_Serial(size(), context_.get()));
    std::ranges::copy(values, entries(vector.get()).begin());
    return vector;
  }

  void attach_linear_solver() {
    if (problem_.band) {
      const auto upper = static_cast<sunindextype>(problem_.band->upper);
      const auto lower = static_cast<sunindextype>(problem_.band->lower);
      matrix_.reset(SUNBandMatrix(size(), upper, lower, context_.get()));
      linear_solver_.reset(SUNLinSol_Band(y_.get(), matrix_.get(), context_.get()));
    } else {
      matrix_.reset(SUNDenseMatrix(size(), size(), context_.get()));
      linear_solver_.reset(SUNLinSol_Dense(y_.get(), matrix_.get(), context_.get()));
    }
    require(IDASetLinearSolver(ida_.get(), linear_solver_.get(), matrix_.get()));
  }

  // IDA leaves out of its error test the variables that are marked 0.
  void mask_high_indices() {
    std::vector<double> tested;
    for (const int index : problem_.variable_indices()) {
      tested.push_back(index > 1 ? 0 : 1);
    }
    if (!tested.empty()) {
      require(IDASetId(ida_.get(), new_vector(tested).get()));
      require(IDASetSuppressAlg(ida_.get(), SUNTRUE));
    }
  }

  // A positive value asks for a shorter step.
  static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
    auto& driver = *static_cast<Driver*>(data);
    ++driver.residuals_;
    const Evaluation outcome = driver.problem_.residual(t, entries(y), entries(yp), entries(r));
    return outcome == Evaluation::ok ? 0 : 1;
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
  int solve_stretch(double start, double end) {
    const bool last = end == problem_.times.back();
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

  const TestProblem& problem_;
  Tolerances tolerances_;
  std::int64_t residuals_ = 0;
  Owned<SUNContext> context_;
  Owned<N_Vector> y_;
  Owned<N_Vector> yp_;
  Owned<SUNMatrix> matrix_;
  Owned<SUNLinearSolver> linear_solver_;
  Owned<void*> ida_;
};

}  // namespace

std::optional<std::string> why_no_ida() {
  return std::nullopt;
}

Solution solve_through_ida(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return Driver(problem, tol, max_steps).solve();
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

}  // namespace smoothdae::testset

#endif
