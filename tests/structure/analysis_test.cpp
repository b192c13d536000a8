// Structural analysis of small problems whose answers are in the textbooks.
#include <gmock/gmock.h>

#include <cmath>

#include "smoothdae/solver.hpp"
#include "smoothdae/structure/analysis.hpp"

namespace smoothdae::structure::analysis_test {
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
  const Analysis found = analyze(pendulum(3));
  EXPECT_EQ(found.status, Status::ok);
  EXPECT_THAT(found.differentiations, ElementsAre(1, 1, 0, 0, 2));
  EXPECT_THAT(found.orders, ElementsAre(2, 2, 1, 1, 0));
  EXPECT_THAT(found.indices, ElementsAre(1, 1, 2, 2, 3));
  EXPECT_THAT(found.differential, ElementsAre(true, true, true, true, false));
  EXPECT_EQ(found.report(pendulum(3).names),
            "index 3, with 2 degrees of freedom\nalgebraic: tension\ndifferentiate once: dx, dy\n"
            "differentiate 2 times: rod\nof index 2: u, v\nof index 3: tension");
  EXPECT_THAT(analyze(pendulum(2)).indices, ElementsAre(1, 1, 1, 1, 2));
  EXPECT_EQ(analyze(pendulum(1)).index, 1);
}

// A quarter of its period is K(1 / sqrt 2), and the tension at the bottom is 3.
TEST(Analysis, ConfiguresTheSolver) {
  for (const int index : {1, 2, 3}) {
    Problem problem = pendulum(index);
    problem.y0[4] = index == 3 ? 0 : 5;
    ASSERT_TRUE(configure(problem, analyze(problem)).ok());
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
      .explicit_form = ExplicitForm{chain, {{1, 0, 1}, {2, 1, 1}, {3, 2, 1}, {4, 4, 1}}},
      .y0 = std::vector(5, 0.0)};
  const Analysis found = analyze(problem);
  EXPECT_EQ(found.index, 4);
  EXPECT_THAT(found.indices, ElementsAre(1, 2, 3, 4, 1));
  EXPECT_THAT(configure(problem, found).message, HasSubstr("index 4, but the solver takes 3"));
  EXPECT_THAT(configure(problem, {}).message, HasSubstr("not that of this problem"));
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
  const Analysis found = analyze(problem);
  EXPECT_EQ(found.status, Status::ill_posed);
  EXPECT_THAT(found.underdetermined.variables, ElementsAre(1, 2));
  EXPECT_THAT(found.report(), HasSubstr("Too many equations: decay, clock, for a. Too few "
                                        "equations: sum, for b, c."));
  EXPECT_EQ(configure(problem, found).message, found.message);
}

// The difference of the first two equations has no slope in it, and the pattern does not show that.
TEST(Analysis, SaysWhenTermsCancel) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + yp[1] - y[0];
    r[1] = 3 * yp[0] + 3 * yp[1] - y[1] - t;
    r[2] = yp[2] - y[0];
  };
  const Analysis found = analyze({.residual = residual, .y0 = {1, 3, 0}});
  EXPECT_EQ(found.status, Status::singular);
  EXPECT_THAT(found.singular.equations, ElementsAre(0, 1));
  EXPECT_THAT(found.report(), HasSubstr("cancel between F[0], F[1], which leaves y[0], y[1] open"));
}

TEST(Analysis, SeesVariablesThatAreTinyOrAtTheEdgeOfTheirDomain) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = 1e-15 * yp[0] + y[0] + std::sqrt(y[2]);
    r[1] = y[1] + 100 * y[0];
    r[2] = y[2] + std::pow(y[2], 1.5);
  };
  const Analysis found = analyze({.residual = residual, .y0 = {1e-3, 1e-20, 0}});
  EXPECT_EQ(found.status, Status::ok) << found.message;
  EXPECT_THAT(found.orders, ElementsAre(1, 0, 0));
}

