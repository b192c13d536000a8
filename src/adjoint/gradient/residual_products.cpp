#include "adjoint/gradient/residual_products.hpp"

#include <algorithm>
#include <cmath>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"
#include "problem/pullbacks.hpp"

namespace smoothdae::adjoint {
namespace {

// Of the scale of a variable, for a central difference.
constexpr double share_moved = 1e-5;

}  // namespace

ResidualProducts::ResidualProducts(const Problem& problem, const Options& options,
                                   ForwardPoint& point, AdjointStatistics& counts)
    : problem_(problem),
      point_(point),
      counts_(counts),
      mass_(problem::constant_mass_of(problem)),
      model_(problem, options, mass_.get()),
      products_(as_functions(), point) {
  if (!problem::has_jacobian(problem)) {
    return;
  }
  const Shape shape = problem::shape_of(problem);
  if (problem.sparse) {
    pattern_ =
        problem::whole_pattern(problem, mass_.get()).united_with(Pattern::diagonal(shape.size));
  }
  const std::size_t length = problem.sparse ? pattern_.entries() : shape.storage();
  entries_.resize(products_.is_exact() ? length : 2 * length);
  const auto view = [&](std::span<double> room) {
    return problem.sparse ? pattern_.view(room) : MatrixView(room, shape.size, shape.band);
  };
  if (products_.is_exact()) {
    whole_ = view(entries_);
    return;
  }
  by_y_ = view(std::span(entries_).first(length));
  by_yp_ = view(std::span(entries_).last(length));
  by_p_.emplace(as_functions().values, Derivative(), shape.size);
}

// These are only ever called at the point itself, moved in place, but for its time.
Functions ResidualProducts::as_functions() {
  const auto at_time = [this](double t) {
    return Iterate{t, point_.point().at.y, point_.point().at.yp};
  };
  Functions functions{.count = problem_.y0.size(),
                      .values = [=, this](double t, ConstVector /*y*/, ConstVector /*yp*/,
                                          Vector r) { return residual(at_time(t), r); }};
  if (problem::has_derivative(problem_)) {
    functions.derivative = [=, this](double t, ConstVector /*y*/, ConstVector /*yp*/,
                                     Tangents tangents) {
      counts_.tangents += std::ssize(tangents);
      return model_.derivative(at_time(t), tangents);
    };
  }
  if (problem::has_pullback(problem_)) {
    functions.pullback = [=, this](double t, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
      ++counts_.pullbacks;
      return model_.pullback(at_time(t), c);
    };
  }
  return functions;
}

Evaluation ResidualProducts::residual(const Iterate& at, std::span<double> r) {
  ++counts_.residuals;
  return model_.residual(at, r);
}

Status ResidualProducts::pull_back(std::span<const double> v, const Partials& sums) {
  Status status = by_y_ && evaluated_at_ != point_.version() ? evaluate_jacobians() : Status::ok;
  if (status != Status::ok || !by_y_ || !by_yp_ || !by_p_) {
    return status == Status::ok ? products_.pull_back(v, sums) : status;
  }
  add_transposed_product(sums.y, *by_y_, v);
  add_transposed_product(sums.yp, *by_yp_, v);
  if (!sums.p.empty() && sampled_at_ != point_.version()) {
    Point point = point_.point();
    std::vector<double> scales(point.scales.begin(), point.scales.end());
    std::fill_n(scales.begin(), 2 * v.size(), 0.0);
    point.scales = scales;
    status = by_p_->sample(point);
    sampled_at_ = status == Status::ok ? point_.version() : 0;
  }
  if (!sums.p.empty() && status == Status::ok) {
    by_p_->pull_back(v, {.p = sums.p});
  }
  return status;
}

// As everywhere, the residual is called just before the Jacobian, which may use what that has left.
Status ResidualProducts::transposed_matrix(double cj, MatrixView transposed) {
  Iterate at = point_.point().at;
  at.cj = cj;
  std::vector<double> r(at.y.size());
  Status status = status_of(residual(at, r));
  if (status != Status::ok || !whole_) {
    return status;
  }
  std::ranges::fill(entries_, 0.0);
  ++counts_.jacobians;
  status = status_of(model_.jacobian(at, *whole_));
  for (std::size_t j = 0; j < r.size(); ++j) {
    whole_->for_each_in_column(j, [&](std::size_t i, double entry) { transposed(j, i) = entry; });
  }
  return status;
}

// At a cj this large, dF/dy costs dF/dy' no digits.
Status ResidualProducts::evaluate_jacobians() {
  constexpr double cj = 0x1p200;
  evaluated_at_ = 0;
  std::ranges::fill(entries_, 0.0);
  Iterate at = point_.point().at;
  std::vector<double> r(at.y.size());
  Status status = Status::ok;
  for (const std::optional<MatrixView>& a : {by_y_, by_yp_}) {
    status = status == Status::ok ? status_of(residual(at, r)) : status;
    status = status == Status::ok && a ? status_of(model_.jacobian(at, *a)) : status;
    ++counts_.jacobians;
    at.cj = cj;
  }
  const std::span<double> second = std::span(entries_).last(entries_.size() / 2);
  add_multiple(second, -1, std::span(entries_).first(second.size()));
  base::scale(second, 1 / cj);
  status = status == Status::ok ? check_jacobians() : status;
  evaluated_at_ = status == Status::ok ? point_.version() : 0;
  return status;
}

// A Jacobian that is only roughly right serves Newton's iteration, but would spoil a gradient.
Status ResidualProducts::check_jacobians() {
  const std::vector<double> move = irregular_move(0);
  std::vector<double> misfit(move.size());
  std::vector<double> terms(move.size());
  bool fits = true;
  for (const bool of_slope : {false, true}) {
    if (const Status status = respond(move, of_slope, misfit); status != Status::ok) {
      return status == Status::stopped ? status : Status::ok;
    }
    const MatrixView a = *(of_slope ? by_yp_ : by_y_);
    const double rate = of_slope ? 1 / std::abs(point_.step()) : 1;
    add_product(misfit, -rate, a, move);
    std::ranges::fill(terms, 0.0);
    add_row_sizes(terms, *by_yp_, move);
    base::scale(terms, 1 / std::abs(point_.step()));
    add_row_sizes(terms, *by_y_, move);
    fits = fits && std::ranges::equal(misfit, terms, [](double error, double size) {
             return std::abs(error) <= 1e-5 * size;
           });
  }
  if (!fits) {
    by_y_.reset();
  }
  return Status::ok;
}

std::vector<double> ResidualProducts::irregular_move(std::size_t seed) const {
  const std::span<const double> scales = point_.point().scales;
  std::vector<double> move(problem_.y0.size());
  for (std::size_t j = 0; j < move.size(); ++j) {
    const double side = irregular_factor(seed + 2 * j) < 0.75 ? 1 : -1;
    move[j] = side * irregular_factor(seed + 2 * j + 1) * scales[j];
  }
  return move;
}

// The derivative of F along a move of y, or along that of y' which makes it in one forward step.
Status ResidualProducts::respond(std::span<const double> move, bool of_slope,
                                 std::span<double> response) {
  const auto function = [this](const Iterate& at, ConstVector /*p*/, Vector r) {
    return checked(residual(at, r), r);
  };
  jacobian::DirectionalScratch scratch;
  scratch.make_room(move.size(), move.size());
  const double rate = of_slope ? 1 / std::abs(point_.step()) : 1;
  const Status status =
      jacobian::DirectionalDifference(function, point_.point().at, {}, scratch)
          .within_the_domain(of_slope ? jacobian::Move{.yp = move} : jacobian::Move{.y = move},
                             jacobian::Stencil::central, rate * share_moved, response);
  base::scale(response, rate);
  return status;
}

// The larger of two responses, since the terms of one might cancel by chance.
Status ResidualProducts::measure_rows(std::span<double> by_y, std::span<double> by_yp) {
  std::vector<double> response(by_y.size());
  for (const bool of_slope : {false, true}) {
    const std::span<double> sizes = of_slope ? by_yp : by_y;
    const double factor = of_slope ? std::abs(point_.step()) : 1;
    std::ranges::fill(sizes, 0.0);
    for (const std::size_t seed : {std::size_t{0}, 2 * sizes.size()}) {
      const Status status = respond(irregular_move(seed), of_slope, response);
      if (status == Status::stopped) {
        return status;
      }
      for (std::size_t i = 0; i < sizes.size() && status == Status::ok; ++i) {
        sizes[i] = std::max(sizes[i], factor * std::abs(response[i]));
      }
    }
  }
  return Status::ok;
}

}  // namespace smoothdae::adjoint
