// After section 4 of Petzold, Serban, Li, Raha and Cao, who give the idea but no formulas.
//
// Differentiate a constraint along s' = f until an algebraic variable shows: at level 0 it has
// index 1, at level 1 index 2, and at level 2 index 3. With H for those derivatives of the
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
#include <functional>
#include <numeric>

#include "api/complaints.hpp"
#include "linear/vectors.hpp"
#include "structure/dense.hpp"
#include "structure/memory.hpp"
#include "structure/naming.hpp"

namespace smoothdae::structure {
namespace {

using diagnosis::rounded;
using Indices = std::vector<std::size_t>;

constexpr std::size_t levels = 3;

// The rows are f, and then the constraints at each level. The columns are s, and then w.
class Expansion {
 public:
  Expansion(const PathModel& model, const SeriesEquations& equations)
      : model_(model), equations_(equations) {}

  [[nodiscard]] std::size_t row_of(std::size_t constraint, std::size_t level) const {
    return model_.states.size() + level * model_.roles.size() + constraint;
  }

  // Each pass finds one more term of the states' series, with w held fixed.
  [[nodiscard]] Dense values(ConstVector x) const {
    const std::size_t states = model_.states.size();
    std::vector<Series> all(x.begin(), x.end());
    const std::vector<Series> p(model_.parameters.begin(), model_.parameters.end());
    std::vector<Series> f(states, std::nan(""));
    std::vector<Series> g(model_.roles.size(), std::nan(""));
    Dense result(row_of(0, levels), 1);
    for (std::size_t level = 0; level < levels; ++level) {
      equations_(Series::line(model_.t0, 1), ConstSeries(all).first(states),
                 ConstSeries(all).subspan(states), p, f, g);
      for (std::size_t j = 0; j < states; ++j) {
        all[j][level + 1] = f[j][level] / static_cast<double>(level + 1);
        result(j, 0) = f[j][0];
      }
      for (std::size_t i = 0; i < g.size(); ++i) {
        result(row_of(i, level), 0) = g[i][level] * (level == 2 ? 2 : 1);
      }
    }
    return result;
  }

  // Whether each row changes at all as x[j] moves, near or far. A guess of zero tells no size.
  [[nodiscard]] std::vector<bool> rows_with(std::vector<double> x, std::size_t j) const {
    const Dense base = values(x);
    const double value = x[j];
    std::vector<bool> changes(base.rows());
    for (const double share : {1e-3, 1e3, 1e9}) {
      x[j] = value + share * std::max(std::abs(value), 1.0);
      const Dense change = values(x) - base;
      for (std::size_t i = 0; i < changes.size(); ++i) {
        changes[i] = changes[i] || std::abs(change(i, 0)) > 0;
      }
    }
    return changes;
  }

