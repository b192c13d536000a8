// Checks of input. Their messages name the field and its value.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "smoothdae/options.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::inline base {

/// The message about bad input, or nothing if the input is good.
using Complaint = std::optional<std::string>;

/// The shortest text that reads back as the same number, in any locale.
std::string text(double value);

/// The number to six digits.
std::string rounded(double value);

/// The first line of a result's report.
std::string headline(Status status, const std::string& message, double t);

/// "field[index]"
std::string entry(std::string_view field, std::size_t index);

Complaint first_of(std::initializer_list<Complaint> complaints);

/// Write each condition so that it holds for good values: then NaN fails it.
Complaint require(bool holds, std::string_view field, double value, std::string_view rule);
Complaint require_finite(std::string_view field, double value);
Complaint require_positive(std::string_view field, double value);

/// Checks that the value is one of the enumerators from `first` to `last`.
template <class Enumeration>
Complaint check_enumerator(std::string_view field, Enumeration value, Enumeration first,
                           Enumeration last) {
  return require(first <= value && value <= last, field, static_cast<int>(value),
                 "one of its enumerators");
}

/// The solver and LAPACK count in int.
Complaint check_count(std::string_view field, std::size_t count);

Complaint check_indices(std::string_view field, std::span<const std::size_t> indices,
                        std::size_t size);

// These check that a field has one entry for each of the problem's `size` `things`.
Complaint check_length(std::string_view field, std::size_t length, std::size_t size,
                       std::string_view things = "unknowns");
Complaint check_vector(std::string_view field, std::span<const double> values, std::size_t size,
                       std::string_view things = "unknowns");
Complaint check_tolerance(std::string_view field, const Tolerance& tolerance, std::size_t size,
                          std::string_view things = "unknowns");

}  // namespace smoothdae::inline base
