#include "properties/generated_dae.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace smoothdae::test {

std::ostream& operator<<(std::ostream& out, const Recipe& r) {
  return out << '{' << r.seed << ", " << r.further_unknowns << ", " << r.stiffness << ", "
             << r.units << ", " << r.duration << ", " << r.shift << ", " << r.digits << ", "
             << r.reversed << ", " << r.permuted << ", " << r.constrained << '}';
}

double GeneratedDae::Component::value(double s) const {
  return offset + amplitude * std::sin(frequency * s + phase);
}

double GeneratedDae::Component::slope(double s) const {
  return amplitude * frequency * std::cos(frequency * s + phase);
}

GeneratedDae::GeneratedDae(const Recipe& recipe)
    : components_(static_cast<std::size_t>(recipe.further_unknowns) + 1),
      duration_(std::pow(10, recipe.duration) * (recipe.reversed ? -1 : 1)),
      start_(duration_ * (std::pow(10, recipe.shift) - 1)),
      tolerance_(std::pow(10, -3 - recipe.digits)),
      constrained_(recipe.constrained) {
  // The standard fixes this generator's numbers, but not those of its distributions.
  std::mt19937 random(recipe.seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * 0x1p-32 * static_cast<double>(random());
  };
  const auto unit = [&] { return std::pow(10, between(-recipe.units, recipe.units)); };
  const std::size_t size = components_.size();
  for (std::size_t i = 0; i < size; ++i) {
    Component& x = components_[i];
    x = {i > 0 && between(0, 3) < 1 ? 0.0 : 1.0,
         std::pow(10, between(0, recipe.stiffness)),
         between(0, 10),
         between(-1, 1),
         between(0, 1),
         between(0, 10),
         between(0, 6),
         unit(),
         unit(),
         i,
         i,
         std::vector<double>(size)};
    for (int entry = 0; entry < 3; ++entry) {
      x.coupling[random() % size] += between(-1, 1) / 6;
    }
    if (recipe.permuted) {
      std::swap(x.column, components_[random() % (i + 1)].column);
      std::swap(x.row, components_[random() % (i + 1)].row);
    }
  }
}

void GeneratedDae::residual(double t, ConstVector y, ConstVector yp, double p, Vector r) const {
  const double s = (t - start_) / duration_;
  std::vector<double> e;
  e.reserve(components_.size());
  for (const Component& x : components_) {
    e.push_back(y[x.column] / x.unit - p * x.value(s));
  }
  for (std::size_t i = 0; i < e.size(); ++i) {
    const Component& x = components_[i];
    const double pull = std::inner_product(e.begin(), e.end(), x.coupling.begin(),
                                           e[i] + x.cubic * e[i] * e[i] * e[i]);
    const double change = yp[x.column] * duration_ / x.unit - p * x.slope(s);
    r[x.row] = x.row_unit * (x.mass * change + x.rate * pull);
  }
  if (constrained_) {
    const Component& x = components_[0];
    r[x.row] += x.row_unit * (y.back() / x.unit - p * x.slope(s));
    r.back() = x.row_unit * e[0];
  }
}

void GeneratedDae::precondition(double cj, Vector b) const {
  const std::vector<double> given(b.begin(), b.end());
  for (const Component& x : components_) {
    b[x.column] = given[x.row] / x.row_unit / (x.mass * cj * duration_ + x.rate) * x.unit;
  }
}

Problem GeneratedDae::problem() const {
  Problem problem{.residual = [this](double t, ConstVector y, ConstVector yp, ConstVector p,
                                     Vector r) { residual(t, y, yp, p.empty() ? 1 : p[0], r); },
                  .t0 = start_,
                  .y0 = std::vector<double>(components_.size()),
                  .yp0 = std::vector<double>(components_.size())};
  for (const Component& x : components_) {
    problem.y0[x.column] = x.unit * x.value(0);
    problem.yp0[x.column] = x.unit * x.slope(0) / duration_;
  }
  if (constrained_) {
    problem.y0.push_back(components_[0].unit * components_[0].slope(0));
    problem.yp0.push_back(0);
    problem.indices.assign(components_.size(), 1);
    problem.indices.push_back(2);
  }
  return problem;
}

Options GeneratedDae::options() const {
  std::vector<double> atol(components_.size() + (constrained_ ? 1 : 0),
                           tolerance_ * components_[0].unit);
  for (const Component& x : components_) {
    atol[x.column] = tolerance_ * x.unit;
  }
  return {.rtol = tolerance_, .atol = atol, .max_steps = 5000};
}

double GeneratedDae::error(double t, const std::vector<double>& y) const {
  double largest = 0;
  for (const Component& x : components_) {
    const double error = std::abs(y[x.column] / x.unit - x.value((t - start_) / duration_));
    largest = std::isnan(error) ? error : std::max(largest, error);
  }
  return largest / tolerance_;
}

}  // namespace smoothdae::test
