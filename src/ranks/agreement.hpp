// What keeps the solvers of a problem with Problem::ranks in agreement, outside their steps.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/complaints.hpp"
#include "base/rank_group.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::ranks {

/// For a handler: what the exception says of itself.
std::string words_of_the_exception();

/// A thing that all ranks must have alike, by its name and a number that stands for it.
using Common = std::pair<std::string_view, double>;

/// Of a problem without ranks it is empty, and hands back what it is given. Otherwise all ranks
/// call each function but ranks() together. Copies share their state, as they do the communicator.
class Agreement {
 public:
  Agreement() = default;
  explicit Agreement(const Problem& problem);

  [[nodiscard]] RankGroup ranks() const;
  [[nodiscard]] explicit operator bool() const { return shared_ != nullptr; }

  /// The complaint of the first rank that has one.
  [[nodiscard]] Complaint agree(const Complaint& own) const;

  // These complain of what differs from rank to rank.
  [[nodiscard]] Complaint compare(std::initializer_list<Common> things) const;
  [[nodiscard]] Complaint compare(const Problem& problem, const State& start) const;
  [[nodiscard]] Complaint compare(const Options& options) const;
  [[nodiscard]] Complaint compare(const State& start, const std::vector<double>& parameters) const;

  /// Makes the callbacks stop instead of throwing, and makes those that the core takes for
  /// functions of the whole state answer alike on all ranks.
  void adapt(Problem& problem) const;
  void adapt(Jump& jump) const;

  /// Returns call(). Among ranks, an exception gives `otherwise` instead: one that left a single
  /// rank would leave the others waiting.
  template <class Call, class Answer>
  Answer guard(Call call, Answer otherwise) const {
    if (!shared_) {
      return call();
    }
    try {
      return call();
    } catch (...) {
      note_the_exception();
      return otherwise;
    }
  }

  /// What the first rank whose callback threw has to say, since forget_exceptions().
  [[nodiscard]] Complaint exception() const;
  void forget_exceptions() const;

 private:
  struct Shared;

  void note_the_exception() const;

  std::shared_ptr<Shared> shared_;
};

}  // namespace smoothdae::ranks
