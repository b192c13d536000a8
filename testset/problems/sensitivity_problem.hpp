// Problems with parameters, whose solutions have known derivatives.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "problems/test_problem.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

enum class Quantity { y, quadrature, derived };

/// One number of the solution, and its derivatives.
struct Reference {
  double t = 0;  ///< The start or an output time.
  Quantity quantity = Quantity::y;
  std::size_t index = 0;
  double value = 0;
  std::vector<double> derivatives{};  ///< One for each direction, or none.
};

/// The derivatives of a problem's three functions.
struct Derivatives {
  Derivative residual{};
  Derivative quadratures{};
  Derivative derived{};
};

/// Their pullbacks.
struct Pullbacks {
  Pullback residual{};
  Pullback quadratures{};
  Pullback derived{};
};

struct SensitivityProblem {
  std::string name{};
  /// With no derivatives, and with a band if it has one. Every direction has its scale.
  Problem statement{};
  Derivatives by_hand{};  ///< The problems of the test set have none.
  Derivatives automatic{};
  Pullbacks pulled_by_hand{};  ///< Only the problems on grids have these.
  /// The entries of the matrix off its diagonal. Without any, it is full.
  std::vector<Position> pattern{};
  std::vector<double> times{};  ///< Of the outputs.
  double tol = 1e-6;            ///< The rtol and atol that its source suggests.
  std::vector<std::size_t> excluded_from_error_test{};
  std::vector<Reference> references{};
  double reference_error = 0;  ///< Relative.

  /// The same without the outputs and references that lie beyond that time.
  [[nodiscard]] SensitivityProblem until(double end) const;
};

/// A direction for each parameter, with the parameter's size as its scale.
std::vector<Direction> scaled_directions(const std::vector<double>& parameters);

/// Gives the problem the quadrature Q = integral of the sum of y, and the derived S = sum of y^2.
void add_sums(SensitivityProblem& problem);

/// Along its one parameter. Its Tol must be both rtol and atol, and it must have no restart.
SensitivityProblem with_sensitivity(const TestProblem& problem);

/// With so many inner nodes along a side, and the two diffusion coefficients as parameters.
SensitivityProblem heat2d(std::size_t inner_nodes = 40);

/// The same equation on 20 x 20 inner nodes to t = 0.16, with one diffusion coefficient for each of
/// so many runs of nodes, 400 at most. It has no references, and no derivative by hand.
SensitivityProblem heat_in_patches(std::size_t patches);

/// A heated square at the starting guess of its 10 controls. Its quadrature is the cost J.
SensitivityProblem heat_control();

enum class Web {
  living_predators,
  no_predators,     ///< A low guess leads to the other root of the predators' equation.
  strong_contrast,  ///< With living predators, and beta = 1000.
};

SensitivityProblem foodweb(Web web = Web::living_predators);

SensitivityProblem index1();
SensitivityProblem index2();
SensitivityProblem index2_linear();

/// With its 25 rate constants as parameters. It has no references.
SensitivityProblem pollu_with_rates();

}  // namespace smoothdae::testset
