// The distributions behind confidence intervals.
#pragma once

#include <cstddef>

namespace smoothdae::fitting {

/// The q for which a standard normal variable lies between -q and q with that probability.
double normal_quantile(double probability);

/// The same for Student's t with that many degrees of freedom. It is infinite for none.
double student_quantile(double probability, std::size_t degrees);

/// How many standard deviations a chi-squared value lies above the usual, on a normal scale.
double excess_of_chi_squared(double value, std::size_t degrees);

}  // namespace smoothdae::fitting
