// How a fit ends when it has no minimum to show.
#include <gmock/gmock.h>

#include <sstream>

#include "fit/fixtures.hpp"

namespace fit_endings_test {
namespace {

using namespace fit_fixtures;
using testing::HasSubstr;

TEST(FitEnding, IsAPlateauWhereARateHasNoFiniteOptimum) {
  const std::vector<FitParameter> rate = {{.name = "k", .index = 0, .logarithmic = true}};
  for (const double level : {-0.01, 1.01}) {
    const FitResult result = fit(decay(1), {sampled([=](double) { return level; }, 5, 5)}, rate);
    EXPECT_EQ(result.status, Status::plateau) << result.report();
    EXPECT_THAT(result.message, HasSubstr("k has lost its effect"));
    EXPECT_NEAR(result.cost, 5e-4, 1e-6);
  }
}

// The data bend the other way, so the best that saturation can do is not to occur.
TEST(FitEnding, IsAPlateauWhereTwoParametersRunOffTogether) {
  const auto f = [](double /*t*/, auto y, auto p, auto out) {
    out[0] = -p[0] * y[0] / (p[1] + y[0]);
  };
  const Series data = sampled([](double t) { return 1 / (1 + t); }, 10, 5);
  const FitResult result =
      fit({.explicit_form = explicit_form_of(f), .y0 = {1}, .parameters = {1, 1}}, {data},
          first_parameters(2, true));
  EXPECT_EQ(result.status, Status::plateau) << result.report();
  EXPECT_THAT(result.message, HasSubstr("p[0] and p[1] have run off together"));
}

TEST(FitEnding, IsAStallIfTheDerivativeIsWrong) {
  Problem model = decay(2);
  model.explicit_form->derivative = [](double /*t*/, ConstVector y, ConstVector p, Tangents all) {
    for (const Tangent& d : all) {
      d.result[0] = -p[0] * d.y[0] + y[0] * d.p[0];
    }
  };
  const FitResult result = fit(model, {decayed(0.7)}, {{.index = 0}});
  EXPECT_EQ(result.status, Status::stalled) << result.report();
  EXPECT_NEAR(result.estimates[0].value, 2, 1e-3);
}

TEST(FitEnding, StepsBackFromRunsThatFail) {
  Problem model = decay(0.3);
  model.explicit_form->f = [](double /*t*/, ConstVector y, ConstVector p, Vector out) {
    out[0] = -p[0] * y[0];
    return p[0] > 0.71 ? Evaluation::refuse : Evaluation::ok;
  };
  EXPECT_NEAR(fit(model, {decayed(0.7)}, first_parameters(1, true)).estimates[0].value, 0.7, 1e-6);
  const FitResult beyond = fit(model, {decayed(2)}, first_parameters(1, true));
  EXPECT_EQ(beyond.status, Status::stalled);
  EXPECT_THAT(beyond.message, HasSubstr("Runs that fail"));

  model.parameters = {3};
  const FitResult at_once = fit(model, {decayed(0.7)}, first_parameters(1, true));
  EXPECT_EQ(at_once.status, Status::inconsistent_start);
  EXPECT_THAT(at_once.report(), testing::StartsWith("inconsistent_start: at the guess"));
  EXPECT_TRUE(fit(model, {decayed(0.7)}, first_parameters(1, true), {.starts = 5}).ok());
}

TEST(FitEnding, KeepsTheBestPointWhenItIsCutShort) {
  std::vector<FitProgress> seen;
  FitOptions options{.starts = 3, .progress = [&](const FitProgress& now) { seen.push_back(now); }};
  options.integration.cancel = [&] { return seen.size() == 2; };
  const FitResult cancelled = fit(decay(9), {decayed(0.7)}, first_parameters(1, true), options);
  EXPECT_EQ(cancelled.status, Status::cancelled);
  ASSERT_EQ(seen.size(), 2);
  EXPECT_LT(seen[1].cost, seen[0].cost);
  EXPECT_EQ(cancelled.estimates.at(0).value, seen[1].values[0]);

  std::ostringstream lines;
  const FitResult short_one = fit(decay(9), {decayed(0.7)}, first_parameters(1, true),
                                  {.max_iterations = 1, .progress = progress_to(lines)});
  EXPECT_EQ(short_one.status, Status::too_many_iterations);
  EXPECT_EQ(short_one.cost, cancelled.cost);
  EXPECT_EQ(std::ranges::count(lines.str(), '\n'), 3);
}

TEST(FitEnding, PassesAnExceptionOn) {
  Problem model = decay(1);
  model.explicit_form->f = [](double /*t*/, ConstVector /*y*/, Vector /*out*/) {
    throw std::domain_error("mine");
  };
  EXPECT_THROW((void)fit(model, {decayed(0.7)}, {{.index = 0}}), std::domain_error);
}

struct Input {
  std::vector<Experiment> experiments = {{decay(1), {decayed(0.7)}}};
  std::vector<FitParameter> parameters = first_parameters(1, true);
  FitOptions options{};

