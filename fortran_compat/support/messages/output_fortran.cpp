#include <cstddef>
#include <cstdio>
#include <vector>

#include "support/messages/output.hpp"

extern "C" void smoothdae_write_records(int unit, const char* text, const std::size_t* ends,
                                        std::size_t count);

namespace smoothdae::support {

void write_lines(int unit, std::string_view text) {
  std::vector<std::size_t> ends{0};
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\n') {
      ends.push_back(i + 1);
    }
  }
  std::fflush(stdout);  // What a C program has printed comes first.
  smoothdae_write_records(unit, text.data(), ends.data(), ends.size() - 1);
}

}  // namespace smoothdae::support