  [[nodiscard]] Dense slopes(const std::vector<double>& x) const {
    const Dense base = values(x);
    Dense result(base.rows(), x.size());
    for (std::size_t j = 0; j < x.size(); ++j) {
      const bool is_algebraic = j >= model_.states.size();
      std::vector<bool> is_lost = is_algebraic ? rows_with(x, j) : std::vector<bool>(base.rows());
      double step = 1e-5 * std::max(std::abs(x[j]), 1e-3);
      // Where the change is lost in the round-off of its row, a longer step is taken.
      for (int round = 0; round < 6; ++round) {
        const Dense change = difference(x, j, step);
        for (std::size_t i = 0; i < base.rows(); ++i) {
          if (round == 0 || (is_lost[i] && std::isfinite(change(i, 0)))) {
            result(i, j) = change(i, 0) / (2 * step);
            is_lost[i] = is_lost[i] && std::abs(change(i, 0)) <= 1e-9 * std::abs(base(i, 0));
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
  [[nodiscard]] Dense difference(std::vector<double> x, std::size_t j, double step) const {
    x[j] += step;
    const Dense ahead = values(x);
    x[j] -= 2 * step;
    return ahead - values(x);
  }

  const PathModel& model_;
  const SeriesEquations& equations_;
};

// What is in the DAE.
struct Admitted {
  Indices hidden{};      // The rows of H.
  Indices confining{};   // The rows of the constraints of index 2.
  Indices determined{};  // Columns.
};

class Partitioner {
 public:
  Partitioner(const PathModel& model, const SeriesEquations& equations)
      : model_(model), expansion_(model, equations), x_(model.states), states_(x_.size()) {
    x_.insert(x_.end(), model.algebraic.begin(), model.algebraic.end());
    std::iota(states_.begin(), states_.end(), 0);
    slopes_ = expansion_.slopes(x_);
    has_algebraic_.resize(slopes_.rows());
    for (std::size_t j = states_.size(); j < x_.size(); ++j) {
      const std::vector<bool> own = expansion_.rows_with(x_, j);
      std::transform(own.begin(), own.end(), has_algebraic_.begin(), has_algebraic_.begin(),
                     std::logical_or());
    }
  }

  // Physical constraints have the first pick of the variables, and low indices before high ones.
  Partition run() {
    if (!linear::all_finite(slopes_.entries())) {
      return {Status::failed,
              "the equations are not finite at their initial values or near them, or not stored"};
    }
    Partition result{.decisions = std::vector<Decision>(model_.roles.size())};
    for (const Role role : {Role::physical, Role::path}) {
      for (std::size_t level = 0; level <= levels; ++level) {
        for (std::size_t i = 0; i < model_.roles.size(); ++i) {
          if (model_.roles[i] == role && result.decisions[i].reason.empty() &&
              level_of(i) == level) {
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
  // The first at which an algebraic variable shows, or else one beyond them.
  [[nodiscard]] std::size_t level_of(std::size_t constraint) const {
    std::size_t level = 0;
    while (level < levels && !has_algebraic_[expansion_.row_of(constraint, level)]) {
      ++level;
    }
    return level;
  }

  // The slopes by w, with the largest in each row brought to 1, since its unit is arbitrary.
  [[nodiscard]] Dense with_even_rows() const {
    Dense even = slopes_;
    for (std::size_t i = 0; i < even.rows(); ++i) {
      double largest = 0;
      for (std::size_t j = states_.size(); j < x_.size(); ++j) {
        largest = std::max(largest, std::abs(even(i, j)));
      }
      for (std::size_t j = states_.size(); j < x_.size() && largest > 0; ++j) {
        even(i, j) /= largest;
      }
    }
    return even;
  }

  // For each algebraic variable, how far from singular its column leaves H_w, or else NaN.
  [[nodiscard]] std::vector<double> clearances(Admitted with) const {
    const Dense even = with_even_rows();
    std::vector<double> all;
    with.determined.emplace_back();
    for (std::size_t j = states_.size(); j < x_.size(); ++j) {
      with.determined.back() = j;
      const std::vector<double> values = even.part(with.hidden, with.determined).singular_values();
      all.push_back(values.back() / std::max(values.front(), 1.0));
    }
    return all;
  }

  // Newton's method for H = 0.
  [[nodiscard]] std::optional<std::vector<double>> consistent(const Admitted& with) const {
    std::vector<double> x = x_;
    for (int iteration = 0; iteration < 50 && linear::all_finite(x); ++iteration) {
      const Dense step = expansion_.slopes(x)
                             .part(with.hidden, with.determined)
                             .solve(expansion_.values(x).part(with.hidden, {0}));
      bool has_settled = true;
      for (std::size_t k = 0; k < with.determined.size(); ++k) {
        double& value = x[with.determined[k]] -= step(k, 0);
        has_settled = has_settled && std::abs(step(k, 0)) <= 1e-9 * std::max(std::abs(value), 1e-3);
      }
      if (has_settled) {
        return x;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] double growth(const Admitted& dae, const Dense& slopes) const {
    const Dense following =
        slopes.part(dae.hidden, dae.determined).solve(slopes.part(dae.hidden, states_));
    const Dense a =
        slopes.part(states_, states_) - slopes.part(states_, dae.determined) * following;
    const Dense plane = slopes.part(dae.confining, states_).null_space();
    return linear::all_finite(a.entries()) ? (plane.transposed() * a * plane).logarithmic_norm()
                                           : HUGE_VAL;
  }

  // Only the first failure is told, since later ones may follow from it.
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
    Admitted with = dae_;
    with.hidden.push_back(expansion_.row_of(constraint, level));
    if (level > 0) {
      with.confining.push_back(expansion_.row_of(constraint, level - 1));
    }
    const std::vector<double> clearance = clearances(with);
    const auto best =
        std::ranges::max_element(clearance, {}, [](double own) { return std::fmax(own, 0); });
    const bool is_regular = *best > 1e-8;
    if (!is_regular && !linear::all_finite(clearance)) {
      return fail(constraint,
                  "its slopes are not finite where the constraints before it hold, or LAPACK finds "
                  "no singular values for them");
    }
    if (!is_regular) {
      return {.reason = "no algebraic variable is left for it to determine, at least at the guess"};
    }
    with.determined.push_back(states_.size() + static_cast<std::size_t>(best - clearance.begin()));
    return try_to_admit(constraint, level, with);
  }

  // The constraint and its variable are the last of `with`.
  Decision try_to_admit(std::size_t constraint, std::size_t level, const Admitted& with) {
    const bool is_physical = model_.roles[constraint] == Role::physical;
    const std::size_t column = with.determined.back();
    const std::optional<std::vector<double>> x = consistent(with);
    const std::string name = name_of(column, model_.names.variables, "variable");
    if (!x) {
      return {.reason = "no value of " + name + " was found that meets it"};
    }
    const Dense slopes = expansion_.slopes(*x);
    Decision decision{.variable = column - states_.size(),
                      .growth_without = growth(dae_, slopes),
                      .growth_with = growth(with, slopes)};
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
      dae_ = with;
      x_ = *x;
      slopes_ = slopes;
    }
    return decision;
  }

  const PathModel& model_;
  Expansion expansion_;
  std::vector<double> x_;  // s, and then w.
  Indices states_;
  Dense slopes_{0, 0};
  std::vector<bool> has_algebraic_;  // For each row.
  Admitted dae_;
  std::string failure_;
};

api::Complaint check(const PathModel& model, const SeriesEquations& equations) {
  const auto check_names = [](const char* field, std::size_t given, std::size_t count,
                              const char* things) {
    return given == 0 ? std::nullopt : api::check_length(field, given, count, things);
  };
  if (!equations) {
    return "the equations are not set";
  }
  return api::first_of({
      api::require(!model.states.empty(), "the number of states", 0, "positive"),
      api::require_finite("t0", model.t0),
      api::check_vector("states", model.states, model.states.size()),
      api::check_vector("algebraic", model.algebraic, model.algebraic.size()),
      api::check_vector("parameters", model.parameters, model.parameters.size()),
      api::require_positive("interval", model.interval),
      check_names("names.variables", model.names.variables.size(),
                  model.states.size() + model.algebraic.size(), "variables"),
      check_names("names.equations", model.names.equations.size(), model.roles.size(),
                  "constraints"),
  });
}

}  // namespace

Partition partition(const PathModel& model, const SeriesEquations& equations) {
  if (const api::Complaint complaint = check(model, equations)) {
    return {Status::invalid_input, *complaint};
  }
  return within_the_memory(model.roles.size(), [&] { return Partitioner(model, equations).run(); });
}

std::string Partition::report(const PathModel& model) const {
  constexpr std::array places = {"in the DAE, at index 1", "in the DAE, at index 2",
                                 "in the DAE, differentiated once to index 2", "to the optimiser"};
  std::string words = message;
  for (std::size_t i = 0; i < decisions.size(); ++i) {
    words += words.empty() ? "" : "\n";
    words += name_of(i, model.names.equations, "g") + ": " +
             places.at(static_cast<std::size_t>(decisions[i].placement)) + "; " +
             decisions[i].reason;
  }
  return words;
}

}  // namespace smoothdae::structure
