// The ranks that each hold a slice of the state, as the core sees them.
//
// The ranks stay in step by one rule: a branch that leads to a callback or a reduction never
// depends on what one rank alone knows. A run on one process has an empty RankGroup, whose
// reductions return their arguments.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "smoothdae/ranks.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::inline base {

/// This rank's offset among all unknowns, and the failures that it has yet to tell the others.
class RankState {
 public:
  /// A collective call: every rank passes the number of its own unknowns.
  RankState(Ranks ranks, std::size_t unknowns);

  [[nodiscard]] const Communicator& ranks() const { return *ranks_; }

 private:
  friend class RankGroup;
  friend class DeferredFailures;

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
  bool defers_ = false;
};

class RankGroup {
 public:
  RankGroup() = default;
  explicit RankGroup(RankState* state) : state_(state) {}

  [[nodiscard]] bool is_alone() const { return state_ == nullptr; }

  /// The number of unknowns on all ranks together, where this rank has `own`.
  [[nodiscard]] std::size_t total(std::size_t own) const {
    return is_alone() ? own : state_->total_;
  }
  /// The global index of this rank's first unknown.
  [[nodiscard]] std::size_t first() const { return is_alone() ? 0 : state_->first_; }

  // Each of these is one reduction. Every sum also spreads the failures that have been deferred.

  void sum_in_place(std::span<double> values) const {
    if (!is_alone()) {
      state_->sum(values);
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
      state_->maximum(values);
    }
    return values;
  }
  [[nodiscard]] double maximum(double value) const { return maximum(std::array{value})[0]; }
  [[nodiscard]] double minimum(double value) const { return -maximum(-value); }

  /// The values of all ranks, one after the other.
  [[nodiscard]] std::vector<double> gather(std::vector<double> own) const;

  /// A buffer for `count` terms of a sum. It must not be called if is_alone().
  [[nodiscard]] std::span<double> room(std::size_t count) const;

  // All ranks must learn of a failure on one, but a reduction after each callback would double the
  // number of reductions. So the failure can travel with the next sum instead. Until then the
  // failed rank goes on like the others, with zeros for its missing results.

  /// Among ranks, keeps a failure for the next sum and returns ok. verdict() must follow that sum.
  [[nodiscard]] Status defer(Status own, std::span<double> results = {}) const {
    if (is_alone() || own == Status::ok) {
      return own;
    }
    state_->note(own, results);
    return Status::ok;
  }

  /// The gravest failure that sums have spread since the last verdict, or else `otherwise`.
  [[nodiscard]] Status verdict(Status otherwise = Status::ok) const {
    return is_alone() || state_->known_ == Status::ok ? otherwise
                                                      : std::exchange(state_->known_, Status::ok);
  }

  /// The gravest failure of any rank, by a reduction of its own.
  [[nodiscard]] Status agree(Status own) const { return is_alone() ? own : agree_with_others(own); }

  /// Calls defer() while a DeferredFailures guard lives, and agree() otherwise.
  [[nodiscard]] Status report(Status own, std::span<double> results = {}) const {
    return is_alone() || state_->defers_ ? defer(own, results) : agree(own);
  }

  /// Lets a flag travel with the next sum. After that, any_signalled(flag) is any(flag).
  void signal(bool flag) const {
    if (!is_alone()) {
      state_->signal_ = flag;
    }
  }
  [[nodiscard]] bool any_signalled(bool own) const {
    return is_alone() ? own : state_->any_signal_;
  }

 private:
  friend class DeferredFailures;

  template <std::size_t count>
  [[nodiscard, gnu::noinline]] std::array<double, count> sum_over_ranks(
      std::array<double, count> values) const {
    state_->sum(values);
    return values;
  }
  [[nodiscard]] Status agree_with_others(Status own) const;

  RankState* state_ = nullptr;
};

/// While one of these lives, RankGroup::report() defers failures. The work that it covers must be
/// followed by a sum and a verdict before anything is decided.
class DeferredFailures {
 public:
  explicit DeferredFailures(RankGroup ranks, bool wanted = true)
      : state_(wanted ? ranks.state_ : nullptr),
        before_(state_ != nullptr && std::exchange(state_->defers_, true)) {}
  DeferredFailures(const DeferredFailures&) = delete;
  DeferredFailures& operator=(const DeferredFailures&) = delete;

  ~DeferredFailures() {
    if (state_ != nullptr) {
      state_->defers_ = before_;
    }
  }

 private:
  RankState* state_;
  bool before_;
};

}  // namespace smoothdae::inline base
