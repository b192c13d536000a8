// Diagnoses as values, profiles, traces, the Jacobian checker, and the bounds on work.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "hard_inputs/problems.hpp"
#include "hard_inputs/runner.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::insight_test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

auto is(std::size_t index) {
  return Field(&Suspect::index, index);
}

// 100 slow decays, of which one is driven fast instead.
Problem one_fast_component() {
  return {.residual =
              [](double t, ConstVector y, ConstVector yp, Vector r) {
                for (std::size_t i = 0; i < r.size(); ++i) {
                  r[i] = i == 57 ? yp[i] - std::cos(1000 * t) : yp[i] + y[i];
                }
              },
          .y0 = std::vector(100, 1.0),
          .yp0 = std::vector(100, -1.0),
          .band = Band{},
          .initialization = Initialization{}};
}

std::vector<std::string> lines_of(std::istream& in) {
  std::vector<std::string> lines;
  for (std::string line; std::getline(in, line);) {
    lines.push_back(line);
  }
  return lines;
}

std::vector<std::string> lines_of(const std::string& path) {
  std::ifstream in(path);
  return lines_of(in);
}

TEST(Diagnosis, HasTheValuesAndUsesTheUsersNames) {
  Problem problem = pair_of(
      1, 0.5, [](double, double x, double) { return -x; },
      [](double, double x, double z) { return z - x; });
  problem.t0 = 3;
  problem.names = {{"charge", "voltage"}, {"balance", "Ohm"}};
  Solver solver(problem);
  EXPECT_EQ(solver.advance_to(4), Status::error_test_failed);
  EXPECT_EQ(solver.diagnosis().trouble, Trouble::inconsistent_start);
  EXPECT_EQ(solver.diagnosis().t, 3);
  EXPECT_GT(solver.diagnosis().step, 0);
  EXPECT_THAT(solver.diagnosis().variables, ElementsAre(is(1)));
  EXPECT_THAT(solver.diagnosis().equations, ElementsAre(is(1)));
  EXPECT_THAT(solver.message(), AllOf(HasSubstr("Ohm (F[1])"), HasSubstr("voltage (y[1])")));
  solver.restart({3, {1, 1}, {-1, -1}});
  EXPECT_EQ(solver.diagnosis(), Diagnosis());
  problem.names.equations.pop_back();
  EXPECT_THAT(solve(problem, {4}).message, HasSubstr("names.equations has 1 entries"));
}

TEST(Diagnosis, NamesTheComponentWithoutAToleranceOrWithTooTightAOne) {
  const Result zero = solve(chain(2), {1e4}, {.rtol = 1e-3, .atol = {0, 1e-6}});
  EXPECT_EQ(zero.diagnosis.trouble, Trouble::zero_weight);
  EXPECT_THAT(zero.diagnosis.variables, ElementsAre(is(0)));
  const Result tight = solve(chain(2), {1}, {.rtol = 0, .atol = {1e-20, 1e-6}});
  EXPECT_EQ(tight.diagnosis.trouble, Trouble::tight_tolerance);
  EXPECT_THAT(tight.diagnosis.variables, ElementsAre(is(0)));
}

TEST(Diagnosis, NamesAnEntryOutsideTheBand) {
  Problem problem = chain(4);
  problem.y0 = {1, 1, 1, 1};
  problem.yp0 = {-1, -1, -1, -1};
  problem.residual = [](double, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = y[1] - 3 * y[3] + 2 * y[0];
    r[2] = yp[2] + y[2];
    r[3] = y[3] - y[1];
  };
  problem.band = Band{2, 1};
  const Result result = solve(problem, {1});
  EXPECT_EQ(result.diagnosis.trouble, Trouble::narrow_band) << result.report();
  EXPECT_THAT(result.message, HasSubstr("F[1] depends on y[3]"));
}

TEST(Diagnosis, NamesAJacobianEntryThatIsNotANumber) {
  Problem problem = chain(3);
  problem.jacobian = [](double t, ConstVector y, ConstVector yp, double cj, MatrixView a) {
    chain_jacobian(t, y, yp, cj, a);
    a(2, 1) = std::nan("");
  };
  EXPECT_THAT(solve(problem, {1}).message, HasSubstr("F[2] by y[1]"));
}

TEST(Diagnosis, FindsTheDependentRowsOfALargeBand) {
  Problem problem = chain(3000);
  problem.band = Band{1, 1};
  problem.residual = [inner = problem.residual](double t, ConstVector y, ConstVector yp, Vector r) {
    inner(t, y, yp, {}, r);
    r[1500] = r[1501] = y[1500] - y[1501];
  };
  const Result result = solve(problem, {1});
  EXPECT_THAT(result.diagnosis.equations, testing::UnorderedElementsAre(is(1500), is(1501)));
}

