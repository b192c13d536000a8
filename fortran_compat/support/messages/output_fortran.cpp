// A program may call the solver from inside a WRITE list. The Fortran run-time then holds that
// unit's lock, and has no way to ask about it: a message to the same unit would wait for ever. So
// another thread does the writing. The caller waits for it, which keeps the output in order, but
// only for so long. A message that is held up appears when the program's WRITE is over.

#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <mutex>
#include <string>
#include <system_error>
#include <thread>
#include <tuple>
#include <vector>

#include "support/messages/output.hpp"

extern "C" void smoothdae_write_records(int unit, const char* text, const std::size_t* ends,
                                        std::size_t count);

namespace smoothdae::support {
namespace {

// Once a program has threads, libgfortran calls these. It refers to them only weakly, so a static
// link would leave them out, and the program would crash as it ends.
[[gnu::used]] const std::tuple needed_by_libgfortran{
    &pthread_cond_broadcast, &pthread_cond_destroy, &pthread_cond_init,     &pthread_cond_wait,
    &pthread_getspecific,    &pthread_join,         &pthread_key_create,    &pthread_key_delete,
    &pthread_mutex_destroy,  &pthread_mutex_init,   &pthread_mutex_trylock, &pthread_self,
    &pthread_setspecific};

struct Lines {
  int unit;
  std::string text;
};

void write_now(const Lines& lines) {
  std::vector<std::size_t> ends{0};
  for (std::size_t i = 0; i < lines.text.size(); ++i) {
    if (lines.text[i] == '\n') {
      ends.push_back(i + 1);
    }
  }
  smoothdae_write_records(lines.unit, lines.text.data(), ends.data(), ends.size() - 1);
}

// Its thread lives only while there is something to write.
class Writer {
 public:
  // It is never destroyed, since a WRITE may still hold it up when the process ends.
  static Writer& instance() {
    static Writer* const writer = [] {
      std::atexit([] { instance().wait_until_written(); });
      return new Writer;
    }();
    return *writer;
  }

  void write(Lines lines) {
    std::unique_lock lock(mutex_);
    queue_.push_back(std::move(lines));
    ++accepted_;
    const bool starts = queue_.size() == 1;
    const bool waits = !held_up_;
    lock.unlock();
    if (starts) {
      start();
    }
    if (waits) {
      wait_until_written();
    }
  }

 private:
  void start() {
    try {
      std::thread([this] { drain(); }).detach();
    } catch (const std::system_error&) {
      drain();
    }
  }

  void drain() {
    std::unique_lock lock(mutex_);
    while (!queue_.empty()) {
      const Lines& lines = queue_.front();
      lock.unlock();
      write_now(lines);
      lock.lock();
      queue_.pop_front();
      held_up_ = false;
      progress_.notify_all();
    }
  }

  void wait_until_written() {
    constexpr std::chrono::seconds patience{1};
    std::unique_lock lock(mutex_);
    const auto is_written = [this, awaited = accepted_] {
      return accepted_ - queue_.size() >= awaited;
    };
    if (!progress_.wait_for(lock, patience, is_written)) {
      held_up_ = true;
    }
  }

  std::mutex mutex_;
  std::condition_variable progress_;
  std::deque<Lines> queue_;   // The front stays until it has been written.
  std::size_t accepted_ = 0;  // How many have ever joined the queue.
  bool held_up_ = false;      // Somebody has waited for the front in vain.
};

}  // namespace

void write_lines(int unit, std::string_view text) {
  std::fflush(stdout);  // What a C program has printed comes first.
  Writer::instance().write({unit, std::string(text)});
}

}  // namespace smoothdae::support
