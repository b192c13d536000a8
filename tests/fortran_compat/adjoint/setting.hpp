// An environment variable that is set for the length of a scope.
#pragma once

#include <cstdlib>

namespace smoothdae::test {

// NOLINTBEGIN(concurrency-mt-unsafe)
class Setting {
 public:
  Setting(const char* name, const char* value) : name_(name) { setenv(name, value, 1); }
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { unsetenv(name_); }

 private:
  const char* name_;
};
// NOLINTEND(concurrency-mt-unsafe)

/// A run then has a checkpoint every twenty steps or so, and most of those are in a file.
inline Setting least_memory() {
  return {"SMOOTHDAE_ADJOINT_MEMORY", "0"};
}

}  // namespace smoothdae::test
