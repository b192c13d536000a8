#include "structure/signature.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "base/model.hpp"
#include "base/vectors.hpp"
#include "jacobian/detection.hpp"

namespace smoothdae::structure {
namespace {

// The relative increment of a central difference, which is about the cube root of the round-off.
constexpr double relative_increment = 1e-5;

// Returns a typical magnitude for each y (order 0) or y' (order 1). A value may be tiny by chance,
// and an increment relative to it would be lost in round-off, so the largest value sets a floor.
// Slopes get a large scale: they often have a tiny coefficient, and seldom a restricted domain.
std::vector<double> scales_of(const Point& at, int order) {
  const double largest = largest_magnitude(at.y);
  std::vector<double> scales;
  for (std::size_t j = 0; j < at.y.size(); ++j) {
    const double value = std::max(std::abs(at.y[j]), largest > 0 ? 1e-3 * largest : 1);
    scales.push_back(order == 0 ? value : 100 * std::max({std::abs(at.yp[j]), value, 1.0}));
  }
  return scales;
}

Evaluation evaluate_at(const Residual& residual, const Point& at, Vector r) {
  mark_as_unset(r);
  const Evaluation outcome = residual(at.t, at.y, at.yp, at.p, r);
  return outcome == Evaluation::ok && !all_finite(r) ? Evaluation::refuse : outcome;
}

// Finds the sparsity pattern of dF/dy or dF/dy' by perturbing groups of columns.
class PatternProber final : public jacobian::DependencyProbe {
 public:
  PatternProber(const Residual& residual, const Point& at, int order)
      : residual_(residual),
        at_(at),
        order_(order),
        scales_(scales_of(at, order)),
        base_(at.y.size()),
        perturbed_(at.y.size()) {}

  // Returns nothing if the model has no value.
  std::optional<bool> responds_to(const jacobian::Columns& columns, std::size_t row) {
    const bool has_value = evaluate_at(residual_, at_, base_) == Evaluation::ok;
    for (const auto increments : {jacobian::Increments::coarse, jacobian::Increments::fine}) {
      prepare_probes(increments);
      if (has_value && probe(columns) == smoothdae::Status::ok) {
        return responds(row);
      }
    }
    return std::nullopt;
  }

  std::optional<Pattern> detect(std::vector<std::size_t>* full_rows) {
    std::vector<std::size_t> rows(base_.size());
    std::iota(rows.begin(), rows.end(), 0);
    Pattern found;
    const bool ok = evaluate_at(residual_, at_, base_) == Evaluation::ok &&
                    jacobian::detect_entries(*this, rows.size(), rows, found, full_rows) ==
                        smoothdae::Status::ok;
    // The detection never asks whether a row depends on anything at all. With one variable, that
    // is the whole question.
    if (ok && rows.size() == 1 && probe({0, 1}) == smoothdae::Status::ok && !responds(0)) {
      return Pattern(1, {});
    }
    return ok ? std::optional(found) : std::nullopt;
  }

  void prepare_probes(jacobian::Increments increments) override {
    increment_ = increments == jacobian::Increments::coarse ? 1e-2 : 1e-7;
  }

  smoothdae::Status probe(const jacobian::Columns& columns) override {
    Point moved = at_;
    columns.for_each([&](std::size_t j) {
      (order_ == 0 ? moved.y : moved.yp)[j] += increment_ * irregular_factor(j) * scales_[j];
    });
    return status_of(evaluate_at(residual_, moved, perturbed_));
  }

  [[nodiscard]] bool responds(std::size_t row) const override {
    return perturbed_[row] != base_[row];
  }

