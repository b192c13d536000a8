// A hash of the stored matrices, by which a cache knows them.
#pragma once

#include <cstdint>
#include <span>

namespace smoothdae::linear {

/// It has 52 bits, so that a double can hold it, and depends on every bit of the values.
std::int64_t stamp_of(std::span<const double> matrix, std::span<const double> mass);

}  // namespace smoothdae::linear
