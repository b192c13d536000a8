// This follows section 4 of Petzold, Serban, Li, Raha and Cao, who give the idea but no formulas.
//
// The level of a constraint is the number of its Lie derivatives along s' = f that it takes for an
// algebraic variable to appear. Its index is the level plus 1. With H for those derivatives of the
// constraints in the DAE, and w for the variables that they determine, errors in s obey
//
//   e' = (f_s - f_w H_w^-1 H_s) e.
//
// A constraint of index 2 also confines e to its tangent plane. The measure of stability is the
// logarithmic norm of that matrix within those planes.
#include "smoothdae/structure/partition.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/complaints.hpp"
#include "base/vectors.hpp"
#include "linear/dense_algebra.hpp"
#include "structure/memory.hpp"
#include "structure/naming.hpp"

namespace smoothdae::structure {
namespace {

using base::rounded;
using linear::DenseMatrix;
using Indices = std::vector<std::size_t>;

constexpr std::size_t levels = 3;

// Evaluates f and the Lie derivatives of the constraints, as functions of x = (s, w). The rows are
// f, and then the constraints at each level.
class LieDerivatives {
 public:
  LieDerivatives(const PathModel& model, const SeriesEquations& equations)
      : model_(model), equations_(equations) {}

  [[nodiscard]] std::size_t row_of(std::size_t constraint, std::size_t level) const {
    return model_.states.size() + level * model_.roles.size() + constraint;
  }

  // Each pass finds one more Taylor coefficient of the states, with w held fixed. Derivative k of a
  // constraint is k! times its coefficient k.
  [[nodiscard]] std::vector<double> values(ConstVector x) const {
    const std::size_t states = model_.states.size();
    std::vector<Series> all(x.begin(), x.end());
    const std::vector<Series> p(model_.parameters.begin(), model_.parameters.end());
    std::vector<Series> f(states, std::nan(""));
    std::vector<Series> g(model_.roles.size(), std::nan(""));
    std::vector<double> result(row_of(0, levels));
    for (std::size_t level = 0; level < levels; ++level) {
      equations_(Series::line(model_.t0, 1), ConstSeries(all).first(states),
                 ConstSeries(all).subspan(states), p, f, g);
      for (std::size_t j = 0; j < states; ++j) {
        all[j][level + 1] = f[j][level] / static_cast<double>(level + 1);
        result[j] = f[j][0];
      }
      for (std::size_t i = 0; i < g.size(); ++i) {
        result[row_of(i, level)] = g[i][level] * (level == 2 ? 2 : 1);
      }
    }
    return result;
  }

  // Tells for each row whether it depends on x[j]. Both small and huge increments are tried, since
  // a guess of zero gives no scale.
  [[nodiscard]] std::vector<bool> rows_depending_on(std::vector<double> x, std::size_t j) const {
    const std::vector<double> base = values(x);
    const double value = x[j];
    std::vector<bool> changes(base.size());
    for (const double increment : {1e-3, 1e3, 1e9}) {
      x[j] = value + increment * std::max(std::abs(value), 1.0);
      const std::vector<double> moved = values(x);
      for (std::size_t i = 0; i < changes.size(); ++i) {
        changes[i] = changes[i] || std::abs(moved[i] - base[i]) > 0;
      }
    }
    return changes;
  }

  // Returns the Jacobian by central differences.
  [[nodiscard]] DenseMatrix jacobian(const std::vector<double>& x) const {
    const std::vector<double> base = values(x);
    DenseMatrix result{base.size(), x.size()};
    for (std::size_t j = 0; j < x.size(); ++j) {
      const bool is_algebraic = j >= model_.states.size();
      std::vector<bool> is_lost =
          is_algebraic ? rows_depending_on(x, j) : std::vector<bool>(base.size());
      double step = 1e-5 * std::max(std::abs(x[j]), 1e-3);
      // Where the change is lost in the round-off of its row, a longer step is taken.
      for (int round = 0; round < 6; ++round) {
        const std::vector<double> change = difference(x, j, step);
        for (std::size_t i = 0; i < base.size(); ++i) {
          if (round == 0 || (is_lost[i] && std::isfinite(change[i]))) {
            result(i, j) = change[i] / (2 * step);
            is_lost[i] = is_lost[i] && std::abs(change[i]) <= 1e-9 * std::abs(base[i]);
          }
        }
        step *= 1e3;
        if (std::ranges::count(is_lost, true) == 0) {
          break;
        }
      }
    }
    return result;
  }

 private:
  [[nodiscard]] std::vector<double> difference(std::vector<double> x, std::size_t j,
                                               double step) const {
    x[j] += step;
    std::vector<double> change = values(x);
    x[j] -= 2 * step;
    add_multiple(change, -1, values(x));
    return change;
  }

