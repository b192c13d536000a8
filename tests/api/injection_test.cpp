// A fault at each call of each callback in turn, and at each allocation.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <memory>
#include <new>
#include <stdexcept>

#include "allocator.hpp"
#include "fortran_compat/caller.hpp"
#include "smoothdae/smoothdae.h"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::injection_test {
namespace {

enum class Fault { refuse, stop, exception, not_a_number };

// All callbacks of a problem count down together.
struct Injector {
  Fault fault = Fault::refuse;
  int left = 0;

  Evaluation operator()(double& result) {
    if (--left != 0) {
      return Evaluation::ok;
    }
    if (fault == Fault::exception) {
      throw std::domain_error("injected");
    }
    result = fault == Fault::not_a_number ? std::nan("") : result;
    if (fault == Fault::not_a_number) {
      return Evaluation::ok;
    }
    return fault == Fault::stop ? Evaluation::stop : Evaluation::refuse;
  }
};

// x' = -p z and z = x, and both double where x = 1/2. It has every kind of callback.
Problem everything(Injector& inject, bool krylov) {
  const auto first = [&](double, ConstVector y, ConstVector, Vector f) {
    f[0] = y[0] - 0.5;
    return inject(f[0]);
  };
  const auto doubling = [&](double, ConstVector y, ConstVector, Vector after) {
    after[0] = after[1] = 2 * y[0];
    return inject(after[0]);
  };
  Problem problem{
      .residual =
          [&](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
            r[0] = yp[0] + p[0] * y[1];
            r[1] = y[1] - y[0];
            return inject(r[1]);
          },
      .y0 = {1, 0.9},
      .yp0 = {0, 0},
      .parameters = {1},
      .initialization = Initialization{{Unknown::derivative, Unknown::value}},
      .events = {.values = first, .crossings = {Crossing::falling}, .jumps = {{doubling}}},
      .sensitivities = each_parameter(1),
      .quadratures = {1, first},
      .derived = {1, first},
      .breakpoints = {0.25}};
  if (krylov) {
    problem.krylov = {
        .set_up = [&](double, ConstVector, ConstVector, double cj) { return inject(cj); },
        .precondition =
            [&](double, ConstVector, ConstVector, double cj, Vector b) {
              b[0] /= cj + 1;
              return inject(b[0]);
            }};
  } else {
    problem.jacobian = [&](double, ConstVector, ConstVector, double cj, MatrixView a) {
      a(0, 0) = cj;
      a(0, 1) = a(1, 1) = 1;
      a(1, 0) = -1;
      return inject(a(0, 0));
    };
  }
  return problem;
}

const Options loose{.rtol = 1e-3, .atol = 1e-3};

void expect_the_solution(const State& end) {
  EXPECT_EQ(end.t, 1);
  EXPECT_NEAR(end.y[0], 2 * std::exp(-1), 5e-3);
  EXPECT_NEAR(end.sensitivities[0].y[0], -2 * std::exp(-1), 1e-2);
  EXPECT_NEAR(end.quadratures[0], 1 - 2 * std::exp(-1), 5e-3);
  EXPECT_NEAR(end.derived[0], 2 * std::exp(-1) - 0.5, 5e-3);
}

// A fault may end a call, but a later one must reach the solution. Setting the options again makes
// a start that has failed be tried anew.
void expect_to_recover(const Problem& problem) {
  std::unique_ptr<Solver> solver;
  for (int call = 0; call < 6; ++call) {
    try {
      solver = solver ? std::move(solver) : std::make_unique<Solver>(problem, loose);
      solver->set_options(loose);
      if (solver->advance_to(1) == Status::ok) {
        expect_the_solution(solver->state());
        return;
      }
      EXPECT_EQ(solver->message().empty(), solver->status() == Status::event);
    } catch (const std::domain_error&) {  // NOLINT(bugprone-empty-catch): the test has injected it.
    }
  }
  ADD_FAILURE() << solver->message();
}

using Injection = testing::TestWithParam<std::tuple<Fault, bool>>;

INSTANTIATE_TEST_SUITE_P(Each, Injection,
                         testing::Combine(testing::Values(Fault::refuse, Fault::stop,
                                                          Fault::exception, Fault::not_a_number),
                                          testing::Bool()));

TEST_P(Injection, AFaultAtAnyCallLosesNothing) {
  Injector inject{std::get<0>(GetParam())};
  const Problem problem = everything(inject, std::get<1>(GetParam()));
  expect_to_recover(problem);
  const int calls = -inject.left;
  ASSERT_GT(calls, 200);
  for (int call = 1; call <= calls && !HasFailure(); ++call) {
    SCOPED_TRACE(call);
    inject.left = call;
    expect_to_recover(problem);
  }
}

// Repeats work() with each of its allocations failing in turn. Returns how many there are.
template <class Work>
std::size_t with_each_allocation_failing(Work work) {
  for (std::size_t number = 1;; ++number) {
    const std::size_t before = allocations;
    work(before + number);
    if (allocations < before + number) {
      return number - 1;
    }
  }
}

TEST(OutOfMemory, IsAStatusInCpp) {
  Injector never;
  Problem failing = everything(never, false);
  failing.initialization.reset();
  const std::vector<double> times = {1};
  const Options options{.rtol = 1e-3, .atol = 1e-3, .profile = true};
  for (const Problem& problem : {everything(never, false), everything(never, true), failing}) {
    const Status expected = solve(problem, times, loose).status;
    const std::size_t count = with_each_allocation_failing([&](std::size_t number) {
      failing_allocation = number;
      const Result result = solve(problem, times, options);
      failing_allocation = 0;
      EXPECT_TRUE(result.status == expected || result.message.find("memory") != std::string::npos);
      if (result.ok()) {
        expect_the_solution(result.last);
      }
    });
    EXPECT_GT(count, 50U);
  }
}

TEST(OutOfMemory, NeverGivesAWrongGradient) {
  Injector never;
  Problem problem = everything(never, false);
  problem.breakpoints.clear();
  const std::vector<Objective> objectives = {{.at_the_end = problem.derived}};
  const Options options{.rtol = 1e-2, .atol = 1e-2};
  const std::size_t count = with_each_allocation_failing([&](std::size_t number) {
    failing_allocation = number;
    const GradientResult result = gradient(problem, 1, objectives, options);
    failing_allocation = 0;
    if (result.ok()) {
      EXPECT_NEAR(result.gradients[0].parameters[0], -2 * std::exp(-1), 0.05);
    } else {
      EXPECT_THAT(result.message, testing::HasSubstr("memory"));
    }
  });
  EXPECT_GT(count, 100U);
}

TEST(OutOfMemory, NamesASparseMatrixAsWhatDoesNotFit) {
  constexpr std::size_t size = 400;
  Problem problem{.residual = [](double, ConstVector, ConstVector, Vector) {},
                  .y0 = std::vector(size, 0.0),
                  .yp0 = std::vector(size, 0.0),
                  .sparse = Sparse{std::vector<Position>(size)}};
  bool is_named = false;
  with_each_allocation_failing([&](std::size_t number) {
    failing_allocation = number;
    try {
      const std::string message = Solver(problem).message();
      failing_allocation = 0;
      is_named |= message.starts_with("there is no memory for a sparse matrix of 400 entries") ||
                  message.find("without KLU") != std::string::npos;
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the test has injected it.
    }
  });
  EXPECT_TRUE(is_named);
}

TEST(OutOfMemory, IsInputError106ToALegacyProgram) {
  Caller caller = Caller::chain(37);  // A size for which no workspace is waiting.
  failing_allocation = allocations + 1;
  EXPECT_EQ(caller.call(1), -33);
  EXPECT_EQ(take_messages().back().number, 106);
}

int decay(double, const double* y, const double* yp, const double* p, double* r, void*) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

// Makes each call until it succeeds, and returns y(1).
double persist_through_c() {
  smoothdae_solver* solver = nullptr;
  while (solver == nullptr) {
    solver = smoothdae_create(1, decay, nullptr);
  }
  const double one = 1;
  const double half = 0.5;
  const double slope = -1;
  const char* name = "a name that is too long to lie within a string";
  double y = 0;
  const auto persist = [&](auto call, auto... arguments) {
    if (call(solver, arguments...) != SMOOTHDAE_OK) {
      EXPECT_THAT(smoothdae_message(solver), testing::HasSubstr("memory"));
      EXPECT_EQ(call(solver, arguments...), SMOOTHDAE_OK);
    }
  };
  persist(smoothdae_set_parameters, 1U, &one);
  persist(smoothdae_set_names, &name, &name);
  persist(smoothdae_set_breakpoints, 1U, &half);
  persist(smoothdae_set_sensitivities, 1U, nullptr, 1U, nullptr);
  persist(smoothdae_set_tolerances, 1e-4, 1e-4);
  persist(smoothdae_start, 0.0, &one, &slope);
  persist(smoothdae_advance_to, 0.25);
  persist(smoothdae_set_controller, "pi42");
  persist(smoothdae_set_profile, 1);
  smoothdae_destroy(smoothdae_copy(solver));
  persist(smoothdae_solve, 1U, &one, &y, nullptr);
  persist(smoothdae_interpolate, 1.0, &y, nullptr);
  smoothdae_destroy(solver);
  return y;
}

TEST(OutOfMemory, IsAStatusInCAndTheCallCanBeRepeated) {
  const std::size_t count = with_each_allocation_failing([](std::size_t number) {
    failing_allocation = number;
    const double y = persist_through_c();
    failing_allocation = 0;
    EXPECT_NEAR(y, std::exp(-1), 1e-3);
  });
  EXPECT_GT(count, 50U);
}

}  // namespace
}  // namespace smoothdae::test::injection_test
