#include "trace_file.hpp"

#include <atomic>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <string>
#include <string_view>

#include "control/names.hpp"
#include "diagnosis/trace.hpp"

namespace smoothdae::legacy {
namespace {

constexpr int unwritable_trace = 109;

class TraceFile final : public method::AttemptObserver {
 public:
  [[nodiscard]] bool is_open() const { return is_open_; }
  [[nodiscard]] bool has_looked() const { return has_looked_; }

  // Returns false if a file that is newly named cannot be written.
  bool follow(std::string_view path) {
    has_looked_ = true;
    if (path.empty() && !is_open_) {
      return true;
    }
    const std::scoped_lock lock(mutex_);
    if (path == path_) {
      return true;
    }
    path_ = path;
    file_ = path.empty() ? std::ofstream() : std::ofstream(path_);
    file_ << std::unitbuf << diagnosis::trace_header;  // The program may end by a crash.
    is_open_ = file_.good();
    return is_open_ || path.empty();
  }

  void after_attempt(const StepAttempt& attempt) override {
    const std::string row = diagnosis::trace_row(attempt, 1);
    const std::scoped_lock lock(mutex_);
    file_ << row;
  }

 private:
  std::atomic<bool> has_looked_ = false;
  std::atomic<bool> is_open_ = false;
  std::mutex mutex_;
  std::string path_;
  std::ofstream file_;
};

}  // namespace

method::AttemptObserver* trace_for(const Call& call) {
  static TraceFile file;
  if (!call.has(Info::continuation) || !file.has_looked()) {
    const char* variable = std::getenv("SMOOTHDAE_TRACE");  // NOLINT(concurrency-mt-unsafe)
    const std::string_view path = control::trimmed(variable != nullptr ? variable : "");
    if (!file.follow(path)) {
      call.print({unwritable_trace, "Warning: SMOOTHDAE_TRACE names " + std::string(path) +
                                        ", which cannot be written."});
    }
  }
  return file.is_open() ? &file : nullptr;
}

}  // namespace smoothdae::legacy