  const PathModel& model_;
  const SeriesEquations& equations_;
};

// The constraints that are in the DAE so far, as rows and columns of the Lie derivatives' Jacobian.
struct ConstraintSet {
  Indices hidden{};      // The rows of H.
  Indices confining{};   // The rows of the constraints of index 2, which confine the errors.
  Indices determined{};  // The columns of the algebraic variables that H determines.
};

class Partitioner {
 public:
  Partitioner(const PathModel& model, const SeriesEquations& equations)
      : model_(model),
        lie_(model, equations),
        x_(model.states),
        states_(x_.size()),
        level_of_(model.roles.size(), levels) {
    x_.insert(x_.end(), model.algebraic.begin(), model.algebraic.end());
    std::iota(states_.begin(), states_.end(), 0);
    jacobian_ = lie_.jacobian(x_);
    for (std::size_t j = states_.size(); j < x_.size(); ++j) {
      const std::vector<bool> depends = lie_.rows_depending_on(x_, j);
      for (std::size_t i = 0; i < level_of_.size(); ++i) {
        for (std::size_t level = 0; level < level_of_[i]; ++level) {
          if (depends[lie_.row_of(i, level)]) {
            level_of_[i] = level;
          }
        }
      }
    }
  }

  // Physical constraints have the first pick of the variables, and low indices before high ones.
  Partition run() {
    if (!all_finite(jacobian_.entries)) {
      return {Status::failed,
              "the equations are not finite at their initial values or near them, or not stored"};
    }
    Partition result{.decisions = std::vector<Decision>(model_.roles.size())};
    for (const Role role : {Role::physical, Role::path}) {
      for (std::size_t level = 0; level <= levels; ++level) {
        for (std::size_t i = 0; i < model_.roles.size(); ++i) {
          if (model_.roles[i] == role && level_of_[i] == level) {
            result.decisions[i] = decide(i, level);
          }
        }
      }
    }
    if (!failure_.empty()) {
      return {Status::failed, failure_};
    }
    result.algebraic.assign(x_.begin() + std::ssize(states_), x_.end());
    return result;
  }

 private:
  // Returns the Jacobian with each row of its w part scaled to a largest entry of 1, since the unit
  // of a constraint is arbitrary.
  [[nodiscard]] DenseMatrix equilibrated_jacobian() const {
    DenseMatrix scaled = jacobian_;
    for (std::size_t i = 0; i < scaled.rows; ++i) {
      double largest = 0;
      for (std::size_t j = states_.size(); j < x_.size(); ++j) {
        largest = std::max(largest, std::abs(scaled(i, j)));
      }
      for (std::size_t j = states_.size(); j < x_.size() && largest > 0; ++j) {
        scaled(i, j) /= largest;
      }
    }
    return scaled;
  }

  // Returns for each algebraic variable how far H_w is from singular if that variable's column is
  // added: sigma_min / max(sigma_max, 1), or NaN if there are no singular values.
  [[nodiscard]] std::vector<double> reciprocal_conditions(ConstraintSet trial) const {
    const DenseMatrix scaled = equilibrated_jacobian();
    std::vector<double> all;
    trial.determined.emplace_back();
    for (std::size_t j = states_.size(); j < x_.size(); ++j) {
      trial.determined.back() = j;
      const std::vector<double> values =
          singular_values(scaled.submatrix(trial.hidden, trial.determined));
      all.push_back(values.back() / std::max(values.front(), 1.0));
    }
    return all;
  }

  // Solves H = 0 for the determined variables by Newton's method.
  [[nodiscard]] std::optional<std::vector<double>> consistent_values(
      const ConstraintSet& trial) const {
    std::vector<double> x = x_;
    for (int iteration = 0; iteration < 50 && all_finite(x); ++iteration) {
      const DenseMatrix residuals{jacobian_.rows, 1, lie_.values(x)};
      const DenseMatrix step = solve(lie_.jacobian(x).submatrix(trial.hidden, trial.determined),
                                     residuals.submatrix(trial.hidden, {0}));
      bool has_converged = true;
      for (std::size_t k = 0; k < trial.determined.size(); ++k) {
        double& value = x[trial.determined[k]] -= step(k, 0);
        has_converged =
            has_converged && std::abs(step(k, 0)) <= 1e-9 * std::max(std::abs(value), 1e-3);
      }
      if (has_converged) {
        return x;
      }
    }
    return std::nullopt;
  }

  // Returns the logarithmic norm of f_s - f_w H_w^-1 H_s within the tangent planes.
  [[nodiscard]] double growth(const ConstraintSet& dae, const DenseMatrix& jacobian) const {
    const DenseMatrix elimination = solve(jacobian.submatrix(dae.hidden, dae.determined),
                                          jacobian.submatrix(dae.hidden, states_));
    const DenseMatrix a = add_product(jacobian.submatrix(states_, states_), -1,
                                      jacobian.submatrix(states_, dae.determined), elimination);
    return all_finite(a.entries) ? logarithmic_norm(a, jacobian.submatrix(dae.confining, states_))
                                 : HUGE_VAL;
  }

  // Only the first failure is reported, since later ones may follow from it.
  Decision fail(std::size_t constraint, const std::string& cause) {
    if (failure_.empty()) {
      failure_ = name_of(constraint, model_.names.equations, "g") + " cannot be placed: " + cause;
    }
    return {.reason = cause};
  }

