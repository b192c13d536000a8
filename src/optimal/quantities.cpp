#include "optimal/quantities.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::optimal {

// Round-off must not carry a value across its bound, beyond which a model may be undefined.
double Quantity::value_at(double x) const {
  const double value = logarithmic ? origin * std::exp(scale * x) : origin + scale * x;
  return bounds_of_x().violation(x) <= 1e-12 ? bounds.nearest(value) : value;
}

double Quantity::x_of(double value) const {
  return (logarithmic ? std::log(std::max(value, 0.0) / origin) : value - origin) / scale;
}

Quantities::Quantities(const Problem& problem, std::size_t intervals) {
  const std::vector<double>& p = problem.model.parameters;
  for (const Parameter& parameter : problem.parameters) {
    add(p[parameter.index], parameter.bounds, parameter.scale, parameter.logarithmic);
  }
  for (const Control& control : problem.controls) {
    control_starts_.push_back(size());
    for (std::size_t j = 0; j < value_count(control, intervals); ++j) {
      const bool is_given = j == 0 && control.initial;
      add(p[control.index], is_given ? Bounds::equal_to(*control.initial) : control.bounds,
          control.scale);
    }
  }
  control_starts_.push_back(size());
  for (const Stage& stage : problem.stages) {
    add(stage.duration, stage.free_duration.value_or(Bounds::equal_to(stage.duration)), {});
  }
}

void Quantities::add(double origin, const Bounds& bounds, std::optional<double> scale,
                     bool logarithmic) {
  origin = bounds.nearest(origin);
  const double size = origin == 0 ? 1 : std::abs(origin);
  const double natural = logarithmic ? 1 : std::min(size, bounds.upper - bounds.lower);
  all_.push_back({origin, scale.value_or(natural), bounds, logarithmic});
  if (!bounds.is_equality()) {
    all_.back().variable = free_.size();
    free_.push_back(all_.size() - 1);
  }
}

std::vector<double> Quantities::values_at(ConstVector x) const {
  std::vector<double> values;
  values.reserve(size());
  for (const Quantity& quantity : all_) {
    values.push_back(quantity.variable ? quantity.value_at(x[*quantity.variable])
                                       : quantity.origin);
  }
  return values;
}

std::vector<double> Quantities::on_the_way_to(ConstVector values, double share) const {
  std::vector<double> x;
  x.reserve(variables());
  for (const std::size_t i : free_) {
    x.push_back(share * all_[i].x_of(values[i]));
  }
  return values_at(x);
}

std::vector<double> Quantities::x_of(const Design& guess) const {
  std::vector<double> x(variables());
  const auto take = [&](std::size_t first, const std::vector<double>& values) {
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (const Quantity& quantity = all_[first + j]; quantity.variable) {
        x[*quantity.variable] = quantity.x_of(quantity.bounds.nearest(values[j]));
      }
    }
  };
  take(0, guess.parameters);
  for (std::size_t c = 0; c < guess.controls.size(); ++c) {
    take(first_of_control(c), guess.controls[c]);
  }
  take(of_duration(0), guess.durations);
  return x;
}

Design Quantities::design_of(const std::vector<double>& values) const {
  const auto part = [&](std::size_t first, std::size_t end) {
    return std::vector<double>(values.data() + first, values.data() + end);
  };
  Design design{.parameters = part(0, control_starts_.front()),
                .durations = part(of_duration(0), size())};
  for (std::size_t c = 0; c + 1 < control_starts_.size(); ++c) {
    design.controls.push_back(part(control_starts_[c], control_starts_[c + 1]));
  }
  return design;
}

}  // namespace smoothdae::optimal
