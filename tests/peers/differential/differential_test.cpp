// Random call sequences go to our solvers and to GNU Octave's, which run as black boxes. Whatever
// does not depend on the steps must agree, but for what allowances.hpp lists.
#include <gtest/gtest.h>

#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "allowances.hpp"
#include "comparison.hpp"
#include "driver.hpp"
#include "scenario.hpp"

namespace smoothdae::peers::differential_test {
namespace {

constexpr std::uint32_t scenario_count = 1500;
constexpr int most_reports = 5;

class AgainstOctave : public testing::Test {
 protected:
  void SetUp() override {
    if (std::strlen(SMOOTHDAE_OCTAVE_LIBRARY) == 0) {
      GTEST_SKIP() << "GNU Octave's library was not found when the build was configured";
    }
  }

  void play_scenarios(Solver solver, const char* our_path) {
    const Library ours(our_path, solver);
    const Library theirs(SMOOTHDAE_OCTAVE_LIBRARY, solver);
    for (std::uint32_t seed = 0; seed < scenario_count && reports_ < most_reports; ++seed) {
      play(random_scenario(solver, seed), seed, Driver(ours), Driver(theirs));
    }
    for (const auto& [outcome, count] : seen_) {
      RecordProperty(outcome, count);
    }
  }

  // Agreement says nothing about an outcome that never came up.
  void expect_seen(int least, const std::string& kind, const std::vector<int>& numbers) {
    for (const int number : numbers) {
      EXPECT_GE(seen_[kind + std::to_string(number)], least) << kind << number;
    }
  }

  void expect_common_outcomes() {
    expect_seen(1000, "idid", {1, 3, -33});
    expect_seen(10, "idid", {-1, -2, -8, -10, -11});
    expect_seen(10, "error", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 17, 18, 19});
    expect_seen(5, "later_error", {1, 6, 7, 8, 9, 11, 15, 19});
    expect_seen(200, "solved_with_info", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
    expect_seen(500, "solved_in_direction", {-1, 1});
    EXPECT_LT(seen_["only_we_found_initial_values"], seen_["requests"] / 100);
    EXPECT_LT(seen_["octave_stopped_short_of_a_root"], seen_["requests"] / 1000);
  }

 private:
  void play(const std::vector<Request>& scenario, std::uint32_t seed, Driver ours, Driver theirs) {
    for (const Request& request : scenario) {
      const Answer answer = ours.answer(request);
      Answer expected = theirs.answer(for_octave(request));
      if (only_we_found_initial_values(request, answer, expected)) {
        expected = theirs.answer(for_octave(with_consistent_values(request)));
        ++seen_["only_we_found_initial_values"];
      }
      if (octave_stopped_short_of_a_root(request, answer, expected)) {
        ++seen_["octave_stopped_short_of_a_root"];
        return;
      }
      const std::string found = disagreement(request, answer, expected);
      if (!found.empty()) {
        ADD_FAILURE() << "Seed " << seed << ": " << found << "\n" << request.description();
        ++reports_;
        return;
      }
      count(request, answer);
    }
  }

  void note(const std::string& kind, int number, int times = 1) {
    seen_[kind + std::to_string(number)] += times;
  }

  void count(const Request& request, const Answer& answer) {
    ++seen_["requests"];
    note("idid", 1, answer.single_steps);
    note("idid", -1, answer.step_limits);
    for (const Return& got : answer.returns) {
      note("idid", got.idid);
    }
    const Return& last = answer.returns.back();
    if (last.idid == -33) {
      note(request.is_first ? "error" : "later_error", last.message);
    } else if (last.idid > 0) {
      note("solved_in_direction", static_cast<int>(request.problem.direction));
      for (std::size_t i = 1; i <= trace; ++i) {
        note("solved_with_info", static_cast<int>(i), request.info[i] != 0 ? 1 : 0);
      }
    }
  }

  std::map<std::string, int> seen_;
  int reports_ = 0;
};

TEST_F(AgainstOctave, Ddaspk) {
  play_scenarios(Solver::daspk, SMOOTHDAE_DASPK2_LIBRARY);
  expect_common_outcomes();
  expect_seen(100, "idid", {4});
  expect_seen(3, "idid", {-5, -12, -13, -14});
  expect_seen(10, "error", {20, 21, 22, 23, 24, 25, 26, 27});
  expect_seen(200, "solved_with_info", {13, 14, 15, 16, 17, 18});
}

TEST_F(AgainstOctave, Ddassl) {
  play_scenarios(Solver::dassl, SMOOTHDAE_DASSL_LIBRARY);
  expect_common_outcomes();
  expect_seen(10, "idid", {-12});
}

TEST_F(AgainstOctave, Ddasrt) {
  play_scenarios(Solver::dasrt, SMOOTHDAE_DASRT_LIBRARY);
  expect_common_outcomes();
  expect_seen(500, "idid", {4});
  expect_seen(10, "idid", {-12});
  expect_seen(10, "error", {16, 30, 32});
}

}  // namespace
}  // namespace smoothdae::peers::differential_test
