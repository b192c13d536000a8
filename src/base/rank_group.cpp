#include "base/rank_group.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace smoothdae::inline base {
namespace {

// The failures that can occur on one rank alone, the gravest first. Every sum counts each kind.
constexpr std::array failures = {Status::stopped,
                                 Status::refused,
                                 Status::non_finite,
                                 Status::bad_weight,
                                 Status::preconditioner_failed,
                                 Status::linear_solver_failed,
                                 Status::newton_failed};

Status graver(Status a, Status b) {
  return std::ranges::find(failures, a) <= std::ranges::find(failures, b) ? a : b;
}

}  // namespace

RankState::RankState(Ranks ranks, std::size_t unknowns) : ranks_(std::move(ranks)) {
  const std::vector<double> sizes = RankGroup(this).gather({static_cast<double>(unknowns)});
  const auto sum_of = [](std::span<const double> some) {
    return static_cast<std::size_t>(std::reduce(some.begin(), some.end()));
  };
  first_ = sum_of(std::span(sizes).first(ranks_->rank()));
  total_ = sum_of(sizes);
}

void RankState::sum(std::span<double> values) {
  message_.assign(values.begin(), values.end());
  for (const Status failure : failures) {
    message_.push_back(untold_ == failure ? 1 : 0);
  }
  message_.push_back(std::exchange(signal_, false) ? 1 : 0);
  untold_ = Status::ok;

  ranks_->sum(message_);

  std::copy_n(message_.begin(), values.size(), values.begin());
  for (std::size_t k = 0; k < failures.size(); ++k) {
    known_ = message_[values.size() + k] > 0 ? graver(failures[k], known_) : known_;
  }
  any_signal_ = message_.back() > 0;
}

void RankState::maximum(std::span<double> values) const {
  for (double& value : values) {
    value = std::isnan(value) ? HUGE_VAL : value;
  }
  ranks_->maximum(values);
}

void RankState::note(Status failure, std::span<double> results) {
  untold_ = graver(failure, untold_);
  std::ranges::fill(results, 0.0);
}

std::vector<double> RankGroup::gather(std::vector<double> own) const {
  if (is_alone()) {
    return own;
  }
  std::vector<double> all;
  for (const Bytes& bytes : state_->ranks().gather(std::as_bytes(std::span(own)))) {
    const std::size_t count = bytes.size() / sizeof(double);
    all.resize(all.size() + count);
    std::ranges::copy(bytes, std::as_writable_bytes(std::span(all).last(count)).begin());
  }
  return all;
}

std::span<double> RankGroup::room(std::size_t count) const {
  state_->room_.resize(count);
  return state_->room_;
}

Status RankGroup::agree_with_others(Status own) const {
  state_->note(own, {});
  state_->sum({});
  return verdict();
}

}  // namespace smoothdae::inline base