TEST(Diagnosis, OfTheKrylovMethodAsksForAPreconditioner) {
  Problem problem = decay();
  problem.krylov = Krylov{.precondition = [](double, ConstVector, ConstVector, double, Vector) {
    return Evaluation::refuse;
  }};
  EXPECT_EQ(solve(problem, {1}).diagnosis.trouble, Trouble::weak_preconditioner);
}

TEST(Diagnosis, TellsASensitivityFromItsVariable) {
  Problem problem = decay();
  problem.residual = [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + y[0] - p[1] * std::sin(1000 * t);
  };
  problem.parameters = {0, 0};
  problem.sensitivities = each_parameter(2);
  EXPECT_THAT(solve(problem, {1}, {.max_steps = 200}).message, HasSubstr("sensitivity 1 of y[0]"));
}

TEST(Diagnosis, EndsAtOnceIfTheModelStopsIt) {
  Problem problem = pendulum();
  const std::int64_t calls = solve(problem, {10}).statistics.residuals;
  for (std::int64_t last = calls - 60; last <= calls; ++last) {
    problem.residual = [inner = pendulum().residual, left = last](
                           double t, ConstVector y, ConstVector yp, Vector r) mutable {
      inner(t, y, yp, {}, r);
      return --left == 0 ? Evaluation::stop : Evaluation::ok;
    };
    const Result result = solve(problem, {10});
    EXPECT_FALSE(result.ok());
    EXPECT_EQ(result.statistics.residuals, last);
  }
}

TEST(Profile, RanksTheComponentThatLimitsTheStepAndChangesNothing) {
  const Result result = solve(one_fast_component(), {0.1}, {.profile = true});
  EXPECT_EQ(result.profile.ranking().at(0).index, 57U);
  EXPECT_THAT(result.report(), HasSubstr("\ny[57] limited"));
  const Statistics& counts = result.statistics;
  EXPECT_EQ(result.profile.statuses.at(Status::ok), counts.steps);
  EXPECT_EQ(result.profile.matrices.at(MatrixWork::first), 1);
  const Result plain = solve(one_fast_component(), {0.1});
  EXPECT_EQ(plain.last, result.last);
  EXPECT_EQ(plain.statistics, counts);
  EXPECT_EQ(plain.profile_report, "");
}

TEST(Profile, HasAReasonForEveryMatrixAndEveryAttemptDropped) {
  Result result = solve(robertson(), {4e10}, {.rtol = 1e-4, .atol = 1e-8, .profile = true});
  auto& matrices = result.profile.matrices;
  EXPECT_GT(matrices[MatrixWork::step_changed], 0);
  EXPECT_GT(matrices[MatrixWork::slow_convergence], 0);
  EXPECT_EQ(1 + matrices[MatrixWork::step_changed] + matrices[MatrixWork::slow_convergence] +
                matrices[MatrixWork::after_failure],
            result.statistics.jacobians);
  EXPECT_EQ(result.profile.statuses[Status::error_test_failed], result.statistics.rejected);
}

TEST(Profile, IsNotNeededForTheStepLimitToNameTheComponent) {
  EXPECT_THAT(solve(one_fast_component(), {1}, {.max_steps = 100}).message, HasSubstr("in y[57]."));
}

TEST(Trace, HasARowForEachAttempt) {
  std::stringstream out;
  const Result result = solve(pendulum(), {10}, {.trace = trace_to(out)});
  const std::vector<std::string> lines = lines_of(out);
  const Statistics& counts = result.statistics;
  EXPECT_EQ(std::ssize(lines), 1 + counts.steps + counts.rejected + counts.failed);
  EXPECT_EQ(lines.at(0), "t,step,order,status,error,iterations,matrix,component,direction");
  EXPECT_THAT(lines.at(1), testing::MatchesRegex("0,[^,]+,1,[a-z_]+,[^,]+,[1-6],first,[0-4],"));
}