  Decision decide(std::size_t constraint, std::size_t level) {
    if (level == levels) {
      return {.reason = "no algebraic variable shows in two derivatives, so its index is above 3"};
    }
    if (level == 2 && model_.roles[constraint] != Role::physical) {
      return {.reason = "its index is 3 or more, and it is not physical"};
    }
    ConstraintSet trial = dae_;
    trial.hidden.push_back(lie_.row_of(constraint, level));
    if (level > 0) {
      trial.confining.push_back(lie_.row_of(constraint, level - 1));
    }
    const std::vector<double> rcond = reciprocal_conditions(trial);
    const auto best =
        std::ranges::max_element(rcond, {}, [](double own) { return std::fmax(own, 0); });
    const bool is_regular = *best > 1e-8;
    if (!is_regular && !all_finite(rcond)) {
      return fail(constraint,
                  "its slopes are not finite where the constraints before it hold, or LAPACK finds "
                  "no singular values for them");
    }
    if (!is_regular) {
      return {.reason = "no algebraic variable is left for it to determine, at least at the guess"};
    }
    trial.determined.push_back(states_.size() + static_cast<std::size_t>(best - rcond.begin()));
    return try_to_admit(constraint, level, trial);
  }

  // `trial` is the DAE with this constraint and its variable appended.
  Decision try_to_admit(std::size_t constraint, std::size_t level, const ConstraintSet& trial) {
    const bool is_physical = model_.roles[constraint] == Role::physical;
    const std::size_t column = trial.determined.back();
    const std::optional<std::vector<double>> x = consistent_values(trial);
    const std::string name = name_of(column, model_.names.variables, "variable");
    if (!x) {
      return {.reason = "no value of " + name + " was found that meets it"};
    }
    const DenseMatrix jacobian = lie_.jacobian(*x);
    Decision decision{.variable = column - states_.size(),
                      .growth_without = growth(dae_, jacobian),
                      .growth_with = growth(trial, jacobian)};
    if (std::isnan(decision.growth_without) || std::isnan(decision.growth_with)) {
      return fail(constraint,
                  "the logarithmic norm of the dynamics overflows, or LAPACK finds none");
    }
    const bool has_no_free_state = decision.growth_with == -HUGE_VAL;
    const bool is_stable = has_no_free_state ||
                           (decision.growth_with - decision.growth_without) * model_.interval <= 1;
    decision.reason = "it " +
                      std::string(is_physical || is_stable ? "determines " : "would determine ") +
                      name + ", and the logarithmic norm goes from " +
                      rounded(decision.growth_without) + " to " + rounded(decision.growth_with);
    if (is_physical || is_stable) {
      decision.placement = static_cast<Placement>(level);
      dae_ = trial;
      x_ = *x;
      jacobian_ = jacobian;
    }
    return decision;
  }

  const PathModel& model_;
  LieDerivatives lie_;
  std::vector<double> x_;  // s, and then w.
  Indices states_;
  Indices level_of_;      // For each constraint. It is `levels` if no algebraic variable appears.
  DenseMatrix jacobian_;  // At x_.
  ConstraintSet dae_;
  std::string failure_;
};

Complaint check(const PathModel& model, const SeriesEquations& equations) {
  const auto check_names = [](const char* field, std::size_t given, std::size_t count,
                              const char* things) {
    return given == 0 ? std::nullopt : check_length(field, given, count, things);
  };
  if (!equations) {
    return "the equations are not set";
  }
  return first_of({
      base::require(!model.states.empty(), "the number of states", 0, "positive"),
      require_finite("t0", model.t0),
      check_vector("states", model.states, model.states.size()),
      check_vector("algebraic", model.algebraic, model.algebraic.size()),
      check_vector("parameters", model.parameters, model.parameters.size()),
      require_positive("interval", model.interval),
      check_names("names.variables", model.names.variables.size(),
                  model.states.size() + model.algebraic.size(), "variables"),
      check_names("names.equations", model.names.equations.size(), model.roles.size(),
                  "constraints"),
  });
}

}  // namespace

Partition partition(const PathModel& model, const SeriesEquations& equations) {
  if (const Complaint complaint = check(model, equations)) {
    return {Status::invalid_input, *complaint};
  }
  return catch_out_of_memory(model.roles.size(),
                             [&] { return Partitioner(model, equations).run(); });
}

std::string Partition::report(const PathModel& model) const {
  constexpr std::array places = {"in the DAE, at index 1", "in the DAE, at index 2",
                                 "in the DAE, differentiated once to index 2", "to the optimiser"};
  std::string text = message;
  for (std::size_t i = 0; i < decisions.size(); ++i) {
    text += text.empty() ? "" : "\n";
    text += name_of(i, model.names.equations, "g") + ": " +
            places.at(static_cast<std::size_t>(decisions[i].placement)) + "; " +
            decisions[i].reason;
  }
  return text;
}

}  // namespace smoothdae::structure
