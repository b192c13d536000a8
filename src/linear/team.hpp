// The ranks that each hold a slice of the state, as the core sees them.
//
// They stay in step by one rule: no branch that leads to a callback or a reduction depends on what
// one rank alone knows. A run on one process has an empty Team, whose functions return what they
// are given.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "smoothdae/ranks.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

/// What a rank keeps of the others, and what it has yet to tell them.
class Exchange {
 public:
  /// Every rank makes one, with the number of its own unknowns.
  Exchange(Ranks ranks, std::size_t unknowns);

  [[nodiscard]] const Communicator& ranks() const { return *ranks_; }

 private:
  friend class Team;
  friend class Patience;

  void sum(std::span<double> values);
  void maximum(std::span<double> values) const;
  void note(Status failure, std::span<double> results);

  Ranks ranks_;
  std::size_t first_ = 0;
  std::size_t total_ = 0;
  std::vector<double> message_;
  std::vector<double> room_;
  Status untold_ = Status::ok;
  Status known_ = Status::ok;
  bool signal_ = false;
  bool any_signal_ = false;
  bool patient_ = false;
};

class Team {
 public:
  Team() = default;
  explicit Team(Exchange* exchange) : exchange_(exchange) {}

  [[nodiscard]] bool is_alone() const { return exchange_ == nullptr; }

  /// The unknowns of all ranks, where this one has `own`.
  [[nodiscard]] std::size_t total(std::size_t own) const {
    return is_alone() ? own : exchange_->total_;
  }
  /// Those of the ranks before this one.
  [[nodiscard]] std::size_t first() const { return is_alone() ? 0 : exchange_->first_; }

  // Each of these is one reduction. Every sum also spreads the failures that have been deferred.

  void sum_in_place(std::span<double> values) const {
    if (!is_alone()) {
      exchange_->sum(values);
    }
  }
  template <std::size_t count>
  [[nodiscard]] std::array<double, count> sum(std::array<double, count> values) const {
    return is_alone() ? values : sum_over_ranks(values);
  }
  [[nodiscard]] double sum(double value) const { return sum(std::array{value})[0]; }
  [[nodiscard]] bool any(bool holds) const { return is_alone() ? holds : sum(holds ? 1 : 0) > 0; }
  [[nodiscard]] bool all(bool holds) const { return !any(!holds); }

  /// Among ranks, NaN counts as infinity.
  template <std::size_t count>
  [[nodiscard]] std::array<double, count> maximum(std::array<double, count> values) const {
    if (!is_alone()) {
      exchange_->maximum(values);
    }
    return values;
  }
  [[nodiscard]] double maximum(double value) const { return maximum(std::array{value})[0]; }
  [[nodiscard]] double minimum(double value) const { return -maximum(-value); }

  /// The values of all ranks, one after the other.
  [[nodiscard]] std::vector<double> gather(std::vector<double> own) const;

  /// Scratch for so many terms of a sum. Not for a rank that is alone.
  [[nodiscard]] std::span<double> room(std::size_t count) const;

  // A failure of one rank must become that of all, and a reduction for each callback would double
  // their number. So it can travel with the next sum instead. Until then that rank goes on as the
  // others do, with zeros for the results that it lacks.

  /// Among ranks, keeps a failure for the next sum and returns ok. verdict() must follow that sum.
  [[nodiscard]] Status defer(Status own, std::span<double> results = {}) const {
    if (is_alone() || own == Status::ok) {
      return own;
    }
    exchange_->note(own, results);
    return Status::ok;
  }

  /// The gravest failure that sums have spread since the last verdict, or else `otherwise`.
  [[nodiscard]] Status verdict(Status otherwise = Status::ok) const {
    return is_alone() || exchange_->known_ == Status::ok
               ? otherwise
               : std::exchange(exchange_->known_, Status::ok);
  }

  /// The gravest failure of any rank, by a reduction of its own.
  [[nodiscard]] Status agree(Status own) const { return is_alone() ? own : agree_with_others(own); }

  /// Defers while there is a Patience, and otherwise agrees.
  [[nodiscard]] Status report(Status own, std::span<double> results = {}) const {
    return is_alone() || exchange_->patient_ ? defer(own, results) : agree(own);
  }

  /// Lets a flag travel with the next sum. After that, any_signalled(flag) is any(flag).
  void signal(bool flag) const {
    if (!is_alone()) {
      exchange_->signal_ = flag;
    }
  }
  [[nodiscard]] bool any_signalled(bool own) const {
    return is_alone() ? own : exchange_->any_signal_;
  }

 private:
  friend class Patience;

  template <std::size_t count>
  [[nodiscard, gnu::noinline]] std::array<double, count> sum_over_ranks(
      std::array<double, count> values) const {
    exchange_->sum(values);
    return values;
  }
  [[nodiscard]] Status agree_with_others(Status own) const;

  Exchange* exchange_ = nullptr;
};

/// For a stretch of work that is followed by a sum and a verdict, before anything is decided.
class Patience {
 public:
  explicit Patience(Team team, bool wanted = true)
      : exchange_(wanted ? team.exchange_ : nullptr),
        before_(exchange_ != nullptr && std::exchange(exchange_->patient_, true)) {}
  Patience(const Patience&) = delete;
  Patience& operator=(const Patience&) = delete;

  ~Patience() {
    if (exchange_ != nullptr) {
      exchange_->patient_ = before_;
    }
  }

 private:
  Exchange* exchange_;
  bool before_;
};

}  // namespace smoothdae::linear
