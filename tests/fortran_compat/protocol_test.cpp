// The call protocol and the reported slots, as both versions of DDASPK have them.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string>

#include "fortran_compat/caller.hpp"

extern "C" void smoothdae_set_controller_(const char* name, int* ierr, std::size_t length);

namespace smoothdae::test::protocol_test {
namespace {

TEST(Protocol, ReachesToutByInterpolationInEitherDirection) {
  for (const double t_out : {2.0, -2.0}) {
    Caller caller = Caller::decay();
    EXPECT_EQ(caller.call(t_out), 3);
    EXPECT_EQ(caller.t, t_out);
    EXPECT_EQ(caller.info(1), 1);
    EXPECT_NEAR(caller.y[0] / std::exp(-t_out), 1, 2e-5);
    EXPECT_NEAR(caller.yp[0] / std::exp(-t_out), -1, 2e-5);
    EXPECT_GT(caller.rwork(4) / t_out, 1);
    EXPECT_LT((caller.rwork(4) - caller.rwork(7)) / t_out, 1);
  }
}

TEST(Protocol, IgnoresYAndYprimeOnAContinuation) {
  Caller caller = Caller::robertson();
  caller.call(1);
  Caller scribbled = caller;
  scribbled.y.assign(3, std::nan(""));
  scribbled.yp.assign(3, 1e300);
  caller.call(10);
  scribbled.call(10);
  EXPECT_TRUE(scribbled.holds_the_same_as(caller));
}

TEST(Protocol, StepModeReturnsEveryStepAndReportsIt) {
  Caller caller = Caller::decay();
  caller.info(3) = 1;
  int steps = 0;
  double before = 0;
  while (caller.call(1) == 1) {
    EXPECT_EQ(caller.iwork(11), ++steps);
    EXPECT_EQ(caller.t, caller.rwork(4));
    EXPECT_NEAR(caller.rwork(7), caller.t - before, 1e-15);
    EXPECT_NEAR(caller.yp[0] + caller.y[0], 0, 1e-7);
    EXPECT_LE(std::abs(caller.iwork(7) - caller.iwork(8)), 1);
    before = caller.t;
  }
  EXPECT_EQ(caller.idid, 3);
  EXPECT_EQ(caller.iwork(8), 5);

  // The rest of the step that passed TOUT comes without a new one.
  EXPECT_EQ(caller.call(2), 1);
  EXPECT_EQ(caller.t, caller.rwork(4));
  EXPECT_EQ(caller.iwork(11), steps + 1);
}

TEST(Protocol, ALoweredTGivesAnEarlierPointOfTheLastStep) {
  Caller caller = Caller::decay();
  caller.call(1);
  caller.t = 0;
  const double earlier = caller.rwork(4) - caller.rwork(7);
  EXPECT_EQ(caller.call(earlier), 3);
  EXPECT_NEAR(caller.y[0], std::exp(-earlier), 1e-5);
}

TEST(Protocol, NoCallbackSeesATimePastTstop) {
  Caller caller = Caller::decay();
  double farthest = 0;
  caller.res = [&, inner = caller.res](const Point& at, double* delta) {
    farthest = std::max(farthest, at.t);
    return inner(at, delta);
  };
  for (const double stop : {0.3, 0.7, 1.9}) {
    caller.set_stop_time(stop);
    EXPECT_EQ(caller.call(stop - 1e-9), 3);
    EXPECT_EQ(caller.call(stop), 3);
    EXPECT_EQ(farthest, std::nextafter(stop, 0));
  }
  caller.info(4) = 0;
  EXPECT_EQ(caller.call(3), 3);
  EXPECT_NEAR(caller.y[0], std::exp(-3), 1e-5);
}

TEST(Protocol, ToutAtTstopEndsAsEachVersionDoes) {
  for (const int single_step : {0, 1}) {
    Caller caller = Caller::decay();
    caller.info(3) = single_step;
    caller.set_stop_time(1);
    EXPECT_EQ(caller.call_until(1), is_daspk31() ? 2 : 3);
    EXPECT_EQ(caller.t, 1);
  }
}

TEST(Protocol, ATstopWithinRoundOffOfTheLastStepGivesIdid2WithoutAStep) {
  Caller caller = Caller::decay();
  caller.call(1);
  const int steps = caller.iwork(11);
  const double stop = std::nextafter(caller.rwork(4), 9);
  caller.set_stop_time(stop);
  EXPECT_EQ(caller.call(stop), 2);
  EXPECT_EQ(caller.t, stop);
  EXPECT_EQ(caller.iwork(11), steps);
}

TEST(Protocol, HugeTolerancesWithHmaxAndH0GiveFixedSteps) {
  Caller caller = Caller::decay();
  caller.res = [inner = caller.res](const Point& at, double* delta) {
    return std::abs(at.y[0]) > 2 || std::abs(at.yp[0]) > 100 ? -2 : inner(at, delta);
  };
  caller.rtol = caller.atol = {1e37};
  caller.info(7) = caller.info(8) = 1;
  caller.rwork(2) = caller.rwork(3) = 0.1;
  caller.set_stop_time(1);
  EXPECT_GT(caller.call(1), 1);
  EXPECT_EQ(caller.iwork(11), 10);
  EXPECT_NEAR(caller.y[0], std::exp(-1), 0.02);
}

TEST(Protocol, HmaxIsReadAtEveryStep) {
  Caller caller = Caller::decay();
  caller.info(7) = 1;
  caller.rwork(2) = 1;
  caller.res = [&, inner = caller.res](const Point& at, double* delta) {
    caller.rwork(2) = at.t > 1 ? 0.01 : 1;
    return inner(at, delta);
  };
  caller.call(2);
  EXPECT_EQ(caller.rwork(7), 0.01);
}

TEST(Protocol, TheFirstStepIsDaspks) {
  Caller caller = Caller::decay();
  caller.info(3) = 1;
  Caller near = caller;
  caller.call(1);
  EXPECT_DOUBLE_EQ(caller.rwork(7), 0.5 * (1e-6 + 1e-9));
  near.call(1e-5);
  EXPECT_DOUBLE_EQ(near.rwork(7), 1e-8);
}

TEST(Protocol, Rwork3HmaxAndTheTolerancesAreReadAgainOnAContinuation) {
  Caller caller = Caller::decay();
  caller.info(3) = 1;
  caller.call_until(1);
  caller.call(5);
  caller.rwork(3) = 1e-3;
  caller.call(5);
  EXPECT_EQ(caller.rwork(7), 1e-3);

  Caller bounded = caller;
  bounded.info(7) = 1;
  bounded.rwork(2) = 1e-4;
  bounded.call(5);
  EXPECT_EQ(bounded.rwork(7), 1e-4);

  Caller tighter = caller;
  tighter.rtol = tighter.atol = {1e-11};
  tighter.call_until(5);
  caller.call_until(5);
  EXPECT_GT(tighter.iwork(11), 2 * caller.iwork(11));
}

TEST(Protocol, OptionsOfTheFirstCallAreNotReadAgain) {
  Caller caller = Caller::chain(6);
  caller.set_band(1, 0);
  caller.call(1);
  Caller changed = caller;
  changed.info(5) = changed.info(8) = changed.info(9) = changed.info(11) = 1;
  changed.info(6) = 0;
  changed.call(2);
  caller.call(2);
  EXPECT_TRUE(changed.holds_the_same_as(caller));
}

TEST(Protocol, MaxordBoundsTheOrderAndHasItsDefaultWrittenBack) {
  Caller caller = Caller::decay();
  Caller bounded = caller;
  caller.call(1);
  EXPECT_EQ(caller.iwork(3), 5);
  bounded.info(9) = 1;
  bounded.iwork(3) = 2;
  bounded.call_until(1);
  EXPECT_EQ(bounded.iwork(8), 2);
}

TEST(Protocol, CountersAreTrueAndARestartZeroesThem) {
  Caller caller = Caller::chain(5);
  caller.use_chain_jacobian();
  int residuals = 0;
  int jacobians = 0;
  caller.res = [&, inner = caller.res](const Point& at, double* delta) {
    return ++residuals == 30 ? -1 : inner(at, delta);
  };
  caller.jac = [&, inner = caller.jac](const Point& at, double* pd) {
    ++jacobians;
    inner(at, pd);
  };
  caller.info(8) = 1;
  caller.rwork(3) = 1e-3;
  caller.call(1);
  caller.call(3);
  EXPECT_EQ(caller.iwork(12), residuals);
  EXPECT_EQ(caller.iwork(13), jacobians);
  EXPECT_GT(caller.iwork(14), 0);
  EXPECT_EQ(caller.iwork(15), 1);
  EXPECT_THAT(caller.iwork(19),
              testing::AllOf(testing::Gt(caller.iwork(11)), testing::Lt(residuals)));
  EXPECT_THAT((std::array{caller.iwork(16), caller.iwork(20), caller.iwork(21)}), testing::Each(0));

  caller.info(1) = 0;
  residuals = 100;
  caller.call(3.5);
  EXPECT_EQ(caller.iwork(12), residuals - 100);
  EXPECT_EQ(caller.iwork(15), 0);
}

TEST(Protocol, JacFollowsAResCallAtTheSamePoint) {
  Caller caller = Caller::chain(3);
  caller.use_chain_jacobian();
  const auto snapshot = [](const Point& at) {
    return std::array{at.t, at.cj, at.y[0], at.y[1], at.y[2], at.yp[0], at.yp[1], at.yp[2]};
  };
  std::array<double, 8> last{};
  caller.res = [&, inner = caller.res](const Point& at, double* delta) {
    last = snapshot(at);
    return inner(at, delta);
  };
  caller.jac = [&, inner = caller.jac](const Point& at, double* pd) {
    EXPECT_EQ(snapshot(at), last);
    inner(at, pd);
  };
  EXPECT_EQ(caller.call(30), 3);
  EXPECT_GT(caller.iwork(13), 2);
}

TEST(Protocol, APositiveIresIsSuccess) {
  Caller plain = Caller::decay();
  Caller caller = plain;
  caller.res = [&](const Point& at, double* delta) { return plain.res(at, delta) + 1; };
  caller.call(1);
  plain.call(1);
  EXPECT_TRUE(caller.holds_the_same_as(plain));
}

TEST(Protocol, VectorTolerancesApplyToTheirOwnComponents) {
  Caller caller = Caller::robertson();
  caller.info(2) = 1;
  caller.rtol = {1e-8, 1e-8, 1e-8};
  caller.atol = {1e-14, 1e-18, 1e-10};
  EXPECT_EQ(caller.call_until(1e11), 3);
  EXPECT_NEAR(caller.y[1] / 8.333360770334713e-14, 1, 1e-4);  // From the Bari test set.
}

// x' = z and 0 = CJ (x - sin t): index 2, its constraint scaled as the manuals advise.
TEST(Protocol, AlgebraicVariablesCanBeLeftOutAndEquationsScaledByCj) {
  Caller caller = Caller::chain(2);
  caller.y = {0, 1};
  caller.yp = {1, 0};
  caller.rtol = caller.atol = {1e-9};
  caller.res = [](const Point& at, double* delta) {
    delta[0] = at.yp[0] - at.y[1];
    delta[1] = at.cj * (at.y[0] - std::sin(at.t));
    return 0;
  };
  Caller tested = caller;
  EXPECT_LT(tested.call(10), 0);
  caller.mask({1, -1});
  EXPECT_EQ(caller.call(10), 3);
  EXPECT_NEAR(caller.y[1], std::cos(10), 1e-6);
}

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs while these change the environment.
class ControllerChoice : public testing::Test {
 protected:
  void TearDown() override {
    unsetenv("SMOOTHDAE_CONTROLLER");
    set_by_program("");
  }

