// How a SampledJacobian adapts the increment of each column.

#include <algorithm>
#include <cmath>
#include <utility>

#include "adjoint/sampled_jacobian.hpp"
#include "base/vectors.hpp"

namespace smoothdae::adjoint {

using jacobian::IncrementSearch;

jacobian::IncrementRange SampledJacobian::range_of(std::size_t column) const {
  const double scale = point_.scales[column];
  if (column < move_.size()) {
    return {.least = 1e-12 / increment()};
  }
  return jacobian::range_for(increment(), scale, std::abs(point_.p[column - move_.size()]));
}

// The move of a parameter that is tiny by chance is lost in round-off, so its column looks empty.
// So does that of a large time, if its move reaches over a whole pulse.
Status SampledJacobian::find_lost_parameters() {
  std::vector<int> suspects;
  for (std::size_t j = move_.size(); j < shares_.size(); ++j) {
    if (pattern_.column(j).empty() && (point_.scales[j] > 1e3 || range_of(j).blind > shares_[j])) {
      suspects.push_back(static_cast<int>(j));
    }
  }
  bool has_found = false;
  Status status = rescale_those_that_show(suspects, has_found);
  status = status == Status::ok && has_found ? fill_and_enlarge() : status;
  // An effect that has shown in the last digits only still looks like round-off.
  bool is_faint = false;
  jacobian::Columns(suspects).for_each([&](std::size_t j) {
    if (pattern_.column(j).empty() && shares_[j] > 1) {
      shares_[j] = std::min(1e3 * shares_[j], range_of(j).most);
      is_faint = true;
    }
  });
  return status == Status::ok && is_faint ? fill_and_enlarge() : status;
}

// Gives another increment to those of the columns that then have an effect, by bisection.
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of their number.
Status SampledJacobian::rescale_those_that_show(std::span<const int> columns, bool& has_found) {
  if (columns.empty()) {
    return Status::ok;
  }
  jacobian::Columns(columns).for_each([&](std::size_t j) {
    shares_[j] = point_.scales[j] > 1e3 ? 1 / point_.scales[j] : range_of(j).blind / 2;
  });
  Status status = probe(columns);
  bool shows = false;
  for (std::size_t i = 0; i < response_.size() && status == Status::ok; ++i) {
    shows = shows || responds(i);
  }
  if (shows && columns.size() == 1) {
    has_found = true;
    return status;
  }
  jacobian::Columns(columns).for_each([&](std::size_t j) { shares_[j] = 1; });
  if (!shows) {
    return status == Status::stopped ? status : Status::ok;
  }
  status = rescale_those_that_show(columns.first(columns.size() / 2), has_found);
  return status == Status::ok
             ? rescale_those_that_show(columns.subspan(columns.size() / 2), has_found)
             : status;
}

// What each row does when all columns move by their scales.
std::vector<double> SampledJacobian::row_sizes() const {
  std::vector<double> sizes(base_.size());
  std::size_t place = 0;
  for (std::size_t j = 0; j < shares_.size(); ++j) {
    for (const int row : pattern_.column(j)) {
      sizes[static_cast<std::size_t>(row)] += std::abs(entries_[place++]) * point_.scales[j];
    }
  }
  return sizes;
}

// A weak dependence on y or y' matters little. One on a parameter is all of that one's gradient.
std::optional<double> SampledJacobian::disagreement_in(std::size_t column, ConstVector longer,
                                                       ConstVector rows) const {
  double distance = 0;
  double size = 0;
  auto place = static_cast<std::size_t>(pattern_.starts()[column]);
  for (const int row : pattern_.column(column)) {
    const double a = longer[place];
    const double b = entries_[place++];
    if (const double whole = rows[static_cast<std::size_t>(row)]; whole > 0) {
      distance += std::abs(a - b) / whole;
      size += std::max(std::abs(a), std::abs(b)) / whole;
    }
  }
  const bool is_of_y = column < move_.size() && size > 0;
  const bool is_weak =
      is_of_y && distance * point_.scales[column] < 1e-3 * IncrementSearch::usual_target;
  return jacobian::disagreement(is_weak ? 0 : distance, size);
}

// The entries are those of the shorter increments. Those of the best so far are kept in `best`.
void SampledJacobian::report_to(std::span<IncrementSearch> searches, ConstVector longer,
                                ConstVector rows, Vector best) {
  for (std::size_t j = 0; j < searches.size(); ++j) {
    if (!searches[j].is_done() && searches[j].report(disagreement_in(j, longer, rows))) {
      const int first = pattern_.starts()[j];
      std::copy_n(longer.begin() + first, pattern_.column(j).size(), best.begin() + first);
    }
    shares_[j] = pattern_.column(j).empty() ? shares_[j] : searches[j].best();
  }
}

// Each column has a search of its own, and one matrix serves a step of them all. The entries are
// those of the present increments, before and after.
Status SampledJacobian::review_the_increments() {
  const std::vector<double> rows = row_sizes();
  std::vector<IncrementSearch> searches(shares_.size());
  for (std::size_t j = 0; j < searches.size(); ++j) {
    searches[j] =
        pattern_.column(j).empty() ? searches[j] : IncrementSearch(shares_[j], range_of(j));
  }
  std::vector<double> best = entries_;
  const auto fill_with = [&](double factor) {
    for (std::size_t j = 0; j < searches.size(); ++j) {
      shares_[j] = searches[j].is_done() ? shares_[j] : factor * searches[j].candidate();
    }
    return fill();
  };
  Status status = Status::ok;
  for (bool is_first = true;
       status == Status::ok && !std::ranges::all_of(searches, &IncrementSearch::is_done);
       is_first = false) {
    status = is_first ? status : fill_with(1);
    const std::vector<double> longer = entries_;
    status = status == Status::ok ? fill_with(1 / IncrementSearch::ratio) : status;
    if (status == Status::ok) {
      report_to(searches, longer, rows, best);
    }
  }
  for (std::size_t j = 0; j < searches.size(); ++j) {
    shares_[j] = pattern_.column(j).empty() ? shares_[j] : searches[j].best();
  }
  entries_ = std::move(best);
  return status == Status::stopped ? status : Status::ok;
}

}  // namespace smoothdae::adjoint
