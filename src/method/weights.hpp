// The error weights, from the model into the vectors that the norms read.
#pragma once

#include <span>

#include "base/model.hpp"
#include "method/method.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::method {

/// Fails, with bad_weight, if one is not positive.
Status weigh(base::Model& model, std::span<const double> y, Scratch& scratch);

/// The same at the start of a step. It also fails if the tolerances lie below the round-off of y.
Status weigh_for_a_step(const Context& context, std::span<const double> y);

/// The factor by which the tolerances lie below the round-off of y.
double excess_accuracy(const Context& context, std::span<const double> y);

/// The largest norm of the parts of a whole vector that are `counted`, the state apart.
[[gnu::noinline]] double largest_auxiliary_norm(const Scratch& scratch, std::span<const double> v,
                                                std::span<const double> inverse_weights,
                                                Tested counted);

/// Raises the weights of variables of index 2 and 3, once, after weigh().
///
/// A variable of index m follows from the others by m - 1 differences, each of which divides their
/// errors, round-off included, by the step. No step is short enough to undo that, so its weight is
/// divided by s^(m-1), where s is the step over the time scale of the run. Hairer and Wanner
/// (Solving Ordinary Differential Equations II) use s = h, which depends on the unit of time.
void allow_for_indices(std::span<const int> indices, double s, Scratch& scratch);

/// Lets Newton's test ask less of the variables that the error test leaves out, once, after
/// weigh().
///
/// Its tolerance is tight only because the error estimates amplify what it leaves, and these
/// variables enter none. They are held to what DASPK holds all variables to.
void relax_untested(Scratch& scratch);

}  // namespace smoothdae::method
