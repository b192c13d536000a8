#include "optimal/restart.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "linear/sampler.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::optimal {
namespace {

using Indices = std::vector<std::size_t>;

// Finds the variables of which even a huge slope changes no equation. They usually lie together, so
// it tries whole groups. The other slopes keep their guesses, since zero may be outside the domain.
class SlopeProbe {
 public:
  SlopeProbe(const smoothdae::Problem& model, double t, std::vector<double> y,
             std::vector<double> p)
      : residual_(model.residual),
        yp_(model.yp0),
        t_(t),
        y_(std::move(y)),
        p_(std::move(p)),
        base_(residual_at(yp_)) {}

  // Those of the suspects that pass. Nothing if the model has no value here.
  [[nodiscard]] std::optional<Indices> algebraic_among(const Indices& suspects) const {
    if (!base_) {
      return std::nullopt;
    }
    Indices found;
    std::vector<std::span<const std::size_t>> groups = {suspects};
    while (!groups.empty()) {
      const std::span<const std::size_t> group = groups.back();
      groups.pop_back();
      if (residual_at(with_huge_slopes(group)) == base_) {
        found.insert(found.end(), group.begin(), group.end());
      } else if (group.size() > 1) {
        groups.push_back(group.subspan(group.size() / 2));
        groups.push_back(group.first(group.size() / 2));
      }
    }
    return found;
  }

 private:
  // The factors differ, so that the slopes of two variables do not cancel.
  [[nodiscard]] std::vector<double> with_huge_slopes(std::span<const std::size_t> group) const {
    std::vector<double> yp(yp_.begin(), yp_.end());
    for (const std::size_t j : group) {
      yp[j] = 0x1p60 * linear::irregular_factor(j) * (1 + std::abs(y_[j]));
    }
    return yp;
  }

  [[nodiscard]] std::optional<std::vector<double>> residual_at(ConstVector yp) const {
    std::vector<double> r(yp.size());
    const bool has_value = residual_(t_, y_, yp, p_, r) == Evaluation::ok && linear::all_finite(r);
    return has_value ? std::optional(r) : std::nullopt;
  }

  const Residual& residual_;
  ConstVector yp_;
  double t_;
  std::vector<double> y_;
  std::vector<double> p_;
  std::optional<std::vector<double>> base_;
};

Indices empty_columns(const std::vector<MassEntry>& mass, std::size_t size) {
  std::vector<bool> is_empty(size, !mass.empty());
  for (const MassEntry& entry : mass) {
    is_empty[entry.column] = is_empty[entry.column] && entry.value == 0;
  }
  Indices found;
  for (std::size_t j = 0; j < size; ++j) {
    if (is_empty[j]) {
      found.push_back(j);
    }
  }
  return found;
}

// Until a setting has changed the equations, the model's initialization narrows the search.
Indices suspects_in(const smoothdae::Problem& model, bool has_changed) {
  const std::optional<Initialization>& wish = model.initialization;
  Indices suspects;
  for (std::size_t j = 0; j < model.y0.size(); ++j) {
    if (!wish || has_changed || (!wish->unknowns.empty() && wish->unknowns[j] == Unknown::value)) {
      suspects.push_back(j);
    }
  }
  return suspects;
}

// The factor of a slope may vanish by chance, as the volume of an empty tank does. So a variable
// must also pass with the time, the values and all that is chosen a little off.
Indices algebraic_in(const Problem& problem, const Span& span, const std::vector<double>& p) {
  const smoothdae::Problem& model = problem.model;
  if (model.explicit_form) {
    return empty_columns(model.explicit_form->mass, model.y0.size());
  }
  const auto nudged = [](double value, std::size_t j) {
    return value + 1e-3 * linear::irregular_factor(j) * (value == 0 ? 1 : std::abs(value));
  };
  std::vector<double> other_y = model.y0;
  std::vector<double> other_p = p;
  for (std::size_t j = 0; j < other_y.size(); ++j) {
    other_y[j] = nudged(other_y[j], j);
  }
  for (const Parameter& parameter : problem.parameters) {
    other_p[parameter.index] =
        parameter.bounds.nearest(nudged(p[parameter.index], parameter.index));
  }
  for (const Control& control : problem.controls) {
    other_p[control.index] = control.bounds.nearest(nudged(p[control.index], control.index));
  }
  const Indices suspects = suspects_in(model, p != model.parameters);
  const auto first = SlopeProbe(model, span.at(0.01), model.y0, p).algebraic_among(suspects);
  return SlopeProbe(model, span.at(0.6), other_y, other_p)
      .algebraic_among(first.value_or(suspects))
      .value_or(first.value_or(Indices()));
}

std::optional<Initialization> wish_for(const smoothdae::Problem& model, const Indices& algebraic) {
  if (!model.initialization && model.explicit_form && algebraic.empty()) {
    return std::nullopt;
  }
  Initialization wish = model.initialization.value_or(Initialization{.time_scale = HUGE_VAL});
  wish.unknowns.resize(model.y0.size(), Unknown::derivative);
  for (Unknown& unknown : wish.unknowns) {
    const bool moves = unknown == Unknown::both || !wish.differentiated_equations.empty();
    unknown = moves ? Unknown::both : Unknown::derivative;
  }
  for (const std::size_t j : algebraic) {
    wish.unknowns[j] = Unknown::value;
  }
  return wish;
}

}  // namespace

Restart restart_of(const Problem& problem, const Grid& grid) {
  const smoothdae::Problem& model = problem.model;
  Restart restart;
  std::vector<double> p = model.parameters;
  std::vector<std::size_t> stages_algebraic(model.y0.size());
  for (std::size_t s = 0; s < problem.stages.size(); ++s) {
    for (const auto& [index, value] : problem.stages[s].settings) {
      p[index] = value;
    }
    const Indices algebraic = algebraic_in(problem, grid.spans()[grid.last_interval_of(s)], p);
    restart.initializations.push_back(wish_for(model, algebraic));
    for (const std::size_t j : algebraic) {
      ++stages_algebraic[j];
    }
  }
  for (std::size_t j = 0; j < model.y0.size(); ++j) {
    if (stages_algebraic[j] < problem.stages.size()) {
      restart.differential.push_back(j);
    }
  }
  return restart;
}

}  // namespace smoothdae::optimal
