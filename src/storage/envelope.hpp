// What surrounds the contents of a checkpoint, in this and every later format:
//
//   "smoothck", the version, the length of the contents, the contents, the CRC-32 of all before.
//
// The three numbers are words of storage/archive.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "smoothdae/ranks.hpp"

namespace smoothdae::storage {

/// Whoever changes the contents raises it, and keeps reading the earlier ones.
inline constexpr std::uint64_t format_version = 1;

/// That of ISO 3309, Ethernet and gzip.
std::uint32_t crc32(std::span<const std::byte> bytes);

Bytes seal(std::span<const std::byte> contents);

/// Throws Unreadable, which says what is wrong.
std::span<const std::byte> unseal(std::span<const std::byte> checkpoint);

}  // namespace smoothdae::storage
