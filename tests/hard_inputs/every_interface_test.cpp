// Kinds of trouble that users of DAE solvers report, through C++, C and DDASKR alike.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <stdexcept>

#include "hard_inputs/problems.hpp"
#include "hard_inputs/runner.hpp"

namespace smoothdae::test::every_interface_test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr auto decaying = [](double, double x, double) { return -x; };

class HardInput : public testing::TestWithParam<Interface> {
 protected:
  static std::unique_ptr<Runner> start(const Problem& problem, const Options& options = {}) {
    return make_runner(GetParam(), problem, options);
  }

  static std::unique_ptr<Runner> failing(const Problem& problem, double t_out,
                                         const Options& options = {}) {
    auto run = start(problem, options);
    EXPECT_EQ(run->advance(t_out), Ending::failed);
    EXPECT_THAT(run->y, testing::Each(testing::Truly([](double v) { return std::isfinite(v); })));
    return run;
  }

  static bool is_legacy() { return GetParam() == Interface::legacy; }
};

std::string name_of(const testing::TestParamInfo<Interface>& info) {
  return std::array{"cpp", "c", "legacy"}.at(info.index);
}

INSTANTIATE_TEST_SUITE_P(Every, HardInput,
                         testing::Values(Interface::cpp, Interface::c, Interface::legacy), name_of);

TEST_P(HardInput, ABlowUpIsNamedAndLaterCallsAnswerAtOnce) {
  const auto run = failing(scalar(1, [](double, double y) { return y * y; }), 2);
  EXPECT_NEAR(run->t, 1, 1e-3);
  EXPECT_THAT(run->message, AllOf(HasSubstr("blow up"), HasSubstr(run->variable(0))));
  const int code = run->code;
  const long calls = run->calls;
  for (int again = 0; again < 3; ++again) {
    EXPECT_EQ(run->advance(2), Ending::failed);
    EXPECT_EQ(run->code, code);
    EXPECT_THAT(run->message, HasSubstr("blow up"));
  }
  EXPECT_LE(run->calls - calls, is_legacy() ? 100 : 0);
}

TEST_P(HardInput, SoAreAnOverflowAndASlopeWithoutBound) {
  EXPECT_THAT(failing(scalar(1, [](double, double y) { return y; }), 1000)->message,
              HasSubstr("blow up"));
  const auto root =
      failing(scalar(1, [](double, double y) { return -0.5 / std::abs(y); }), 2, {.atol = 1e-12});
  EXPECT_NEAR(root->t, 1, 1e-3);
  EXPECT_THAT(root->message, HasSubstr("blow up"));
}

TEST_P(HardInput, AnUnknownThatAppearsNowhereIsNamed) {
  const auto run = failing(
      pair_of(1, 0, decaying, [](double t, double x, double) { return x - std::exp(-t); }), 1);
  EXPECT_THAT(run->message, HasSubstr("do not determine " + run->variable(1) + "."));
}

TEST_P(HardInput, SoAreEquationsThatSayTheSame) {
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] + y[0];
                              r[1] = y[1] + y[2] - y[0];
                              r[2] = 2 * r[1];
                            },
                        .y0 = {1, 0.5, 0.5},
                        .yp0 = {-1, 0, 0}};
  const auto run = failing(problem, 1);
  EXPECT_THAT(run->message,
              AllOf(HasSubstr(run->variable(1)), HasSubstr(run->variable(2)),
                    HasSubstr(run->equation(1)), HasSubstr(run->equation(2)),
                    Not(HasSubstr(run->variable(0))), Not(HasSubstr(run->equation(0)))));
}

TEST_P(HardInput, ACallbackThatStopsIsNotCalledAgainAndTheRunCanGoOn) {
  Problem problem = decay();
  problem.residual = [left = 5](double, ConstVector y, ConstVector yp, Vector r) mutable {
    r[0] = yp[0] + y[0];
    return --left == 0 ? Evaluation::stop : Evaluation::ok;
  };
  const auto run = failing(problem, 1);
  EXPECT_EQ(run->calls, 5);
  ASSERT_EQ(run->advance(1), Ending::arrived) << run->message;
  EXPECT_NEAR(run->y[0], std::exp(-1), 1e-5);
}

TEST_P(HardInput, AnExceptionReachesTheCallerWhoCanSolveAgain) {
  Problem problem = decay();
  problem.residual = [left = 5](double, ConstVector y, ConstVector yp, Vector r) mutable {
    r[0] = --left == 0 ? throw std::domain_error("the model's own") : yp[0] + y[0];
  };
  if (GetParam() == Interface::c) {
    EXPECT_EQ(failing(problem, 1)->message, "the model's own");
  } else {
    EXPECT_THROW(start(problem)->advance(1), std::domain_error);
  }
  EXPECT_EQ(start(decay())->advance(1), Ending::arrived);
}

