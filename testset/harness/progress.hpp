// A line that says how far long work has come, and that goes away afterwards.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <iosfwd>
#include <mutex>
#include <string>
#include <thread>

namespace smoothdae::testset {

class Progress {
 public:
  /// Shows on standard error if that is a terminal, once the work has lasted half a second.
  explicit Progress(std::size_t total);
  /// Shows on that stream after that delay, or nowhere if it is null.
  Progress(std::size_t total, std::ostream* terminal, std::chrono::milliseconds delay);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Announces the next of the `total` pieces of work.
  void begin(std::string label);

 private:
  void show(std::ostream& terminal, std::chrono::milliseconds delay);

  std::size_t total_;
  std::size_t begun_ = 0;
  std::string label_;
  bool over_ = false;
  std::mutex mutex_;
  std::condition_variable ended_;
  std::thread display_;  // A thread, so that the line appears during one long run too.
};

}  // namespace smoothdae::testset
