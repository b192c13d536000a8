#include "tool/table.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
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
    return text.str();
  }
};

struct AsJson {
  Json operator()(std::monostate /*empty*/) const { return nullptr; }
  Json operator()(Fixed number) const { return number.value; }
  Json operator()(const auto& value) const { return value; }
};

// CSV is read by programs, so it gets four more decimals than people do.
std::string csv_field(const Cell& cell) {
  if (const auto* number = std::get_if<Fixed>(&cell)) {
    return Text()(Fixed{number->value, number->decimals + 4});
  }
  std::string text = std::visit(Text(), cell);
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

// Words go to the left of their column and numbers to the right.
void write_aligned(const Table& table, std::ostream& out) {
  const auto lines = with_header(table);
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      widths[i] = std::max(widths[i], std::visit(Text(), line[i]).size());
    }
  }
  for (const auto& line : lines) {
    std::ostringstream text;
    for (std::size_t i = 0; i < line.size(); ++i) {
      const bool words = std::holds_alternative<std::string>(lines.back()[i]);
      text << (words ? std::left : std::right) << std::setw(static_cast<int>(widths[i]))
           << std::visit(Text(), line[i]) << "  ";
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

}  // namespace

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
    Json object = {{"study", study.name}, {"status", study.ok ? "ok" : "failed"}};
    for (const auto& [name, figure] : study.figures) {
      object[name] = std::visit(AsJson(), figure);
    }
    object["rows"] = json_of(study.table);
    out << object.dump(2) << '\n';
    return;
  }
  write(study.table, format, out);
  if (format == Format::table) {
    out << '\n';
    for (const auto& [name, figure] : study.figures) {
      out << name << ": " << std::visit(Text(), figure) << '\n';
    }
    out << '\n' << study.note << '\n';
  }
}

}  // namespace smoothdae::testset
