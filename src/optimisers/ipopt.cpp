#include "smoothdae/optimal/ipopt.hpp"

#include <IpIpoptApplication.hpp>
#include <IpIpoptCalculatedQuantities.hpp>
#include <IpTNLP.hpp>
#include <algorithm>
#include <cmath>
#include <mutex>
#include <new>
#include <optional>
#include <sstream>
#include <utility>

#include "optimal/convergence.hpp"
#include "optimisers/guarded_program.hpp"

namespace smoothdae::optimal {
namespace {

using ::Ipopt::Index;

// Ipopt before 3.14 and MUMPS keep their state in globals, so only one thread may be in them.
std::mutex ipopt_mutex;

// Whether the equalities are as many as the variables that can move.
bool is_square(const Program& program) {
  const auto fixed = std::ranges::count_if(program.constraints, &Bounds::is_equality) +
                     std::ranges::count_if(program.bounds, &Bounds::is_equality);
  return std::cmp_equal(fixed, program.guess.size());
}

class Adapter final : public ::Ipopt::TNLP {
 public:
  Adapter(const Program& program, const Termination& termination, const Observer& observer,
          std::unique_lock<std::mutex>& lock)
      : program_(program), observer_(observer), lock_(lock), convergence_(termination) {}

  Minimum conclude(::Ipopt::ApplicationReturnStatus status) {
    functions_.conclude(found_, verdict_, status_for(status));
    if (status == ::Ipopt::Insufficient_Memory) {
      throw std::bad_alloc();
    }
    if (found_.status == Status::optimizer_failed) {
      found_.message = "Ipopt's status is " + std::to_string(status) + ".";
    }
    return found_;
  }

  bool get_nlp_info(Index& n, Index& m, Index& in_jacobian, Index& in_hessian,
                    IndexStyleEnum& style) override {
    n = in_hessian = static_cast<Index>(gradient_.size());
    m = static_cast<Index>(constraints_.size());
    in_jacobian = static_cast<Index>(jacobian_.size());
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index /*n*/, double* x_lower, double* x_upper, Index /*m*/, double* c_lower,
                       double* c_upper) override {
    std::ranges::transform(program_.bounds, x_lower, &Bounds::lower);
    std::ranges::transform(program_.bounds, x_upper, &Bounds::upper);
    std::ranges::transform(program_.constraints, c_lower, &Bounds::lower);
    std::ranges::transform(program_.constraints, c_upper, &Bounds::upper);
    return true;
  }

  bool get_starting_point(Index /*n*/, bool /*wants_x*/, double* x, bool wants_z,
                          double* /*z_lower*/, double* /*z_upper*/, Index /*m*/, bool wants_lambda,
                          double* /*lambda*/) override {
    std::ranges::copy(program_.guess, x);
    return !wants_z && !wants_lambda;
  }

  bool eval_f(Index /*n*/, const double* x, bool /*is_new*/, double& objective) override {
    const bool ok = has_values(x);
    objective = objective_;
    return ok;
  }

  bool eval_g(Index /*n*/, const double* x, bool /*is_new*/, Index /*m*/, double* c) override {
    const bool ok = has_values(x);
    std::ranges::copy(constraints_, c);
    return ok;
  }

  bool eval_grad_f(Index /*n*/, const double* x, bool /*is_new*/, double* gradient) override {
    const bool ok = has_derivatives(x);
    std::ranges::copy(gradient_, gradient);
    return ok;
  }

  bool eval_jac_g(Index /*n*/, const double* x, bool /*is_new*/, Index /*m*/, Index /*count*/,
                  Index* rows, Index* columns, double* entries) override {
    if (entries == nullptr) {
      for (std::size_t e = 0; e < jacobian_.size(); ++e) {
        rows[e] = static_cast<Index>(program_.pattern[e].row);
        columns[e] = static_cast<Index>(program_.pattern[e].column);
      }
      return true;
    }
    const bool ok = has_derivatives(x);
    std::ranges::copy(jacobian_, entries);
    return ok;
  }

