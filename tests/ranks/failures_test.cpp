// What goes wrong on one rank must end the same way on all.
#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>
#include <stdexcept>

#include "ranks/problems.hpp"
#include "ranks/slices.hpp"
#include "ranks/threads.hpp"
#include "storage/folder.hpp"

namespace smoothdae::test::failures_test {
namespace {

using testing::Each;
using testing::HasSubstr;

enum class Fault { refusal, stop, exception, nan };

// Makes one call of any callback go wrong, after its messages have been exchanged.
class Saboteur {
 public:
  Saboteur(Fault fault, int call) : fault_(fault), calls_left_(call) {}

  void attach(Problem& problem) {
    const auto each = [&](auto&... callbacks) { (wrap(callbacks), ...); };
    each(problem.residual, problem.derivative, problem.krylov->set_up, problem.krylov->precondition,
         problem.quadratures.values, problem.quadratures.derivative, problem.derived.values,
         problem.events.values);
    for (Jump& jump : problem.events.jumps) {
      wrap(jump.values);
    }
  }

  [[nodiscard]] bool has_struck() const { return calls_left_ < 0; }

 private:
  static void spoil(Vector values) { values[0] = std::nan(""); }
  static void spoil(Tangents tangents) { spoil(tangents[0].result); }
  static void spoil(double /*cj*/) {}

  template <class... Rest>
  void wrap(Callback<Rest...>& callback) {
    if (!callback) {
      return;
    }
    callback = [this, own = callback](double t, ConstVector y, ConstVector yp, ConstVector p,
                                      Rest... rest) {
      const Evaluation answer = own(t, y, yp, p, rest...);
      if (calls_left_-- != 0) {
        return answer;
      }
      if (fault_ == Fault::exception) {
        throw std::runtime_error("out of coffee");
      }
      (spoil(rest), ...);
      if (fault_ == Fault::nan) {
        return answer;
      }
      return fault_ == Fault::stop ? Evaluation::stop : Evaluation::refuse;
    };
  }

