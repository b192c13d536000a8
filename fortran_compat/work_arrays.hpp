// A problem's whole state, kept in the caller's RWORK and IWORK. docs/relinking.md has the map.
//
// The arrays hold no addresses and only ordinary numbers, so callers may copy them or write them
// out as text. Any change to what is stored here needs a new format version.
#pragma once

#include <cstddef>
#include <span>
#include <variant>

#include "call.hpp"
#include "linear/direct_solver.hpp"
#include "linear/shape.hpp"
#include "messages.hpp"
#include "solver/run.hpp"

namespace smoothdae::legacy {

inline constexpr int format_version = 1;

/// The choices that a first call fixes for the life of a problem.
struct Setup {
  linear::Shape shape{};
  int max_order = 0;
  std::size_t controller = 0;  ///< Its place in the table of names.
  bool has_jacobian = false;
  bool masks_algebraic = false;
  bool has_constraint_codes = false;
};

struct StoredProblem {
  Setup setup{};
  solver::RunState state{};
};

/// For a first call that has passed its checks.
Setup setup_of(const Call& call, std::size_t controller);

/// The problem that the arrays hold, or why they hold none.
std::variant<StoredProblem, Message> load(const Call& call);
void store(const StoredProblem& problem, const Call& call);

/// Marks the arrays as holding no problem, until the next store().
void invalidate(const Call& call);

/// Zeroes the counters that store() does not write, and fills in defaults.
void initialise_slots(const Call& call, const Setup& setup);

std::span<double> history_storage(const Call& call, const Setup& setup);
linear::MatrixStorage matrix_storage(const Call& call, const Setup& setup);
/// Negative for an algebraic variable.
std::span<const int> type_flags(const Call& call, const Setup& setup);

}  // namespace smoothdae::legacy
