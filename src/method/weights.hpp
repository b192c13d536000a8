// The error weights, from the model into the vectors that the norms read.
#pragma once

#include <array>
#include <span>

#include "base/model.hpp"
#include "method/method.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::method {

/// Computes the weights at y. Fails with bad_weight if one is not positive and finite.
Status weigh(base::Model& model, std::span<const double> y, Scratch& scratch);

/// The same at the start of a step. It also fails if the tolerances lie below the round-off of y.
Status weigh_for_a_step(const Context& context, std::span<const double> y);

/// The factor by which the tolerances lie below the round-off of y.
double excess_accuracy(const Context& context, std::span<const double> y);

/// The largest norm among the quadratures and sensitivities in v that `counted` selects.
[[gnu::noinline]] double largest_auxiliary_norm(const Scratch& scratch, std::span<const double> v,
                                                std::span<const double> inverse_weights,
                                                Tested counted);

/// How much noise the variables of index 1 make.
struct Activity {
  double share = 1;  ///< From 0, if they rest or move evenly, to 1.
  /// For each index, the factor of the weights that round-off would call for if s were 1.
  std::array<double, 3> round_off{};
};

/// Raises the weights of variables of index 2 and 3, once, after weigh().
///
/// A variable of index m follows from the others by m - 1 differences, each of which divides their
/// errors, round-off included, by the step. No step is short enough to undo that, so its weight is
/// divided by s^(m-1), where s is the step over the time scale of the run. Hairer and Wanner
/// (Solving Ordinary Differential Equations II) use s = h, which depends on the unit of time.
void allow_for_indices(std::span<const int> indices, double s, Scratch& scratch,
                       Activity activity = {});

/// Loosens Newton's test for the variables outside the error test. Call it once after weigh().
///
/// Newton's tolerance is tight only because the error estimates amplify the iteration error, and
/// these variables enter no estimate. So DASPK's tolerance is enough for them.
void relax_untested(Scratch& scratch);

}  // namespace smoothdae::method
