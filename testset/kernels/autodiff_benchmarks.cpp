// The time of a Derivative for each of 24 directions, with seeding and unpacking, by the type of
// number and the tangents that it carries. All types go through the same Sweep.
#include <cmath>
#include <cstddef>
#include <vector>

#include "autodiff_models.hpp"
#include "google_benchmark.hpp"
#include "smoothdae/autodiff.hpp"

#ifdef SMOOTHDAE_NUMBER_TYPES
#include <ceres/jet.h>

#include <Eigen/Core>
#include <Sacado_Fad_SFad.hpp>
#include <unsupported/Eigen/AutoDiff>
#endif

namespace smoothdae::kernels {
namespace {

using detail::Duals;

constexpr std::size_t directions = 24;

// Direction k changes parameter k and all of y, as a sensitivity does.
template <class Model>
struct Task {
  Task() {
    for (std::size_t i = 0; i < Model::size; ++i) {
      y[i] += 0.1 * static_cast<double>(i);
    }
    for (std::size_t i = 0; i < seeds.size(); ++i) {
      seeds[i] = std::sin(static_cast<double>(i));
    }
    for (std::size_t k = 0; k < directions; ++k) {
      entries[k] = {k, 1};
      tangents[k] = {.y = ConstVector(seeds).subspan(k * Model::size, Model::size),
                     .p = {std::span(entries).subspan(k, 1)},
                     .result = Vector(results).subspan(k * Model::size, Model::size)};
    }
  }

  std::vector<double> y = std::vector<double>(Model::size, 1);
  std::vector<double> p = std::vector<double>(Model::parameters, 0.7);
  std::vector<double> seeds = std::vector<double>(directions * Model::size);
  std::vector<double> results = std::vector<double>(directions * Model::size);
  std::vector<Entry> entries = std::vector<Entry>(directions);
  std::vector<Tangent> tangents = std::vector<Tangent>(directions);
};

// Times work(task), and checks its results against those of the public interface.
template <class Model, class Work>
void time_directions(benchmark::State& state, Work work) {
  Task<Model> task;
  while (state.KeepRunningBatch(directions)) {
    work(task);
    benchmark::ClobberMemory();
  }
  const Task<Model> expected;
  explicit_form_of(Model{}).derivative(0, expected.y, expected.p, expected.tangents);
  for (std::size_t i = 0; i < task.results.size(); ++i) {
    if (!(std::abs(task.results[i] - expected.results[i]) < 1e-12)) {
      state.SkipWithError("The derivatives differ.");
      return;
    }
  }
}

// One evaluation on doubles, of which a central difference takes two for each direction.
template <class Model>
void plain(benchmark::State& state) {
  Task<Model> task;
  const ExplicitCallback<Vector> f = Model{};
  while (state.KeepRunning()) {
    f(0, task.y, task.p, task.tangents[0].result);
    benchmark::ClobberMemory();
  }
}

// What a user gets.
template <class Model>
void derivative(benchmark::State& state) {
  const ExplicitForm form = explicit_form_of(Model{});
  time_directions<Model>(state,
                         [&](auto& task) { form.derivative(0, task.y, task.p, task.tangents); });
}

// With the argument 1, in the widest instructions of the processor.
template <class Model, class Numbers>
void sweep(benchmark::State& state) {
  detail::Sweep<Numbers, detail::Takes::y_alone> sweep;
  const Model model;
  const bool dispatch = state.range(0) == 1 && detail::has_avx2();
  time_directions<Model>(state, [&](auto& task) {
    const auto work = [&] { return sweep(model, {.y = task.y, .p = task.p}, task.tangents); };
    dispatch ? detail::run_with_avx2(work) : detail::run_inlined(work);
  });
}

void with_and_without_avx2(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("avx2")->Arg(0)->Arg(1);
}

BENCHMARK_TEMPLATE(plain, Pollu);
BENCHMARK_TEMPLATE(plain, Tanks);
BENCHMARK_TEMPLATE(derivative, Pollu);
BENCHMARK_TEMPLATE(derivative, Tanks);
BENCHMARK_TEMPLATE(sweep, Pollu, Duals<1>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, Duals<1>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, Duals<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, Duals<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, Duals<6>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, Duals<6>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, Duals<8>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, Duals<8>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, Duals<12>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, Duals<12>)->Apply(with_and_without_avx2);

#ifdef SMOOTHDAE_NUMBER_TYPES
// The access to another library's Type, whose value and rates Parts finds.
template <class Type, int count, class Parts>
struct Foreign {
  using Number = Type;
  static constexpr auto width = static_cast<std::size_t>(count);

  static void seed(Number& x, double value, auto rates) {
    Parts::value(x) = value;
    detail::unrolled<width>([&](std::size_t k) { set_rate(x, k, rates(k)); });
  }
  static double rate(const Number& x, std::size_t k) { return Parts::rate(x, static_cast<int>(k)); }
  static void set_rate(Number& x, std::size_t k, double rate) {
    Parts::rate(x, static_cast<int>(k)) = rate;
  }
};

struct EigenParts {
  static double& value(auto& x) { return x.value(); }
  static auto& rate(auto& x, int k) { return x.derivatives()[k]; }
};
template <int width>
using EigenAutoDiff =
    Foreign<Eigen::AutoDiffScalar<Eigen::Matrix<double, width, 1>>, width, EigenParts>;
BENCHMARK_TEMPLATE(sweep, Pollu, EigenAutoDiff<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, EigenAutoDiff<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, EigenAutoDiff<8>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, EigenAutoDiff<8>)->Apply(with_and_without_avx2);

struct CeresParts {
  static double& value(auto& x) { return x.a; }
  static auto& rate(auto& x, int k) { return x.v[k]; }
};
template <int width>
using CeresJet = Foreign<ceres::Jet<double, width>, width, CeresParts>;
BENCHMARK_TEMPLATE(sweep, Pollu, CeresJet<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, CeresJet<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, CeresJet<8>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, CeresJet<8>)->Apply(with_and_without_avx2);

struct SacadoParts {
  static double& value(auto& x) { return x.val(); }
  static auto& rate(auto& x, int k) { return x.fastAccessDx(k); }
};
template <int width>
using SacadoSFad = Foreign<Sacado::Fad::SFad<double, width>, width, SacadoParts>;
BENCHMARK_TEMPLATE(sweep, Pollu, SacadoSFad<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, SacadoSFad<4>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Pollu, SacadoSFad<8>)->Apply(with_and_without_avx2);
BENCHMARK_TEMPLATE(sweep, Tanks, SacadoSFad<8>)->Apply(with_and_without_avx2);
#endif

}  // namespace
}  // namespace smoothdae::kernels
