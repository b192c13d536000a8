#include "optimal/projection.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "linear/vectors.hpp"

namespace smoothdae::optimal {
namespace {

double length_of(ConstVector v) {
  return std::sqrt(linear::dot(v, v));
}

// Minimises |u|^2 / 2, where z = target + reach u, and each slab has a normal of length 1.
Program least_distance(ConstVector target, const std::vector<const Slab*>& slabs, double reach) {
  const std::size_t size = target.size();
  Program program{.guess = std::vector(size, 0.0),
                  .bounds = std::vector(size, Bounds()),
                  .is_least_distance = true};
  std::vector<double> matrix;
  for (const Slab* slab : slabs) {
    const double length = length_of(slab->normal);
    const double offset = linear::dot(slab->normal, target);
    for (std::size_t j = 0; j < size; ++j) {
      program.pattern.push_back({program.constraints.size(), j});
      matrix.push_back(slab->normal[j] / length);
    }
    program.constraints.push_back({(slab->bounds.lower - offset) / (length * reach),
                                   (slab->bounds.upper - offset) / (length * reach)});
  }
  program.values = [matrix](ConstVector u, double& objective, Vector c) {
    objective = linear::dot(u, u) / 2;
    for (std::size_t i = 0; i < c.size(); ++i) {
      c[i] = linear::dot(ConstVector(matrix).subspan(i * u.size(), u.size()), u);
    }
    return Evaluation::ok;
  };
  program.derivatives = [matrix](ConstVector u, Vector gradient, Vector jacobian) {
    std::ranges::copy(u, gradient.begin());
    std::ranges::copy(matrix, jacobian.begin());
    return Evaluation::ok;
  };
  return program;
}

// Path constraints make many slabs, of which few matter. So the optimiser sees only those that an
// earlier answer has missed.
class Projector {
 public:
  Projector(ConstVector target, const std::vector<Slab>& slabs, double slack)
      : target_(target),
        slabs_(slabs),
        slack_(slack),
        answer_{{target.begin(), target.end()}, std::vector(slabs.size(), 0.0)} {}

  [[nodiscard]] const Projection& answer() const { return answer_; }

  // Takes on the farthest slabs that the answer misses. Returns whether there were any.
  bool take_on_missed() {
    std::vector<std::pair<double, const Slab*>> missed;
    for (const Slab& slab : slabs_) {
      const double miss = slab.bounds.violation(linear::dot(slab.normal, answer_.z));
      if (miss > slack_ && std::ranges::find(working_, &slab) == working_.end()) {
        missed.emplace_back(miss / length_of(slab.normal), &slab);
      }
    }
    std::ranges::sort(missed, std::greater());
    missed.resize(std::min(missed.size(), target_.size() + 1));
    for (const auto& [distance, slab] : missed) {
      reach_ = std::max(reach_, distance);
      working_.push_back(slab);
    }
    return !missed.empty();
  }

  bool solve(const Optimizer& optimiser) {
    if (!std::isfinite(reach_)) {
      return false;  // A slab without a normal.
    }
    constexpr Termination tight{.optimality = 1e-11, .feasibility = 1e-12, .max_iterations = 100};
    Quality last{.violation = HUGE_VAL};
    const Minimum found = optimiser.minimize(least_distance(target_, working_, reach_), tight,
                                             [&](const Quality& point) { last = point; });
    if (!(last.violation <= 1e-8) || found.multipliers.size() != working_.size()) {
      return false;
    }
    linear::copy(target_, answer_.z);
    linear::add_multiple(answer_.z, reach_, found.x);
    for (std::size_t i = 0; i < working_.size(); ++i) {
      answer_.multipliers[static_cast<std::size_t>(working_[i] - slabs_.data())] =
          found.multipliers[i] * reach_ / length_of(working_[i]->normal);
    }
    return true;
  }

 private:
  ConstVector target_;
  const std::vector<Slab>& slabs_;
  double slack_;
  Projection answer_;
  std::vector<const Slab*> working_;
  double reach_ = 0;
};

}  // namespace

std::optional<Projection> project(ConstVector target, const std::vector<Slab>& slabs, double slack,
                                  const Optimizer& optimiser) {
  Projector projector(target, slabs, slack);
  while (projector.take_on_missed()) {
    if (!projector.solve(optimiser)) {
      return std::nullopt;
    }
  }
  return projector.answer();
}

}  // namespace smoothdae::optimal
