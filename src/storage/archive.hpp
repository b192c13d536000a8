// A portable binary format. Every number takes eight bytes, in little-endian order.
//
// A Writer and a Reader are called alike, so one list of fields serves both: a member function
// fields(archive), or a function fields(archive, value) in this namespace.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "smoothdae/controller.hpp"
#include "smoothdae/ranks.hpp"

namespace smoothdae::storage {

inline constexpr std::size_t word_size = 8;

/// Thrown if the bytes were not made by a Writer, or are damaged.
class Unreadable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown if the bytes are valid, but do not match the object that they are read into.
class Misfit : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class Value>
concept Number = std::is_arithmetic_v<Value> || std::is_enum_v<Value>;

template <class Archive, class Value>
requires requires(Archive& archive, Value& value) {
  value.fields(archive);
}
void fields(Archive& archive, Value& value) {
  value.fields(archive);
}

/// Raise this with any change to what a checkpoint holds, and keep reading the earlier formats.
inline constexpr std::uint64_t format_version = 2;

class Writer {
 public:
  static constexpr bool reads = false;
  static constexpr std::uint64_t format = format_version;

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  /// For vectors and spans whose lengths the reader knows.
  template <class... Ranges>
  void of_known_length(const Ranges&... ranges) {
    (put_range(std::span(ranges)), ...);
  }

  Bytes bytes;

 private:
  void put_word(std::uint64_t word);

  template <Number Value>
  void put(const Value& value) {
    if constexpr (std::is_floating_point_v<Value>) {
      put_word(std::bit_cast<std::uint64_t>(value));
    } else {
      put_word(static_cast<std::uint64_t>(value));
    }
  }

  void put(const std::string& text);
  void put_doubles(std::span<const double> values);

  template <class Value, std::size_t count>
  void put(const std::array<Value, count>& values) {
    for (const Value& value : values) {
      put(value);
    }
  }

  template <class Value>
  void put(const std::vector<Value>& values) {
    put_range(std::span(values));
  }

  template <class Value, std::size_t extent>
  void put_range(std::span<Value, extent> values) {
    put(values.size());
    if constexpr (std::is_same_v<const Value, const double>) {
      put_doubles(values);
    } else {
      std::ranges::for_each(values, std::ref(*this));
    }
  }

  template <class Value>
  void put(const std::optional<Value>& value) {
    put(value.has_value());
    if (value) {
      put(*value);
    }
  }

  template <class Key, class Value>
  void put(const std::map<Key, Value>& map) {
    put(map.size());
    for (const auto& [key, value] : map) {
      (*this)(key, value);
    }
  }

  // fields() also serves the Reader, so it takes a non-const reference.
  template <class Value>
  void put(const Value& value) {
    fields(*this, const_cast<Value&>(value));
  }
};

/// It throws Unreadable or Misfit.
class Reader {
 public:
  static constexpr bool reads = true;

  /// A StepRule cannot be stored, so `rule` is used wherever the bytes refer to one.
  explicit Reader(std::span<const std::byte> bytes, std::shared_ptr<const StepRule> rule = {},
                  std::uint64_t format_of_the_bytes = format_version)
      : format(format_of_the_bytes), rest_(bytes), rule_(std::move(rule)) {}

  template <class... Values>
  void operator()(Values&... values) {
    (take(values), ...);
  }

  template <class... Ranges>
  void of_known_length(Ranges&&... ranges) {
    (fill(std::span(ranges)), ...);
  }

  /// Throws Misfit unless what was read fits.
  static void require(bool fits, const char* otherwise);

  [[nodiscard]] std::shared_ptr<const StepRule> step_rule() const;
  [[nodiscard]] bool is_at_the_end() const { return rest_.empty(); }

  std::uint64_t format;

 private:
  std::uint64_t take_word();
  void take_bytes(std::span<std::byte> bytes);
  /// Reads a count, and checks that so many items of at least `bytes_each` bytes can follow.
  std::size_t take_count(std::size_t bytes_each = word_size);

  template <Number Value>
  void take(Value& value) {
    if constexpr (std::is_floating_point_v<Value>) {
      value = std::bit_cast<double>(take_word());
    } else {
      value = static_cast<Value>(take_word());
    }
  }

  void take(std::string& text);

  template <class Value, std::size_t count>
  void take(std::array<Value, count>& values) {
    take_each(values);
  }

  template <class Value>
  void take(std::vector<Value>& values) {
    values.resize(take_count());
    take_each(values);
  }

  template <class Value, std::size_t extent>
  void fill(std::span<Value, extent> values) {
    require(take_count() == values.size(),
            "it was made for a problem with other callbacks or settings");
    take_each(values);
  }

  void take_doubles(std::span<double> values);

  template <class Range>
  void take_each(Range& values) {
    if constexpr (std::is_same_v<typename Range::value_type, double>) {
      take_doubles(values);
    } else {
      std::ranges::for_each(values, std::ref(*this));
    }
  }

  template <class Value>
  void take(std::optional<Value>& value) {
    value.reset();
    if (take_word() == 0) {
      return;
    }
    if constexpr (std::is_default_constructible_v<Value>) {
      take(value.emplace());
    } else {
      take(value.emplace(0.0));  // Tolerance has no default constructor.
    }
  }

  template <class Key, class Value>
  void take(std::map<Key, Value>& map) {
    map.clear();
    for (std::size_t left = take_count(); left > 0; --left) {
      Key key{};
      take(key);
      take(map[key]);
    }
  }

  template <class Value>
  void take(Value& value) {
    fields(*this, value);
  }

  std::span<const std::byte> rest_;
  std::shared_ptr<const StepRule> rule_;
};

template <class... Values>
Bytes bytes_of(const Values&... values) {
  Writer writer;
  writer(values...);
  return std::move(writer.bytes);
}

}  // namespace smoothdae::storage
