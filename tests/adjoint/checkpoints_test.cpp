// The forward solution within a budget.
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <filesystem>

#include "fortran_compat/adjoint/setting.hpp"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::checkpoints_test {
namespace {

using testing::HasSubstr;

// x'' = -p^2 x from x = 1 at rest, so x = cos(p t).
Problem spring() {
  return {.residual =
              [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                r[0] = yp[0] - y[1];
                r[1] = yp[1] + p[0] * p[0] * y[0];
              },
          .y0 = {1, 0},
          .yp0 = {0, -1},
          .parameters = {1}};
}

const Functions position{
    1, [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[0]; }};
const std::vector<Objective> objectives = {
    {.at_the_end = position}, {.integrand = position}, {.observations = {{7, position}}}};
const Options options{.rtol = 1e-7, .atol = 1e-7};
constexpr std::size_t little = 12'000;

TEST(Checkpoints, ARunThatFitsIsMadeOnce) {
  const AdjointStatistics counts = gradient(spring(), 10, objectives, options).statistics;
  EXPECT_EQ(counts.checkpoints, 0);
  Problem integrating = spring();
  integrating.quadratures = {3, [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
                               f[0] = f[2] = 0;
                               f[1] = y[0];
                             }};
  Options stopping = options;
  stopping.stop_time = 10;
  EXPECT_EQ(counts.forward, solve(integrating, {10}, stopping).statistics);
}

TEST(Checkpoints, KeepToTheBudgetHoweverLongTheRun) {
  for (const double end : {10.0, 100.0}) {
    const GradientResult result = gradient(spring(), end, objectives, options, {.memory = little});
    ASSERT_TRUE(result.ok()) << result.message;
    const double bound = 1e-6 * end * end;
    EXPECT_NEAR(result.gradients[0].parameters[0], -end * std::sin(end), bound);
    EXPECT_NEAR(result.gradients[1].parameters[0], end * std::cos(end) - std::sin(end), bound);
    EXPECT_NEAR(result.gradients[2].parameters[0], -7 * std::sin(7), 1e-4);

    const AdjointStatistics& counts = result.statistics;
    EXPECT_GT(counts.checkpoints, end / 2);
    EXPECT_LE(counts.memory, little);
    EXPECT_GT(counts.spilled, 0);
    EXPECT_LE(counts.forward.steps,
              2.05 * static_cast<double>(
                         gradient(spring(), end, objectives, options).statistics.forward.steps));
  }
}

// Any segment that came out differently would end the call as not_repeatable.
TEST(Checkpoints, MayFallAnywhereAmongJumpsAndBreakpointsWithAnyLinearSolver) {
  Problem problem = spring();
  problem.breakpoints = {1, 2.5, 2.6, 8};
  problem.events = {.values = position.values,
                    .crossings = {Crossing::falling},
                    .jumps = {{[](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector after) {
                      after[0] = y[0];
                      after[1] = -0.9 * y[1];
                    }}}};
  const std::vector<Gradient> expected = gradient(problem, 10, objectives, options).gradients;
  for (std::size_t variant = 0; variant < 30; ++variant) {
    problem.krylov = variant % 3 == 1 ? std::optional(Krylov()) : std::nullopt;
#ifdef SMOOTHDAE_HAS_KLU
    problem.sparse = variant % 3 == 2 ? std::optional(Sparse()) : std::nullopt;
#endif
    const GradientResult result =
        gradient(problem, 10, objectives, options, {.memory = 10'000 + 300 * variant});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_GT(result.statistics.checkpoints, 2);
    for (std::size_t k = 0; k < expected.size(); ++k) {
      EXPECT_NEAR(result.gradients[k].parameters[0], expected[k].parameters[0], 1e-4) << variant;
    }
  }
}

TEST(Checkpoints, AModelThatDoesNotRepeatItselfIsFoundOut) {
  Problem problem = spring();
  int calls = 0;
  problem.residual = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    spring().residual(t, y, yp, p, r);
    r[1] += 1e-13 * ++calls;
  };
  const GradientResult result = gradient(problem, 10, objectives, options, {.memory = little});
  EXPECT_EQ(result.status, Status::not_repeatable);
  EXPECT_THAT(result.message, HasSubstr("came out differently"));
  EXPECT_TRUE(result.gradients.empty());
}

TEST(Checkpoints, LeaveNoFileBehindAndNameADirectoryThatIsMissing) {
  const std::filesystem::path directory =
      testing::TempDir() + "checkpoints" + std::to_string(getpid());
  const AdjointOptions there{.memory = little, .directory = directory};
  const GradientResult missing = gradient(spring(), 10, objectives, options, there);
  EXPECT_EQ(missing.status, Status::storage_failed);
  EXPECT_THAT(missing.message, HasSubstr("could not be made in " + directory.string()));

  std::filesystem::create_directory(directory);
  EXPECT_GT(gradient(spring(), 10, objectives, options, there).statistics.spilled, 0);
  EXPECT_TRUE(std::filesystem::is_empty(directory));
  std::filesystem::remove(directory);
}

// A limit on the size of files stands in for the disk.
TEST(Checkpoints, AFullDiskIsAClearFailure) {
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{5000, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Setting no_wish("TMPDIR", "");
  const GradientResult result = gradient(spring(), 100, objectives, options, {.memory = little});
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(result.status, Status::storage_failed);
  EXPECT_THAT(result.message, HasSubstr("the file for the checkpoints could not be written"));
  if (access("/var/tmp", W_OK) == 0) {
    EXPECT_THAT(result.message, HasSubstr("in /var/tmp,"));
  }
  EXPECT_TRUE(result.gradients.empty());
}

// The file takes the lowest free descriptor, and is emptied once the way back has begun.
TEST(Checkpoints, AFileThatCannotBeReadIsAClearFailure) {
  const int descriptor = dup(STDERR_FILENO);
  close(descriptor);
  Problem problem = spring();
  bool reached_the_end = false;
  problem.residual = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    reached_the_end = reached_the_end || t > 99;
    if (reached_the_end && t < 90) {
      EXPECT_EQ(ftruncate(descriptor, 0), 0);
    }
    return spring().residual(t, y, yp, p, r);
  };
  const GradientResult result = gradient(problem, 100, objectives, options, {.memory = little});
  EXPECT_EQ(result.status, Status::storage_failed);
  EXPECT_THAT(result.message, HasSubstr("the file for the checkpoints could not be read"));
  EXPECT_TRUE(result.gradients.empty());
}

}  // namespace
}  // namespace smoothdae::test::checkpoints_test
