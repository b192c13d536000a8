#include "messages.hpp"

#include <utility>

namespace smoothdae::peers {
namespace {

int first_number = 0;

// Warnings about GMRES and the trace of the initial values depend on the iterations.
void hear(int number) {
  const bool is_commentary = (number >= 501 && number <= 503) || number > 900;
  if (first_number == 0 && !is_commentary) {
    first_number = number;
  }
}

}  // namespace

int take_message_number() {
  return std::exchange(first_number, 0);
}

// The arguments after the number are not needed, and in C's convention the caller clears them away.
extern "C" {

[[gnu::visibility("default")]] void xerrwd_(const char* /*text*/, const int* /*length*/,
                                            const int* number) {
  hear(*number);
}

[[gnu::visibility("default")]] void xerrwv_(const char* /*text*/, const int* /*length*/,
                                            const int* number) {
  hear(*number);
}

[[gnu::visibility("default")]] void xermsg_(const char* /*library*/, const char* /*routine*/,
                                            const char* /*text*/, const int* number) {
  hear(*number);
}
}

}  // namespace smoothdae::peers
