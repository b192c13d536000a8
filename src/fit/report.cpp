// A fit in words and tables.
#include <algorithm>
#include <cmath>
#include <ostream>
#include <sstream>

#include "base/complaints.hpp"
#include "smoothdae/fit.hpp"

namespace smoothdae {
namespace {

using Table = std::vector<std::vector<std::string>>;

// Trailing zeros are kept, since they say how well a number is known.
std::string with_digits(double value, int digits, std::ios::fmtflags flags = std::ios::showpoint) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.setf(flags);
  out.precision(digits);
  out << value;
  std::string number = std::isnan(value) ? "-" : out.str();
  if (number.ends_with('.')) {
    number.pop_back();
  }
  return number;
}

// A name may be in UTF-8, where bytes of the form 10xxxxxx continue a character.
std::size_t width_of(const std::string& cell) {
  return static_cast<std::size_t>(std::ranges::count_if(
      cell, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }));
}

std::string on_one_line(std::string words) {
  std::ranges::replace_if(
      words, [](char byte) { return static_cast<unsigned char>(byte) < ' '; }, ' ');
  return words;
}

// The first column is aligned to the left, and the others to the right.
std::string aligned(const Table& table) {
  std::vector<std::size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) {
      widths[k] = std::max(widths[k], width_of(row[k]));
    }
  }
  std::string lines;
  for (const auto& row : table) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - width_of(row[k]), ' ');
      lines += k == 0 ? on_one_line(row[k]) + padding : "  " + padding + on_one_line(row[k]);
    }
    lines += '\n';
  }
  return lines;
}

// Each estimate is given to the place of the second digit of its standard error.
Table table_of_estimates(const FitResult& result) {
  const std::string level = rounded(100 * result.confidence) + " %";
  Table table = {{"Parameter", "Estimate", "Std. error", "Lower " + level, "Upper " + level}};
  for (const Estimate& each : result.estimates) {
    const auto number = [&](double value) {
      const double digits =
          std::floor(std::log10(std::abs(value))) - std::floor(std::log10(each.standard_error)) + 2;
      return with_digits(value, digits >= 3 ? static_cast<int>(std::min(digits, 8.0)) : 3);
    };
    table.push_back({each.name, number(each.value), with_digits(each.standard_error, 2),
                     number(each.interval.lower), number(each.interval.upper)});
    if (each.is_at_a_bound) {
      table.back().emplace_back(each.standard_error == 0 ? "fixed" : "at a bound");
    }
  }
  return table;
}

Table table_of_correlations(const FitResult& result) {
  Table table = {{"Correlation"}};
  for (std::size_t j = 1; j < result.estimates.size(); ++j) {
    table.front().push_back(result.estimates[j - 1].name);
    table.push_back({result.estimates[j].name});
    for (std::size_t k = 0; k < j; ++k) {
      table.back().push_back(with_digits(result.correlations[j][k], 3, std::ios::fixed));
    }
  }
  return table;
}

std::string counts_of(const FitResult& result) {
  using std::to_string;
  std::string line =
      to_string(result.iterations) + " iterations, " + to_string(result.solves) + " solves";
  if (result.starts.size() > 1) {
    const auto as_good = std::ranges::count_if(result.starts, [&](const FitEnding& each) {
      return each.cost <= result.cost * (1 + 1e-4);
    });
    line += "; " + to_string(as_good) + " of " + to_string(result.starts.size()) +
            " starts reached this cost";
  }
  return line;
}

}  // namespace

std::string FitResult::report() const {
  constexpr std::size_t most_correlations = 12;  // More would not fit on a page.
  std::string text =
      ok() ? "converged" : std::string(to_string(status)) + ": " + on_one_line(message);
  if (estimates.empty()) {
    return text;
  }
  text += "\n\n" + aligned(table_of_estimates(*this));
  if (estimates.size() > 1 && estimates.size() <= most_correlations) {
    text += "\n" + aligned(table_of_correlations(*this));
  }
  text += "\ncost " + rounded(cost) + ", residual standard deviation " + with_digits(noise, 3) +
          "; " + std::to_string(measurements) + " measurements, " +
          std::to_string(degrees_of_freedom) + " degrees of freedom\n" + counts_of(*this);
  for (const std::string& remark : remarks) {
    text += "\n" + on_one_line(remark);
  }
  return text;
}

FitTrace progress_to(std::ostream& out) {
  return [&out](const FitProgress& now) {
    const auto cell = [](const std::string& words, std::size_t width) {
      return std::string(width - std::min(words.size(), width - 1), ' ') + words;
    };
    out << (now.iteration == 0 ? "start  iteration              cost   distance  solves\n" : "")
        << cell(std::to_string(now.start), 5) << cell(std::to_string(now.iteration), 11)
        << cell(with_digits(now.cost, 9, std::ios::scientific), 18)
        << cell(with_digits(now.distance, 2, std::ios::scientific), 11)
        << cell(std::to_string(now.solves), 8) << '\n'
        << std::flush;
  };
}

}  // namespace smoothdae
