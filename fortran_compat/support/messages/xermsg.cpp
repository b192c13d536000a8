#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "support/messages/formats.hpp"
#include "support/messages/output.hpp"
#include "support/messages/xeruni.hpp"
#include "support/support.h"

namespace smoothdae::support {
namespace {

std::string trimmed(std::string_view text) {
  return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

// Takes a line off the front: up to a "$$", or else as many whole words as fit in 72 columns.
std::string_view take_line(std::string_view& text) {
  constexpr std::size_t columns = 72;
  constexpr std::string_view forced_break = "$$";
  std::size_t end = std::min(text.find(forced_break), text.size());
  std::size_t next = end + forced_break.size();
  if (end > columns) {
    end = std::min(text.rfind(' ', columns), columns);
    next = text.find_first_not_of(' ', end);
  }
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(next, text.size()));
  return line;
}

std::string wrapped(std::string_view text) {
  std::string lines;
  do {
    lines += " *  " + trimmed(take_line(text)) + "\n";
  } while (!text.empty());
  return lines;
}

struct Severity {
  std::string words;
  bool stops;
};

Severity severity_of(int number, int level) {
  if (number == 0 || level < -1 || level > 2) {
    return {"XERMSG needs NERR other than 0 and LEVEL from -1 to 2; the program stops.", true};
  }
  if (level == 2) {
    return {"Fatal error; the program stops.", true};
  }
  return {level == 1 ? "Recoverable error; the program goes on." : "Warning; the program goes on.",
          false};
}

void write_to_every_unit(std::string_view text) {
  std::array<int, MessageUnits::most> units{};
  int count = 0;
  xgetua_(units.data(), &count);
  std::for_each_n(units.begin(), count,
                  [text](int unit) { write_lines(unit == 0 ? standard_output : unit, text); });
}

}  // namespace
}  // namespace smoothdae::support

void xermsg_(const char* library, const char* routine, const char* msg, const int* nerr,
             const int* level, size_t library_length, size_t routine_length, size_t msg_length) {
  using namespace smoothdae::support;
  const Severity severity = severity_of(*nerr, *level);
  std::string text = " ***Message from routine " + trimmed(fortran_string(routine, routine_length));
  text += " in library " + trimmed(fortran_string(library, library_length)) + ".\n";
  text += " ***" + severity.words + "\n";
  text += wrapped(trimmed(fortran_string(msg, msg_length)));
  text += " *  Error number = " + std::to_string(*nerr) + "\n";
  text += " ***End of message\n\n";
  write_to_every_unit(text);
  if (severity.stops) {
    stop();
  }
}
