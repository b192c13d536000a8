#include "support/ilu/harwell_boeing.hpp"

#include <initializer_list>

#include "support/messages/formats.hpp"

namespace smoothdae::support {
namespace {

// A list of numbers, so many to a line.
class Section {
 public:
  static constexpr const char* index_format = "(8I10)";
  static constexpr const char* real_format = "(3E25.17)";

  void add_index(std::size_t index) { add(format_integer(static_cast<long long>(index), 10), 8); }
  void add_real(double value) { add(format_real(value, {'E', 25, 17}), 3); }

  [[nodiscard]] std::size_t fields() const { return fields_; }
  [[nodiscard]] std::size_t lines() const { return lines_; }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  void add(const std::string& field, std::size_t per_line) {
    if (fields_++ % per_line == 0) {
      ++lines_;
    } else {
      text_.pop_back();  // The line goes on.
    }
    text_ += field + "\n";
  }

  std::string text_;
  std::size_t fields_ = 0;
  std::size_t lines_ = 0;
};

std::string padded(std::string text, std::size_t width) {
  text.resize(width, ' ');
  return text;
}

std::string line_of(std::initializer_list<std::size_t> counts) {
  std::string line;
  for (const std::size_t count : counts) {
    line += format_integer(static_cast<long long>(count), 14);
  }
  return line + "\n";
}

}  // namespace

std::string harwell_boeing(const SparseMatrix& a, std::span<const double> b) {
  Section starts;
  Section rows;
  Section values;
  Section right;
  starts.add_index(1);
  for (const SparseRow& column : transposed(a)) {
    for (const Entry& entry : column) {
      rows.add_index(entry.column + 1);
      values.add_real(entry.value);
    }
    starts.add_index(values.fields() + 1);
  }
  for (const double value : b) {
    right.add_real(value);
  }

  const std::size_t lines = starts.lines() + rows.lines() + values.lines() + right.lines();
  std::string text = padded("Iteration matrix and residual", 72) + padded("DJACILU", 8) + "\n";
  text += line_of({lines, starts.lines(), rows.lines(), values.lines(), right.lines()});
  text += padded("RUA", 14) + line_of({a.size(), a.size(), values.fields(), 0});
  text += padded(Section::index_format, 16) + padded(Section::index_format, 16);
  text += padded(Section::real_format, 20) + padded(Section::real_format, 20) + "\n";
  text += padded("F", 14) + line_of({1, 0});
  return text + starts.text() + rows.text() + values.text() + right.text();
}

}  // namespace smoothdae::support
