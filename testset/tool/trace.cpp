// Sums up and draws a trace that a run has written.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>
#include <map>
#include <sstream>

#include "diagnosis/trace.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

// More than these would not be legible.
constexpr std::size_t most_attempts_drawn = 4000;
constexpr std::size_t most_values_listed = 10;

struct Row {
  double t = 0;
  double step = 0;
  double order = 0;
  std::string status{};
  std::string matrix{};
  std::string component{};
};

std::optional<double> number_in(const std::string& cell) {
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  const bool whole = error == std::errc() && end == cell.data() + cell.size();
  return whole ? std::optional(value) : std::nullopt;
}

std::optional<Row> row_in(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream in(line);
  for (std::string cell; std::getline(in, cell, ',');) {
    cells.push_back(cell);
  }
  if (cells.size() < 8) {
    return std::nullopt;
  }
  const auto t = number_in(cells[0]);
  const auto step = number_in(cells[1]);
  const auto order = number_in(cells[2]);
  if (!t || !step || !order) {
    return std::nullopt;
  }
  return Row{*t, std::abs(*step), *order, cells[3], cells[6], cells[7]};
}

// A program that is still running, or has crashed, may leave a last line that breaks off. It is
// whole as far as we read it if it has all its commas, whether or not it has a line end.
bool breaks_off(const std::string& line) {
  return std::ranges::count(line, ',') < std::ranges::count(diagnosis::trace_header, ',');
}

std::vector<Row> read(const std::string& path) {
  std::ifstream in(path);
  if (!in) {
    throw UsageError(path + " cannot be read");
  }
  std::vector<Row> rows;
  std::string line;
  for (std::size_t number = 1; std::getline(in, line) && !(in.eof() && breaks_off(line));
       ++number) {
    line.erase(line.find_last_not_of('\r') + 1);
    const std::optional<Row> row = number > 1 ? row_in(line) : std::nullopt;
    if (row) {
      rows.push_back(*row);
    } else if (!line.empty() && line + "\n" != diagnosis::trace_header) {
      throw UsageError("line " + std::to_string(number) + " of " + path +
                       " is not that of a trace");
    }
  }
  if (rows.empty()) {
    throw UsageError(path + " holds no attempts");
  }
  return rows;
}

// The most frequent first.
void tally(const std::vector<Row>& rows, const char* name, std::string Row::*column, Table& table) {
  std::map<std::string, std::size_t> counts;
  for (const Row& row : rows) {
    ++counts[row.*column];
  }
  counts.erase("");
  std::vector<std::pair<std::string, std::size_t>> ranked(counts.begin(), counts.end());
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& each) { return each.second; });
  ranked.resize(std::min(ranked.size(), most_values_listed));
  for (const auto& [value, number] : ranked) {
    const double share = static_cast<double>(number) / static_cast<double>(rows.size());
    table.rows.push_back({name, value, count(number), Fixed{share, 3}});
  }
}

Picture picture_of(const std::vector<Row>& rows) {
  Curve accepted{"accepted", Style::dots, 1};
  Curve rejected{"rejected", Style::rings, 0};
  Curve failed{"failed", Style::rings, 3};
  Curve orders{.style = Style::dots, .colour = 1};
  Curve components = orders;
  for (std::size_t i = 0; i < rows.size(); i += rows.size() / most_attempts_drawn + 1) {
    const Row& row = rows[i];
    Curve& dropped = row.status == "error_test_failed" ? rejected : failed;
    (row.status == "ok" ? accepted : dropped).points.push_back({row.t, row.step});
    orders.points.push_back({row.t, row.order});
    components.points.push_back({row.t, number_in(row.component).value_or(NAN)});
  }
  // Logarithmic if a linear axis would squeeze half of the attempts into its first fiftieth.
  const Axis time{.label = "t",
                  .logarithmic = rows[0].t >= 0 && rows[rows.size() / 2].t < rows.back().t / 50,
                  .group = "t"};
  return {{{.x = time,
            .y = {.label = "step size", .logarithmic = true},
            .legend = Legend::bottom_left,
            .curves = {accepted, rejected, failed}}},
          {{.x = time,
            .y = {.label = "order", .range = Range{0.5, 5.5}, .tick_spacing = 1},
            .curves = {orders}}},
          {{.x = time, .y = {.label = "limiting component"}, .curves = {components}}}};
}

}  // namespace

Report read_trace(const Request& request) {
  const std::vector<Row> rows = read(request.file);
  Table table{{"column", "value", "attempts", "share"}};
  tally(rows, "status", &Row::status, table);
  tally(rows, "matrix", &Row::matrix, table);
  tally(rows, "component", &Row::component, table);
  return {.study = {.table = table}, .picture = picture_of(rows)};
}

}  // namespace smoothdae::testset
