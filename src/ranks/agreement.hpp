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

/// The message of the exception being handled. Call it only in a catch block.
std::string words_of_the_exception();

/// A setting that must be equal on all ranks: its name, and its value or a checksum of that.
using Common = std::pair<std::string_view, double>;

/// Without Problem::ranks the functions do no communication. With them, every function but ranks()
/// is collective. Copies share their state, as they share the communicator.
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

  /// Wraps the callbacks so that an exception becomes a stop, and so that functions of the whole
  /// state, such as events and quadratures, are summed over the ranks.
  void adapt(Problem& problem) const;
  void adapt(Jump& jump) const;

  /// Returns call(). On several ranks an exception is noted and `otherwise` is returned, since
  /// unwinding on one rank would leave the others waiting.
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

  /// The message of the lowest rank on which a callback has thrown since forget_exceptions().
  [[nodiscard]] Complaint exception() const;
  void forget_exceptions() const;

 private:
  struct Shared;

  void note_the_exception() const;

  std::shared_ptr<Shared> shared_;
};

}  // namespace smoothdae::ranks
