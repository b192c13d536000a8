// The test set's two measures of accuracy, at the end time.
#pragma once

#include "problems/test_problem.hpp"

namespace smoothdae::testset {

/// Mixed-error significant correct digits: -log10 of the largest
/// |y - reference| / (atol/rtol + |reference|), here with atol = rtol.
double mescd(const TestProblem& problem, ConstVector y);

/// Significant correct digits: the same with |reference| alone below the line, or with 1 where the
/// problem says so.
double scd(const TestProblem& problem, ConstVector y);

}  // namespace smoothdae::testset
