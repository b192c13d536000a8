// Several experiments and several starts, on one thread and on more.
#include <gmock/gmock.h>

#include "fit/fixtures.hpp"

namespace fit_threads_test {
namespace {

using namespace fit_fixtures;

TEST(FitOnThreads, SharesARateBetweenExperimentsWithTheirOwnStarts) {
  std::vector<Experiment> experiments;
  std::vector<FitParameter> parameters = {{.index = 0, .logarithmic = true}};
  for (unsigned e = 0; e < 5; ++e) {
    experiments.push_back({decay(2), {decayed(0.7, 1.0 + e, 1e-6, e)}});
    parameters.push_back({.initial_value_of = 0, .experiments = {e}});
  }
  const FitResult alone = fit(experiments, parameters);
  ASSERT_TRUE(alone.ok()) << alone.report();
  EXPECT_NEAR(alone.estimates[0].value, 0.7, 1e-5);
  EXPECT_NEAR(alone.estimates[5].value, 5, 1e-4);
  EXPECT_EQ(alone.estimates[5].name, "y0[0] of experiment 4");
  EXPECT_NEAR(solve(alone.models[2], {1}).last.y[0], 3 * std::exp(-0.7), 1e-4);

  const FitResult together = fit(experiments, parameters, {.threads = 3});
  EXPECT_EQ(together.covariance, alone.covariance);
  EXPECT_EQ(together.statistics, alone.statistics);
}

TEST(FitOnThreads, GivesTheResultOfOneThreadFromSeveralStarts) {
  const auto run = [](std::size_t threads) {
    int shown = 0;
    const FitResult result =
        fit(decay(2), {decayed(0.7, 1, 0.01)}, first_parameters(1, true),
            {.starts = 6, .threads = threads, .progress = [&](const FitProgress&) { ++shown; }});
    return result.report() + std::to_string(shown);
  };
  EXPECT_EQ(run(3), run(1));
  EXPECT_THAT(run(0), testing::HasSubstr("6 of 6 starts reached this cost"));
}

}  // namespace
}  // namespace fit_threads_test