  Series& series() { return experiments[0].data[0]; }
};

void expect_refusal(const std::function<void(Input&)>& spoil, const std::string& words) {
  Input input;
  spoil(input);
  const FitResult result = fit(input.experiments, input.parameters, input.options);
  EXPECT_EQ(result.status, Status::invalid_input) << words;
  EXPECT_THAT(result.report(), HasSubstr(words));
}

TEST(FitInput, IsRefusedForBadData) {
  expect_refusal([](Input& in) { in.experiments = {}; }, "experiments is empty");
  expect_refusal([](Input& in) { in.series().index = 1; }, "data[0].index is 1");
  expect_refusal([](Input& in) { in.series().of = Measured::derived; }, "data[0].index is 0");
  expect_refusal([](Input& in) { in.series().values.pop_back(); }, "data[0].values has 9");
  expect_refusal([](Input& in) { in.series().values[3] = HUGE_VAL; }, "values[3] is inf");
  expect_refusal([](Input& in) { in.series().times[2] = gap; }, "times[2] is");
  expect_refusal([](Input& in) { in.series().times[2] = -1; }, "both sides of t0");
  expect_refusal([](Input& in) { in.series().weights = {-1}; }, "weights[0] is -1");
  expect_refusal([](Input& in) { in.series().weights = {1, 2}; }, "weights has 2");
  expect_refusal([](Input& in) { in.series().weights = {0}; }, "no measurement");
  expect_refusal([](Input& in) { in.series().standard_deviations = {0}; }, "deviations[0] is 0");
  expect_refusal([](Input& in) { in.series().weights = in.series().standard_deviations = {1}; },
                 "both");
  expect_refusal(
      [](Input& in) {
        in.experiments.push_back(in.experiments[0]);
        in.series().standard_deviations = {1};
      },
      "experiments[1].data[0] has no standard_deviations");
  expect_refusal([](Input& in) { in.experiments[0].model.y0 = {gap}; }, "y0[0]");
}

TEST(FitInput, IsRefusedForBadParametersAndOptions) {
  expect_refusal([](Input& in) { in.parameters = {}; }, "parameters is empty");
  expect_refusal([](Input& in) { in.parameters[0].index = 1; }, "parameters[0].index is 1");
  expect_refusal([](Input& in) { in.parameters[0].index.reset(); }, "neither");
  expect_refusal([](Input& in) { in.parameters[0].bounds = {2, 1}; }, "bounds.upper is 1");
  expect_refusal([](Input& in) { in.parameters[0].guess = 0; }, "logarithmic");
  expect_refusal([](Input& in) { in.parameters[0].experiments = {1}; }, "lists experiment 1");
  expect_refusal([](Input& in) { in.parameters.push_back({.index = 0}); }, "the same entry");
  expect_refusal([](Input& in) { in.options.guesses = {{1, 2}}; }, "guesses[0] has 2");
  expect_refusal([](Input& in) { in.options.accuracy = 0; }, "accuracy is 0");
  expect_refusal([](Input& in) { in.options.confidence = 95; }, "confidence is 95");
  expect_refusal([](Input& in) { in.options.starts = 0; }, "starts is 0");
  expect_refusal([](Input& in) { in.options.integration.rtol = -1; }, "rtol");
  expect_refusal([](Input& in) { in.options.integration.stop_time = 1; }, "stop_time");
}

}  // namespace
}  // namespace fit_endings_test
