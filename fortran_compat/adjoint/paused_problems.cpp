#include "adjoint/paused_problems.hpp"

#include <algorithm>
#include <limits>
#include <mutex>
#include <utility>
#include <vector>

#include "adjoint/statistics_chain.hpp"

namespace smoothdae::daspk31 {
namespace {

struct Paused {
  int ticket;
  const double* rwork;
  std::unique_ptr<AdjointProblem> problem;
};

class Store {
 public:
  int put(const double* rwork, std::unique_ptr<AdjointProblem> problem) {
    const std::scoped_lock lock(mutex_);
    do {
      last_ticket_ = last_ticket_ % std::numeric_limits<int>::max() + 1;
    } while (std::ranges::find(paused_, last_ticket_, &Paused::ticket) != paused_.end());
    paused_.push_back({last_ticket_, rwork, std::move(problem)});
    return last_ticket_;
  }

  template <class Key>
  std::unique_ptr<AdjointProblem> take(Key Paused::*field, Key key) {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find(paused_, key, field);
    if (found == paused_.end()) {
      return nullptr;
    }
    std::unique_ptr<AdjointProblem> problem = std::move(found->problem);
    paused_.erase(found);
    return problem;
  }

 private:
  std::mutex mutex_;
  std::vector<Paused> paused_;
  int last_ticket_ = 714'000'000;  // Far from what arrays hold by chance.
};

Store& store() {
  static Store of_the_process;
  return of_the_process;
}

}  // namespace

void pause_problem(const AdjointCall& call, std::unique_ptr<AdjointProblem> problem) {
  *ticket_slot(call) = store().put(call.rwork, std::move(problem));
}

std::unique_ptr<AdjointProblem> take_paused_problem(const AdjointCall& call) {
  const int* const ticket = ticket_slot(call);
  return ticket != nullptr ? store().take(&Paused::ticket, *ticket) : nullptr;
}

void drop_paused_problem(const AdjointCall& call) {
  store().take<const double*>(&Paused::rwork, call.rwork);
}

}  // namespace smoothdae::daspk31
