// A program for smoothdae/reverse.hpp of release 1.0.
#include <smoothdae/reverse.hpp>

#include "model.hpp"

int main() {
  smoothdae::Problem problem = model();
  smoothdae::set_reversible_residual(problem, equations);
  const smoothdae::Objective end{.at_the_end = smoothdae::reversible_functions_of(1, first_value)};
  const smoothdae::GradientResult result = gradient(problem, 1, {end});
  EXPECT(result.statistics.pullbacks > 0);
  EXPECT_NEAR(result.gradients.at(0).parameters[0], -inverse_e);
  return failures;
}
