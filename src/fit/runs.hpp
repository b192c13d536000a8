// The runs of the experiments, which turn values of the parameters into fitted values.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "fit/statement.hpp"
#include "linear/dense_algebra.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::fitting {

/// One time of one series.
struct Row {
  std::size_t experiment = 0;
  std::size_t series = 0;
  std::size_t position = 0;
  double t = 0;
  double value = 0;
  double factor = 0;  ///< See factor_of().
};

/// The models at one set of values.
struct Point {
  Status status = Status::ok;
  std::string message{};
  std::vector<double> values{};
  double rtol = 0;

  // These have an entry for each row.
  std::vector<double> fitted{};
  /// The magnitude that the integration's error is relative to.
  std::vector<double> sizes{};
  /// The derivatives of the fitted values, with a column for each parameter.
  linear::DenseMatrix slopes{};
  /// The rows that lie beyond a terminal event.
  std::size_t cut_off = 0;

  [[nodiscard]] bool ok() const { return status == Status::ok; }
};

/// Whether that status of a run ends the whole fit.
inline bool is_an_interruption(Status status) {
  return status == Status::stopped || status == Status::cancelled ||
         status == Status::out_of_memory;
}

class Runs {
 public:
  enum class Gaps { left_out, included };
  enum class Slopes { left_out, included };

  Runs(const Statement& statement, std::size_t threads, Gaps gaps = Gaps::left_out);

  /// `rtol` counts only if that of the options is automatic.
  Point evaluate(std::vector<double> values, double rtol, Slopes slopes = Slopes::included);

  [[nodiscard]] const Statement& statement() const { return statement_; }
  /// By experiment, and then in the order of the run.
  [[nodiscard]] std::span<const Row> rows() const { return rows_; }
  [[nodiscard]] std::int64_t solves() const { return solves_; }
  [[nodiscard]] Statistics statistics() const;

 private:
  // What belongs to one experiment, and so to one thread.
  struct Run {
    std::size_t first_row = 0;
    std::size_t end_row = 0;
    std::vector<std::size_t> parameters{};  // Those that it has a direction for.
    std::vector<Position> pattern{};        // It spares later runs the search.
    std::vector<double> sizes{};            // Of the variables, once an automatic atol has failed.
    Statistics statistics{};
    // Of the last evaluation.
    Status status = Status::ok;
    std::string message{};
    std::size_t cut_off = 0;
  };

  void run(std::size_t experiment, Point& point);
  void run_with(std::size_t experiment, Options options, Point& point);
  [[nodiscard]] std::vector<double> sizes_in_a_plain_run(std::size_t experiment,
                                                         const Options& options,
                                                         const Point& point) const;
  [[nodiscard]] Problem problem_of(std::size_t experiment, const Point& point) const;
  void store(const State& state, std::size_t row, Point& point) const;
  void add_sizes(const Run& own, Point& point) const;

  const Statement& statement_;
  std::size_t threads_;
  std::vector<Row> rows_;
  std::vector<Run> runs_;
  std::int64_t solves_ = 0;
};

}  // namespace smoothdae::fitting
