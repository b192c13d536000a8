#include "adjoint/sampled_jacobian.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::adjoint {

SampledJacobian::SampledJacobian(Callback<Vector> values, Derivative derivative, std::size_t count)
    : values_(std::move(values)),
      derivative_(std::move(derivative)),
      least_slack_(derivative_ ? 1e-12 : 1e-9),
      slack_(count),
      noise_(count),
      base_(count),
      response_(count) {}

Status SampledJacobian::sample(const Point& point) {
  point_ = point;
  if (pattern_.columns() == 0) {
    pattern_ = Pattern(point.scales.size(), {});
    shares_.assign(point.scales.size(), 1);
    move_.resize(2 * point.at.y.size());
    colouring_.make_room(std::max(point.scales.size(), base_.size()));
    differences_.make_room(point.at.y.size(), base_.size(), point.p.size());
    if (point.events != nullptr) {
      differences_.make_room_for(*point.events);
    }
  }
  for (double& slack : slack_) {
    slack = std::max(0.9 * slack, least_slack_);
  }
  constexpr std::size_t interval = 16;  // Samples from one review of the increments to the next.
  const bool reviews = !derivative_ && (samples_++ % interval == 0 || point.reviews_increments);
  const std::size_t entries = pattern_.entries();
  Status status = derivative_
                      ? Status::ok
                      : status_of(values_(point.at.t, point.at.y, point.at.yp, point.p, base_));
  status = status == Status::ok ? fill_and_enlarge() : status;
  if (status == Status::ok && reviews) {
    status = find_lost_parameters();
  }
  const bool has_news = reviews || (!derivative_ && pattern_.entries() > entries);
  return status == Status::ok && has_news ? review_the_increments() : status;
}

Status SampledJacobian::fill_and_enlarge() {
  std::vector<std::size_t> misfits;
  Status status = Status::ok;
  for (bool has_grown = true; has_grown && status == Status::ok;) {
    has_grown = false;
    status = fill();
    status = status == Status::ok ? find_misfits(misfits) : status;
    status = status == Status::ok && !misfits.empty() ? enlarge(misfits, has_grown) : status;
  }
  return status;
}

void SampledJacobian::pull_back(std::span<const double> v, const Partials& sums) const {
  const std::size_t n = point_.at.y.size();
  for (const auto& [first, part] :
       {std::pair(std::size_t{0}, sums.y), std::pair(n, sums.yp), std::pair(2 * n, sums.p)}) {
    const std::span<const int> starts = pattern_.starts().subspan(first);
    const std::span<const int> rows = pattern_.rows();
    for (std::size_t j = 0; j < part.size(); ++j) {
      double sum = 0;
      for (auto k = static_cast<std::size_t>(starts[j]); std::cmp_less(k, starts[j + 1]); ++k) {
        sum += entries_[k] * v[static_cast<std::size_t>(rows[k])];
      }
      part[j] += sum;
    }
  }
}

// The effects of different columns must not cancel. A parameter goes away from zero.
double SampledJacobian::rate(std::size_t column) const {
  const double side = column >= move_.size() && point_.p[column - move_.size()] < 0 ? -1 : 1;
  return side * irregular_factor(column) * shares_[column] * point_.scales[column];
}

void SampledJacobian::aim(const jacobian::Columns& columns) {
  std::ranges::fill(move_, 0.0);
  moved_parameters_.clear();
  columns.for_each([&](std::size_t j) {
    if (j < move_.size()) {
      move_[j] = rate(j);
    } else if (j < point_.scales.size() && rate(j) != 0) {
      moved_parameters_.push_back({j - move_.size(), rate(j)});
    }
  });
  std::ranges::sort(moved_parameters_, {}, &Entry::index);
}

// The derivative along the move.
Status SampledJacobian::respond(std::span<double> response) {
  const Iterate& at = point_.at;
  const std::span<const double> of_y = std::span(move_).first(at.y.size());
  const std::span<const double> of_yp = std::span(move_).last(at.y.size());
  if (!derivative_) {
    return take_difference({0, of_y, of_yp, moved_parameters_}, response);
  }
  const Tangent tangent{of_y, of_yp, {moved_parameters_}, response};
  return checked(derivative_(at.t, at.y, at.yp, point_.p, {&tangent, 1}), response);
}

// Near u^(1/3), and larger for the fourth order, to balance truncation against round-off.
double SampledJacobian::increment() const {
  return point_.takes_fourth_order ? 2e-4 : 6e-6;
}

// Richardson's extrapolation from d and 2 d raises the order.
Status SampledJacobian::take_difference(const jacobian::Move& move, std::span<double> response) {
  jacobian::DirectionalDifference differences(values_, point_.at, point_.p, differences_, base_);
  differences.keep_to_one_side_of(point_.events, point_.at.y.size());
  const bool keeps_signs = std::ranges::none_of(move.p, [&](const Entry& entry) {
    const double size = std::abs(point_.p[entry.index]);
    return size > 0 && 4 * increment() * std::abs(entry.value) > size;
  });
  const auto take = [&](double d, std::span<double> result) {
    return keeps_signs ? differences.within_the_domain(move, jacobian::Stencil::central, d, result)
                       : differences.along(move, jacobian::Stencil::ahead, d, result);
  };
  Status status = take(increment(), response);
  if (status == Status::ok && point_.takes_fourth_order) {
    coarser_.resize(response.size());
    status = take(2 * increment(), coarser_);
    add_multiple(coarser_, -1, response);
    add_multiple(response, -1.0 / 3, coarser_);
  }
  return status;
}

