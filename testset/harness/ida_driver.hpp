// One instance of IDA, set up for a Problem. Only for builds that have found it.
#pragma once

#include <idas/idas.h>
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

#include "harness/solving.hpp"

namespace smoothdae::testset::ida {

struct Release {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
  void operator()(void* integrator) const { IDAFree(&integrator); }
};

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Release>;

inline void require(int flag) {
  if (flag < 0) {
    throw std::runtime_error("IDA could not be set up: flag " + std::to_string(flag));
  }
}

inline SUNContext new_context() {
  SUNContext context = nullptr;
  require(SUNContext_Create(nullptr, &context));
  return context;
}

inline Vector entries(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

inline std::vector<double> copy_of(N_Vector vector) {
  return {entries(vector).begin(), entries(vector).end()};
}

// SUNDIALS lays its matrices out as LAPACK does.
inline MatrixView view_of(SUNMatrix a, std::size_t size, std::optional<Band> band) {
  const Vector storage = band ? Vector(SM_DATA_B(a), static_cast<std::size_t>(SM_LDATA_B(a)))
                              : Vector(SM_DATA_D(a), static_cast<std::size_t>(SM_LDATA_D(a)));
  return {storage, size, band};
}

// A positive value asks for a shorter step.
inline int flag_of(Evaluation outcome) {
  return outcome == Evaluation::ok ? 0 : 1;
}

inline std::string cause_of(int flag) {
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

  Solution solve(const TestProblem& problem, const std::vector<double>& outputs) {
    Solution solution;
    for (std::size_t stretch = 1; stretch < problem.times.size(); ++stretch) {
      const double end = problem.times[stretch];
      begin_stretch(problem.times[stretch - 1], end, end == problem.times.back());
      int flag = 0;
      cross_stretch(end, outputs, solution.path, [&](double t_out) {
        double reached = 0;
        flag = IDASolve(ida_.get(), t_out, &reached, y_.get(), yp_.get(), IDA_NORMAL);
        return flag >= 0 ? ConstVector(entries(y_.get())) : ConstVector();
      });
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
  void begin_stretch(double start, double end, bool last) {
    residuals_ = 0;
    require(IDAReInit(ida_.get(), start, y_.get(), yp_.get()));
    require(IDASetStopTime(ida_.get(), last ? std::numeric_limits<double>::max() : end));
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

}  // namespace smoothdae::testset::ida
