#include "optimal/initialization.hpp"

#include <cmath>
#include <numeric>

#include "base/vectors.hpp"
#include "jacobian/detection.hpp"

namespace smoothdae::optimal {
namespace {

using Indices = std::vector<std::size_t>;

// Gives slopes huge values. The others keep their guesses, since zero may be outside the model's
// domain. The factors differ, so that the slopes of two variables do not cancel.
class SlopeProbe final : public jacobian::DependencyProbe {
 public:
  SlopeProbe(const smoothdae::Problem& model, const Indices& candidates, double t, ConstVector y,
             ConstVector p)
      : model_(model), candidates_(candidates), t_(t), y_(y), p_(p), moved_(y.size()) {}

  // Returns whether the model has a value at the point.
  bool begin() {
    const bool has_value = evaluate(model_.yp0);
    unmoved_ = moved_;
    return has_value;
  }

  void prepare_probes(jacobian::Increments /*increments*/) override {}

  // A refusal tells no rows, so after one all equations count as a single one.
  void merge_the_rows() { are_merged_ = true; }

  // The columns are numbered among the candidates.
  smoothdae::Status probe(const jacobian::Columns& columns) override {
    std::vector<double> yp = model_.yp0;
    columns.for_each([&](std::size_t k) {
      const std::size_t j = candidates_[k];
      yp[j] = 0x1p60 * irregular_factor(j) * (1 + std::abs(y_[j]));
    });
    is_refused_ = model_.residual(t_, y_, yp, p_, moved_) != Evaluation::ok;
    return is_refused_ && !are_merged_ ? smoothdae::Status::stopped : smoothdae::Status::ok;
  }

  [[nodiscard]] bool responds(std::size_t row) const override {
    return is_refused_ || (are_merged_ ? moved_ != unmoved_ : moved_[row] != unmoved_[row]);
  }

 private:
  bool evaluate(ConstVector yp) {
    return model_.residual(t_, y_, yp, p_, moved_) == Evaluation::ok && all_finite(moved_);
  }

  const smoothdae::Problem& model_;
  const Indices& candidates_;
  double t_;
  ConstVector y_;
  ConstVector p_;
  std::vector<double> moved_;
  std::vector<double> unmoved_;
  bool is_refused_ = false;
  bool are_merged_ = false;
};

// The candidates of which even a huge slope changes no equation, or nothing if the model has no
// value at this point.
std::optional<Indices> algebraic_among(const Indices& candidates, const smoothdae::Problem& model,
                                       double t, ConstVector y, ConstVector p) {
  SlopeProbe slopes(model, candidates, t, y, p);
  if (!slopes.begin()) {
    return std::nullopt;
  }
  Indices rows(y.size());
  std::iota(rows.begin(), rows.end(), 0);
  slopes.probe({0, candidates.size()});
  std::erase_if(rows, [&](std::size_t row) { return !slopes.responds(row); });
  if (rows.empty()) {
    return candidates;
  }
  Pattern pattern;
  if (jacobian::detect_entries(slopes, candidates.size(), rows, pattern) != smoothdae::Status::ok) {
    slopes.merge_the_rows();
    jacobian::detect_entries(slopes, candidates.size(), Indices{0}, pattern);
  }
  Indices found;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    if (pattern.column(k).empty()) {
      found.push_back(candidates[k]);
    }
  }
  return found;
}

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

// Until a setting has changed the equations, the model's own initialization narrows the search.
Indices candidates_in(const smoothdae::Problem& model, bool has_changed) {
  const std::optional<Initialization>& stated = model.initialization;
  Indices candidates;
  for (std::size_t j = 0; j < model.y0.size(); ++j) {
    if (!stated || has_changed || stated->unknowns.empty() ||
        stated->unknowns[j] == Unknown::value) {
      candidates.push_back(j);
    }
  }
  return candidates;
}

}  // namespace

// The coefficient of a slope may vanish by chance, as the volume of an empty tank does. So a
// variable must also pass at a second point, where t, y and the design are a little different.
Indices algebraic_variables(const Problem& problem, const Grid& grid, std::size_t stage) {
  const smoothdae::Problem& model = problem.model;
  if (model.explicit_form) {
    return empty_columns(model.explicit_form->mass, model.y0.size());
  }
  const auto perturbed = [](ConstVector v, std::size_t j) {
    return v[j] + 1e-3 * irregular_factor(j) * (v[j] == 0 ? 1 : std::abs(v[j]));
  };
  const std::vector<double> p = parameters_in_stage(problem, stage);
  std::vector<double> other_y = model.y0;
  std::vector<double> other_p = p;
  for (std::size_t j = 0; j < other_y.size(); ++j) {
    other_y[j] = perturbed(model.y0, j);
  }
  for (const Parameter& parameter : problem.parameters) {
    other_p[parameter.index] = parameter.bounds.nearest(perturbed(p, parameter.index));
  }
  for (const Control& control : problem.controls) {
    other_p[control.index] = control.bounds.nearest(perturbed(p, control.index));
  }
  const Span& span = grid.spans()[grid.last_interval_of(stage)];
  const Indices candidates = candidates_in(model, p != model.parameters);
  const auto first = algebraic_among(candidates, model, span.at(0.01), model.y0, p);
  return algebraic_among(first.value_or(candidates), model, span.at(0.6), other_y, other_p)
      .value_or(first.value_or(Indices()));
}

std::optional<Initialization> initialization_for(const smoothdae::Problem& model,
                                                 const Indices& algebraic) {
  if (!model.initialization && model.explicit_form && algebraic.empty()) {
    return std::nullopt;
  }
  Initialization own = model.initialization.value_or(Initialization{.time_scale = HUGE_VAL});
  own.unknowns.resize(model.y0.size(), Unknown::derivative);
  for (Unknown& unknown : own.unknowns) {
    const bool is_projected = unknown == Unknown::both || !own.differentiated_equations.empty();
    unknown = is_projected ? Unknown::both : Unknown::derivative;
  }
  for (const std::size_t j : algebraic) {
    own.unknowns[j] = Unknown::value;
  }
  return own;
}

}  // namespace smoothdae::optimal