  Fault fault_;
  int calls_left_;
};

struct Scene {
  Problem whole;
  Options options;
  double end;
  std::size_t dimension = 5;
};

Scene scene(int number) {
  const Options loose{.rtol = 1e-3, .atol = 1e-3};
  Problem searching = wheel(number == 1);
  searching.initialization = {{Unknown::derivative, Unknown::derivative, Unknown::value}};
  Options bounded = loose;
  bounded.non_negative = {0};
  bounded.sensitivities.corrector = SensitivityCorrector::simultaneous;
  const std::vector<Scene> all = {{circle(), loose, 0.5},
                                  {searching, loose, 0.1},
                                  {searching, bounded, 0.05, 0},
                                  {circle(), loose, 0.5, 0},
                                  {bouncing_ball(), loose, 1.1}};
  return all.at(static_cast<std::size_t>(number));
}

struct Sabotaged {
  Result result{};
  bool struck = false;
};

std::vector<Sabotaged> sabotage(int number, Fault fault, int call) {
  return on_threads(2, [&](const Ranks& ranks) {
    const Scene play = scene(number);
    const Cut cut(ranks, play.whole.y0.size());
    Problem slice = slice_of(with_krylov(play.whole), cut);
    slice.krylov->dimension = play.dimension;
    Saboteur saboteur(fault, ranks->rank() == 1 ? call : INT32_MAX);
    saboteur.attach(slice);
    Result result = joined(solve(slice, {play.end}, slice_of(play.options, cut)), *ranks);
    return Sabotaged{std::move(result), saboteur.has_struck()};
  });
}

class AFaultOnOneRank : public testing::TestWithParam<std::tuple<int, Fault>> {};

TEST_P(AFaultOnOneRank, GivesTheSameOutcomeOnAll) {
  const auto [number, fault] = GetParam();
  const Result undisturbed = sabotage(number, fault, INT32_MAX)[0].result;
  ASSERT_TRUE(undisturbed.ok()) << undisturbed.message;
  int tried = 0;
  for (int call = 0; !HasFailure(); call += 1 + call / 16, ++tried) {
    SCOPED_TRACE(call);
    const std::vector<Sabotaged> runs = sabotage(number, fault, call);
    if (!runs[1].struck) {
      break;
    }
    const Result& result = runs[0].result;
    EXPECT_EQ(result.status, runs[1].result.status);
    EXPECT_EQ(result.message, runs[1].result.message);
    EXPECT_EQ(result.statistics, runs[1].result.statistics);
    if (fault == Fault::stop || fault == Fault::exception) {
      EXPECT_EQ(result.status, Status::stopped) << result.message;
    }
    if (fault == Fault::exception) {
      EXPECT_THAT(result.message,
                  HasSubstr("on rank 1, a callback threw an exception: out of coffee"));
    }
    if (result.ok()) {
      EXPECT_THAT(result.last.y, testing::Pointwise(testing::DoubleNear(5e-3), undisturbed.last.y));
    }
  }
  EXPECT_GT(tried, 20);
}

INSTANTIATE_TEST_SUITE_P(Every, AFaultOnOneRank,
                         testing::Combine(testing::Range(0, 5),
                                          testing::Values(Fault::refusal, Fault::stop,
                                                          Fault::exception, Fault::nan)));

Problem own_circle(const Ranks& ranks) {
  return slice_of(with_krylov(circle()), Cut(ranks, 3));
}

TEST(RankFailures, AnEdgeOfTheDomainOnOneRankIsFoundWithItsRow) {
  run_on_threads(3, [](const Ranks& ranks) {
    Problem problem = own_circle(ranks);
    problem.residual = [&, own = problem.residual](double t, ConstVector y, ConstVector yp,
                                                   ConstVector p, Vector r) {
      own(t, y, yp, p, r);
      r[0] = ranks->rank() == 2 && t > 0.5 ? std::nan("") : r[0];
    };
    const Result result = solve(problem, {1}, {.rtol = 1e-3, .atol = 1e-3});
    EXPECT_EQ(result.status, Status::non_finite);
    EXPECT_NEAR(result.last.t, 0.5, 1e-5);
    EXPECT_THAT(result.message, HasSubstr("F[2]"));
  });
}

TEST(RankFailures, OneRankCancelsForAllAndTheyGoOn) {
  run_on_threads(2, [](const Ranks& ranks) {
    Options options;
    if (ranks->rank() == 1) {
      options.cancel = [calls = 0]() mutable { return ++calls == 40; };
    }
    Solver solver(own_circle(ranks), options);
    EXPECT_EQ(solver.advance_to(1), Status::cancelled);
    EXPECT_EQ(solver.advance_to(1), Status::ok);
    EXPECT_NEAR(joined(solver.state(), *ranks).y[0], std::cos(1), 1e-5);
  });
}

TEST(RankFailures, OneRankMayTraceAndItsTraceMayThrow) {
  run_on_threads(2, [](const Ranks& ranks) {
    Options options;
    if (ranks->rank() == 0) {
      options.trace = [](const StepAttempt& attempt) {
        if (attempt.t > 0.5) {
          throw 1;
        }
      };
    }
    const Result result = solve(own_circle(ranks), {1}, options);
    EXPECT_EQ(result.status, Status::stopped);
    EXPECT_THAT(result.message, HasSubstr("on rank 0, a callback threw"));
    options.max_steps = result.statistics.steps;  // So the call would have ended there anyway.
    EXPECT_EQ(solve(own_circle(ranks), {1}, options).status, Status::stopped);
  });
}

// The message of all ranks, if rank 1 alone makes that change.
template <class Change>
std::vector<std::string> refusals(Change change) {
  return on_threads(2, [&](const Ranks& ranks) {
    Problem problem = own_circle(ranks);
    Options options;
    Numbers times = {1};
    if (ranks->rank() == 1) {
      change(problem, options, times);
    }
    const Result result = solve(problem, times, options);
    EXPECT_EQ(result.status, Status::invalid_input);
    return result.message;
  });
}

TEST(RankInput, WhatIsBadOnOneRankIsRefusedOnAll) {
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.y0[0] = HUGE_VAL; }),
              Each(HasSubstr("on rank 1, y0[0] is inf")));
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.y0.clear(); }),
              Each(HasSubstr("on rank 1, y0 is empty")));
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.krylov.reset(); }),
              Each(HasSubstr("set krylov")));
  EXPECT_THAT(refusals([](auto&, Options& options, auto&) { options.rtol = -1; }),
              Each(HasSubstr("on rank 1, rtol")));
  EXPECT_THAT(refusals([](auto&, auto&, Numbers& times) { times.clear(); }),
              Each(HasSubstr("on rank 1, times is empty")));
}

TEST(RankInput, WhatMustBeAlikeIsCompared) {
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.t0 = 0.5; }),
              Each(HasSubstr("differ in t0")));
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.parameters = {1}; }),
              Each(HasSubstr("differ in parameters")));
  EXPECT_THAT(refusals([](Problem& problem, auto&...) { problem.krylov->restarts = 1; }),
              Each(HasSubstr("differ in krylov")));
  EXPECT_THAT(refusals([](auto&, Options& options, auto&) { options.max_order = 2; }),
              Each(HasSubstr("differ in an option")));
  EXPECT_THAT(refusals([](auto&, auto&, Numbers& times) { times = {2}; }),
              Each(HasSubstr("differ in the output time")));
  EXPECT_THAT(refusals([](auto&, auto&, Numbers& times) {
                times = {1, 2};
              }),
              Each(HasSubstr("the number of times")));
}