  // Ipopt asks for the Hessian only of a least-distance program, where it is the identity.
  bool eval_h(Index n, const double* /*x*/, bool /*is_new*/, double factor, Index /*m*/,
              const double* /*lambda*/, bool /*is_new_lambda*/, Index /*count*/, Index* rows,
              Index* columns, double* entries) override {
    for (Index j = 0; j < n; ++j) {
      if (entries == nullptr) {
        rows[j] = columns[j] = j;
      } else {
        entries[j] = factor;
      }
    }
    return program_.is_least_distance;
  }

  // Our convergence test replaces Ipopt's, so that it means the same for every optimiser.
  bool intermediate_callback(::Ipopt::AlgorithmMode mode, Index /*iteration*/, double objective,
                             double violation, double slope, double /*mu*/, double /*step*/,
                             double /*regularisation*/, double /*dual_length*/, double /*length*/,
                             Index /*trials*/, const ::Ipopt::IpoptData* /*data*/,
                             ::Ipopt::IpoptCalculatedQuantities* known) override {
    const bool restores = mode == ::Ipopt::RestorationPhaseMode;
    last_ = {objective, restores ? last_.violation : violation,
             restores ? HUGE_VAL : slope_at(derivatives_.x, slope),
             known->curr_complementarity(0, ::Ipopt::NORM_1)};
    if (is_square_ && !restores) {
      last_.slope = last_.gap = 0;
    }
    const bool had_verdict = verdict_.has_value();
    verdict_ = convergence_.check(last_);
    const auto observe = [&] {
      observer_(last_);
      return functions_.last_outcome();
    };
    const bool ends_by_itself = is_square_ && verdict_ == Status::converged && !had_verdict;
    return call_unlocked(observe) != Evaluation::stop && (!verdict_ || ends_by_itself);
  }

  void finalize_solution(::Ipopt::SolverReturn /*status*/, Index n, const double* x,
                         const double* z_lower, const double* z_upper, Index m, const double* /*c*/,
                         const double* lambda, double /*objective*/,
                         const ::Ipopt::IpoptData* /*data*/,
                         ::Ipopt::IpoptCalculatedQuantities* /*known*/) override {
    if (convergence_.iterates() == 0) {
      return;
    }
    found_.x.assign(x, x + n);
    found_.multipliers.assign(lambda, lambda + m);
    found_.bound_multipliers.resize(found_.x.size());
    std::transform(z_upper, z_upper + n, z_lower, found_.bound_multipliers.begin(), std::minus());
  }

 private:
  // Ipopt asks for the objective and the constraints apart, but one evaluation gives both.
  struct LastEvaluation {
    std::vector<double> x{};
    bool ok = false;
  };

  // Other threads may use Ipopt while this one is in the user's code.
  template <class Call>
  Evaluation call_unlocked(Call call) {
    lock_.unlock();
    const Evaluation outcome = functions_.guard(call);
    lock_.lock();
    return outcome;
  }

  template <class Call>
  bool evaluate_once(LastEvaluation& last, const double* x, Call call) {
    if (!std::ranges::equal(last.x, ConstVector(x, gradient_.size()))) {
      last.x.assign(x, x + gradient_.size());
      last.ok = call_unlocked([&] { return call(last.x); }) == Evaluation::ok;
    }
    return last.ok;
  }

  bool has_values(const double* x) {
    return evaluate_once(values_, x, [&](ConstVector at) {
      return functions_.values(at, objective_, constraints_);
    });
  }

  bool has_derivatives(const double* x) {
    return evaluate_once(derivatives_, x, [&](ConstVector at) {
      return functions_.derivatives(at, gradient_, jacobian_);
    });
  }

