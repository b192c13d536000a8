#include <cstdio>

#include "support/messages/output.hpp"

namespace smoothdae::support {

// Only the Fortran run-time knows which file a unit stands for.
void write_lines(int /*unit*/, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

}  // namespace smoothdae::support
