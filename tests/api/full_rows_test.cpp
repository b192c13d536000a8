// Sparse problems with a few equations that hold all the unknowns.
#include <gmock/gmock.h>

#include <cmath>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/smoothdae.hpp"
#include "smoothdae/structure/analysis.hpp"

namespace smoothdae::test::full_rows_test {
namespace {

double weight_of(std::size_t i) {
  return static_cast<double>(i % 3);
}

// Each of n variables decays, and is fed by p times their weighted mean z. From equal values, all
// are exp((p - 1) t). The last unknown is the mean of their squares.
Problem mean_field(std::size_t n, bool exact) {
  const auto residual = [n](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[n] = y[n];
    r[n + 1] = y[n + 1];
    for (std::size_t i = 0; i < n; ++i) {
      r[i] = yp[i] + y[i] - p[0] * y[n];
      r[n] -= weight_of(i) * y[i] / static_cast<double>(n);
      r[n + 1] -= y[i] * y[i] / static_cast<double>(n);
    }
  };
  Problem problem{.residual = residual,
                  .y0 = std::vector(n, 1.0),
                  .yp0 = std::vector(n + 2, 0.0),
                  .parameters = {0.5},
                  .sparse = Sparse{},
                  .initialization = Initialization{}};
  problem.y0.resize(n + 2);
  if (exact) {
    set_residual(problem, residual);
  }
  return problem;
}

TEST(FullRows, TakeNoCallForEachOfTheirEntries) {
  for (const bool exact : {false, true}) {
    constexpr std::size_t n = 6000;
    Problem problem = mean_field(n, exact);
    problem.sensitivities = each_parameter(1);
    const Result result = solve(problem, {2});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[n], std::exp(-1), 1e-6);
    EXPECT_NEAR(result.last.y[n + 1], std::exp(-2), 1e-6);
    EXPECT_NEAR(result.last.sensitivities[0].y[7], 2 * std::exp(-1), 1e-5);
    EXPECT_LT(result.statistics.residuals, n);
  }
}

TEST(FullRows, ServeAGradientAndACheckpoint) {
  constexpr std::size_t n = 1200;
  const Problem problem = mean_field(n, true);
  const GradientResult found = gradient(problem, 2, {{.measurements = {{2, n, 0}}}});
  ASSERT_TRUE(found.ok()) << found.message;
  EXPECT_NEAR(found.gradients[0].parameters[0], 4 * std::exp(-2), 1e-4);

  Solver first(problem);
  Solver second(problem);
  first.advance_to(1);
  ASSERT_EQ(second.restore(first.checkpoint()), Status::ok);
  EXPECT_EQ(first.advance_to(2), Status::ok);
  second.advance_to(2);
  EXPECT_EQ(first.state(), second.state());
}

// z |z| is the sum of the others, and its guess lies where that is flat.
TEST(FullRows, MayBeFlatAtTheGuess) {
  constexpr std::size_t n = 2500;
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[n] = y[n] * std::abs(y[n]);
    for (std::size_t i = 0; i < n; ++i) {
      r[i] = yp[i] + y[i];
      r[n] -= y[i];
    }
  };
  Problem problem = mean_field(n - 1, false);
  problem.residual = residual;
  problem.y0[n - 1] = 1;
  EXPECT_NEAR(solve(problem, {2}).last.y[n], 50 * std::exp(-1), 1e-4);
}

enum class Balance { with_its_unknown, of_the_states, of_the_slopes, cancelling };

// n decays that z feeds, an unknown w that follows z, and a balance over the even states.
structure::Analysis analysis_of(std::size_t n, Balance balance, long& calls) {
  const auto residual = [=, &calls](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    ++calls;
    r[n] = balance == Balance::with_its_unknown ? y[n] : 0;
    r[n + 1] = y[n + 1] - y[n];
    for (std::size_t i = 0; i < n; ++i) {
      r[i] = yp[i] + y[i] - y[n];
      const double sign = balance == Balance::cancelling && i % 4 == 0 ? -1 : 1;
      r[n] += i % 2 == 0 ? sign * (balance == Balance::of_the_slopes ? yp[i] : y[i]) : 0;
    }
  };
  return structure::analyze({.residual = residual, .y0 = std::vector(n + 2, 1.0)});
}

TEST(FullRows, HaveTheStructureOfShortOnes) {
  constexpr std::size_t n = 6000;
  for (const Balance balance :
       {Balance::with_its_unknown, Balance::of_the_states, Balance::of_the_slopes}) {
    long calls = 0;
    const structure::Analysis few = analysis_of(8, balance, calls);
    const structure::Analysis many = analysis_of(n, balance, calls);
    EXPECT_EQ(many.status, structure::Status::ok) << many.message;
    EXPECT_EQ(many.index, balance == Balance::of_the_states ? 2 : 1);
    EXPECT_EQ(n - many.degrees_of_freedom, 8 - few.degrees_of_freedom);
    EXPECT_EQ(many.indices[n + 1], few.indices[9]);
    EXPECT_EQ(many.differentiations[n], few.differentiations[8]);
    EXPECT_LT(calls, n);
  }
}

TEST(FullRows, ShowWhenTheirTermsCancel) {
  long calls = 0;
  EXPECT_EQ(analysis_of(1200, Balance::cancelling, calls).status, structure::Status::singular);
}

}  // namespace
}  // namespace smoothdae::test::full_rows_test
