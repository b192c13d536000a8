// The derivatives of the yields at a transcription's present point, by each kind of shooting.
#pragma once

#include <cstddef>
#include <vector>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// For each interval, the variables that its yield is differentiated by.
using Columns = std::vector<std::vector<std::size_t>>;

/// Those of the design that have had an influence so far. Each list starts with the one before it.
Columns chained_columns(const Layout& layout);
/// Those of the design that enter the interval itself, and then those of its node.
Columns own_columns(const Layout& layout, const Nodes& nodes);

/// Takes each interval by itself. Its rates have the order of own_columns().
Evaluation differentiate_apart(Transcription& transcription, std::vector<Shot>& shots);

/// Hands the sensitivities from each interval on to the next. The rates have the order of
/// chained_columns(). With nodes, an interval that follows a defect has one more: along the change
/// of the nodes that closes all defects at a fixed design.
Evaluation differentiate_in_turn(Transcription& transcription, std::vector<Shot>& shots);

/// For single shooting: the gradients of the objective and then of each constraint, all scaled.
Evaluation pull_back_in_turn(Transcription& transcription, Rates& gradients);

/// What the options ask for, with `automatic` decided.
Gradients choose_gradients(const Layout& layout);

}  // namespace smoothdae::optimal