  [[nodiscard]] Status status_for(::Ipopt::ApplicationReturnStatus status) const {
    switch (status) {
      case ::Ipopt::Infeasible_Problem_Detected:
        return Status::infeasible;
      case ::Ipopt::Maximum_Iterations_Exceeded:
        return Status::too_many_iterations;
      case ::Ipopt::Solve_Succeeded:
      case ::Ipopt::Solved_To_Acceptable_Level:
      case ::Ipopt::Feasible_Point_Found:
      case ::Ipopt::Search_Direction_Becomes_Too_Small:
      case ::Ipopt::Restoration_Failed:
      case ::Ipopt::Error_In_Step_Computation:
        return convergence_.stall_status();
      default:
        return Status::optimizer_failed;
    }
  }

  const Program& program_;
  const Observer& observer_;
  std::unique_lock<std::mutex>& lock_;
  // Of a square program Ipopt only seeks a feasible point, and finds the multipliers afterwards.
  bool is_square_ = is_square(program_);
  GuardedProgram functions_{program_};

  LastEvaluation values_;
  LastEvaluation derivatives_;
  double objective_ = 0;
  std::vector<double> constraints_ = std::vector<double>(program_.constraints.size());
  std::vector<double> gradient_ = std::vector<double>(program_.guess.size());
  std::vector<double> jacobian_ = std::vector<double>(program_.pattern.size());

  Quality last_;
  ConvergenceTest convergence_;
  std::optional<Status> verdict_;
  Minimum found_{.x = program_.guess};
};

// Variables and constraints are scaled to about 1, so a bound beyond 30 is far.
bool has_a_far_bound(const Program& program) {
  const auto is_far = [](double bound) { return std::isfinite(bound) && std::abs(bound) > 30; };
  const auto either = [&](const Bounds& bounds) {
    return !bounds.is_equality() && (is_far(bounds.lower) || is_far(bounds.upper));
  };
  return std::ranges::any_of(program.bounds, either) ||
         std::ranges::any_of(program.constraints, either);
}

// The program is scaled already, and its bounds may be the edge of a model's domain. Integrations
// cost more than Ipopt's algebra, so it may remember far more steps than its usual six.
void choose_defaults(::Ipopt::OptionsList& options, const Program& program,
                     const Termination& termination) {
  options.SetStringValue("nlp_scaling_method", "none");
  options.SetNumericValue("bound_relax_factor", 0);
  options.SetNumericValue("tol", 1e-15);
  options.SetNumericValue("constr_viol_tol", termination.feasibility);
  options.SetNumericValue("mu_min", 1e-16);
  options.SetIntegerValue("acceptable_iter", 0);
  options.SetIntegerValue("max_iter", std::numeric_limits<Index>::max());
  options.SetStringValue("mu_strategy", "adaptive");
  // Ipopt starts its multipliers at 1, so its first barrier grows with the distance of the bounds,
  // and far ones drive it away from the guess. With near ones that start takes fewer iterations.
  if (has_a_far_bound(program)) {
    options.SetStringValue("bound_mult_init_method", "mu-based");
  }
  if (!program.is_least_distance) {
    options.SetStringValue("hessian_approximation", "limited-memory");
    options.SetIntegerValue("limited_memory_max_history", 50);
  }
}

}  // namespace

Minimum Ipopt::minimize(const Program& program, const Termination& termination,
                        const Observer& observer) const {
  if (const auto complaint = check_program(program)) {
    return invalid_input(program, *complaint);
  }
  std::unique_lock lock(ipopt_mutex);
  const ::Ipopt::SmartPtr<::Ipopt::IpoptApplication> application =
      new ::Ipopt::IpoptApplication(/*create_console_out=*/false);
  choose_defaults(*application->Options(), program, termination);
  std::istringstream settings(settings_);
  if (application->Initialize(settings) != ::Ipopt::Solve_Succeeded) {
    return invalid_input(program, "Ipopt refuses the settings \"" + settings_ + "\".");
  }
  auto* const adapter = new Adapter(program, termination, observer, lock);
  const ::Ipopt::SmartPtr<::Ipopt::TNLP> owner = adapter;
  return adapter->conclude(application->OptimizeTNLP(owner));
}

}  // namespace smoothdae::optimal
