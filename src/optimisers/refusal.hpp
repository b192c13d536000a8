// What no optimiser can take.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "optimisers/finite.hpp"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// The answer to such a program, or nothing if it is sound.
inline std::optional<Minimum> refuse(const Program& program) {
  const auto because = [&](const char* reason) {
    return Minimum{.status = Status::invalid_input, .message = reason, .x = program.guess};
  };
  const auto is_empty = [](const Bounds& bounds) { return !(bounds.lower <= bounds.upper); };
  const auto is_outside = [&](const Position& entry) {
    return entry.row >= program.constraints.size() || entry.column >= program.guess.size();
  };
  if (!program.values || !program.derivatives) {
    return because("the program needs both its values and its derivatives.");
  }
  if (program.guess.empty() || program.bounds.size() != program.guess.size()) {
    return because("the program needs at least one variable, with a guess and bounds for each.");
  }
  if (!is_finite(program.guess)) {
    return because("the program's guess is not finite.");
  }
  if (std::ranges::any_of(program.bounds, is_empty) ||
      std::ranges::any_of(program.constraints, is_empty)) {
    return because("the program has a lower bound that is not at most its upper one.");
  }
  if (std::ranges::any_of(program.pattern, is_outside) ||
      program.pattern.size() > std::numeric_limits<int>::max()) {
    return because("the program's pattern has an entry outside its Jacobian, or too many.");
  }
  if (std::cmp_greater(std::ranges::count_if(program.constraints, &Bounds::is_equality),
                       program.guess.size())) {
    return because("the program has more equality constraints than variables.");
  }
  return std::nullopt;
}

}  // namespace smoothdae::optimal