 private:
  const Residual& residual_;
  const Point& at_;
  int order_;
  std::vector<double> scales_;
  double increment_ = 0;
  std::vector<double> base_;
  std::vector<double> perturbed_;
};

// Returns a point near the given one, and later by a relative `delay`. Initial values often hold
// zeros, and a zero hides the dependence of a product on its other factor.
Point perturbed(const Point& at, double delay) {
  Point near = at;
  const std::size_t size = at.y.size();
  const std::vector<double> of_values = scales_of(at, 0);
  const std::vector<double> of_slopes = scales_of(at, 1);
  near.t += delay * std::max(std::abs(at.t), 1.0);
  for (std::size_t j = 0; j < size; ++j) {
    near.y[j] += 1e-3 * irregular_factor(size + j) * of_values[j];
    near.yp[j] += 1e-5 * irregular_factor(2 * size + j) * of_slopes[j];
  }
  return near;
}

std::array<Point, 3> points_around(const Point& at) {
  return {at, perturbed(at, 1e-9), perturbed(at, 1e-3)};
}

// With `full_rows`, it adds to those.
std::optional<Pattern> pattern_of(const Residual& residual, const Point& at, int order,
                                  std::vector<FullRow>* full_rows) {
  std::optional<Pattern> all;
  for (const Point& point : points_around(at)) {
    std::vector<std::size_t> full;
    const std::optional<Pattern> own =
        PatternProber(residual, point, order).detect(full_rows != nullptr ? &full : nullptr);
    if (own) {
      all = all ? all->united_with(*own) : own;
    }
    for (const std::size_t row : full) {
      if (full_rows != nullptr && std::ranges::count(*full_rows, row, &FullRow::equation) == 0) {
        full_rows->push_back({row});
      }
    }
  }
  return all;
}

}  // namespace

std::optional<Signature> signature_of(const Residual& residual, const Point& at,
                                      std::vector<FullRow>* full_rows) {
  Signature signature(at.y.size());
  const std::optional<Pattern> slopes = pattern_of(residual, at, 1, full_rows);
  const std::optional<Pattern> values = slopes ? pattern_of(residual, at, 0, full_rows) : slopes;
  if (!slopes || !values) {
    return std::nullopt;
  }
  for (const auto& [row, column] : values->united_with(*slopes).positions()) {
    const bool has_slope =
        std::ranges::binary_search(slopes->column(column), static_cast<int>(row));
    signature[row].push_back({column, has_slope ? 1 : 0});
  }
  for (FullRow& full : full_rows != nullptr ? std::span(*full_rows) : std::span<FullRow>()) {
    for (const auto& [variable, order] : std::exchange(signature[full.equation], {})) {
      full.candidates[0].push_back(variable);
      if (order == 1) {
        full.candidates[1].push_back(variable);
      }
    }
  }
  return signature;
}

bool depends_on_any(const Residual& residual, const Point& at, std::size_t equation, int order,
                    std::span<const std::size_t> variables) {
  const std::vector<int> columns(variables.begin(), variables.end());
  std::optional<bool> any;
  for (const Point& point : points_around(at)) {
    if (any != true) {
      const auto own = PatternProber(residual, point, order).responds_to({columns}, equation);
      any = own ? own : any;
    }
  }
  return any.value_or(true);
}

std::optional<std::vector<double>> slopes_along(const Residual& residual, const Point& at,
                                                const std::array<std::vector<double>, 2>& rates) {
  double fastest = 0;
  for (const int order : {0, 1}) {
    std::vector<double> relative = scales_of(at, order);
    std::ranges::transform(rates.at(order == 0 ? 0 : 1), relative, relative.begin(),
                           std::divides());
    fastest = std::max(fastest, largest_magnitude(relative));
  }
  std::vector<double> slopes(at.y.size());
  std::vector<double> r(slopes.size());
  for (const double side : {0.5, -0.5}) {
    const double step = fastest > 0 ? relative_increment / fastest : 1;
    Point moved = at;
    add_multiple(moved.y, side * step, rates[0]);
    add_multiple(moved.yp, side * step, rates[1]);
    if (evaluate_at(residual, moved, r) != Evaluation::ok) {
      return std::nullopt;
    }
    add_multiple(slopes, 2 * side / step, r);
  }
  return slopes;
}

PartialDerivatives::PartialDerivatives(const Signature& signature, const Signature& wanted)
    : zeros_(signature.size()), direction_(zeros_), response_(zeros_) {
  group_columns(0, signature, wanted);
  group_columns(1, signature, wanted);
}

// Colours the columns. Only rows and columns with a wanted entry can conflict, so others are left
// out, which saves colours.
void PartialDerivatives::group_columns(int order, const Signature& signature,
                                       const Signature& wanted) {
  const std::size_t size = signature.size();
  std::vector<std::vector<std::size_t>> entries_in(size);
  std::vector<bool> row_matters(size);
  for (std::size_t i = 0; i < size; ++i) {
    for (const SignatureEntry& entry : wanted[i]) {
      if (entry.order == order) {
        row_matters[i] = true;
        entries_in[entry.variable].push_back(entries_.size());
        entries_.push_back({i, entry.variable});
      }
    }
  }
  std::vector<Position> positions;
  for (std::size_t i = 0; i < size; ++i) {
    for (const SignatureEntry& entry : signature[i]) {
      if (row_matters[i] && entry.order >= order && !entries_in[entry.variable].empty()) {
        positions.push_back({i, entry.variable});
      }
    }
  }
  jacobian::Colouring colouring;
  colouring.make_room(size);
  colouring.colour(Pattern(size, positions));
  for (std::size_t colour = 0; colour < colouring.colours() && !positions.empty(); ++colour) {
    ColumnGroup& group = groups_.emplace_back(ColumnGroup{order});
    jacobian::Columns(colouring.columns_of(colour)).for_each([&](std::size_t j) {
      if (!entries_in[j].empty()) {
        group.columns.push_back(j);
        group.entries.insert(group.entries.end(), entries_in[j].begin(), entries_in[j].end());
      }
    });
  }
}

Evaluation PartialDerivatives::directional_derivative(const Derivative& derivative, const Point& at,
                                                      const ColumnGroup& group) {
  for (const std::size_t j : group.columns) {
    direction_[j] = 1;
  }
  const Tangent d{group.order == 0 ? direction_ : zeros_,
                  group.order == 0 ? zeros_ : direction_,
                  {},
                  response_};
  return derivative(at.t, at.y, at.yp, at.p, Tangents(&d, 1));
}

// The difference is central if the model allows it, and one-sided at the edge of its domain.
Evaluation PartialDerivatives::finite_difference(const Residual& residual, const Point& at,
                                                 const ColumnGroup& group, double increment) {
  const auto evaluate_to = [&](double side, Vector r) {
    Point moved = at;
    for (const std::size_t j : group.columns) {
      (group.order == 0 ? moved.y : moved.yp)[j] += side * direction_[j];
    }
    return evaluate_at(residual, moved, r);
  };
  const std::vector<double> scales = scales_of(at, group.order);
  for (const std::size_t j : group.columns) {
    direction_[j] = increment * scales[j];
  }
  std::vector<double> behind(response_.size());
  Evaluation outcome = Evaluation::refuse;
  for (const auto& [front, back] : {std::pair(0.5, -0.5), {1.0, 0.0}, {0.0, -1.0}}) {
    if (outcome == Evaluation::refuse) {
      outcome = std::max(evaluate_to(front, response_), evaluate_to(back, behind));
    }
  }
  add_multiple(response_, -1, behind);
  return outcome;
}

// If a slope has a tiny coefficient, its difference quotient has few correct digits. But equations
// are mostly linear in the slopes, and then a huge increment gives all digits. Its quotient is
// taken wherever it agrees with the first one to 10 %.
void PartialDerivatives::refine_slope_entries(const Residual& residual, const Point& at,
                                              const ColumnGroup& group) {
  if (finite_difference(residual, at, group, 1e12 * relative_increment) != Evaluation::ok) {
    return;
  }
  for (const std::size_t e : group.entries) {
    MassEntry& entry = entries_[e];
    const double refined = response_[entry.row] / direction_[entry.column];
    entry.value =
        std::abs(refined - entry.value) <= 0.1 * std::abs(entry.value) ? refined : entry.value;
  }
}

Evaluation PartialDerivatives::evaluate(const Residual& residual, const Derivative& derivative,
                                        const Point& at) {
  for (const ColumnGroup& group : groups_) {
    std::ranges::fill(direction_, 0.0);
    const Evaluation outcome = derivative
                                   ? directional_derivative(derivative, at, group)
                                   : finite_difference(residual, at, group, relative_increment);
    if (outcome != Evaluation::ok) {
      return outcome;
    }
    for (const std::size_t e : group.entries) {
      entries_[e].value = response_[entries_[e].row] / direction_[entries_[e].column];
    }
    if (!derivative && group.order == 1) {
      refine_slope_entries(residual, at, group);
    }
  }
  return Evaluation::ok;
}

}  // namespace smoothdae::structure