TEST_P(HardInput, ARowThatIsNotANumberIsNamed) {
  const auto run =
      failing(pair_of(1, 0, decaying, [](double, double, double) { return std::nan(""); }), 1);
  EXPECT_THAT(run->message, HasSubstr(run->equation(1) + " is infinite or NaN"));
  EXPECT_LT(run->calls, 50);
}

TEST_P(HardInput, ARootJustInsideTheDomainIsFound) {
  Problem problem = pair_of(
      0.5, std::sqrt(0.5), [](double, double, double) { return -1.0; },
      [](double, double x, double z) { return z - std::sqrt(x); });
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 1e-9; },
                    {Crossing::either}};
  const auto run = start(problem);
  ASSERT_EQ(run->advance(1), Ending::event) << run->message;
  EXPECT_NEAR(run->t, 0.5 - 1e-9, 1e-12);
  EXPECT_EQ(run->advance(1), Ending::failed);
  EXPECT_LT(run->steps, 2000);
}

// Neither ever crosses the edge, but each comes nearer to it than any tolerance.
TEST_P(HardInput, ASolutionMayComeToRestAtTheEdgeOfTheDomain) {
  for (const double edge : {0.0, 1.0}) {
    for (const double tol : {1e-3, 1e-5, 1e-7, 1e-9}) {
      const Problem problem =
          scalar(edge + 1, [=](double, double y) { return -(y - edge) - std::pow(y - edge, 1.5); });
      const auto run = start(problem, {.rtol = tol, .atol = tol});
      ASSERT_EQ(run->advance(1000), Ending::arrived) << edge << ' ' << tol << run->message;
      EXPECT_NEAR(run->y[0], edge, 10 * tol);
      EXPECT_LT(run->steps, 3000) << edge << ' ' << tol;
    }
  }
}

TEST_P(HardInput, AStartOnTheEdgeTakesItsDifferencesFromInside) {
  const auto run = start(scalar(1, [](double, double y) { return std::pow(1 - y, 1.5); }));
  ASSERT_EQ(run->advance(1), Ending::arrived) << run->message;
  EXPECT_EQ(run->y[0], 1);
}

TEST_P(HardInput, OutputTimesMayDifferByRoundOff) {
  Problem problem = scalar(0, [](double, double) { return 1.0; });
  problem.t0 = 17996;
  const double next = std::nextafter(problem.t0, 1e9);
  const auto run = start(problem);
  for (int call = 0; call < 2; ++call) {
    if (is_legacy()) {  // TOUT is too near T to start.
      EXPECT_EQ(start(problem)->advance(next), Ending::failed);
      continue;
    }
    ASSERT_EQ(run->advance(next), Ending::arrived) << run->message;
    EXPECT_NEAR(run->y[0], next - problem.t0, 1e-20);
  }
  ASSERT_EQ(run->advance(17997), Ending::arrived) << run->message;
  EXPECT_NEAR(run->y[0], 1, 1e-9);
}

TEST_P(HardInput, DifferencesDoNotMindTheUnits) {
  for (const double unit : {1e-6, 1e6}) {
    const Options options{.atol = {1e-8, 1e-12 / unit, 1e-8}};
    Problem exact = robertson(unit);
    exact.jacobian = robertson_jacobian(unit);
    const auto by_differences = start(robertson(unit), options);
    const auto by_hand = start(exact, options);
    ASSERT_EQ(by_differences->advance(4e10), Ending::arrived) << by_differences->message;
    ASSERT_EQ(by_hand->advance(4e10), Ending::arrived) << by_hand->message;
    EXPECT_NEAR(static_cast<double>(by_differences->steps) / static_cast<double>(by_hand->steps), 1,
                0.2);
  }
}

TEST_P(HardInput, NorDoesAnythingMindTheRangeOfRatesTimesAndValues) {
  for (const double rate : {1e-200, 1e-30, 1e30, 1e200}) {
    for (const double size : {1e-100, 1.0, 1e100}) {
      const auto run =
          start(scalar(size, [=](double, double y) { return -rate * y; }), {.atol = 1e-9 * size});
      ASSERT_EQ(run->advance(1 / rate), Ending::arrived) << rate << ' ' << size << run->message;
      EXPECT_NEAR(run->y[0] / size, std::exp(-1), 1e-5) << rate << ' ' << size;
    }
  }
}

TEST_P(HardInput, RatesMayLieAtTheEndsOfTheRange) {
  for (const double rate : {1e-305, 1e300}) {
    const auto run = start(scalar(1, [=](double, double y) { return -rate * y; }), {});
    ASSERT_EQ(run->advance(1 / rate), Ending::arrived) << rate << ' ' << run->message;
    EXPECT_NEAR(run->y[0], std::exp(-1), 1e-5) << rate;
  }
}