// NOLINTBEGIN(concurrency-mt-unsafe): there is one thread.
TEST(Trace, OfALegacyProgramIsTurnedOnByTheEnvironment) {
  const std::string path = testing::TempDir() + "smoothdae_legacy_trace.csv";
  setenv("SMOOTHDAE_TRACE", path.c_str(), 1);
  const auto traced = make_runner(Interface::legacy, decay());
  traced->advance(0.5);
  traced->advance(1);
  setenv("SMOOTHDAE_TRACE", "/no/such/folder/trace.csv", 1);
  const auto warned = make_runner(Interface::legacy, decay());
  EXPECT_EQ(warned->advance(0.5), Ending::arrived);
  EXPECT_THAT(warned->message, HasSubstr("cannot be written"));
  unsetenv("SMOOTHDAE_TRACE");
  warned->advance(1);
  EXPECT_EQ(warned->y, traced->y);
  const std::vector<std::string> lines = lines_of(path);
  EXPECT_EQ(std::ranges::count_if(lines, testing::Matches(HasSubstr(",ok,"))), traced->steps);
  EXPECT_THAT(lines.at(1), testing::EndsWith(",first,1,"));
  std::filesystem::remove(path);
}
// NOLINTEND(concurrency-mt-unsafe)

// Most of these entries are zero at the start.
TEST(JacobianCheck, NamesEachEntryWhoseSignIsFlippedInAnyUnits) {
  for (const double unit : {1e-6, 1.0, 1e6}) {
    Problem problem = robertson(unit);
    problem.jacobian = robertson_jacobian(unit);
    EXPECT_TRUE(check_jacobian(problem).ok()) << check_jacobian(problem).message;
    for (std::size_t k = 0; k < 9; ++k) {
      problem.jacobian = [=](double t, ConstVector y, ConstVector yp, double cj, MatrixView a) {
        robertson_jacobian(unit)(t, y, yp, {}, cj, a);
        a(k / 3, k % 3) *= -1;
      };
      const JacobianCheck check = check_jacobian(problem);
      EXPECT_THAT(check.wrong, AllOf(testing::Not(testing::IsEmpty()),
                                     testing::Each(AllOf(Field(&WrongEntry::row, k / 3),
                                                         Field(&WrongEntry::column, k % 3)))))
          << unit << ' ' << k << check.message;
    }
  }
}

TEST(JacobianCheck, TellsTheSlopeFromTheValueAndLooksOutsideTheBand) {
  Problem problem = chain(3);
  problem.band = Band{};
  problem.jacobian = [](double, ConstVector, ConstVector, double cj, MatrixView a) {
    a(0, 0) = a(1, 1) = cj + 1;
    a(2, 2) = 2 * cj + 1;
  };
  EXPECT_EQ(check_jacobian(problem).message,
            "the derivative of F[1] by y[0] is given as 0, but differences say -1\n"
            "the derivative of F[2] by y[1] is given as 0, but differences say -1\n"
            "the derivative of F[2] by the slope of y[2] is given as 2, but differences say 1");
}

TEST(JacobianCheck, SaysWhyItCannotBeMade) {
  Problem problem = chain(3);
  EXPECT_THAT(check_jacobian(problem).message, HasSubstr("no Jacobian"));
  problem.jacobian = [](double, ConstVector, ConstVector, double, MatrixView) {
    return Evaluation::refuse;
  };
  EXPECT_EQ(check_jacobian(problem).status, Status::refused);
  EXPECT_THAT(check_jacobian(problem, {0, {1}, {1}}).message, HasSubstr("y has 1 entries"));
}

TEST(BoundedWork, ARunCanBeCancelledAtAnyCallAndGoesOn) {
  Problem problem = circle();
  problem.y0[2] = 5;
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value}};
  const std::int64_t calls = solve(problem, {1}).statistics.residuals;
  for (std::int64_t last = 1; last <= calls; ++last) {
    std::int64_t left = last;
    Solver solver(problem, {.cancel = [&] { return --left == 0; }});
    ASSERT_EQ(solver.status() == Status::ok ? solver.advance_to(1) : solver.status(),
              Status::cancelled);
    ASSERT_EQ(solver.advance_to(1), Status::ok) << last << solver.message();
    EXPECT_NEAR(solver.state().y[0], std::cos(1), 1e-5);
  }
}

TEST(BoundedWork, StepsThatHardlyMoveTEndTheCall) {
  Problem problem = decay();
  problem.t0 = 1e9;
  const Result result = solve(problem, {2e9}, {.max_step = 2e-6});
  EXPECT_EQ(result.status, Status::stalled);
  EXPECT_LT(result.statistics.steps, 20'000);
}

TEST(BoundedWork, AMatrixBeyondTheMemoryIsRefusedWithItsSize) {
  const Result result = solve(chain(2'000'000), {1});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, HasSubstr("2000000 by 2000000"));
}

// ---- The same from C ----

