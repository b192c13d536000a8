// Rows of figures, written for people, for spreadsheets or for programs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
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

/// A number of any size, of which people are shown three digits.
struct Rounded {
  double value;
};

/// An empty cell stands for a figure that does not exist, such as the digits of a failed run.
using Cell = std::variant<std::monostate, std::string, std::int64_t, double, Fixed, Rounded>;

Cell fixed(std::optional<double> value, int decimals);
Cell rounded(std::optional<double> value);
Cell count(std::size_t number);

/// As people are shown it.
std::string text_of(const Cell& cell);

/// Adds an item to a list that has commas between its items.
void append_item(std::string& list, const std::string& item);

struct Table {
  std::vector<std::string> columns{};
  std::vector<std::vector<Cell>> rows{};
};

/// As JSON a table is an array with one object for each row.
void write(const Table& table, Format format, std::ostream& out);

using Figures = std::vector<std::pair<std::string, Cell>>;

struct SolverFigures {
  std::string solver{};
  Figures figures{};
};

/// The result of a study or a sweep: a table, and figures that sum it up.
struct Study {
  std::string name{};  ///< Empty for a sweep.
  bool ok = true;
  Table table{};
  Table summary{};  ///< A shorter table, if the first is long.
  Figures figures{};
  std::vector<SolverFigures> by_solver{};  ///< The same figures for each solver.
  std::string note{};                      ///< For people only.
};

/// As JSON a study is one object with `study`, `status`, the figures by name, `summary` and
/// `rows`. A solver's figures are named FIGURE_SOLVER. As CSV it is the first table alone.
void write(const Study& study, Format format, std::ostream& out);

/// All but the first table, for people.
void write_summary(const Study& study, std::ostream& out);

}  // namespace smoothdae::testset
