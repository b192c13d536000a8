#include "base/model.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "base/vectors.hpp"

namespace smoothdae::inline base {

Status status_of(Evaluation evaluation, Status if_refused) {
  if (evaluation == Evaluation::ok) {
    return Status::ok;
  }
  return evaluation == Evaluation::refuse ? if_refused : Status::stopped;
}

Evaluation evaluation_of(Status status) {
  if (status == Status::ok) {
    return Evaluation::ok;
  }
  return status == Status::stopped ? Evaluation::stop : Evaluation::refuse;
}

Status checked(Evaluation evaluation, std::span<const double> results) {
  const Status status = status_of(evaluation);
  return status == Status::ok ? non_finite_unless(all_finite(results)) : status;
}

void mark_as_unset(std::span<double> results) {
  std::ranges::fill(results, std::numeric_limits<double>::quiet_NaN());
}

void standard_weights(std::span<const double> rtol, std::span<const double> atol,
                      std::span<const double> y, std::span<double> weights) {
  const auto each = [](std::span<const double> values) {
    return [=](auto at) { return at(values); };
  };
  const auto all = [](double value) { return [=](auto /*at*/) { return value; }; };
  const auto fill = [=](auto relative, auto absolute) {
    for_each_place(y.size(), [=](auto at) {
      at.store(weights, relative(at) * magnitude(at(y)) + absolute(at));
    });
  };
  vectorised([=] {
    if (rtol.size() == 1) {
      atol.size() == 1 ? fill(all(rtol[0]), all(atol[0])) : fill(all(rtol[0]), each(atol));
    } else {
      atol.size() == 1 ? fill(each(rtol), all(atol[0])) : fill(each(rtol), each(atol));
    }
  });
}

Status Equations::residual(const Iterate& at, std::span<double> r) {
  ++statistics_.residuals;
  if (statistics_.steps == 0) {
    mark_as_unset(r);
  }
  const Status status = status_of(model_.residual(at, r));
  return ranks().report(status == Status::ok && !all_finite(r) ? note_non_finite(r) : status, r);
}

Status Equations::note_non_finite(std::span<const double> r) {
  const auto row = std::ranges::find_if_not(r, [](double value) { return std::isfinite(value); });
  non_finite_row_ = static_cast<std::size_t>(row - r.begin());
  return Status::non_finite;
}

std::optional<std::size_t> Equations::non_finite_row() const {
  const double row = ranks().minimum(
      non_finite_row_ ? static_cast<double>(ranks().first() + *non_finite_row_) : HUGE_VAL);
  return std::isinf(row) ? std::nullopt : std::optional(static_cast<std::size_t>(row));
}

Status Equations::residual_for_a_difference(const Iterate& at, std::span<double> r) {
  ++statistics_.difference_residuals;
  return residual(at, r);
}

Status Equations::jacobian(const Iterate& at, MatrixView a) {
  return status_of(model_.jacobian(at, a));
}

Status Equations::derivative(const Iterate& at, Tangents tangents) {
  return status_of(model_.derivative(at, tangents));
}

}  // namespace smoothdae::inline base
