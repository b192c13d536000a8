// What tells the legacy solvers apart. The driver is the same for all.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "base/blocks.hpp"
#include "messages.hpp"
#include "run/integrator.hpp"
#include "slots.hpp"

namespace smoothdae::legacy {

struct Call;

/// The legal values of an INFO entry.
struct Range {
  int lowest;
  int highest;
};

/// Lengths are counted in doubles, which cannot overflow and are exact far beyond any INTEGER.
struct Lengths {
  double reals;
  double integers;
  double trailing_integers = 0;  ///< Those that come after IWP.
};

struct RootRules {
  int idid = 0;
  Integer counter{};   ///< The slot that counts calls of the root function.
  int zero_error = 0;  ///< The input error for a function that stays zero.
  /// DDASKR's ways: JROOT has signs, a function may not stay zero after a root either, and it has
  /// a tenth of a step to leave zero.
  bool as_in_daskr = false;
};

struct Dialect {
  Voice voice{};
  std::size_t real_header = 50;
  /// DDASSL and DDASRT. Their IWORK has fewer counters and no lengths, their RWORK has our scalars
  /// elsewhere, IWORK(12) leaves out differences, and every norm goes through DDANRM.
  bool of_the_dassl_family = false;
  std::optional<RootRules> roots{};
  /// While TSTOP is set, for the rules that concern it.
  run::Tie tie = run::Tie::output_time;
  jacobian::Increments increments = jacobian::Increments::fine;
  int max_singular = std::numeric_limits<int>::max();

  /// For INFO(2) onwards.
  std::span<const Range> info_ranges{};
  Lengths (*minimum_lengths)(const Call& call) = nullptr;

  // The rest may be null.

  /// Further checks of the options, made once INFO has passed.
  std::optional<Message> (*check_options)(const Call& call) = nullptr;
  /// The layout of Y, if it can hold more than the state.
  Blocks (*blocks)(const Call& call) = nullptr;
  /// Input error 24.
  bool (*has_legal_type_flags)(const Call& call) = nullptr;
  /// The last check of every call, for the options that may change and for what they need of this
  /// process. `jacobian` is the first call's INFO(5).
  std::optional<Message> (*check_means)(const Call& call, int jacobian) = nullptr;
  /// Writes the outputs and defaults that only this solver has, on a first call.
  void (*initialise_slots)(const Call& call) = nullptr;
  /// Whether the call asks for a new matrix at every attempt.
  bool (*wants_fresh_matrices)(const Call& call) = nullptr;
};

}  // namespace smoothdae::legacy
