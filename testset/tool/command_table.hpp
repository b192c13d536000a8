// The commands and studies of the tool, and the options that each takes.
#pragma once

#include <span>

#include "tool/commands.hpp"

namespace smoothdae::testset {

// What a command accepts.
namespace takes {
constexpr unsigned problems = 1U << 0U;  // All, if none is named.
constexpr unsigned ten = 1U << 1U;       // The same, but the ten if none is named.
constexpr unsigned tol = 1U << 2U;
constexpr unsigned range = 1U << 3U;
constexpr unsigned controller = 1U << 4U;
constexpr unsigned way_in = 1U << 5U;
constexpr unsigned plot = 1U << 6U;
constexpr unsigned repeats = 1U << 7U;
constexpr unsigned threads = 1U << 8U;
constexpr unsigned size = 1U << 9U;
constexpr unsigned tba = 1U << 10U;          // Problems, but tba if none is named.
constexpr unsigned cases = 1U << 11U;        // The study's own problems, and their own Tol.
constexpr unsigned controllers = 1U << 12U;  // All, if none is named.
constexpr unsigned file = 1U << 13U;
constexpr unsigned shooting = 1U << 14U;  // Every kind, if none is named.
constexpr unsigned optimiser = 1U << 15U;
constexpr unsigned starts = 1U << 16U;
constexpr unsigned own_tol = 1U << 17U;  // With tol: the study chooses, if none is given.
constexpr unsigned seeds = 1U << 18U;
constexpr unsigned control = tol | own_tol | controller | shooting | optimiser | plot;
}  // namespace takes

enum class Kind { table, sweep, study };

struct Command {
  const char* name;
  const char* purpose;
  Kind kind;
  Report (*compute)(const Request&);
  unsigned options;

  [[nodiscard]] bool accepts(unsigned option) const { return (options & option) != 0; }
};

std::span<const Command> commands();

}  // namespace smoothdae::testset
