// Structural analysis of small problems whose answers are in the textbooks.
#include <gmock/gmock.h>

#include <cmath>

#include "smoothdae/solver.hpp"
#include "smoothdae/structure/analysis.hpp"

namespace smoothdae::structure {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// With the constraint on the position, on the velocity, or on the acceleration.
Problem pendulum(int index) {
  const auto residual = [index](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 1;
    r[4] = index == 3 ? y[0] * y[0] + y[1] * y[1] - 1 : y[0] * y[2] + y[1] * y[3];
    r[4] = index == 1 ? y[2] * y[2] + y[3] * y[3] - y[1] - y[4] : r[4];
  };
  return {.residual = residual,
          .y0 = {1, 0, 0, 0, 0},
          .names = {{"x", "y", "u", "v", "tension"}, {"dx", "dy", "du", "dv", "rod"}}};
}

TEST(Analysis, GivesPrycesOffsetsOfThePendulum) {
  const Analysis found = analyse(pendulum(3));
  EXPECT_EQ(found.verdict, Verdict::confirmed);
  EXPECT_THAT(found.differentiations, ElementsAre(1, 1, 0, 0, 2));
  EXPECT_THAT(found.orders, ElementsAre(2, 2, 1, 1, 0));
  EXPECT_THAT(found.indices, ElementsAre(1, 1, 2, 2, 3));
  EXPECT_THAT(found.differential, ElementsAre(true, true, true, true, false));
  EXPECT_EQ(found.report(pendulum(3).names),
            "index 3, with 2 degrees of freedom\nalgebraic: tension\ndifferentiate once: dx, dy\n"
            "differentiate 2 times: rod\nof index 2: u, v\nof index 3: tension");
  EXPECT_THAT(analyse(pendulum(2)).indices, ElementsAre(1, 1, 1, 1, 2));
  EXPECT_EQ(analyse(pendulum(1)).index, 1);
}

// A quarter of its period is K(1 / sqrt 2), and the tension at the bottom is 3.
TEST(Analysis, ConfiguresTheSolver) {
  for (const int index : {1, 2, 3}) {
    Problem problem = pendulum(index);
    problem.y0[4] = index == 3 ? 0 : 5;
    ASSERT_EQ(configure(problem, analyse(problem)), "");
    const Result result = solve(problem, {1.8540746773}, {.rtol = 1e-8, .atol = 1e-8});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[0], 0, 1e-5);
    EXPECT_NEAR(result.last.y[4], 3, 1e-3);
  }
}

// y[0] = sin t, and each further variable is the slope of the one before. The last stands apart.
TEST(Analysis, GivesEachVariableItsOwnIndex) {
  const auto chain = [](double t, ConstVector y, Vector f) {
    f[0] = y[0] - std::sin(t);
    std::copy(y.begin() + 1, y.end(), f.begin() + 1);
  };
  Problem problem{
      .y0 = std::vector(5, 0.0),
      .explicit_form = ExplicitForm{chain, {{1, 0, 1}, {2, 1, 1}, {3, 2, 1}, {4, 4, 1}}}};
  const Analysis found = analyse(problem);
  EXPECT_EQ(found.index, 4);
  EXPECT_THAT(found.indices, ElementsAre(1, 2, 3, 4, 1));
  EXPECT_THAT(configure(problem, found), HasSubstr("index 4, but the solver takes 3"));
  EXPECT_THAT(configure(problem, {}), HasSubstr("not that of this problem"));
  EXPECT_TRUE(problem.indices.empty());
}

TEST(Analysis, NamesWhatIsOverAndUnderDetermined) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = y[0] - t;
    r[2] = y[1] + y[2] + y[0];
    r[3] = y[3] - y[0];
  };
  Problem problem{.residual = residual,
                  .y0 = {1, 1, 1, 1},
                  .names = {{"a", "b", "c", "d"}, {"decay", "clock", "sum", "copy"}}};
  const Analysis found = analyse(problem);
  EXPECT_EQ(found.verdict, Verdict::ill_posed);
  EXPECT_THAT(found.underdetermined.variables, ElementsAre(1, 2));
  EXPECT_THAT(found.report(), HasSubstr("Too many equations: decay, clock, for a. Too few "
                                        "equations: sum, for b, c."));
  EXPECT_EQ(configure(problem, found), found.message);
}

// The difference of the first two equations has no slope in it, and the pattern does not show that.
TEST(Analysis, SaysWhenTermsCancel) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + yp[1] - y[0];
    r[1] = 3 * yp[0] + 3 * yp[1] - y[1] - t;
    r[2] = yp[2] - y[0];
  };
  const Analysis found = analyse({.residual = residual, .y0 = {1, 3, 0}});
  EXPECT_EQ(found.verdict, Verdict::singular);
  EXPECT_THAT(found.singular.equations, ElementsAre(0, 1));
  EXPECT_THAT(found.report(), HasSubstr("cancel between F[0], F[1], which leaves y[0], y[1] open"));
}

TEST(Analysis, SeesVariablesThatAreTinyOrAtTheEdgeOfTheirDomain) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = 1e-15 * yp[0] + y[0] + std::sqrt(y[2]);
    r[1] = y[1] + 100 * y[0];
    r[2] = y[2] + std::pow(y[2], 1.5);
  };
  const Analysis found = analyse({.residual = residual, .y0 = {1e-3, 1e-20, 0}});
  EXPECT_EQ(found.verdict, Verdict::confirmed) << found.message;
  EXPECT_THAT(found.orders, ElementsAre(1, 0, 0));
}

TEST(Analysis, RefusesBadInputAndAModelWithoutValues) {
  EXPECT_THAT(analyse({.y0 = {1}}).message, HasSubstr("residual"));
  const auto nowhere = [](double, ConstVector, ConstVector, Vector r) { r[0] = std::nan(""); };
  EXPECT_EQ(analyse({.residual = nowhere, .y0 = {1}}).verdict, Verdict::failed);
  Problem problem = pendulum(3);
  problem.derivative = [](double, ConstVector, ConstVector, Tangents) {
    return Evaluation::refuse;
  };
  EXPECT_THAT(analyse(problem).message, HasSubstr("no derivatives"));
}

// A capacitor that floats between two resistors has one state, not two.
TEST(Analysis, SeesTermsCancelHoweverTinyTheirFactor) {
  for (const double capacitance : {1e-3, 1e-9, 1e-12}) {
    const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = capacitance * (yp[0] - yp[1]) + (y[0] - 5) / 1000;
      r[1] = capacitance * (yp[1] - yp[0]) + y[1] / 2200;
    };
    EXPECT_EQ(analyse({.residual = residual, .y0 = {0.7, 4.1}}).verdict, Verdict::singular);
  }
}

}  // namespace
}  // namespace smoothdae::structure
