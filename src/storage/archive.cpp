#include "storage/archive.hpp"

#include <algorithm>
#include <functional>

namespace smoothdae::storage {
namespace {

constexpr unsigned bits_in_a_byte = 8;
// On a little-endian machine, vectors of doubles are copied as they are.
constexpr bool lowest_comes_first = std::endian::native == std::endian::little;
constexpr const char* ends_too_soon = "its contents end too soon";

}  // namespace

void Writer::put_word(std::uint64_t word) {
  std::array<std::byte, word_size> parts{};
  for (std::byte& part : parts) {
    part = static_cast<std::byte>(word);
    word >>= bits_in_a_byte;
  }
  bytes.insert(bytes.end(), parts.begin(), parts.end());
}

void Writer::put(const std::string& text) {
  put(text.size());
  const auto letters = std::as_bytes(std::span(text));
  bytes.insert(bytes.end(), letters.begin(), letters.end());
}

void Writer::put_doubles(std::span<const double> values) {
  if constexpr (lowest_comes_first) {
    const auto words = std::as_bytes(values);
    bytes.insert(bytes.end(), words.begin(), words.end());
  } else {
    std::ranges::for_each(values, std::ref(*this));
  }
}

void Reader::require(bool fits, const char* otherwise) {
  if (!fits) {
    throw Misfit(otherwise);
  }
}

std::shared_ptr<const StepRule> Reader::step_rule() const {
  require(rule_ != nullptr,
          "it was made with a step rule of your own, which the options must have again");
  return rule_;
}

std::uint64_t Reader::take_word() {
  std::array<std::byte, word_size> parts{};
  take_bytes(parts);
  std::uint64_t word = 0;
  for (std::size_t k = word_size; k-- > 0;) {
    word = (word << bits_in_a_byte) | std::to_integer<std::uint64_t>(parts[k]);
  }
  return word;
}

std::size_t Reader::take_count(std::size_t bytes_each) {
  const std::uint64_t count = take_word();
  if (count > rest_.size() / bytes_each) {
    throw Unreadable(ends_too_soon);
  }
  return count;
}

void Reader::take(std::string& text) {
  text.resize(take_count(1));
  take_bytes(std::as_writable_bytes(std::span(text)));
}

void Reader::take_doubles(std::span<double> values) {
  if constexpr (lowest_comes_first) {
    take_bytes(std::as_writable_bytes(values));
  } else {
    std::ranges::for_each(values, std::ref(*this));
  }
}

void Reader::take_bytes(std::span<std::byte> bytes) {
  if (rest_.size() < bytes.size()) {
    throw Unreadable(ends_too_soon);
  }
  std::ranges::copy(rest_.first(bytes.size()), bytes.begin());
  rest_ = rest_.subspan(bytes.size());
}

}  // namespace smoothdae::storage
