#include "tool/table.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdlib>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

namespace smoothdae::testset {
namespace {

using Json = nlohmann::ordered_json;

struct Text {
  std::string operator()(std::monostate /*empty*/) const { return ""; }
  std::string operator()(const std::string& text) const { return text; }
  std::string operator()(std::int64_t count) const { return std::to_string(count); }
  std::string operator()(double value) const {
    std::array<char, 32> buffer{};
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
  }
  std::string operator()(Fixed number) const {
    std::ostringstream text;
    text << std::fixed << std::setprecision(number.decimals) << number.value;
    const bool negative_zero = text.str().find_first_not_of("-0.") == std::string::npos;
    return text.str().substr(negative_zero && text.str().front() == '-' ? 1 : 0);
  }
  std::string operator()(Rounded number) const {
    std::ostringstream text;
    text << std::scientific << std::setprecision(2) << number.value;
    return (*this)(std::strtod(text.str().c_str(), nullptr));
  }
};

struct AsJson {
  Json operator()(std::monostate /*empty*/) const { return nullptr; }
  Json operator()(Fixed number) const { return number.value; }
  Json operator()(Rounded number) const { return number.value; }
  Json operator()(const auto& value) const { return value; }
};

// CSV is read by programs, so it gets four more decimals than people do.
std::string csv_field(const Cell& cell) {
  if (const auto* number = std::get_if<Fixed>(&cell)) {
    return Text()(Fixed{number->value, number->decimals + 4});
  }
  if (const auto* number = std::get_if<Rounded>(&cell)) {
    return Text()(number->value);
  }
  std::string text = text_of(cell);
  if (text.find_first_of(",\"\n") == std::string::npos) {
    return text;
  }
  std::ostringstream quoted;
  quoted << std::quoted(text, '"', '"');
  return quoted.str();
}

std::vector<std::vector<Cell>> with_header(const Table& table) {
  std::vector<std::vector<Cell>> lines = {{table.columns.begin(), table.columns.end()}};
  lines.insert(lines.end(), table.rows.begin(), table.rows.end());
  return lines;
}

void write_csv(const Table& table, std::ostream& out) {
  for (const auto& line : with_header(table)) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      out << (i == 0 ? "" : ",") << csv_field(line[i]);
    }
    out << '\n';
  }
}

bool holds_numbers(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.rows, [&](const std::vector<Cell>& row) {
    return !std::holds_alternative<std::string>(row[column]) &&
           !std::holds_alternative<std::monostate>(row[column]);
  });
}

// Columns of words are set to the left, and those with numbers to the right.
void write_aligned(const Table& table, std::ostream& out) {
  const auto lines = with_header(table);
  std::vector<std::size_t> widths(table.columns.size());
  std::vector<bool> numbers;
  numbers.reserve(table.columns.size());
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    numbers.push_back(holds_numbers(table, i));
  }
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      widths[i] = std::max(widths[i], text_of(line[i]).size());
    }
  }
  for (const auto& line : lines) {
    std::ostringstream text;
    for (std::size_t i = 0; i < line.size(); ++i) {
      text << (numbers[i] ? std::right : std::left) << std::setw(static_cast<int>(widths[i]))
           << text_of(line[i]) << "  ";
    }
    out << text.str().substr(0, text.str().find_last_not_of(' ') + 1) << '\n';
  }
}

Json json_of(const Table& table) {
  Json rows = Json::array();
  for (const auto& row : table.rows) {
    Json& object = rows.emplace_back();
    for (std::size_t i = 0; i < row.size(); ++i) {
      object[table.columns[i]] = std::visit(AsJson(), row[i]);
    }
  }
  return rows;
}

Json json_of(const Study& study) {
  Json object = Json::object();
  if (!study.name.empty()) {
    object["study"] = study.name;
  }
  object["status"] = study.ok ? "ok" : "failed";
  for (const auto& [name, figure] : study.figures) {
    object[name] = std::visit(AsJson(), figure);
  }
  for (const auto& [solver, figures] : study.by_solver) {
    const std::string suffix = "_" + solver;
    for (const auto& [name, figure] : figures) {
      object[name + suffix] = std::visit(AsJson(), figure);
    }
  }
  if (!study.summary.rows.empty()) {
    object["summary"] = json_of(study.summary);
  }
  object["rows"] = json_of(study.table);
  return object;
}

// A row for each figure, and a column for each solver.
Table side_by_side(const std::vector<SolverFigures>& by_solver) {
  Table table{.columns = {""}};
  for (const auto& [solver, figures] : by_solver) {
    table.columns.push_back(solver);
    for (std::size_t i = 0; i < figures.size(); ++i) {
      if (i == table.rows.size()) {
        table.rows.push_back({figures[i].first});
      }
      table.rows[i].push_back(figures[i].second);
    }
  }
  return table;
}

}  // namespace

Cell fixed(std::optional<double> value, int decimals) {
  return value ? Fixed{*value, decimals} : Cell();
}

Cell rounded(std::optional<double> value) {
  return value ? Rounded{*value} : Cell();
}

Cell count(std::size_t number) {
  return static_cast<std::int64_t>(number);
}

std::string text_of(const Cell& cell) {
  return std::visit(Text(), cell);
}

void append_item(std::string& list, const std::string& item) {
  list += list.empty() ? item : ", " + item;
}

void write(const Table& table, Format format, std::ostream& out) {
  if (format == Format::json) {
    out << json_of(table).dump(2) << '\n';
  } else if (format == Format::csv) {
    write_csv(table, out);
  } else {
    write_aligned(table, out);
  }
}

void write(const Study& study, Format format, std::ostream& out) {
  if (format == Format::json) {
    out << json_of(study).dump(2) << '\n';
    return;
  }
  write(study.table, format, out);
  if (format == Format::table) {
    write_summary(study, out);
  }
}

void write_summary(const Study& study, std::ostream& out) {
  for (const Table& table : {study.summary, side_by_side(study.by_solver)}) {
    if (!table.rows.empty()) {
      out << '\n';
      write_aligned(table, out);
    }
  }
  if (!study.figures.empty()) {
    out << '\n';
  }
  for (const auto& [name, figure] : study.figures) {
    out << name << ": " << text_of(figure) << '\n';
  }
  out << '\n' << study.note << '\n';
}

}  // namespace smoothdae::testset