// Van der Pol's equation of the Bari test set, with its reference.
TEST_P(HardInput, TheErrorFallsDownToTheTightestTolerances) {
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] - y[1];
                              r[1] = yp[1] - ((1 - y[0] * y[0]) * y[1] - y[0]) / 1e-6;
                            },
                        .y0 = {2, 0},
                        .yp0 = {0, -2e6}};
  double before = 1;
  for (const double tol : {1e-4, 1e-6, 1e-8, 1e-10, 1e-12}) {
    const auto run = start(problem, {.rtol = tol, .atol = tol});
    ASSERT_EQ(run->advance(2), Ending::arrived) << tol << run->message;
    const double error = std::abs(run->y[0] - 1.706167732170483);
    EXPECT_LT(error, std::max(before / 3, 1e-11)) << tol;
    before = error;
  }
}

TEST_P(HardInput, TooHighAnIndexIsNamedWithItsVariables) {
  const auto run = failing(pendulum(), pendulum_period, {.atol = 1e-9});
  EXPECT_THAT(run->message,
              AllOf(HasSubstr("index seems too high"), HasSubstr(run->variable(4)),
                    Not(HasSubstr(run->variable(0))), Not(HasSubstr(run->variable(1)))));
}

TEST_P(HardInput, AStartThatMissesAHiddenConstraintIsRepairedOrNamed) {
  const auto run = start(pair_of(
      0, 0, [](double, double, double z) { return z; },
      [](double t, double x, double) { return x - std::sin(t); }));
  if (run->advance(1) == Ending::arrived) {
    EXPECT_NEAR(run->y[1], std::cos(1), 1e-4);
  } else {
    EXPECT_THAT(run->message, AllOf(HasSubstr("hidden"), HasSubstr(run->variable(1))));
  }
}

TEST_P(HardInput, AnInconsistentStartIsNamedOrForALegacyProgramRepaired) {
  const Problem problem =
      pair_of(1, 0.5, decaying, [](double, double x, double z) { return z - x; });
  if (is_legacy()) {
    const auto repaired = start(problem);
    EXPECT_EQ(repaired->advance(1), Ending::arrived);
    EXPECT_NEAR(repaired->y[1], std::exp(-1), 1e-4);
    return;
  }
  const auto run = failing(problem, 1);
  EXPECT_THAT(run->message, AllOf(HasSubstr("do not satisfy " + run->equation(1) + "."),
                                  HasSubstr("It is " + run->variable(1) + " that")));
}

TEST_P(HardInput, ABadFirstGuessIsRepaired) {
  for (const double guess : {-2, -1, 0, 1, 2}) {
    Problem problem = pair_of(1, guess, decaying,
                              [](double, double x, double z) { return std::sinh(20 * z) - x; });
    problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value}};
    const auto run = start(problem);
    if (run->advance(1) == Ending::failed && is_legacy() && guess != 0) {
      EXPECT_EQ(run->code, -12);
      EXPECT_LT(run->calls, 5000);
    } else {
      EXPECT_NEAR(run->y[1], std::asinh(std::exp(-1)) / 20, 1e-6) << guess << run->message;
    }
  }
}

TEST_P(HardInput, AnEquationWithoutASolutionIsNamed) {
  for (const bool searches : {true, false}) {
    Problem problem = pair_of(1, 0.5, decaying, [](double, double, double z) { return z * z + 1; });
    if (searches) {
      problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value}};
    }
    const auto run = failing(problem, 1);
    EXPECT_THAT(run->message, AllOf(HasSubstr(run->equation(1)), Not(HasSubstr(run->equation(0)))));
    EXPECT_LT(run->calls, 10'000);
  }
}

TEST_P(HardInput, AJumpOfAnAlgebraicVariableIsNamed) {
  const auto run = failing(
      pair_of(1, 0, decaying, [](double t, double, double z) { return z - (t > 0.5 ? 1 : 0); }), 1);
  EXPECT_NEAR(run->t, 0.5, 1e-9);
  EXPECT_THAT(run->message, AllOf(HasSubstr("discontinuity"), HasSubstr(run->equation(1)),
                                  HasSubstr(run->variable(1))));
}

TEST_P(HardInput, AWrongJacobianThatEndsARunIsNamed) {
  Problem problem = pair_of(1, 1, decaying, [](double, double x, double z) { return z - x; });
  problem.yp0[1] = -1;
  problem.jacobian = [](double, ConstVector, ConstVector, double cj, MatrixView a) {
    a(0, 0) = cj + 1;
    a(1, 0) = a(1, 1) = -1;
  };
  const auto run = failing(problem, 1);
  EXPECT_THAT(run->message, HasSubstr(run->equation(1) + " by " + run->variable(1)));
}