class FromC : public testing::Test {
 protected:
  static int residual(double t, const double* y, const double* yp, const double*, double* r,
                      void*) {
    r[0] = yp[0] - y[1];
    r[1] = y[1] - (t > 1 ? 1 : 0);
    return 0;
  }

  smoothdae_status solve_to(double t) {
    const smoothdae_status status = smoothdae_start(solver, 0, zeros.data(), zeros.data());
    return status == SMOOTHDAE_OK ? smoothdae_advance_to(solver, t) : status;
  }

  void TearDown() override { smoothdae_destroy(solver); }

  smoothdae_solver* solver = smoothdae_create(2, residual, nullptr);
  std::array<double, 2> zeros{};
};

TEST_F(FromC, ADiscontinuityIsNamedAndCanBeDeclared) {
  const std::array names = {"charge", "current"};
  smoothdae_set_names(solver, names.data(), nullptr);
  ASSERT_EQ(solve_to(3), SMOOTHDAE_ERROR_TEST_FAILED);
  EXPECT_THAT(smoothdae_message(solver), HasSubstr("current (y[1])"));
  smoothdae_diagnosis found;
  ASSERT_EQ(smoothdae_get_diagnosis(solver, &found), SMOOTHDAE_OK);
  EXPECT_STREQ(found.trouble, "discontinuity");
  EXPECT_NEAR(found.t, 1, 1e-9);
  EXPECT_THAT(std::span(std::data(found.equations), found.equation_count), ElementsAre(1));

  const double breakpoint = 1;
  smoothdae_set_breakpoints(solver, 1, &breakpoint);
  ASSERT_EQ(solve_to(3), SMOOTHDAE_OK);
  std::array<double, 2> y{};
  smoothdae_get_state(solver, nullptr, y.data(), nullptr);
  EXPECT_NEAR(y[0], 2, 1e-9);
}

TEST_F(FromC, ARunCanBeTracedProfiledAndCancelled) {
  const std::string path = testing::TempDir() + "smoothdae_c_trace.csv";
  ASSERT_EQ(smoothdae_set_trace(solver, path.c_str()), SMOOTHDAE_OK);
  smoothdae_set_profile(solver, 1);
  ASSERT_EQ(solve_to(0.5), SMOOTHDAE_OK);
  EXPECT_GT(std::ssize(lines_of(path)), smoothdae_statistics(solver, SMOOTHDAE_COUNT_STEPS));
  EXPECT_THAT(smoothdae_profile_report(solver), HasSubstr("1 first"));
  std::filesystem::remove(path);
  smoothdae_set_cancel(
      solver, [](void*) { return 1; }, nullptr);
  EXPECT_EQ(solve_to(0.5), SMOOTHDAE_CANCELLED);
  smoothdae_set_cancel(solver, nullptr, nullptr);
  EXPECT_EQ(smoothdae_advance_to(solver, 0.5), SMOOTHDAE_OK);
}

TEST_F(FromC, TheJacobianCanBeChecked) {
  smoothdae_set_jacobian(solver, [](double, const double*, const double*, const double*, double cj,
                                    smoothdae_matrix* a, void*) {
    smoothdae_matrix_set(a, 0, 0, cj);
    return smoothdae_matrix_set(a, 1, 1, 1) == SMOOTHDAE_OK ? 0 : -1;
  });
  std::size_t wrong = 0;
  ASSERT_EQ(smoothdae_check_jacobian(solver, 0, zeros.data(), zeros.data(), &wrong), SMOOTHDAE_OK);
  EXPECT_EQ(wrong, 1U);
  EXPECT_THAT(smoothdae_message(solver), HasSubstr("F[0] by y[1]"));
}

TEST_F(FromC, BadInputGivesAStatus) {
  const std::array<const char*, 2> names = {"charge", nullptr};
  const double never = std::nan("");
  smoothdae_diagnosis found;
  for (const smoothdae_status status :
       {smoothdae_set_names(solver, names.data(), nullptr),
        smoothdae_set_breakpoints(solver, 1, &never), smoothdae_set_breakpoints(solver, 1, nullptr),
        smoothdae_set_trace(solver, "/no/such/folder/trace.csv"),
        smoothdae_get_diagnosis(solver, &found), smoothdae_get_diagnosis(nullptr, &found),
        smoothdae_check_jacobian(solver, 0, zeros.data(), zeros.data(), nullptr),
        smoothdae_set_cancel(nullptr, nullptr, nullptr)}) {
    EXPECT_EQ(status, SMOOTHDAE_INVALID_INPUT);
  }
  EXPECT_STREQ(smoothdae_profile_report(nullptr), "");
}

}  // namespace
}  // namespace smoothdae::test::insight_test
