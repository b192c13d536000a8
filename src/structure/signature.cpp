#include "structure/signature.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linear/detection.hpp"
#include "linear/model.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::structure {
namespace {

// Of a size, for a central difference: about the cube root of the round-off.
constexpr double usual_share = 1e-5;

// Of each variable, or of its slope. A value may be tiny by chance, and a move of its own size
// would then be lost in round-off. A slope often has a tiny factor, and seldom a domain.
std::vector<double> sizes_of(const Point& at, int order) {
  const double largest = linear::largest_magnitude(at.y);
  std::vector<double> sizes;
  for (std::size_t j = 0; j < at.y.size(); ++j) {
    const double value = std::max(std::abs(at.y[j]), largest > 0 ? 1e-3 * largest : 1);
    sizes.push_back(order == 0 ? value : 100 * std::max({std::abs(at.yp[j]), value, 1.0}));
  }
  return sizes;
}

Evaluation evaluate_at(const Residual& residual, const Point& at, Vector r) {
  linear::mark_as_unset(r);
  const Evaluation outcome = residual(at.t, at.y, at.yp, at.p, r);
  return outcome == Evaluation::ok && !linear::all_finite(r) ? Evaluation::refuse : outcome;
}

class Probe final : public linear::Prober {
 public:
  Probe(const Residual& residual, const Point& at, int order)
      : residual_(residual),
        at_(at),
        order_(order),
        sizes_(sizes_of(at, order)),
        base_(at.y.size()),
        moved_(at.y.size()) {}

  std::optional<linear::Pattern> detect() {
    std::vector<std::size_t> rows(base_.size());
    std::iota(rows.begin(), rows.end(), 0);
    linear::Pattern found;
    const bool ok =
        evaluate_at(residual_, at_, base_) == Evaluation::ok &&
        linear::detect_entries(*this, rows.size(), rows, found) == smoothdae::Status::ok;
    // The detection never asks whether a row depends on anything at all. With one variable, that
    // is the whole question.
    if (ok && rows.size() == 1 && probe({0, 1}) == smoothdae::Status::ok && !responds(0)) {
      return linear::Pattern(1, {});
    }
    return ok ? std::optional(found) : std::nullopt;
  }

  void prepare_probes(linear::Increments increments) override {
    share_ = increments == linear::Increments::coarse ? 1e-2 : 1e-7;
  }

  smoothdae::Status probe(const linear::Columns& columns) override {
    Point moved = at_;
    columns.for_each([&](std::size_t j) {
      (order_ == 0 ? moved.y : moved.yp)[j] += share_ * linear::irregular_factor(j) * sizes_[j];
    });
    return linear::status_of(evaluate_at(residual_, moved, moved_));
  }

  [[nodiscard]] bool responds(std::size_t row) const override { return moved_[row] != base_[row]; }

 private:
  const Residual& residual_;
  const Point& at_;
  int order_;
  std::vector<double> sizes_;
  double share_ = 0;
  std::vector<double> base_;
  std::vector<double> moved_;
};

// Initial values are full of zeros, and those hide the other factor of a product.
Point nudged(const Point& at, double delay) {
  Point near = at;
  const std::size_t size = at.y.size();
  const std::vector<double> of_values = sizes_of(at, 0);
  const std::vector<double> of_slopes = sizes_of(at, 1);
  near.t += delay * std::max(std::abs(at.t), 1.0);
  for (std::size_t j = 0; j < size; ++j) {
    near.y[j] += 1e-3 * linear::irregular_factor(size + j) * of_values[j];
    near.yp[j] += 1e-5 * linear::irregular_factor(2 * size + j) * of_slopes[j];
  }
  return near;
}

std::optional<linear::Pattern> pattern_of(const Residual& residual, const Point& at, int order) {
  std::optional<linear::Pattern> all;
  for (const Point& point : {at, nudged(at, 1e-9), nudged(at, 1e-3)}) {
    if (const std::optional<linear::Pattern> own = Probe(residual, point, order).detect()) {
      all = all ? all->united_with(*own) : own;
    }
  }
  return all;
}

}  // namespace

std::optional<Signature> signature_of(const Residual& residual, const Point& at) {
  Signature signature(at.y.size());
  const std::optional<linear::Pattern> slopes = pattern_of(residual, at, 1);
  const std::optional<linear::Pattern> values = slopes ? pattern_of(residual, at, 0) : slopes;
  if (!slopes || !values) {
    return std::nullopt;
  }
  for (const auto& [row, column] : values->united_with(*slopes).positions()) {
    const bool has_slope =
        std::ranges::binary_search(slopes->column(column), static_cast<int>(row));
    signature[row].push_back({column, has_slope ? 1 : 0});
  }
  return signature;
}

