// Factor and solve, beside LAPACK, by size, density and bandwidth. Each time includes copying the
// matrix or the right-hand side into place; not by memmove, whose speed can vary fivefold with the
// addresses.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

#include "base/vectors.hpp"
#include "google_benchmark.hpp"
#include "linear/lu.hpp"

// The last argument of the solves is the length of the string `trans`, which Fortran passes unseen.
extern "C" {
void dgetrf_(const int* m, const int* n, double* a, const int* lda, int* pivots, int* info);
void dgetrs_(const char* trans, const int* n, const int* nrhs, const double* a, const int* lda,
             const int* pivots, double* b, const int* ldb, int* info, std::size_t trans_length);
void dgbtrf_(const int* m, const int* n, const int* lower, const int* upper, double* a,
             const int* lda, int* pivots, int* info);
void dgbtrs_(const char* trans, const int* n, const int* lower, const int* upper, const int* nrhs,
             const double* a, const int* lda, const int* pivots, double* b, const int* ldb,
             int* info, std::size_t trans_length);
}

namespace smoothdae::linear {
namespace {

// A benchmark's arguments are the size, the percentage of entries that are not zero, and the
// half-width of the band, which is 0 for a dense matrix.
Shape shape_of(const benchmark::State& state) {
  const auto width = static_cast<std::size_t>(state.range(2));
  return {static_cast<std::size_t>(state.range(0)),
          width > 0 ? std::optional(Band{width, width}) : std::nullopt};
}

// As in an iteration matrix, the diagonal is full and holds most of the pivots.
std::vector<double> random_matrix(const benchmark::State& state, std::uint32_t seed) {
  const Shape shape = shape_of(state);
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> entry(-1, 1);
  std::bernoulli_distribution is_present(static_cast<double>(state.range(1)) / 100);
  std::vector<double> storage(shape.padded_storage());
  const MatrixView a(storage, shape.size, shape.band);
  for (std::size_t j = 0; j < shape.size; ++j) {
    std::ranges::generate(a.column(j), [&] { return is_present(engine) ? entry(engine) : 0; });
    a(j, j) += 3;
  }
  return storage;
}

// What DASPK calls, with the interface of Lu.
class Lapack {
 public:
  void reshape(const Shape& shape) {
    shape_ = shape;
    entries_.resize(shape.padded_storage());
    pivots_.resize(shape.size);
    size_ = static_cast<int>(shape.size);
    stride_ = static_cast<int>(shape.padded_width());
    width_ = static_cast<int>(shape.band.value_or(Band{}).lower);
  }

  MatrixView matrix() { return {entries_, shape_.size, shape_.band}; }

  bool factor() {
    int info = 0;
    if (shape_.band) {
      dgbtrf_(&size_, &size_, &width_, &width_, entries_.data(), &stride_, pivots_.data(), &info);
    } else {
      dgetrf_(&size_, &size_, entries_.data(), &stride_, pivots_.data(), &info);
    }
    return info == 0;
  }

  void solve(std::span<double> b) const {
    const int one = 1;
    int info = 0;
    if (shape_.band) {
      dgbtrs_("N", &size_, &width_, &width_, &one, entries_.data(), &stride_, pivots_.data(),
              b.data(), &size_, &info, 1);
    } else {
      dgetrs_("N", &size_, &one, entries_.data(), &stride_, pivots_.data(), b.data(), &size_, &info,
              1);
    }
  }

