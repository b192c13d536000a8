// The line of progress.
#include "harness/progress.hpp"

#include <gmock/gmock.h>

#include <sstream>

namespace smoothdae::testset::progress_test {
namespace {

// Lets the test wait until a text has been shown, however long that takes.
class Screen : public std::stringbuf {
 public:
  void wait_for(const std::string& text) {
    std::unique_lock lock(mutex_);
    flushed_.wait(lock, [&] { return shown_.find(text) != std::string::npos; });
  }

 private:
  int sync() override {
    const std::scoped_lock lock(mutex_);
    shown_ = str();
    flushed_.notify_one();
    return 0;
  }

  std::string shown_;
  std::mutex mutex_;
  std::condition_variable flushed_;
};

TEST(Progress, ShortWorkShowsNothing) {
  std::ostringstream terminal;
  Progress(2, &terminal, std::chrono::hours(1)).begin("hires");
  EXPECT_EQ(terminal.str(), "");
}

TEST(Progress, OverwritesItsLineAndWipesItAtTheEnd) {
  Screen screen;
  std::ostream terminal(&screen);
  {
    Progress progress(2, &terminal, std::chrono::milliseconds(0));
    progress.begin("chemakzo");
    screen.wait_for("\r[1/2] chemakzo");
    progress.begin("hires");
    screen.wait_for("\r[2/2] hires");
  }
  EXPECT_THAT(screen.str(), testing::EndsWith("\r[2/2] hires   \r              \r"));
}

}  // namespace
}  // namespace smoothdae::testset::progress_test