TEST(RankInput, SoAreLaterCallsAndTheRunSurvivesThem) {
  run_on_threads(2, [](const Ranks& ranks) {
    const auto rank = static_cast<double>(ranks->rank());
    Solver solver(own_circle(ranks));
    State start = solver.state();
    solver.advance_to(0.5);
    EXPECT_EQ(solver.interpolate(0.5 + rank), std::nullopt);
    start.t = rank;
    EXPECT_EQ(solver.restart(start), Status::invalid_input);
    EXPECT_THAT(solver.message(), HasSubstr("differ in t"));
    EXPECT_EQ(solver.set_stop_time(2 + rank), Status::invalid_input);
    EXPECT_EQ(solver.set_options({.atol = 1e-6 - rank}), Status::invalid_input);
    EXPECT_EQ(solver.advance_to(1), Status::ok);
  });
}

TEST(RankInput, WhatCannotShareTheStateSaysSo) {
  run_on_threads(1, [](const Ranks& ranks) {
    const Problem problem = own_circle(ranks);
    const Objective objective{.measurements = {{1, 0, 0}}};
    EXPECT_THAT(gradient(problem, 1, {objective}).message, HasSubstr("ranks is set"));
    EXPECT_THAT(solve_ensemble(problem, {{}}, {1})[0].message, HasSubstr("ranks is set"));
    EXPECT_THAT(solve(problem, {1}, {}, ranks).message, HasSubstr("ranks is set"));
  });
}

class RankCheckpoints : public testing::Test {
 protected:
  static Solver start(const Ranks& ranks) {
    return Solver(slice_of(with_krylov(wheel(true)), Cut(ranks, 3)));
  }

  // Saves at t = 0.5 as "early", and at 1 as "run". Returns the states at 2.
  std::vector<State> save_twice() {
    return on_threads(2, [&](const Ranks& ranks) {
      Solver solver = start(ranks);
      for (const auto& [t, name] : {std::pair(0.5, "early"), std::pair(1.0, "run")}) {
        solver.advance_to(t);
        EXPECT_EQ(solver.save(folder / name), Status::ok) << solver.message();
      }
      solver.advance_to(2);
      return solver.state();
    });
  }

  std::vector<State> resume() {
    return on_threads(2, [&](const Ranks& ranks) {
      Solver solver = start(ranks);
      EXPECT_EQ(solver.load(folder / "run"), Status::ok) << solver.message();
      solver.advance_to(2);
      return solver.state();
    });
  }

  std::vector<std::string> refusals(std::size_t count, Status expected) {
    return on_threads(count, [&](const Ranks& ranks) {
      Solver solver = start(ranks);
      EXPECT_EQ(solver.load(folder / "run"), expected);
      std::string message = solver.message();
      EXPECT_EQ(solver.state().t, 0);
      EXPECT_EQ(solver.advance_to(0.1), Status::ok);
      return message;
    });
  }

  Folder folder;
};

TEST_F(RankCheckpoints, ContinueBitForBit) {
  const std::vector<State> ends = save_twice();
  EXPECT_EQ(resume(), ends);
}

TEST_F(RankCheckpoints, OneBadFileFailsAllRanks) {
  save_twice();
  EXPECT_THAT(refusals(1, Status::invalid_input),
              Each(HasSubstr("the number of ranks is 2, and here 1")));
  std::filesystem::rename(folder / "early.1", folder / "run.1");
  EXPECT_THAT(refusals(2, Status::storage_failed), Each(HasSubstr("not made at the same moment")));
  std::filesystem::resize_file(folder / "run.1", 100);
  EXPECT_THAT(refusals(2, Status::storage_failed),
              Each(testing::ContainsRegex("on rank 1, .*truncated")));
  std::filesystem::remove(folder / "run.1");
  EXPECT_THAT(refusals(2, Status::storage_failed), Each(HasSubstr("on rank 1, could not open")));
}

TEST_F(RankCheckpoints, ASaveThatWasCutOffBetweenRanksIsFinished) {
  const std::vector<State> ends = save_twice();
  std::filesystem::rename(folder / "run.1", folder / "run.1.new");
  std::filesystem::rename(folder / "early.1", folder / "run.1");
  EXPECT_EQ(resume(), ends);
  EXPECT_FALSE(std::filesystem::exists(folder / "run.1.new"));
  EXPECT_EQ(resume(), ends);
}

TEST_F(RankCheckpoints, NoFileIsReplacedIfOneRankCannotWrite) {
  const std::vector<State> ends = save_twice();
  std::filesystem::create_directory(folder / "run.1.new");
  run_on_threads(2, [&](const Ranks& ranks) {
    Solver solver = start(ranks);
    EXPECT_EQ(solver.save(folder / "run"), Status::storage_failed);
    EXPECT_THAT(solver.message(), HasSubstr("on rank 1, could not create"));
  });
  EXPECT_FALSE(std::filesystem::exists(folder / "run.0.new"));
  EXPECT_EQ(resume(), ends);
}

