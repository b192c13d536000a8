// Counts the reductions that the solver asks for.
#pragma once

#include <cstdint>
#include <utility>

#include "smoothdae/ranks.hpp"

namespace smoothdae::testset {

class CountingRanks final : public Communicator {
 public:
  explicit CountingRanks(Ranks ranks) : ranks_(std::move(ranks)) {}

  [[nodiscard]] std::size_t rank() const override { return ranks_->rank(); }
  [[nodiscard]] std::size_t size() const override { return ranks_->size(); }

  void sum(std::span<double> values) const override {
    ++count_;
    ranks_->sum(values);
  }
  void maximum(std::span<double> values) const override {
    ++count_;
    ranks_->maximum(values);
  }
  [[nodiscard]] std::vector<Bytes> gather(std::span<const std::byte> own) const override {
    ++count_;
    return ranks_->gather(own);
  }

  /// Since the last call.
  std::int64_t take_count() { return std::exchange(count_, 0); }

 private:
  Ranks ranks_;
  mutable std::int64_t count_ = 0;
};

}  // namespace smoothdae::testset
