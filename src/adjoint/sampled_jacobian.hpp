// Products v^T J for a function of (t, y, y', p) that gives only its values or its tangents.
//
// J = [df/dy df/dy' df/dp] is kept as a sparse matrix, and takes one sample for each colour of its
// pattern. The pattern starts empty. Two more samples check each matrix, and the entries of the
// rows that they miss are then sought.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adjoint/model.hpp"
#include "base/pattern.hpp"
#include "jacobian/colouring.hpp"
#include "jacobian/detection.hpp"
#include "jacobian/directional.hpp"
#include "jacobian/increment_search.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::adjoint {

/// The arguments of the user's functions. Differences move them in place, and put them back.
struct Point {
  Iterate at{};
  std::span<double> p{};
  /// For each entry of y, y' and p in turn, a change that is large for it. One with 0 is not moved.
  std::span<const double> scales{};
  /// Differences of order 2 are good to about 1e-10, and those of order 4 to 1e-12.
  bool takes_fourth_order = false;
  bool reviews_increments = false;  ///< It is done now and then in any case.
  const Events* events = nullptr;   ///< The functions may switch where these cross zero.
};

class SampledJacobian final : jacobian::DependencyProbe {
 public:
  /// Without a derivative it takes central differences. The function has `count` values.
  SampledJacobian(Callback<Vector> values, Derivative derivative, std::size_t count);

  Status sample(const Point& point);
  /// Adds v^T J, for the last point sampled.
  void pull_back(std::span<const double> v, const Partials& sums) const;

 private:
  void prepare_probes(jacobian::Increments /*increments*/) override {}
  Status probe(const jacobian::Columns& columns) override;
  [[nodiscard]] bool responds(std::size_t row) const override;

  void aim(const jacobian::Columns& columns);
  Status respond(std::span<double> response);
  Status take_difference(const jacobian::Move& move, std::span<double> response);
  [[nodiscard]] double increment() const;
  Status fill_and_enlarge();
  Status fill();
  Status find_misfits(std::vector<std::size_t>& rows);
  Status take_misfits(std::size_t first, std::span<double> terms);
  Status enlarge(std::span<const std::size_t> rows, bool& has_grown);
  [[nodiscard]] double rate(std::size_t column) const;
  // See sampled_increments.cpp.
  [[nodiscard]] jacobian::IncrementRange range_of(std::size_t column) const;
  Status find_lost_parameters();
  Status rescale_those_that_show(std::span<const int> columns, bool& has_found);
  void report_to(std::span<jacobian::IncrementSearch> searches, ConstVector longer,
                 ConstVector rows, Vector best);
  Status review_the_increments();
  [[nodiscard]] std::vector<double> row_sizes() const;
  [[nodiscard]] std::optional<double> disagreement_in(std::size_t column, ConstVector longer,
                                                      ConstVector rows) const;

  Callback<Vector> values_;
  Derivative derivative_;
  Point point_;
  Pattern pattern_;
  jacobian::Colouring colouring_;
  std::vector<double> entries_;
  std::vector<double> shares_;  // For each column, the adapted factor of its increment.
  std::size_t samples_ = 0;
  double least_slack_;
  std::vector<double> slack_;  // The error that the check allows, relative to each row's terms.
  std::vector<double> noise_;  // Each row's response when nothing has moved, times 10.
  std::vector<double> move_;   // The move of y, followed by that of y'.
  std::vector<Entry> moved_parameters_;
  std::vector<double> base_;
  std::vector<double> response_;
  std::vector<double> coarser_;
  jacobian::DirectionalScratch differences_;
};

}  // namespace smoothdae::adjoint
