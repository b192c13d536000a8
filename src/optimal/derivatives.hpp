// The derivatives of the nonlinear program at a transcription's present point.
#pragma once

#include <cstddef>
#include <vector>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// The Jacobian has a full block for each interval, and then the -1 of each defect by its node.
std::vector<Position> jacobian_pattern(const Transcription& transcription);

/// Finds the gradient of the objective, and the Jacobian in the order of its pattern.
Evaluation differentiate(Transcription& transcription, Vector gradient, Vector jacobian);

/// The method that the options ask for, with `automatic` decided.
Gradients choose_gradients(const Layout& layout);

/// For each interval, the variables that its outputs depend on.
using Columns = std::vector<std::vector<std::size_t>>;

/// The variables of the design that have entered any interval so far, as in single shooting. Each
/// list starts with the one before it.
Columns chained_columns(const Layout& layout);

/// Hands the forward sensitivities from each interval on to the next, and returns them in the order
/// of chained_columns(). With nodes, an interval that follows a defect has one more. That is along
/// the change of the nodes which closes all defects at a fixed design.
Evaluation differentiate_in_sequence(Transcription& transcription, std::vector<Shot>& shots);

}  // namespace smoothdae::optimal