Partials::Partials(const Signature& signature, const Signature& wanted)
    : zeros_(signature.size()), direction_(zeros_), response_(zeros_) {
  plan(0, signature, wanted);
  plan(1, signature, wanted);
}

// Only the rows and the columns that have a wanted entry can get in each other's way.
void Partials::plan(int order, const Signature& signature, const Signature& wanted) {
  const std::size_t size = signature.size();
  std::vector<std::vector<std::size_t>> entries_in(size);
  std::vector<bool> row_matters(size);
  for (std::size_t i = 0; i < size; ++i) {
    for (const Occurrence& entry : wanted[i]) {
      if (entry.order == order) {
        row_matters[i] = true;
        entries_in[entry.variable].push_back(entries_.size());
        entries_.push_back({i, entry.variable});
      }
    }
  }
  std::vector<Position> positions;
  for (std::size_t i = 0; i < size; ++i) {
    for (const Occurrence& entry : signature[i]) {
      if (row_matters[i] && entry.order >= order && !entries_in[entry.variable].empty()) {
        positions.push_back({i, entry.variable});
      }
    }
  }
  linear::Colouring colouring;
  colouring.make_room(size);
  colouring.colour(linear::Pattern(size, positions));
  for (std::size_t colour = 0; colour < colouring.colours() && !positions.empty(); ++colour) {
    Sample& sample = samples_.emplace_back(Sample{order});
    linear::Columns(colouring.columns_of(colour)).for_each([&](std::size_t j) {
      if (!entries_in[j].empty()) {
        sample.columns.push_back(j);
        sample.entries.insert(sample.entries.end(), entries_in[j].begin(), entries_in[j].end());
      }
    });
  }
}

Evaluation Partials::take_tangent(const Derivative& derivative, const Point& at,
                                  const Sample& sample) {
  for (const std::size_t j : sample.columns) {
    direction_[j] = 1;
  }
  const Tangent d{sample.order == 0 ? direction_ : zeros_,
                  sample.order == 0 ? zeros_ : direction_,
                  {},
                  response_};
  return derivative(at.t, at.y, at.yp, at.p, Tangents(&d, 1));
}

// At the edge of the model's domain the difference goes to one side.
Evaluation Partials::take_difference(const Residual& residual, const Point& at,
                                     const Sample& sample, double share) {
  const auto evaluate_to = [&](double side, Vector r) {
    Point moved = at;
    for (const std::size_t j : sample.columns) {
      (sample.order == 0 ? moved.y : moved.yp)[j] += side * direction_[j];
    }
    return evaluate_at(residual, moved, r);
  };
  const std::vector<double> sizes = sizes_of(at, sample.order);
  for (const std::size_t j : sample.columns) {
    direction_[j] = share * sizes[j];
  }
  std::vector<double> behind(response_.size());
  Evaluation outcome = Evaluation::refuse;
  for (const auto& [front, back] : {std::pair(0.5, -0.5), {1.0, 0.0}, {0.0, -1.0}}) {
    if (outcome == Evaluation::refuse) {
      outcome = std::max(evaluate_to(front, response_), evaluate_to(back, behind));
    }
  }
  linear::add_multiple(response_, -1, behind);
  return outcome;
}

// A slope with a tiny factor leaves a difference few digits. But equations are mostly linear in the
// slopes, and where a huge difference bears that out, it has them all.
void Partials::sharpen(const Residual& residual, const Point& at, const Sample& sample) {
  if (take_difference(residual, at, sample, 1e12 * usual_share) != Evaluation::ok) {
    return;
  }
  for (const std::size_t e : sample.entries) {
    MassEntry& entry = entries_[e];
    const double sharp = response_[entry.row] / direction_[entry.column];
    entry.value =
        std::abs(sharp - entry.value) <= 0.1 * std::abs(entry.value) ? sharp : entry.value;
  }
}

Evaluation Partials::evaluate(const Residual& residual, const Derivative& derivative,
                              const Point& at) {
  for (const Sample& sample : samples_) {
    std::ranges::fill(direction_, 0.0);
    const Evaluation outcome = derivative ? take_tangent(derivative, at, sample)
                                          : take_difference(residual, at, sample, usual_share);
    if (outcome != Evaluation::ok) {
      return outcome;
    }
    for (const std::size_t e : sample.entries) {
      entries_[e].value = response_[entries_[e].row] / direction_[entries_[e].column];
    }
    if (!derivative && sample.order == 1) {
      sharpen(residual, at, sample);
    }
  }
  return Evaluation::ok;
}

}  // namespace smoothdae::structure
