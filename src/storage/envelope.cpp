#include "storage/envelope.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "storage/archive.hpp"

namespace smoothdae::storage {
namespace {

constexpr std::string_view signature = "smoothck";
constexpr std::size_t header_size = signature.size() + 2 * word_size;

// The CRC table: the remainder of each byte, for the polynomial with its bits reversed.
constexpr std::array<std::uint32_t, 256> remainders = [] {
  constexpr std::uint32_t polynomial = 0xedb88320;
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    std::uint32_t rest = byte;
    for (int bit = 0; bit < 8; ++bit) {
      rest = (rest >> 1U) ^ ((rest & 1U) * polynomial);
    }
    table[byte] = rest;
  }
  return table;
}();

bool begins_like_a_checkpoint(std::span<const std::byte> bytes) {
  const std::size_t count = std::min(bytes.size(), signature.size());
  return std::ranges::equal(bytes.first(count), std::as_bytes(std::span(signature).first(count)));
}

}  // namespace

std::uint32_t crc32(std::span<const std::byte> bytes) {
  std::uint32_t rest = ~0U;
  for (const std::byte byte : bytes) {
    rest = remainders[(rest ^ std::to_integer<std::uint32_t>(byte)) & 0xffU] ^ (rest >> 8U);
  }
  return ~rest;
}

Bytes seal(std::span<const std::byte> contents) {
  Writer writer;
  writer.bytes.reserve(header_size + contents.size() + word_size);
  const auto letters = std::as_bytes(std::span(signature));
  writer.bytes.assign(letters.begin(), letters.end());
  writer(format_version, contents.size());
  writer.bytes.insert(writer.bytes.end(), contents.begin(), contents.end());
  writer(crc32(writer.bytes));
  return std::move(writer.bytes);
}

// The version is believed only after the checksum, so that damage is not taken for a later format.
Contents unseal(std::span<const std::byte> checkpoint) {
  using std::to_string;
  if (!begins_like_a_checkpoint(checkpoint)) {
    throw Unreadable("it is not a checkpoint of smoothdae, or its beginning is damaged");
  }
  if (checkpoint.size() < header_size + word_size) {
    throw Unreadable("it is truncated: it has only " + to_string(checkpoint.size()) + " bytes");
  }
  std::uint64_t version = 0;
  std::uint64_t length = 0;
  Reader(checkpoint.subspan(signature.size()))(version, length);
  const std::size_t present = checkpoint.size() - header_size - word_size;
  if (present != length) {
    throw Unreadable(std::string(present < length ? "it is truncated" : "it is too long") +
                     " or damaged: its contents have " + to_string(present) + " bytes instead of " +
                     to_string(length));
  }
  std::uint64_t checksum = 0;
  Reader(checkpoint.last(word_size))(checksum);
  if (checksum != crc32(checkpoint.first(header_size + present))) {
    throw Unreadable("it is damaged: its checksum does not match");
  }
  if (version > format_version) {
    throw Unreadable("it has format " + to_string(version) + ", but this library reads up to " +
                     to_string(format_version) + ": use a newer smoothdae");
  }
  return {checkpoint.subspan(header_size, present), version};
}

}  // namespace smoothdae::storage
