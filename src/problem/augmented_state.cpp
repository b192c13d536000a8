#include "problem/augmented_state.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace smoothdae::problem {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// The tolerances of block 0.
void fill_block(const Tolerance& of_state, const std::optional<Tolerance>& of_quadratures,
                std::size_t state, double fallback, std::span<double> block) {
  for (std::size_t i = 0; i < state; ++i) {
    block[i] = tolerance_of(of_state, i);
  }
  for (std::size_t i = state; i < block.size(); ++i) {
    block[i] = of_quadratures ? tolerance_of(*of_quadratures, i - state) : fallback;
  }
}

// How far one can go before the first of the values that move has moved by its own size.
template <class Negligible>
double natural_scale(std::span<const Entry> moved, std::span<const double> values,
                     Negligible negligible) {
  double scale = infinity;
  for (const auto& [index, rate] : moved) {
    const double size = std::abs(values[index]);
    scale = std::min(scale, (size > negligible(index) ? size : 1) / std::abs(rate));
  }
  return scale;
}

void spread(std::span<const Entry> entries, std::size_t size, std::vector<double>& vector) {
  vector.assign(size, 0.0);
  for (const auto& [index, value] : entries) {
    vector[index] = value;
  }
}

}  // namespace

void start_sensitivities(const Problem& problem, State& state) {
  state.sensitivities.resize(problem.sensitivities.size());
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    const Direction& direction = problem.sensitivities[k];
    Sensitivity& sensitivity = state.sensitivities[k];
    sensitivity.t = direction.t0;
    spread(direction.y0, problem.y0.size(), sensitivity.y);
    spread(direction.yp0, problem.y0.size(), sensitivity.yp);
    sensitivity.quadratures.clear();
  }
}

void complete(const Problem& problem, State& state) {
  state.quadratures.resize(problem.quadratures.count);
  state.derived.resize(problem.derived.count);
  for (Sensitivity& sensitivity : state.sensitivities) {
    sensitivity.yp.resize(problem.y0.size());
    sensitivity.quadratures.resize(problem.quadratures.count);
    sensitivity.derived.resize(problem.derived.count);
  }
}

// The square leads smoothly from the natural scale to a tenth of the reach.
double scale_for_errors(double natural, double reach) {
  const double raised = std::min({reach / 10, 1e-4 * reach * (reach / natural), 1.0});
  return std::isfinite(reach) ? std::max(natural, raised) : natural;
}

void AugmentedState::Findings::reset(std::size_t directions) {
  shares.assign(directions, 1);
  reaches.assign(directions, infinity);
  scales.assign(directions, 0);
  is_genuine.assign(directions, 0);
}

void AugmentedState::allocate(const Problem& problem) {
  blocks = blocks_of(problem);
  if (blocks.is_plain()) {
    return;
  }
  for (auto* vector : {&y, &yp, &rtol, &atol}) {
    vector->resize(blocks.size());
  }
  scales.resize(blocks.directions, 1);
  scales_of_values.resize(blocks.directions, infinity);
  floors.resize(blocks.directions);
  per_scale.resize(blocks.directions);
  tangents.resize(blocks.directions);
  findings.reset(blocks.directions);
  if (blocks.directions > 0) {
    scratch.make_room(blocks, problem.parameters.size());
    scratch.differences.make_room(0,
                                  std::max(problem.derived.count, problem.events.crossings.size()));
    scratch.differences.make_room_for(problem.events);
  }
}

void AugmentedState::note_initial_values(const Problem& problem, const Options& options,
                                         std::span<const double> y0, RankGroup ranks) {
  const auto atol_of = [&](std::size_t i) {
    return options.atol.is_automatic() ? 0 : tolerance_of(options.atol, i);
  };
  for (std::size_t k = 0; k < scales.size(); ++k) {
    scales_of_values[k] = ranks.minimum(natural_scale(problem.sensitivities[k].y0, y0, atol_of));
  }
}

void AugmentedState::choose_scales(const Problem& problem) {
  const auto zero = [](std::size_t /*i*/) { return 0.0; };
  for (std::size_t k = 0; k < scales.size(); ++k) {
    const Direction& direction = problem.sensitivities[k];
    const double natural = std::min(scales_of_values[k],
                                    natural_scale(direction.parameters, problem.parameters, zero));
    scales[k] = direction.scale.value_or(std::isnormal(natural) ? natural : 1);
  }
}

void AugmentedState::choose_tolerances(const Options& options, RankGroup ranks) {
  if (blocks.is_plain()) {
    return;
  }
  const double relative = smallest_positive(options.rtol, ranks);
  const double absolute = smallest_positive(options.atol, ranks);
  rtol.resize(blocks.size());
  fill_block(options.rtol, options.quadratures.rtol, blocks.state, relative, blocks.block(rtol, 0));
  fill_block(options.atol, options.quadratures.atol, blocks.state, absolute, blocks.block(atol, 0));
  for (std::size_t k = 1; k <= blocks.directions; ++k) {
    std::ranges::copy(blocks.block(rtol, 0), blocks.block(rtol, k).begin());
    set_tolerance(k - 1, scales[k - 1]);
  }
  if (std::ranges::adjacent_find(rtol, std::not_equal_to()) == rtol.end()) {
    rtol.resize(1);
  }
  least_size = relative > 0 ? absolute / relative : 1;
}

void AugmentedState::set_tolerance(std::size_t k, double scale) {
  floors[k] = least_tolerance / scale;
  per_scale[k] = 1 / scale;
  std::ranges::transform(blocks.block(atol, 0), blocks.block(atol, k + 1).begin(),
                         [scale](double value) { return value / scale; });
}

double AugmentedState::reach(std::span<const double> state, std::span<const double> s,
                             std::span<const double> absolute) const {
  double distance = infinity;
  for (std::size_t i = 0; i < s.size(); ++i) {
    const double relative = rtol[rtol.size() == 1 ? 0 : i];
    if (s[i] != 0 && relative > 0) {
      distance = std::min(distance, (std::abs(state[i]) + absolute[i] / relative) / std::abs(s[i]));
    }
  }
  return distance;
}

void AugmentedState::pack(const State& state) {
  const auto put = [&](const auto& from, std::size_t k) {
    std::ranges::copy(from.y, blocks.part(y, Part::state, k).begin());
    std::ranges::copy(from.yp, blocks.part(yp, Part::state, k).begin());
    std::ranges::copy(from.quadratures, blocks.part(y, Part::quadratures, k).begin());
    std::ranges::fill(blocks.part(yp, Part::quadratures, k), 0.0);
  };
  put(state, 0);
  for (std::size_t k = 0; k < blocks.directions; ++k) {
    put(state.sensitivities[k], k + 1);
  }
}

void AugmentedState::unpack(std::span<const double> whole_y, std::span<const double> whole_yp,
                            State& state) const {
  if (blocks.is_plain()) {
    return;
  }
  const auto take = [&](auto& to, std::size_t k) {
    std::ranges::copy(blocks.part(whole_y, Part::state, k), to.y.begin());
    std::ranges::copy(blocks.part(whole_yp, Part::state, k), to.yp.begin());
    std::ranges::copy(blocks.part(whole_y, Part::quadratures, k), to.quadratures.begin());
  };
  take(state, 0);
  for (std::size_t k = 0; k < blocks.directions; ++k) {
    take(state.sensitivities[k], k + 1);
    state.sensitivities[k].t = 0;
  }
}

}  // namespace smoothdae::problem
