// The passes over vectors that one step of order 5 makes, by the number of unknowns. The solver
// inlines them into its loop, which spares the calls and may use wider instructions.
#include <cstddef>
#include <vector>

#include "base/vectors.hpp"
#include "google_benchmark.hpp"
#include "method/bdf/error_estimates.hpp"
#include "method/bdf/formula.hpp"
#include "method/bdf/history.hpp"

namespace smoothdae::method::bdf {
namespace {

// Equal steps along y = 1 + t, with a small correction in each.
struct Step {
  explicit Step(const benchmark::State& state)
      : size(static_cast<std::size_t>(state.range(0))),
        storage(history_length(size)),
        y(size, 1),
        yp(size, 1),
        correction(size, 1e-9),
        inverse_weights(size, 1e6),
        history(grid, storage, size) {
    history.start(0, y, yp, 1);
    for (int order = 1; order <= control::highest_order; ++order) {
      history.advance(next_formula(order), correction);
    }
  }

  [[nodiscard]] Formula next_formula(int order = control::highest_order) const {
    return {grid, {.t = grid.t + 1}, order};
  }

  std::size_t size;
  std::vector<double> storage;
  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> correction;
  std::vector<double> inverse_weights;
  Grid grid;
  History history;
};

void predict(benchmark::State& state) {
  Step step(state);
  const Formula formula = step.next_formula();
  while (state.KeepRunning()) {
    step.history.predict(formula, step.y, step.yp);
    benchmark::ClobberMemory();
  }
}

void advance(benchmark::State& state) {
  Step step(state);
  const Formula formula = step.next_formula();
  while (state.KeepRunning()) {
    step.history.advance(formula, step.correction);
    benchmark::ClobberMemory();
  }
}

void error_estimates(benchmark::State& state) {
  Step step(state);
  const Formula formula = step.next_formula();
  const WeightedNorm norm(step.inverse_weights, step.size);
  control::Attempt attempt{.order = control::highest_order};
  while (state.KeepRunning()) {
    estimate_errors(step.history, formula, step.correction, norm, step.y, attempt);
    benchmark::DoNotOptimize(attempt.step_error);
  }
}

void norm(benchmark::State& state) {
  const Step step(state);
  const WeightedNorm weighted(step.inverse_weights, step.size);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(weighted(step.correction));
  }
}

void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("size")->ArgsProduct({{3, 8, 28, 400, 100'000}});
}

BENCHMARK(predict)->Apply(sizes);
BENCHMARK(advance)->Apply(sizes);
BENCHMARK(error_estimates)->Apply(sizes);
BENCHMARK(norm)->Apply(sizes);

}  // namespace
}  // namespace smoothdae::method::bdf
