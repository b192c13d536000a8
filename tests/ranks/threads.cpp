#include "ranks/threads.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace smoothdae::test {
namespace {

enum class Call { sum, maximum, gather };

class Meeting {
 public:
  explicit Meeting(std::size_t count) : calls_(count), offers_(count) {}

  [[nodiscard]] std::size_t size() const { return offers_.size(); }
  [[nodiscard]] bool is_broken() const { return broken_; }

  // Returns once all have made their offers.
  std::vector<Bytes> meet(std::size_t rank, Call call, std::span<const std::byte> offer) {
    std::unique_lock lock(mutex_);
    calls_[rank] = {call, call == Call::gather ? 0 : offer.size()};
    offers_[rank].assign(offer.begin(), offer.end());
    const std::size_t round = round_;
    if (++present_ == size()) {
      broken_ = broken_ || std::ranges::count(calls_, calls_[0]) != std::ssize(calls_);
      outcome_ = offers_;
      present_ = 0;
      ++round_;
      changed_.notify_all();
    }
    changed_.wait(lock, [&] { return round_ != round || has_a_leaver_; });
    broken_ = broken_ || round_ == round;
    if (broken_) {
      throw std::logic_error("the ranks are out of step");
    }
    return outcome_;
  }

  void leave() {
    const std::scoped_lock lock(mutex_);
    has_a_leaver_ = true;
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::pair<Call, std::size_t>> calls_;
  std::vector<Bytes> offers_;
  std::vector<Bytes> outcome_;
  std::size_t present_ = 0;
  std::size_t round_ = 0;
  bool has_a_leaver_ = false;
  bool broken_ = false;
};

class ThreadRank final : public Communicator {
 public:
  ThreadRank(Meeting& meeting, std::size_t rank) : meeting_(meeting), rank_(rank) {}

  [[nodiscard]] std::size_t rank() const override { return rank_; }
  [[nodiscard]] std::size_t size() const override { return meeting_.size(); }
  void sum(std::span<double> values) const override { reduce(Call::sum, values); }
  void maximum(std::span<double> values) const override { reduce(Call::maximum, values); }
  [[nodiscard]] std::vector<Bytes> gather(std::span<const std::byte> own) const override {
    return meeting_.meet(rank_, Call::gather, own);
  }

 private:
  void reduce(Call call, std::span<double> values) const {
    const std::vector<Bytes> all = meeting_.meet(rank_, call, std::as_bytes(values));
    std::ranges::fill(values, 0.0);
    for (const Bytes& offer : all) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        double term = 0;
        std::memcpy(&term, &offer[i * sizeof term], sizeof term);
        const bool adds = call == Call::sum || &offer == &all.front();
        values[i] = adds ? values[i] + term : std::max(values[i], term);
      }
    }
  }

  Meeting& meeting_;
  std::size_t rank_;
};

}  // namespace

void run_on_threads(std::size_t count, const std::function<void(const Ranks&)>& work) {
  Meeting meeting(count);
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (std::size_t rank = 0; rank < count; ++rank) {
    threads.emplace_back([&, rank] {
      EXPECT_NO_THROW(work(std::make_shared<ThreadRank>(meeting, rank))) << "on rank " << rank;
      meeting.leave();
    });
  }
  for (std::thread& thread : threads) {
    thread.join();
  }
  EXPECT_FALSE(meeting.is_broken()) << "the ranks did not make the same collective calls";
}

}  // namespace smoothdae::test
