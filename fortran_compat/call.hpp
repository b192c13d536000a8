// One call of a legacy entry point, and what tells the legacy solvers apart.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "messages.hpp"
#include "slots.hpp"

namespace smoothdae::legacy {

/// The arguments that all the entry points share, apart from the callbacks.
struct Call {
  int neq;
  double& t;
  double* y;
  double* yprime;
  double tout;
  InfoArray info;
  double* rtol;
  double* atol;
  int& idid;
  RealArray rwork;
  const int& lrw;
  IntegerArray iwork;
  const int& liw;
  double* rpar;
  int* ipar;

  [[nodiscard]] bool has(Info option) const { return info[option] != 0; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(neq); }

  [[nodiscard]] std::span<double> rtols() const { return {rtol, tolerance_count()}; }
  [[nodiscard]] std::span<double> atols() const { return {atol, tolerance_count()}; }
  [[nodiscard]] std::size_t tolerance_count() const {
    return has(Info::vector_tolerances) ? size() : 1;
  }

  [[nodiscard]] bool is_krylov() const { return has(Info::krylov); }
  [[nodiscard]] bool is_banded() const { return !is_krylov() && info[Info::band] == 1; }
  /// Whether IWORK holds constraint codes, ahead of any type flags.
  [[nodiscard]] bool has_constraint_codes() const { return info[Info::constraints] % 2 == 1; }

  [[nodiscard]] std::span<const int> type_flags(std::size_t block_size,
                                                std::size_t blocks = 1) const {
    const std::size_t codes = has_constraint_codes() ? block_size : 0;
    return iwork.range(Integer::end_of_header, codes, blocks * block_size);
  }

  /// An input that has a default unless an INFO entry says that it is given.
  [[nodiscard]] int given_or(Info option, Integer slot, int fallback) const {
    return has(option) ? iwork[slot] : fallback;
  }
  [[nodiscard]] int max_order() const { return given_or(Info::max_order, Integer::max_order, 5); }
};

/// The legal values of an INFO entry.
struct Range {
  int lowest;
  int highest;
};

/// Lengths are counted in doubles, which cannot overflow and are exact far beyond any INTEGER.
struct Lengths {
  double reals;
  double integers;
};

/// What is particular to one legacy solver. The driver is the same for all.
struct Dialect {
  /// For INFO(2) onwards.
  std::span<const Range> info_ranges;
  /// Further checks of the options, made once INFO and NEQ have passed.
  std::optional<Message> (*check_options)(const Call& call);
  Lengths (*minimum_lengths)(const Call& call);
  /// How many unknowns have a constraint code or a type flag.
  std::size_t (*block_size)(const Call& call);
  /// Input error 24.
  bool (*has_legal_type_flags)(const Call& call);
  /// The first INFO entry that asks for what this library lacks, if any.
  std::optional<Info> (*first_unavailable)(const Call& call);
  /// Writes the outputs and defaults that only this solver has, on a first call.
  void (*initialise_slots)(const Call& call);
  /// Whether the call asks for a new matrix at every attempt.
  bool (*wants_fresh_matrices)(const Call& call);
  /// As in 3.1: TSTOP = T is input error 15, and TOUT = TSTOP ends with IDID = 2.
  bool strict_stop_time;
};

}  // namespace smoothdae::legacy
