// The test set's two measures of accuracy at the end time, and other errors.
#pragma once

#include <vector>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {

/// For each component, atol/rtol + |reference|.
std::vector<double> mixed_sizes(const TestProblem& problem, double tol);

/// Mixed-error significant correct digits: -log10 of the largest |y - reference| over its mixed
/// size, among the components that count.
double mescd(const TestProblem& problem, double tol, ConstVector y);

/// Significant correct digits: the same with |reference| alone below the line, or with 1 where the
/// problem says so.
double scd(const TestProblem& problem, ConstVector y);

/// The error of one number as mescd takes it where atol = rtol. NaN counts as infinite.
double mixed_error(double x, double reference);

/// The largest |a - b| of any component.
double largest_difference(ConstVector a, ConstVector b);

}  // namespace smoothdae::testset