// A function with an iteration of its own may respond although nothing has moved.
Status SampledJacobian::probe(const jacobian::Columns& columns) {
  aim(columns);
  const Status status = respond(response_);
  if (moved_parameters_.empty() && largest_magnitude(move_) == 0) {
    for (std::size_t i = 0; i < noise_.size(); ++i) {
      noise_[i] = std::max(noise_[i], 10 * std::abs(response_[i]));
    }
  }
  return status;
}

bool SampledJacobian::responds(std::size_t row) const {
  return std::abs(response_[row]) > noise_[row];
}

Status SampledJacobian::fill() {
  std::vector<int> columns;
  for (std::size_t colour = 0; colour < colouring_.colours(); ++colour) {
    columns.clear();
    std::ranges::copy_if(colouring_.columns_of(colour), std::back_inserter(columns), [&](int j) {
      return !pattern_.column(static_cast<std::size_t>(j)).empty();
    });
    if (const Status status = probe(std::span<const int>(columns)); status != Status::ok) {
      return status;
    }
    jacobian::Columns(columns).for_each([&](std::size_t j) {
      auto place = static_cast<std::size_t>(pattern_.starts()[j]);
      for (const int row : pattern_.column(j)) {
        entries_[place++] = response_[static_cast<std::size_t>(row)] / rate(j);
      }
    });
  }
  return Status::ok;
}

// A parameter may have a weak effect beside that of y, and still a gradient that matters. So the
// parameters get a check of their own, which only the round-off of the whole row limits.
Status SampledJacobian::find_misfits(std::vector<std::size_t>& rows) {
  std::vector<double> whole(base_.size());
  std::vector<double> terms(base_.size());
  std::vector<bool> fits(base_.size(), true);
  Status status = Status::ok;
  for (const std::size_t first : {std::size_t{0}, move_.size()}) {
    if (status != Status::ok || first == pattern_.columns()) {
      break;
    }
    status = take_misfits(first, terms);
    whole = first == 0 ? terms : whole;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const double size = whole[i] > 0 && !derivative_ ? whole[i] + std::abs(base_[i]) : 0;
      const double lost = 4 * round_off * size / increment();
      fits[i] = fits[i] && std::abs(response_[i]) <= slack_[i] * terms[i] + lost + noise_[i];
    }
  }
  rows.clear();
  for (std::size_t i = 0; i < fits.size(); ++i) {
    if (!fits[i]) {
      rows.push_back(i);
    }
  }
  return status;
}

// Moves the columns from `first` on, and leaves the error of the matrix's prediction in response_.
// The moves differ from those of fill(), or a missing entry would hide in another of its colour.
Status SampledJacobian::take_misfits(std::size_t first, std::span<double> terms) {
  const std::size_t columns = pattern_.columns();
  const auto share = [=](std::size_t j) { return irregular_factor(columns + j); };
  aim({first, columns});
  for (std::size_t j = 0; j < move_.size(); ++j) {
    move_[j] *= share(j);
  }
  for (Entry& entry : moved_parameters_) {
    entry.value *= share(move_.size() + entry.index);
  }
  const Status status = respond(response_);
  std::ranges::fill(terms, 0.0);
  auto place = static_cast<std::size_t>(pattern_.starts()[first]);
  for (std::size_t j = first; j < columns; ++j) {
    for (const int row : pattern_.column(j)) {
      const double term = entries_[place++] * rate(j) * share(j);
      response_[static_cast<std::size_t>(row)] -= term;
      terms[static_cast<std::size_t>(row)] += std::abs(term);
    }
  }
  return status;
}

// A row that lacks no entry is rough or strongly curved, and gets more slack for a while.
Status SampledJacobian::enlarge(std::span<const std::size_t> rows, bool& has_grown) {
  Pattern found;
  const Status status =
      jacobian::detect_entries(*this, std::max(pattern_.columns(), base_.size()), rows, found);
  if (status != Status::ok) {
    return status;
  }
  std::vector<Position> positions = pattern_.positions();
  std::ranges::copy(found.positions(), std::back_inserter(positions));
  Pattern united(pattern_.columns(), positions);
  has_grown = united.entries() > pattern_.entries();
  if (has_grown) {
    entries_.resize(united.entries());
    pattern_ = std::move(united);
    colouring_.colour(pattern_);
  }
  for (const std::size_t row : rows) {
    slack_[row] = has_grown ? slack_[row] : std::min(10 * slack_[row], 1e-3);
  }
  return Status::ok;
}

}  // namespace smoothdae::adjoint