TEST(Analysis, RefusesBadInputAndAModelWithoutValues) {
  EXPECT_THAT(analyze({.y0 = {1}}).message, HasSubstr("residual"));
  const auto nowhere = [](double, ConstVector, ConstVector, Vector r) { r[0] = std::nan(""); };
  EXPECT_EQ(analyze({.residual = nowhere, .y0 = {1}}).status, Status::failed);
  Problem problem = pendulum(3);
  problem.derivative = [](double, ConstVector, ConstVector, Tangents) {
    return Evaluation::refuse;
  };
  EXPECT_THAT(analyze(problem).message, HasSubstr("no derivatives"));
}

// A capacitor that floats between two resistors has one state, not two.
TEST(Analysis, SeesTermsCancelHoweverTinyTheirFactor) {
  for (const double capacitance : {1e-3, 1e-9, 1e-12}) {
    const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = capacitance * (yp[0] - yp[1]) + (y[0] - 5) / 1000;
      r[1] = capacitance * (yp[1] - yp[0]) + y[1] / 2200;
    };
    EXPECT_EQ(analyze({.residual = residual, .y0 = {0.7, 4.1}}).status, Status::singular);
  }
}

TEST(Analysis, ConfirmsNothingByDerivativesThatAreNotFinite) {
  for (const double slope : {HUGE_VAL, std::nan("")}) {
    Problem problem = pendulum(3);
    problem.derivative = [=](double, ConstVector, ConstVector, Tangents all) {
      std::ranges::fill(all[0].result, slope);
    };
    const Analysis found = analyze(problem);
    EXPECT_EQ(found.status, Status::unchecked) << slope;
    EXPECT_EQ(found.index, 3);
    EXPECT_THAT(found.report(), HasSubstr("but the system Jacobian could not be factored"));
  }
}

TEST(Analysis, EachStatusHasItsName) {
  EXPECT_EQ(to_string(Status::ok), "ok");
  EXPECT_EQ(to_string(Status::unchecked), "unchecked");
  EXPECT_EQ(to_string(Status::singular), "singular");
  EXPECT_EQ(to_string(Status::ill_posed), "ill_posed");
  EXPECT_EQ(to_string(Status::invalid_input), "invalid_input");
  EXPECT_EQ(to_string(Status::failed), "failed");
}

TEST(Analysis, CutsALongListOfNamesShort) {
  const auto copies = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector r) {
    std::ranges::fill(r, y[0]);
  };
  const Analysis found = analyze({.residual = copies, .y0 = std::vector(20, 1.0)});
  EXPECT_EQ(found.status, Status::ill_posed);
  EXPECT_THAT(found.message, HasSubstr("F[11] and 8 more, for y[0]."));
}

TEST(Analysis, DoesWithoutHugeSlopesThatTheModelRefuses) {
  const auto limited = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    return std::abs(yp[0]) < 1e3 ? Evaluation::ok : Evaluation::refuse;
  };
  const Analysis found = analyze({.residual = limited, .y0 = {1}});
  EXPECT_EQ(found.status, Status::ok) << found.message;
  EXPECT_EQ(found.index, 0);
}

// A ring has no band, and this one is too large for a dense matrix. The solver's diagnosis, which
// does without KLU, can then blame no variable. The analysis can, unless the build lacks KLU.
TEST(Analysis, SeesTermsCancelInARingThatIsTooLargeForTheSolversDiagnosis) {
  const auto ring = [](double t, ConstVector y, ConstVector /*yp*/, Vector r) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      r[i] = y[i] - y[(i + 1) % y.size()] - t;
    }
  };
  const std::vector zeros(4200, 0.0);
  const Problem problem{.residual = ring, .y0 = zeros, .yp0 = zeros, .sparse = Sparse()};
  const Result result = solve(problem, {1});
  if (result.status == smoothdae::Status::invalid_input) {
    EXPECT_THAT(result.message, HasSubstr("built without KLU"));
    EXPECT_THAT(analyze(problem).message, HasSubstr("built without KLU"));
    EXPECT_EQ(analyze({.residual = ring, .y0 = zeros, .yp0 = zeros}).status, Status::unchecked);
    return;
  }
  EXPECT_EQ(result.status, smoothdae::Status::singular_matrix) << result.message;
  EXPECT_THAT(result.message, HasSubstr("being singular. Look for an unknown"));
  EXPECT_EQ(analyze(problem).singular.variables.size(), zeros.size());
}

}  // namespace
}  // namespace smoothdae::structure::analysis_test