TEST_F(RankCheckpoints, AFileThatCannotBeReplacedLeavesNothingBehind) {
  std::filesystem::create_directory(folder / "run.1");
  run_on_threads(2, [&](const Ranks& ranks) {
    Solver solver = start(ranks);
    EXPECT_EQ(solver.save(folder / "run"), Status::storage_failed);
    EXPECT_THAT(solver.message(), HasSubstr("on rank 1, could not replace"));
  });
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / ""), {}), 1);
}

TEST_F(RankCheckpoints, ALinkInThePlaceOfADraftIsNotFollowed) {
  std::filesystem::create_symlink("elsewhere", folder / "run.1.new");
  const std::vector<State> ends = save_twice();
  EXPECT_FALSE(std::filesystem::exists(folder / "elsewhere"));
  EXPECT_EQ(resume(), ends);
}

TEST_F(RankCheckpoints, ADraftThatOtherRanksDependOnIsNotOverwritten) {
  save_twice();
  std::filesystem::rename(folder / "run.1", folder / "run.1.new");
  std::filesystem::create_directory(folder / "run.1");
  run_on_threads(2, [&](const Ranks& ranks) {
    Solver solver = start(ranks);
    EXPECT_EQ(solver.load(folder / "run"), Status::ok) << solver.message();
    for (const double t : {1.5, 2.0}) {
      solver.advance_to(t);
      EXPECT_EQ(solver.save(folder / "run"), Status::storage_failed);
      EXPECT_THAT(solver.message(), HasSubstr("on rank 1, could not replace"));
    }
    EXPECT_EQ(solver.load(folder / "run"), Status::ok) << solver.message();
    EXPECT_EQ(solver.state().t, 1);
  });
}

TEST(RankRemeshing, MovesUnknownsFromOneRankToAnother) {
  run_on_threads(2, [](const Ranks& ranks) {
    const Cut before(ranks, 3);
    Cut after = before;
    after.first = ranks->rank() == 0 ? 0 : 2;
    after.count = ranks->rank() == 0 ? 2 : 1;
    Solver solver(slice_of(with_krylov(wheel(false)), before), {.rtol = 1e-7, .atol = 1e-7});
    solver.advance_to(1);
    const auto rebalance = [&](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector moved) {
      std::ranges::copy(after.own(joined(y, *ranks)), moved.begin());
    };
    ASSERT_EQ(solver.remesh(slice_of(with_krylov(wheel(false)), after), {rebalance}), Status::ok)
        << solver.message();
    EXPECT_EQ(solver.last_order(), 5);
    solver.advance_to(2);
    EXPECT_LT(wheel_error(joined(solver.state(), *ranks)), 1e-5);
  });
}

// Each rank has a ball of its own, and they bounce together.
TEST(AFaultInTheDerivativeOfAJump, FailsOnAllRanks) {
  const auto bounce_with = [](double rate_on_rank_1) {
    return on_threads(2, [=](const Ranks& ranks) {
      Problem slice = with_krylov(bouncing_ball());
      slice.ranks = ranks;
      const double flaw = ranks->rank() == 1 ? rate_on_rank_1 : 0;
      slice.events.jumps[0].derivative = [=](double, ConstVector y, ConstVector, ConstVector p,
                                             Tangents tangents) {
        for (const Tangent& d : tangents) {
          d.result[0] = d.y[0] + flaw;
          d.result[1] = -p[0] * d.y[1] - d.p[0] * y[1];
        }
      };
      return solve(slice, {1.5});
    });
  };
  for (const Result& sound : bounce_with(0)) {
    EXPECT_NEAR(sound.last.sensitivities.at(0).y[0], 1, 1e-4) << sound.message;  // 2 (t - 1)
  }
  for (const Result& flawed : bounce_with(std::nan(""))) {
    EXPECT_FALSE(flawed.ok());
    EXPECT_NEAR(flawed.last.t, 1, 1e-4);
  }
}

TEST(ARestartOnRanks, IsRefusedIfTheSensitivitiesOfTheQuadraturesDiffer) {
  run_on_threads(2, [](const Ranks& ranks) {
    Solver solver(slice_of(with_krylov(wheel(true)), Cut(ranks, 3)));
    State state = solver.state();
    EXPECT_EQ(solver.restart(state), Status::ok) << solver.message();
    state.sensitivities[1].quadratures[0] = static_cast<double>(ranks->rank());
    EXPECT_EQ(solver.restart(state), Status::invalid_input);
    EXPECT_THAT(solver.message(), HasSubstr("the quadratures"));
  });
}

}  // namespace
}  // namespace smoothdae::test::failures_test
