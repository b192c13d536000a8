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

/// The CRC-32 of ISO 3309, Ethernet and gzip.
std::uint32_t crc32(std::span<const std::byte> bytes);

Bytes seal(std::span<const std::byte> contents);

struct Contents {
  std::span<const std::byte> bytes;
  std::uint64_t format;
};

/// Throws Unreadable, which says what is wrong.
Contents unseal(std::span<const std::byte> checkpoint);

}  // namespace smoothdae::storage
