// Prints how wide LAPACK's integers are. ILAVER stores three of them, and each is given room for
// two of 32 bits. Only a 64-bit integer overwrites the second.
#include <array>
#include <cstdint>
#include <cstdio>

extern "C" void ilaver_(std::int32_t* major, std::int32_t* minor, std::int32_t* patch);

int main() {
  alignas(std::int64_t) std::array<std::int32_t, 6> room = {-1, -1, -1, -1, -1, -1};
  ilaver_(room.data(), &room[2], &room[4]);
  std::puts(room[1] == -1 ? "32-bit" : "64-bit");
}