 private:
  Shape shape_;
  std::vector<double> entries_;
  std::vector<int> pivots_;
  int size_ = 0;
  int stride_ = 0;
  int width_ = 0;
};

// With more than one pattern of zeros in turn, no plan can be used twice.
template <class Factors, std::uint32_t patterns = 1>
void factor(benchmark::State& state) {
  std::vector<std::vector<double>> matrices;
  matrices.reserve(patterns);
  for (std::uint32_t seed = 0; seed < patterns; ++seed) {
    matrices.push_back(random_matrix(state, seed));
  }
  Factors factors;
  factors.reshape(shape_of(state));
  const std::span<double> storage = factors.matrix().storage();
  for (std::size_t turn = 0; state.KeepRunning(); ++turn) {
    copy(matrices[turn % patterns], storage);
    benchmark::DoNotOptimize(factors.factor());
  }
}

// Each right-hand side waits for the last solution, as in Newton's iteration.
template <class Factors>
void solve(benchmark::State& state) {
  Factors factors;
  factors.reshape(shape_of(state));
  std::ranges::copy(random_matrix(state, 0), factors.matrix().storage().begin());
  if (!factors.factor()) {
    state.SkipWithError("the matrix is singular");
  }
  std::vector<double> b(shape_of(state).size);
  while (state.KeepRunning()) {
    std::ranges::fill(b, 1 + 0 * b[0]);
    factors.solve(b);
    benchmark::ClobberMemory();
  }
}

// The fourth argument is the number of right-hand sides, which go as a block or one by one.
template <bool as_a_block>
void solve_several(benchmark::State& state) {
  Lu factors;
  factors.reshape(shape_of(state));
  std::ranges::copy(random_matrix(state, 0), factors.matrix().storage().begin());
  if (!factors.factor()) {
    state.SkipWithError("the matrix is singular");
  }
  const std::size_t size = shape_of(state).size;
  const auto count = static_cast<std::size_t>(state.range(3));
  const std::vector<double> ones(size * count, 1.0);
  std::vector<double> entries(size * count);
  const RightSides b{entries, size, size, count};
  while (state.KeepRunning()) {
    copy(ones, entries);
    if constexpr (as_a_block) {
      factors.solve(b, {});
    } else {
      for (std::size_t k = 0; k < count; ++k) {
        factors.solve(b[k]);
      }
    }
    benchmark::ClobberMemory();
  }
}

// One of our kernels, whether or not Lu would choose it.
void factor_without_lapack(benchmark::State& state) {
  const Shape shape = shape_of(state);
  const std::vector<double> matrix = random_matrix(state, 0);
  std::vector<double> a(matrix.size());
  std::vector<int> order(shape.size);
  while (state.KeepRunning()) {
    copy(matrix, a);
    if (shape.band) {
      const BandLayout layout{shape.size, shape.band->lower, shape.band->upper};
      benchmark::DoNotOptimize(factor_band(layout, a.data(), order.data()));
    } else {
      std::iota(order.begin(), order.end(), 0);
      benchmark::DoNotOptimize(factor_blocked(shape.size, a.data(), order.data()));
    }
  }
}

void full(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"size", "percent", "band"});
  benchmark->ArgsProduct(
      {{2, 3, 4, 6, 8, 10, 12, 13, 16, 17, 20, 28, 49, 80, 128, 160, 200, 256, 350}, {100}, {0}});
  benchmark->ArgsProduct({{400}, {100}, {1, 2, 4, 8, 9, 16, 32, 64, 96, 128}});
}

void mostly_zero(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"size", "percent", "band"});
  benchmark->ArgsProduct({{14, 28, 66, 160, 350}, {1, 3, 10, 30}, {0}});
}

void several(benchmark::internal::Benchmark* benchmark) {
  const std::vector<std::int64_t> counts = {1, 2, 3, 4, 100};
  benchmark->ArgNames({"size", "percent", "band", "sides"});
  benchmark->ArgsProduct({{3, 6, 8, 16, 20, 50, 200, 350}, {100}, {0}, counts});
  benchmark->ArgsProduct({{20, 160}, {3, 15}, {0}, counts});
  benchmark->ArgsProduct({{144, 1764}, {100}, {2, 12, 42}, counts});
}

BENCHMARK(factor<Lu>)->Apply(full)->Apply(mostly_zero);
BENCHMARK(factor<Lu, 2>)->Name("factor_with_new_zeros")->Apply(mostly_zero);
BENCHMARK(factor_without_lapack)->Apply(full);
BENCHMARK(factor<Lapack>)->Apply(full)->Apply(mostly_zero);
BENCHMARK(solve<Lu>)->Apply(full)->Apply(mostly_zero);
BENCHMARK(solve<Lapack>)->Apply(full)->Apply(mostly_zero);
BENCHMARK(solve_several<true>)->Name("solve_as_a_block")->Apply(several);
BENCHMARK(solve_several<false>)->Name("solve_one_by_one")->Apply(several);

}  // namespace
}  // namespace smoothdae::linear
