#include "optimal/grid.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::optimal {

Grid::Grid(double t0, const std::vector<Stage>& stages) : fixed_until_(t0) {
  bool is_fixed = true;
  for (std::size_t s = 0; s < stages.size(); ++s) {
    const double start = spans_.empty() ? t0 : end();
    const Span whole{start, start + stages[s].duration};
    const auto count = static_cast<double>(stages[s].intervals);
    for (std::size_t k = 0; k < stages[s].intervals; ++k) {
      spans_.push_back({whole.at(static_cast<double>(k) / count),
                        whole.at(static_cast<double>(k + 1) / count), s, start});
    }
    spans_.back().ends_its_stage = true;
    is_fixed = is_fixed && !stages[s].free_duration;
    fixed_until_ = is_fixed ? end() : fixed_until_;
  }
}

double Grid::snapped(double t) const {
  const double size = std::max(std::abs(spans_.front().start), std::abs(end()));
  const Span& span = spans_[interval_of(t)];
  const double nearest = t - span.start < span.end - t ? span.start : span.end;
  return std::abs(t - nearest) <= 8 * round_off * size ? nearest : t;
}

std::size_t Grid::interval_of(double t) const {
  const auto found = std::ranges::lower_bound(spans_, t, {}, &Span::end);
  return std::min(static_cast<std::size_t>(found - spans_.begin()), spans_.size() - 1);
}

std::size_t Grid::last_interval_of(std::size_t stage) const {
  const auto beyond = std::ranges::upper_bound(spans_, stage, {}, &Span::stage);
  return static_cast<std::size_t>(beyond - spans_.begin()) - 1;
}

std::vector<double> parameters_in_stage(const Problem& problem, std::size_t stage) {
  std::vector<double> p = problem.model.parameters;
  for (std::size_t s = 0; s <= stage; ++s) {
    for (const auto& [index, value] : problem.stages[s].settings) {
      p[index] = value;
    }
  }
  return p;
}

}  // namespace smoothdae::optimal
