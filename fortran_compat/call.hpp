// One call of a legacy entry point.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "dialect.hpp"
#include "slots.hpp"

namespace smoothdae::legacy {

/// The arguments that all the entry points share, apart from the callbacks.
struct Call {
  const Dialect& dialect;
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
  int root_count = 0;
  int* jroot = nullptr;
  int max_steps = 500;
  run::StepObserver* observer = nullptr;  ///< For a driver that is built on another.
  /// How many variables have index 1, 2 and 3, in that order in Y, if the caller says so.
  std::span<const int> index_counts{};
  bool reports_the_step_limit = true;

  [[nodiscard]] bool has_high_index() const {
    return !index_counts.empty() && (index_counts[1] > 0 || index_counts[2] > 0);
  }

  [[nodiscard]] bool has(Info option) const { return info[option] != 0; }

  [[nodiscard]] Blocks blocks() const {
    return dialect.blocks != nullptr ? dialect.blocks(*this)
                                     : Blocks{static_cast<std::size_t>(neq)};
  }
  /// The entries of Y that are integrated: NEQ, less any that do not fill a block.
  [[nodiscard]] std::size_t size() const { return blocks().size(); }
  /// How many unknowns have a constraint code or a type flag.
  [[nodiscard]] std::size_t block_size() const { return blocks().stride(); }
  void print(const Message& message) const { dialect.voice.print(message); }

  /// `count` entries of RWORK, from `offset` after its header.
  [[nodiscard]] std::span<double> vectors(std::size_t offset, std::size_t count) const {
    return rwork.range(Real::first, dialect.real_header + offset, count);
  }

  [[nodiscard]] std::size_t tolerance_count() const {
    return has(Info::vector_tolerances) ? size() : 1;
  }

  [[nodiscard]] bool is_krylov() const { return has(Info::krylov); }
  [[nodiscard]] bool is_banded() const { return !is_krylov() && info[Info::band] == 1; }
  /// DASPK 3.1's JAC and PSOL as a direct solver of the user's.
  [[nodiscard]] bool has_user_solver() const { return !is_krylov() && info[Info::band] == 2; }
  /// Whether IWORK holds constraint codes, ahead of any type flags.
  [[nodiscard]] bool has_constraint_codes() const { return info[Info::constraints] % 2 == 1; }

  [[nodiscard]] std::span<const int> type_flags(std::size_t size_of_block,
                                                std::size_t blocks = 1) const {
    const std::size_t codes = has_constraint_codes() ? size_of_block : 0;
    return iwork.range(Integer::end_of_header, codes, blocks * size_of_block);
  }

  /// An input that has a default unless an INFO entry says that it is given.
  [[nodiscard]] int given_or(Info option, Integer slot, int fallback) const {
    return has(option) ? iwork[slot] : fallback;
  }
  [[nodiscard]] int default_krylov_dimension() const {
    return static_cast<int>(std::min<std::size_t>(5, size()));
  }
  [[nodiscard]] int max_order() const { return given_or(Info::max_order, Integer::max_order, 5); }
};

}  // namespace smoothdae::legacy
