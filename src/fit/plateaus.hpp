// What is done where the cost is flat in some direction.
//
// A rate that is far too large or too small has no effect on the fitted values, so the iteration
// ends there as it would at a minimum. Plain runs along the flat direction tell the cases apart:
//
//   - The fitted values never change, or soon change to both sides. The data then leave that
//     direction open, but the point is a minimum.
//   - They change only to one side, or far away. This is a plateau.
//
// In either case the iteration starts again from where they change, since a better minimum may lie
// there.
#pragma once

#include "fit/descent.hpp"

namespace smoothdae::fitting {

/// Descends from that start, and off any plateau that it can leave.
Ending minimize(Runs& runs, std::vector<double> start, const FitTrace& progress);

/// Whether `a` has the lower cost by more than the integration's errors, or is as good and has
/// ended better.
bool is_preferred(const Runs& runs, const Ending& a, const Ending& b);

/// Changes the basis so that each direction has an entry 1 where the others have 0, and drops the
/// entries that are small beside that.
std::vector<std::vector<Entry>> simplest_basis(std::vector<Step> directions);

/// "a", "a and b" or "a, b and c".
std::string names_in(const Statement& statement, const std::vector<Entry>& direction);

}  // namespace smoothdae::fitting
