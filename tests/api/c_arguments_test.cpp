// Every function that smoothdae.h declares, given null pointers, NaN and impossible counts.
#include <gmock/gmock.h>

#include <cmath>
#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <type_traits>

#include "smoothdae/smoothdae.h"

namespace smoothdae::test::c_arguments_test {
namespace {

using testing::HasSubstr;
using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;
using Names = std::set<std::string>;

// Calls visit(name, function) for each. CMake takes the list from the header.
template <class Visit>
void for_each_function(Visit visit) {
#include "c_functions.inc"
}

int decay(double /*t*/, const double* y, const double* yp, const double* p, double* r,
          void* /*data*/) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

Handle solver_in_mid_run() {
  Handle solver(smoothdae_create(1, decay, nullptr), smoothdae_destroy);
  const double one = 1;
  const double slope = -1;
  smoothdae_set_parameters(solver.get(), 1, &one);
  smoothdae_start(solver.get(), 0, &one, &slope);
  smoothdae_advance_to(solver.get(), 0.5);
  return solver;
}

struct Arguments {
  smoothdae_solver* solver = nullptr;
  std::size_t count = 1;
  double number = 1;

  // All other pointers are null.
  template <class T>
  [[nodiscard]] T of_type() const {
    if constexpr (std::is_same_v<T, double>) {
      return number;
    } else if constexpr (std::is_same_v<T, std::size_t>) {
      return count;
    } else {
      return T{};
    }
  }

  template <class Result, class First, class... Rest>
  Result pass_to(Result (*function)(First, Rest...)) const {
    if constexpr (std::is_convertible_v<smoothdae_solver*, First>) {
      return function(solver, of_type<Rest>()...);
    } else {
      return function(of_type<First>(), of_type<Rest>()...);
    }
  }
};

template <class Function>
constexpr bool gives_a_status = false;
template <class... Parameters>
constexpr bool gives_a_status<smoothdae_status (*)(Parameters...)> = true;

template <class T, class Result, class... Parameters>
constexpr bool takes(Result (* /*function*/)(Parameters...)) {
  return (std::is_same_v<T, Parameters> || ...);
}

TEST(CArguments, ANullSolverIsInvalidInput) {
  int statuses = 0;
  for_each_function([&](const std::string& name, auto function) {
    if constexpr (gives_a_status<decltype(function)>) {
      EXPECT_EQ(Arguments().pass_to(function), SMOOTHDAE_INVALID_INPUT) << name;
      ++statuses;
    } else {
      Arguments().pass_to(function);
    }
  });
  EXPECT_GT(statuses, 60);
}

// The functions that do not refuse these arguments. One that does must leave the run as it was.
template <class Filter>
Names accepting(Arguments arguments, Filter is_tried, const std::string& words = "") {
  Names names;
  for_each_function([&](const std::string& name, auto function) {
    if constexpr (gives_a_status<decltype(function)>) {
      const Handle solver = solver_in_mid_run();
      arguments.solver = solver.get();
      if (!is_tried(function)) {
        return;
      }
      if (arguments.pass_to(function) != SMOOTHDAE_INVALID_INPUT) {
        names.insert(name.substr(std::string("smoothdae_").size()));
        return;
      }
      EXPECT_THAT(smoothdae_message(solver.get()), testing::ContainsRegex(words)) << name;
      double y = 0;
      EXPECT_EQ(smoothdae_advance_to(solver.get(), 1), SMOOTHDAE_OK) << name;
      smoothdae_get_state(solver.get(), nullptr, &y, nullptr);
      EXPECT_NEAR(y, std::exp(-1), 1e-6) << name;
    }
  });
  return names;
}

TEST(CArguments, ANullArrayIsRefusedUnlessTheHeaderGivesItAMeaning) {
  const auto takes_an_array = [](auto function) {
    return takes<const double*>(function) || takes<double*>(function) ||
           takes<const std::size_t*>(function) || takes<std::size_t*>(function) ||
           takes<const int*>(function) || takes<int*>(function) || takes<const char*>(function) ||
           takes<const smoothdae_state*>(function) || takes<const smoothdae_direction*>(function) ||
           takes<smoothdae_diagnosis*>(function) || takes<const smoothdae_gradients*>(function);
  };
  EXPECT_EQ(accepting({.number = 0.5}, takes_an_array),
            (Names{"get_state", "interpolate", "set_indices", "set_initialization",
                   "set_quadrature_vector_tolerances", "set_sensitivities", "set_trace"}));
}

TEST(CArguments, NoNumberMayBeNaN) {
  const auto takes_a_number = [](auto function) {
    return takes<smoothdae_solver*>(function) && takes<double>(function);
  };
  EXPECT_EQ(accepting({.number = std::nan("")}, takes_a_number, "nan|NULL|first"), Names());
}

TEST(CArguments, ANegativeCountIsRefused) {
  const auto takes_a_count = [](auto function) { return takes<std::size_t>(function); };
  EXPECT_EQ(accepting({.count = SIZE_MAX}, takes_a_count), Names{"set_adjoint_memory"});
}

TEST(CArguments, ACountWhoseBytesOverflowIsNamed) {
  const Handle solver = solver_in_mid_run();
  const double one = 1;
  EXPECT_EQ(smoothdae_set_parameters(solver.get(), std::size_t{1} << 61U, &one),
            SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("2305843009213693952"));

  const Handle huge(smoothdae_create(SIZE_MAX, decay, nullptr), smoothdae_destroy);
  EXPECT_EQ(smoothdae_start(huge.get(), 0, &one, &one), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(huge.get()), HasSubstr("18446744073709551615"));
}

}  // namespace
}  // namespace smoothdae::test::c_arguments_test
