// Rows of figures, written for people, for spreadsheets or for programs.
#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace smoothdae::testset {

enum class Format { table, csv, json };

/// A number, and how many decimals of it are worth showing.
struct Fixed {
  double value;
  int decimals;
};

/// An empty cell stands for a figure that does not exist, such as the digits of a failed run.
using Cell = std::variant<std::monostate, std::string, std::int64_t, double, Fixed>;

struct Table {
  std::vector<std::string> columns{};
  std::vector<std::vector<Cell>> rows{};
};

/// As JSON a table is an array with one object for each row.
void write(const Table& table, Format format, std::ostream& out);

/// The result of a study: a table, and figures that sum it up.
struct Study {
  std::string name{};
  bool ok = true;
  Table table{};
  std::vector<std::pair<std::string, Cell>> figures{};
  std::string note{};  ///< For people only.
};

/// As JSON a study is one object with `study`, `status`, the figures by name, and `rows`.
void write(const Study& study, Format format, std::ostream& out);

}  // namespace smoothdae::testset
