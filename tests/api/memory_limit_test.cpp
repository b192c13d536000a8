// Under a limit on the address space, every call that has a status gives one.
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <numeric>

#include "optimal/fixtures.hpp"
#include "smoothdae/geometric.hpp"
#include "smoothdae/smoothdae.hpp"
#include "smoothdae/structure.hpp"

namespace smoothdae::test::memory_limit_test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

// While it lives, the process can take only so many more megabytes.
class MemoryLimit {
 public:
  explicit MemoryLimit(std::size_t megabytes) {
    getrlimit(RLIMIT_AS, &before_);
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const auto used = pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const rlimit limit{used + megabytes * 1'000'000, before_.rlim_max};
    EXPECT_EQ(setrlimit(RLIMIT_AS, &limit), 0);
  }
  MemoryLimit(const MemoryLimit&) = delete;
  MemoryLimit& operator=(const MemoryLimit&) = delete;
  ~MemoryLimit() { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

auto names_the_figure() {
  return ContainsRegex("there is no memory for .*[0-9] MB or more");
}

// y' = -y, which counts its calls.
Problem many_decays(std::size_t size, int& calls) {
  const auto f = [&calls](double /*t*/, ConstVector y, Vector slope) {
    ++calls;
    std::ranges::transform(y, slope.begin(), std::negate());
  };
  return {.explicit_form = ExplicitForm{f}, .y0 = std::vector(size, 1.0), .band = Band{1, 1}};
}

std::vector<double> many_times(std::size_t count) {
  std::vector<double> times(count);
  for (std::size_t i = 0; i < count; ++i) {
    times[i] = static_cast<double>(i + 1) / static_cast<double>(count);
  }
  return times;
}

TEST(MemoryLimits, ALargeProblemIsRefusedBeforeAnyWork) {
  int calls = 0;
  std::vector problems(2, many_decays(1'000'000, calls));
  problems[1].band.reset();
  problems[1].krylov = Krylov{};
#ifdef SMOOTHDAE_HAS_KLU
  problems.push_back(problems[1]);
  problems[2].krylov.reset();
  problems[2].sparse = Sparse{};
#endif
  // These range from too little for a copy of y0 to nearly enough.
  for (const std::size_t megabytes : {2U, 12U, 20U, 50U, 130U}) {
    for (const Problem& problem : problems) {
      const MemoryLimit limit(megabytes);
      const Result result = solve(problem, {1});
      EXPECT_THAT(result.status, testing::AnyOf(Status::invalid_input, Status::out_of_memory));
      EXPECT_TRUE(megabytes < 50 || result.status == Status::invalid_input);
      EXPECT_THAT(result.message, names_the_figure());
    }
  }
  EXPECT_EQ(calls, 0);
}

TEST(MemoryLimits, TooManyOutputsAreRefusedBeforeAnyStep) {
  int calls = 0;
  const Problem problem = many_decays(1000, calls);
  const std::vector<double> times = many_times(100'000);
  const MemoryLimit limit(50);
  const Result result = solve(problem, times);
  EXPECT_EQ(result.status, Status::invalid_input);
  // Each holds y and y', of 8,000 bytes.
  EXPECT_THAT(result.message, ContainsRegex("100000 outputs .16[0-9][0-9] MB"));
  EXPECT_EQ(result.statistics.steps, 0);
  EXPECT_EQ(solve_ensemble(problem, {{}}, times, {}, 1).at(0).message, result.message);
}

TEST(MemoryLimits, OutputsThatATerminalEventMaySpareAreKeptAsFarAsTheyFit) {
  int calls = 0;
  Problem problem = many_decays(1000, calls);
  const auto level = [](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector g) {
    g[0] = y[0] - p[0];
  };
  problem.events = {.values = level, .crossings = {Crossing::falling}, .terminal = true};
  const std::vector<double> times = many_times(100'000);
  const MemoryLimit limit(50);

  problem.parameters = {0.999};
  EXPECT_EQ(solve(problem, times).status, Status::event);

  problem.parameters = {0.5};
  const Result result = solve(problem, times);
  EXPECT_EQ(result.status, Status::out_of_memory);
  EXPECT_THAT(result.message, names_the_figure());
  ASSERT_GT(result.outputs.size(), 1000U);
  EXPECT_NEAR(result.outputs.back().y[0], std::exp(-result.outputs.back().t), 1e-5);
  EXPECT_NEAR(result.last.y[0], std::exp(-result.last.t), 1e-5);
}

#ifdef SMOOTHDAE_HAS_KLU
// Entries that are scattered at random fill the factors, whatever the ordering.
TEST(MemoryLimits, ASolverWhoseFactorsDidNotFitGoesOnOnceTheyDo) {
  constexpr std::size_t size = 2000;
  const auto partner = [](std::size_t i, std::size_t k) { return (i * i * k + 7 * i + k) % 1999; };
  const auto f = [=](double /*t*/, ConstVector y, Vector slope) {
    for (std::size_t i = 0; i < size; ++i) {
      slope[i] = -4 * y[i] + y[partner(i, 1)] + y[partner(i, 2)] + y[partner(i, 3)];
    }
  };
  Problem problem{.explicit_form = ExplicitForm{f}, .y0 = std::vector(size, 1.0)};
  std::vector<Position>& pattern = problem.sparse.emplace().pattern;
  for (std::size_t i = 0; i < size; ++i) {
    pattern.insert(pattern.end(),
                   {{i, i}, {i, partner(i, 1)}, {i, partner(i, 2)}, {i, partner(i, 3)}});
  }
  Solver solver(problem, {.rtol = 1e-3});
  {
    const MemoryLimit limit(1);
    EXPECT_EQ(solver.advance_to(1e-3), Status::out_of_memory);
    EXPECT_THAT(solver.message(), names_the_figure());
  }
  ASSERT_EQ(solver.advance_to(1e-3), Status::ok) << solver.message();
  EXPECT_NEAR(solver.state().y[0], std::exp(-1e-3), 1e-5);
}
#endif

TEST(MemoryLimits, AGradientNamesItsBudget) {
  int calls = 0;
  const Problem problem = many_decays(20'000, calls);
  const Objective first{.at_the_end = {1, [](double /*t*/, ConstVector y, ConstVector /*yp*/,
                                             Vector f) { f[0] = y[0]; }}};
  const MemoryLimit limit(30);
  const GradientResult result = gradient(problem, 1, {first}, {.max_step = 1e-3});
  EXPECT_EQ(result.status, Status::out_of_memory);
  EXPECT_THAT(result.message, HasSubstr("adjoint.memory allows 1074 MB"));
}

TEST(MemoryLimits, TheOtherToolsHaveStatusesToo) {
  int calls = 0;
  Problem problem = many_decays(1'000'000, calls);
  problem.explicit_form->jacobian = [](double /*t*/, ConstVector /*y*/, MatrixView /*a*/) {};
  const std::vector<double> times = many_times(1000);
  const geometric::Problem masses{.force = [](auto... /*arguments*/) {},
                                  .start = {.q = problem.y0, .p = problem.y0}};
  const MemoryLimit limit(20);
  EXPECT_EQ(check_jacobian(problem).status, Status::out_of_memory);
  EXPECT_THAT(structure::analyze(problem).message, HasSubstr("no memory"));
  EXPECT_THAT(geometric::solve(masses, times, {.step = 0.1}).message, names_the_figure());
  EXPECT_EQ(geometric::take_steps(masses, 1, {.step = 0.1}).status, Status::out_of_memory);
}

TEST(MemoryLimits, TooManyShootingIntervalsGiveAStatus) {
  optimal::Problem problem = optimal::test::cart();
  for (const auto& [name, optimiser] : optimal::test::optimisers()) {
    SCOPED_TRACE(name);
    const MemoryLimit limit(10);
    problem.stages[0].intervals = 1'000'000;
    const optimal::Result refused = optimal::solve(problem, *optimiser);
    EXPECT_EQ(refused.status, optimal::Status::invalid_input);
    EXPECT_THAT(refused.message,
                testing::AllOf(names_the_figure(), HasSubstr("1000000 intervals")));

    problem.stages[0].intervals = 50'000;
    const optimal::Result broken_off = optimal::solve(problem, *optimiser, {.samples = 1});
    EXPECT_EQ(broken_off.status, optimal::Status::out_of_memory);
    EXPECT_THAT(broken_off.message, names_the_figure());
    EXPECT_EQ(optimal::Discretization(problem, {.samples = 1}).result({}).status,
              broken_off.status);
  }
}

}  // namespace
}  // namespace smoothdae::test::memory_limit_test
