#include "harness/progress.hpp"

#include <unistd.h>

#include <iostream>
#include <utility>

namespace smoothdae::testset {

using std::chrono::milliseconds;

Progress::Progress(std::size_t total)
    : Progress(total, isatty(STDERR_FILENO) != 0 ? &std::cerr : nullptr, milliseconds(500)) {}

Progress::Progress(std::size_t total, std::ostream* terminal, milliseconds delay) : total_(total) {
  if (terminal != nullptr) {
    display_ = std::thread([this, terminal, delay] { show(*terminal, delay); });
  }
}

Progress::~Progress() {
  {
    const std::scoped_lock lock(mutex_);
    over_ = true;
  }
  ended_.notify_one();
  if (display_.joinable()) {
    display_.join();
  }
}

void Progress::begin(std::string label) {
  const std::scoped_lock lock(mutex_);
  ++begun_;
  label_ = std::move(label);
}

// Carriage returns and blanks work on every terminal, which escape sequences do not.
void Progress::show(std::ostream& terminal, milliseconds delay) {
  std::unique_lock lock(mutex_);
  std::size_t width = 0;
  while (!ended_.wait_for(lock, delay, [this] { return over_; })) {
    std::string line = "[" + std::to_string(begun_) + "/" + std::to_string(total_) + "] " + label_;
    if (line.size() < width) {
      line.resize(width, ' ');
    }
    width = line.size();
    terminal << '\r' + line << std::flush;
    delay = milliseconds(100);
  }
  if (width > 0) {
    terminal << '\r' + std::string(width, ' ') + '\r' << std::flush;
  }
}

}  // namespace smoothdae::testset
