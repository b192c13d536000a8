// Differences of the results of whole runs, which are smooth since all replay one record.
#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "jacobian/directional.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::api {

class ReplayedDifferences {
 public:
  /// Stores the values of a run at those parameters. It refuses a run that has other outputs.
  using Values = std::function<Status(const Result& run, ConstVector parameters, Vector values)>;

  ReplayedDifferences(Problem problem, std::vector<double> times, Options options, Values values,
                      std::size_t count);

  /// Makes the record.
  Status begin();
  /// Takes the derivatives along that direction, with an increment that it searches for.
  Status differentiate(const Direction& direction);
  /// After that: whether another derivative of value i is the same, as far as the tolerances and
  /// the error of the differences can tell.
  [[nodiscard]] bool agrees(std::size_t i, double derivative) const;

  [[nodiscard]] ConstVector derivatives() const { return derivatives_; }
  /// That of the last run which failed.
  [[nodiscard]] const std::string& message() const { return message_; }

 private:
  Status run(double t0, Vector values);
  [[nodiscard]] double size_of(std::size_t i) const { return std::abs(base_[i]) + least_size_; }
  [[nodiscard]] double relative_size(ConstVector changes) const;

  Problem problem_;
  std::vector<double> times_;
  Options options_;
  Values values_;
  double rtol_;
  double least_size_;
  std::vector<double> base_;
  std::vector<double> derivatives_;
  std::vector<double> doubts_;
  double least_rate_ = 0;  // Of a value over its size, along the direction.
  std::string message_;
};

}  // namespace smoothdae::api