  static void set_variable(const char* value) { setenv("SMOOTHDAE_CONTROLLER", value, 1); }

  static int set_by_program(const char* name) {
    int error = -1;
    smoothdae_set_controller_(name, &error, std::strlen(name));
    return error;
  }

  static double result() {
    Caller caller = Caller::robertson();
    EXPECT_EQ(caller.call(1), 3);
    return caller.y[0];
  }

  static double result_with(const char* variable) {
    set_variable(variable);
    return result();
  }
};
// NOLINTEND(concurrency-mt-unsafe)

TEST_F(ControllerChoice, TheVariableTakesAnyCaseSpacesOrNothing) {
  const double by_default = result();
  EXPECT_EQ(result_with(""), by_default);
  EXPECT_EQ(result_with("  "), by_default);
  EXPECT_EQ(result_with(" H211b "), by_default);
  for (const char* other : {"pi42", "H110", "\tClassic"}) {
    EXPECT_NE(result_with(other), by_default);
    EXPECT_NEAR(result_with(other), by_default, 1e-5);
  }
}

TEST_F(ControllerChoice, AMisspeltNameIsRefusedWithTheList) {
  set_variable("h211");
  take_messages();
  EXPECT_EQ(Caller::decay().call(1), -33);
  EXPECT_THAT(
      text_of(take_messages()),
      testing::AllOf(testing::HasSubstr("h211b, pi42, h110, classic"),
                     testing::HasSubstr("SMOOTHDAE_CONTROLLER"), testing::HasSubstr("\"h211\"")));
}

TEST_F(ControllerChoice, AProblemKeepsTheControllerThatItStartedWith) {
  set_variable("classic");
  Caller caller = Caller::robertson();
  caller.call(1);
  Caller copy = caller;
  caller.call(10);
  set_variable("nonsense");
  copy.call(10);
  EXPECT_TRUE(copy.holds_the_same_as(caller));
}

TEST_F(ControllerChoice, TheSetterBeatsTheVariableUntilItIsGivenABlank) {
  const double pi42 = result_with("pi42");
  const double classic = result_with("classic");
  EXPECT_EQ(set_by_program("PI42    "), 0);
  EXPECT_EQ(result(), pi42);
  EXPECT_EQ(set_by_program("pi43"), 1);
  EXPECT_EQ(result(), pi42);
  EXPECT_EQ(set_by_program("  "), 0);
  EXPECT_EQ(result(), classic);
}

}  // namespace
}  // namespace smoothdae::test::protocol_test
