#include "harness/adaptive_mesh.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::testset {
namespace {

constexpr double coarsest_spacing = 1.0 / 16;
// Of the spacing with the distance from where it is needed: about ten cells of each size.
constexpr double growth = 0.1;

// A place, and the spacing that it needs.
struct Need {
  double x;
  double spacing;
};

std::vector<Need> needs_of(const Nodes& x, ConstVector u, const Refinement& refinement) {
  const double finest = 1 / static_cast<double>(refinement.finest_cells);
  std::vector<Need> needs;
  for (std::size_t i = 1; i + 1 < x.size(); ++i) {
    const double before = (u[i] - u[i - 1]) / (x[i] - x[i - 1]);
    const double after = (u[i + 1] - u[i]) / (x[i + 1] - x[i]);
    const double curvature = std::abs(2 * (after - before) / (x[i + 1] - x[i - 1]));
    const double spacing = std::sqrt(refinement.tolerance / curvature);
    if (spacing < coarsest_spacing) {
      needs.push_back({x[i], std::max(spacing, finest)});
    }
  }
  return needs;
}

// Of the sizes that halving gives, a cell takes the first that is no larger than any need allows.
bool is_too_wide(double left, double right, const std::vector<Need>& needs, double reach) {
  return std::ranges::any_of(needs, [=](const Need& need) {
    const double distance = std::max({left - need.x - reach, need.x - reach - right, 0.0});
    return right - left > need.spacing + growth * distance;
  });
}

}  // namespace

Nodes uniform_mesh(std::size_t cells) {
  Nodes x(cells + 1);
  for (std::size_t i = 0; i <= cells; ++i) {
    x[i] = static_cast<double>(i) / static_cast<double>(cells);
  }
  return x;
}

Nodes mesh_for(const Nodes& mesh, ConstVector u, const Refinement& refinement) {
  const std::vector<Need> needs = needs_of(mesh, u, refinement);
  Nodes x = {0};
  Nodes ends = {1};  // Of the cells that are still to be looked at, the nearest last.
  while (!ends.empty()) {
    const double left = x.back();
    const double right = ends.back();
    if (right - left > coarsest_spacing || is_too_wide(left, right, needs, refinement.reach)) {
      ends.push_back((left + right) / 2);
    } else {
      x.push_back(right);
      ends.pop_back();
    }
  }
  return x;
}

void interpolate(const Nodes& from, ConstVector u, const Nodes& to, Vector values) {
  constexpr std::size_t points = 4;
  for (std::size_t k = 0; k < to.size(); ++k) {
    const auto next =
        static_cast<std::size_t>(std::ranges::lower_bound(from, to[k]) - from.begin());
    const std::size_t first = std::clamp<std::size_t>(next, 2, from.size() - 2) - 2;
    values[k] = 0;
    for (std::size_t i = first; i < first + points; ++i) {
      double lagrange = 1;
      for (std::size_t j = first; j < first + points; ++j) {
        lagrange *= j == i ? 1 : (to[k] - from[j]) / (from[i] - from[j]);
      }
      values[k] += lagrange * u[i];
    }
  }
}

Transfer transfer_between(const Nodes& from, const Nodes& to) {
  const auto values = [&](double /*t*/, ConstVector u, ConstVector /*up*/, Vector moved) {
    interpolate(from, u, to, moved);
  };
  const auto derivative = [&](double /*t*/, ConstVector /*u*/, ConstVector /*up*/,
                              Tangents tangents) {
    for (const Tangent& d : tangents) {
      interpolate(from, d.y, to, d.result);
    }
  };
  return {values, derivative};
}

}  // namespace smoothdae::testset
