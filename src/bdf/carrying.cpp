#include "bdf/carrying.hpp"

#include <algorithm>
#include <vector>

#include "bdf/history.hpp"

namespace smoothdae::bdf {
namespace {

constexpr std::size_t vectors = highest_order + 1;

// t[n] - t[n-j]
double distance_back(const Grid& grid, std::size_t j) {
  return j == 0 ? 0 : grid.psi[j - 1];
}

std::span<double> vector_of(std::span<double> storage, std::size_t j) {
  const std::size_t size = storage.size() / vectors;
  return storage.subspan(j * size, size);
}

// Turns the values at t[n], ..., t[n-degree] into phi[0], ..., phi[degree]. Each level of divided
// differences gets its factor psi at once, so that none overflows.
void take_differences(const Grid& grid, std::size_t degree, std::span<double> storage) {
  for (std::size_t level = 1; level <= degree; ++level) {
    for (std::size_t j = degree; j >= level; --j) {
      const double width = distance_back(grid, j) - distance_back(grid, j - level);
      const double factor = grid.psi[level - 1] / width;
      const std::span<double> earlier = vector_of(storage, j);
      std::ranges::transform(vector_of(storage, j - 1), earlier, earlier.begin(),
                             [=](double a, double b) { return factor * (a - b); });
    }
  }
}

}  // namespace

Status carry_over(const Grid& grid, std::span<double> from, std::span<double> to,
                  const Carrier& carrier) {
  // The difference beyond the order serves the choice of the next. And counted from t[n], the times
  // behind the history are exact.
  const std::size_t degree = std::min(static_cast<std::size_t>(grid.order) + 1, highest_order);
  Grid from_the_end{.psi = grid.psi, .order = static_cast<int>(degree)};
  const History polynomial(from_the_end, from, from.size() / vectors);
  std::vector<double> y(from.size() / vectors);
  std::vector<double> yp(y.size());
  for (std::size_t j = 0; j <= degree; ++j) {
    const double back = distance_back(grid, j);
    polynomial.interpolate(-back, y, yp);
    // The first step invents a point before the start, where the model need not hold.
    const double t =
        std::clamp(grid.t - back, std::min(grid.origin, grid.t), std::max(grid.origin, grid.t));
    if (const Status status = carrier(t, y, yp, vector_of(to, j)); status != Status::ok) {
      return status;
    }
  }
  take_differences(grid, degree, to);
  return Status::ok;
}

}  // namespace smoothdae::bdf
