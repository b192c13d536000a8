// An ensemble of short solves, by the number of threads, beside a loop over solve().
#include <cstddef>
#include <vector>

#include "google_benchmark.hpp"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae {
namespace {

constexpr double end = 10;

Problem van_der_pol() {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] - p[0] * (1 - y[0] * y[0]) * y[1] + y[0];
  };
  return {.residual = residual, .y0 = {2, 0}, .yp0 = {0, -2}, .parameters = {1}};
}

std::vector<Member> members() {
  std::vector<Member> all(200);
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i].parameters = {10 + 0.01 * static_cast<double>(i)};
  }
  return all;
}

void ensemble(benchmark::State& state) {
  const Problem problem = van_der_pol();
  const std::vector<Member> all = members();
  const auto threads = static_cast<std::size_t>(state.range(0));
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(solve_ensemble(problem, all, {end}, {}, threads));
  }
}

void ensemble_as_a_loop(benchmark::State& state) {
  Problem problem = van_der_pol();
  const std::vector<Member> all = members();
  while (state.KeepRunning()) {
    for (const Member& member : all) {
      problem.parameters = member.parameters;
      benchmark::DoNotOptimize(solve(problem, {end}));
    }
  }
}

BENCHMARK(ensemble)->ArgName("threads")->Arg(1)->Arg(2)->UseRealTime();
BENCHMARK(ensemble_as_a_loop)->UseRealTime();

}  // namespace
}  // namespace smoothdae
