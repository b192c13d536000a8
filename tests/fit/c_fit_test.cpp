// Fits through the C interface.
#include <gmock/gmock.h>
#include <smoothdae/smoothdae.h>

#include <memory>

#include "fit/fixtures.hpp"

namespace c_fit_test {
namespace {

using namespace fit_fixtures;
using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;

int residual(double /*t*/, const double* y, const double* yp, const double* p, double* r,
             void* /*data*/) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

Handle started(int* calls = nullptr) {
  Handle solver(smoothdae_create(1, residual, calls), smoothdae_destroy);
  const std::array<double, 2> p = {2, 1};
  const double y = 1;
  const double yp = -2;
  smoothdae_set_parameters(solver.get(), p.size(), p.data());
  smoothdae_start(solver.get(), 0, &y, &yp);
  return solver;
}

smoothdae_series c_series(const Series& series) {
  smoothdae_series own{};
  own.count = series.times.size();
  own.times = series.times.data();
  own.values = series.values.data();
  own.standard_deviation = 0.01;
  return own;
}

TEST(FitFromC, GivesWhatCppDoes) {
  int shown = 0;
  const Handle first = started(&shown);
  const Handle second = started();
  std::array data = {decayed(0.7, 1, 0.01), decayed(0.7, 3, 0.01, 2)};
  std::array series = {c_series(data[0]), c_series(data[1])};
  std::array<double, 10> upper{};
  series[1].upper = upper.data();
  const std::array experiments = {smoothdae_experiment{nullptr, 1, series.data()},
                                  smoothdae_experiment{second.get(), 1, &series[1]}};
  const std::size_t only = 1;
  const std::array parameters = {smoothdae_fit_parameter{"rate", 0, 0, 1, 0, 0, 0, nullptr},
                                 smoothdae_fit_parameter{nullptr, 0, 1, 0, 0, 9, 1, &only},
                                 smoothdae_fit_parameter{"idle", 1, 0, 0, 0, 0, 0, nullptr}};
  smoothdae_fit_options options{};
  options.progress = [](std::size_t, int, double, const double*, void* calls) {
    ++*static_cast<int*>(calls);
  };
  std::array<double, 3> values{};
  std::array<double, 9> covariance{};
  std::array<double, 9> undetermined{};
  smoothdae_fit_result result{};
  result.values = values.data();
  result.covariance = covariance.data();
  result.undetermined = undetermined.data();
  ASSERT_EQ(
      smoothdae_fit(first.get(), 2, experiments.data(), 3, parameters.data(), &options, &result),
      SMOOTHDAE_OK)
      << smoothdae_message(first.get());

  data[0].standard_deviations = data[1].standard_deviations = {0.01};
  const FitResult same = fit({{decay(2), {data[0]}}, {decay(2), {data[1]}}},
                             {{.index = 0}, {.initial_value_of = 0, .experiments = {1}}});
  EXPECT_NEAR(values[0], same.estimates[0].value, 1e-6);
  EXPECT_NEAR(values[1], same.estimates[1].value, 1e-5);
  EXPECT_NEAR(covariance[1] / same.covariance[0][1], 1, 1e-5);
  EXPECT_NEAR(upper[4], same.fitted[1][0].band[4].upper, 1e-6);
  EXPECT_EQ(result.undetermined_count, 1);
  EXPECT_EQ(undetermined[2], 1);
  EXPECT_EQ(shown, result.iterations + 1);
  EXPECT_THAT(smoothdae_fit_report(first.get()), testing::HasSubstr("do not determine idle"));
}

TEST(FitFromC, NamesAPlateauAndBadInput) {
  const Handle solver = started();
  const Series data = sampled([](double) { return -0.01; }, 5, 5);
  smoothdae_series series = c_series(data);
  const smoothdae_experiment experiment{nullptr, 1, &series};
  const smoothdae_fit_parameter rate{nullptr, 0, 0, 1, 0, 0, 0, nullptr};
  smoothdae_fit_result result{};
  const auto run = [&] {
    return smoothdae_fit(solver.get(), 1, &experiment, 1, &rate, nullptr, &result);
  };
  EXPECT_EQ(run(), SMOOTHDAE_PLATEAU);
  series.of = 7;
  EXPECT_EQ(run(), SMOOTHDAE_INVALID_INPUT);
  series.values = nullptr;
  EXPECT_EQ(run(), SMOOTHDAE_INVALID_INPUT);
  EXPECT_STREQ(smoothdae_message(solver.get()), "values is NULL");
  EXPECT_STREQ(smoothdae_fit_report(solver.get()), "");
}

}  // namespace
}  // namespace c_fit_test
