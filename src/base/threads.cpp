#include "base/threads.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <tuple>
#include <vector>

#ifdef __GLIBC__
#include <pthread.h>
#endif

namespace smoothdae::inline base {
namespace {

#ifdef __GLIBC__
// LAPACK brings the Fortran run-time, which refers to these weakly and calls them all once a
// program has threads. A static link would leave them null, and the program would crash as it
// exits.
[[gnu::used]] constexpr std::tuple needed_by_the_fortran_run_time{
    &pthread_cond_broadcast, &pthread_cond_destroy,  &pthread_cond_init,  &pthread_cond_wait,
    &pthread_getspecific,    &pthread_key_create,    &pthread_key_delete, &pthread_mutex_destroy,
    &pthread_mutex_init,     &pthread_mutex_trylock, &pthread_self,       &pthread_setspecific};
#endif

// Processors fetch cache lines in pairs. Aligned so, the queue shares none with the caller's stack.
class alignas(128) Queue {
 public:
  explicit Queue(std::size_t count) : count_(count) {}

  void work(const Job& original) noexcept {
    Job job;
    for (std::size_t index = next_++; index < count_; index = next_++) {
      try {
        if (!job) {
          job = original;
        }
        job(index);
      } catch (...) {
        give_up(index);
      }
    }
  }

  void rethrow() const {
    if (exception_) {
      std::rethrow_exception(exception_);
    }
  }

 private:
  // Every lower index has been taken already, so the exception kept does not depend on timing.
  void give_up(std::size_t index) {
    next_ = count_;
    const std::scoped_lock lock(mutex_);
    if (!exception_ || index < thrown_at_) {
      exception_ = std::current_exception();
      thrown_at_ = index;
    }
  }

  std::size_t count_;
  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;
  std::exception_ptr exception_;
  std::size_t thrown_at_ = 0;
};

}  // namespace

void share_out(std::size_t count, std::size_t threads, const Job& job) {
  const std::size_t wanted = threads > 0 ? threads : std::thread::hardware_concurrency();
  Queue queue(count);
  std::vector<std::thread> others;
  try {
    while (others.size() + 1 < std::min(wanted, count)) {
      others.emplace_back([&] { queue.work(job); });
    }
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    // The system has no more threads or memory to give. Those that run will do all the jobs.
  }
  queue.work(job);
  for (std::thread& thread : others) {
    thread.join();
  }
  queue.rethrow();
}

}  // namespace smoothdae::inline base
