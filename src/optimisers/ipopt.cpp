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

#include "optimal/quality.hpp"
#include "optimal/referee.hpp"
#include "optimisers/finite.hpp"
#include "optimisers/guard.hpp"
#include "optimisers/refusal.hpp"

namespace smoothdae::optimal {
namespace {

using ::Ipopt::Index;

// Ipopt before 3.14 and MUMPS keep their state in globals.
std::mutex turns;

// Whether the equalities are as many as the variables that can move.
bool is_square(const Program& program) {
  const auto fixed = std::ranges::count_if(program.constraints, &Bounds::is_equality) +
                     std::ranges::count_if(program.bounds, &Bounds::is_equality);
  return std::cmp_equal(fixed, program.guess.size());
}

class Adapter final : public ::Ipopt::TNLP {
 public:
  Adapter(const Program& program, const Termination& termination, const Observer& observer,
          std::unique_lock<std::mutex>& turn)
      : program_(program),
        observer_(observer),
        turn_(turn),
        constraints_(program.constraints.size()),
        gradient_(program.guess.size()),
        jacobian_(program.pattern.size()),
        referee_(termination),
        found_{.x = program.guess} {}

  Minimum conclude(::Ipopt::ApplicationReturnStatus status) {
    guard_.rethrow();
    if (status == ::Ipopt::Insufficient_Memory) {
      throw std::bad_alloc();
    }
    found_.status = end_ ? *end_ : status_for(status);
    if (found_.status == Status::optimizer_failed) {
      found_.message = "Ipopt's status is " + std::to_string(status) + ".";
    } else if (found_.status == Status::evaluation_failed) {
      found_.message = functions_.complaint();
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

  // Only a least-distance program is asked for it.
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

  // The test for the end is ours, so that it means the same for every optimiser.
  bool intermediate_callback(::Ipopt::AlgorithmMode mode, Index /*iteration*/, double objective,
                             double violation, double slope, double /*mu*/, double /*step*/,
                             double /*regularisation*/, double /*dual_length*/, double /*length*/,
                             Index /*trials*/, const ::Ipopt::IpoptData* /*data*/,
                             ::Ipopt::IpoptCalculatedQuantities* known) override {
    const bool restores = mode == ::Ipopt::RestorationPhaseMode;
    last_ = {objective, restores ? last_.violation : violation,
             restores ? HUGE_VAL : slope * remoteness(derivatives_.x),
             known->curr_complementarity(0, ::Ipopt::NORM_1)};
    if (is_square_ && !restores) {
      last_.slope = last_.gap = 0;
    }
    const bool had_its_chance = end_.has_value();
    end_ = referee_.see(last_);
    const auto observe = [&] {
      observer_(last_);
      return guard_.last();
    };
    const bool ends_by_itself = is_square_ && end_ == Status::converged && !had_its_chance;
    return out_of_turn(observe) != Evaluation::stop && (!end_ || ends_by_itself);
  }

  void finalize_solution(::Ipopt::SolverReturn /*status*/, Index n, const double* x,
                         const double* z_lower, const double* z_upper, Index m, const double* /*c*/,
                         const double* lambda, double /*objective*/,
                         const ::Ipopt::IpoptData* /*data*/,
                         ::Ipopt::IpoptCalculatedQuantities* /*known*/) override {
    if (referee_.iterates() == 0) {
      return;
    }
    found_.x.assign(x, x + n);
    found_.multipliers.assign(lambda, lambda + m);
    found_.bound_multipliers.resize(found_.x.size());
    std::transform(z_upper, z_upper + n, z_lower, found_.bound_multipliers.begin(), std::minus());
  }

 private:
  // What was asked for last, and how that went.
  struct Request {
    std::vector<double> x{};
    bool ok = false;
  };

  template <class Call>
  Evaluation out_of_turn(Call call) {
    turn_.unlock();
    const Evaluation outcome = guard_(call);
    turn_.lock();
    return outcome;
  }

  template <class Call>
  bool answer(Request& last, const double* x, Call call) {
    if (!std::ranges::equal(last.x, ConstVector(x, gradient_.size()))) {
      last.x.assign(x, x + gradient_.size());
      last.ok = out_of_turn([&] { return call(last.x); }) == Evaluation::ok;
    }
    return last.ok;
  }

  bool has_values(const double* x) {
    return answer(values_, x,
                  [&](ConstVector at) { return functions_.values(at, objective_, constraints_); });
  }

  bool has_derivatives(const double* x) {
    return answer(derivatives_, x,
                  [&](ConstVector at) { return functions_.derivatives(at, gradient_, jacobian_); });
  }

  [[nodiscard]] Status status_for(::Ipopt::ApplicationReturnStatus status) const {
    if (guard_.last() != Evaluation::ok) {
      return status_of(guard_.last());
    }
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
        return referee_.stall();
      default:
        return Status::optimizer_failed;
    }
  }

  const Program& program_;
  const Observer& observer_;
  std::unique_lock<std::mutex>& turn_;
  // Ipopt only seeks a feasible point then, and finds the multipliers once it has one.
  bool is_square_ = is_square(program_);
  FiniteFunctions functions_{program_};
  Guard guard_;

  Request values_;
  Request derivatives_;
  double objective_ = 0;
  std::vector<double> constraints_;
  std::vector<double> gradient_;
  std::vector<double> jacobian_;

  Quality last_;
  Referee referee_;
  std::optional<Status> end_;
  Minimum found_;
};

// The program is scaled already, and its bounds may be the edge of a model's domain. Integrations
// cost more than Ipopt's algebra, so it may remember far more steps than its usual six.
// Variables and constraints are scaled to about 1.
bool has_a_far_bound(const Program& program) {
  const auto is_far = [](double bound) { return std::isfinite(bound) && std::abs(bound) > 30; };
  const auto either = [&](const Bounds& bounds) {
    return !bounds.is_equality() && (is_far(bounds.lower) || is_far(bounds.upper));
  };
  return std::ranges::any_of(program.bounds, either) ||
         std::ranges::any_of(program.constraints, either);
}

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
  if (std::optional<Minimum> refusal = refuse(program)) {
    return *refusal;
  }
  std::unique_lock turn(turns);
  const ::Ipopt::SmartPtr<::Ipopt::IpoptApplication> application =
      new ::Ipopt::IpoptApplication(/*create_console_out=*/false);
  choose_defaults(*application->Options(), program, termination);
  std::istringstream settings(settings_);
  if (application->Initialize(settings) != ::Ipopt::Solve_Succeeded) {
    return {.status = Status::invalid_input,
            .message = "Ipopt refuses the settings \"" + settings_ + "\".",
            .x = program.guess};
  }
  auto* const adapter = new Adapter(program, termination, observer, turn);
  const ::Ipopt::SmartPtr<::Ipopt::TNLP> owner = adapter;
  return adapter->conclude(application->OptimizeTNLP(owner));
}

}  // namespace smoothdae::optimal