// The times of the events of a run through those outputs. A legacy root may fall on an output.
std::vector<double> events_on_the_way(Runner& run, const std::vector<double>& outputs) {
  std::vector<double> times;
  for (const double t_out : outputs) {
    while (run.t != t_out && times.size() < 10) {
      const Ending ending = run.advance(t_out);
      if (ending != Ending::event) {
        EXPECT_NE(ending, Ending::failed) << run.message;
        break;
      }
      times.push_back(run.t);
    }
  }
  return times;
}

// y = exp(-t / 100) comes near a level twice, by a margin that may be grazing. A second function
// has its root within round-off of an output, and a third misses zero narrowly.
TEST_P(HardInput, NoEventIsLostOrReportedTwice) {
  std::mt19937 random(2);  // NOLINT(*-random-generator-seed, cert-msc*)
  std::uniform_real_distribution<double> uniform;
  for (int draw = 0; draw < 300; ++draw) {
    const double way = draw % 2 == 0 ? 1 : -1;
    const double centre = way * (1 + 8 * uniform(random));
    const double half_width = 0.005 * std::pow(100, uniform(random));
    const double output = way * (1 + 8 * uniform(random));
    const double due = output * (1 + 0x1p-52 * (draw % 9 - 4));
    Problem problem = scalar(1, [](double, double y) { return -0.01 * y; });
    problem.events = {[=](double t, ConstVector y, ConstVector, Vector g) {
                        const double distance = -100 * std::log(y[0]) - centre;
                        g[0] = distance * distance - half_width * half_width;
                        g[1] = t - due;
                        g[2] = (t - output) * (t - output) + 1e-9;
                      },
                      std::vector(3, Crossing::either)};
    const auto run = start(problem, {.rtol = 1e-8, .atol = 1e-8});
    EXPECT_THAT(
        events_on_the_way(*run, {output, way * 10}),
        testing::UnorderedPointwise(testing::DoubleNear(1e-4),
                                    std::vector{centre - half_width, centre + half_width, due}))
        << draw;
  }
}

// Tanks that run empty: through a pump, with a slope, or through a hole, tangentially.
TEST_P(HardInput, AnEventAtTheEdgeOfTheDomainIsFound) {
  for (const auto& [pump, empty_at] :
       {std::pair(1.0, 2 - 2 * std::numbers::ln2), std::pair(0.0, 2.0)}) {
    for (const double tol : {1e-3, 1e-5, 1e-7, 1e-9}) {
      Problem tank{.y0 = {1, 1}, .yp0 = {-1 - pump, -(1 + pump) / 2}};
      tank.residual = [pump = pump](double, ConstVector y, ConstVector yp, Vector r) {
        r[0] = yp[0] + pump + y[1];
        r[1] = y[1] - std::sqrt(y[0]);
      };
      tank.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0]; },
                     {Crossing::falling}};
      const auto run = start(tank, {.rtol = tol, .atol = tol});
      ASSERT_EQ(run->advance(3), Ending::event) << pump << ' ' << tol << run->message;
      EXPECT_NEAR(run->t, empty_at, 10 * tol);

      tank.events.values = [](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] + 0.01; };
      EXPECT_NE(start(tank, {.rtol = tol, .atol = tol})->advance(3), Ending::event);
    }
  }
}

TEST_P(HardInput, ReturnsComeInTheOrderOfTime) {
  Problem problem = scalar(0, [](double, double) { return 1.0; });
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 1; },
                    {Crossing::either}};
  const auto run = start(problem, {.stop_time = 1.5});
  std::vector<double> times;
  int events = 0;
  for (int tenth = 1; tenth <= 15 && events < 3;) {
    const Ending ending = run->advance(tenth / 10.0);
    ASSERT_NE(ending, Ending::failed) << run->message;
    times.push_back(run->t);
    events += ending == Ending::event ? 1 : 0;
    tenth += ending != Ending::event || (is_legacy() && run->t == tenth / 10.0) ? 1 : 0;
  }
  EXPECT_EQ(events, 1);
  EXPECT_TRUE(std::ranges::is_sorted(times));
  EXPECT_EQ(times.back(), 1.5);
}

TEST_P(HardInput, StatesCanBeKeptNonNegative) {
  const auto run = start(robertson(), {.rtol = 1e-4, .atol = 1e-4, .non_negative = {0, 1, 2}});
  for (int decade = 0; decade <= 11; ++decade) {
    ASSERT_EQ(run->advance(0.4 * std::pow(10, decade)), Ending::arrived) << run->message;
    EXPECT_THAT(run->y, testing::Each(testing::Ge(is_legacy() ? -1e-4 : 0)));
  }
  EXPECT_NEAR(run->y[2], 1, 1e-3);
}

}  // namespace
}  // namespace smoothdae::test::every_interface_test
