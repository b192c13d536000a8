#include "base/complaints.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace smoothdae::inline base {

std::string text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string rounded(double value) {
  std::array<char, 32> digits{};
  char* const end = digits.data() + digits.size();
  return {digits.data(),
          std::to_chars(digits.data(), end, value, std::chars_format::general, 6).ptr};
}

Complaint first_of(std::initializer_list<Complaint> complaints) {
  for (const Complaint& complaint : complaints) {
    if (complaint) {
      return complaint;
    }
  }
  return std::nullopt;
}

Complaint require(bool holds, std::string_view field, double value, std::string_view rule) {
  if (holds) {
    return std::nullopt;
  }
  return std::string(field) + " is " + text(value) + ", but must be " + std::string(rule);
}

std::string headline(Status status, const std::string& message, double t) {
  const bool ok = status == Status::ok || status == Status::event;
  return ok ? "reached t = " + text(t) : std::string(to_string(status)) + ": " + message;
}

std::string entry(std::string_view field, std::size_t index) {
  return std::string(field) + "[" + std::to_string(index) + "]";
}

Complaint require_finite(std::string_view field, double value) {
  return require(std::isfinite(value), field, value, "finite");
}

Complaint require_positive(std::string_view field, double value) {
  return require(value > 0 && std::isfinite(value), field, value, "positive and finite");
}

Complaint check_count(std::string_view field, std::size_t count) {
  constexpr int largest = std::numeric_limits<int>::max();
  if (count <= largest) {
    return std::nullopt;
  }
  return std::string(field) + " is " + std::to_string(count) + ", but must be at most " +
         std::to_string(largest);
}

Complaint check_indices(std::string_view field, std::span<const std::size_t> indices,
                        std::size_t size) {
  for (const std::size_t index : indices) {
    if (index >= size) {
      return std::string(field) + " holds " + std::to_string(index) + ", but the indices end at " +
             std::to_string(size - 1);
    }
  }
  return std::nullopt;
}

Complaint check_length(std::string_view field, std::size_t length, std::size_t size,
                       std::string_view things) {
  if (length == size) {
    return std::nullopt;
  }
  return std::string(field) + " has " + std::to_string(length) + " entries, but the problem has " +
         std::to_string(size) + " " + std::string(things);
}

Complaint check_vector(std::string_view field, std::span<const double> values, std::size_t size,
                       std::string_view things) {
  if (values.size() != size) {
    return check_length(field, values.size(), size, things);
  }
  for (std::size_t i = 0; i < size; ++i) {
    if (!std::isfinite(values[i])) {
      return require_finite(entry(field, i), values[i]);
    }
  }
  return std::nullopt;
}

Complaint check_tolerance(std::string_view field, const Tolerance& tolerance, std::size_t size,
                          std::string_view things) {
  const std::span<const double> values = tolerance.values();
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= 0) || std::isinf(values[i])) {
      const std::string name = values.size() == 1 ? std::string(field) : entry(field, i);
      return require(false, name, values[i], "finite and not negative");
    }
  }
  return values.size() == 1 ? std::nullopt : check_vector(field, values, size, things);
}

}  // namespace smoothdae::inline base
