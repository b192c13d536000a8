#include "problems/pendulums.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace smoothdae::testset {

structure::Reduction reduced_pendulum(structure::TargetIndex target) {
  const auto residual = [](auto /*t*/, auto y, auto yp, auto r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 1;
    r[4] = y[0] * y[0] + y[1] * y[1] - 1;
  };
  return structure::reduce({.y0 = {1, 0, 0, 0, 0}}, residual, target);
}

double period_of_the_pendulum() {
  return std::pow(std::tgamma(0.25), 2) / std::sqrt(std::numbers::pi);
}

Problem chain_of_pendulums(std::size_t links) {
  const auto residual = [links](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    const ConstVector tension = y.last(links);
    std::ranges::fill(r.last(links), -1.0);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const ConstVector place = y.subspan(axis * links, links);
      const auto rod = [&](std::size_t k) { return place[k] - (k > 0 ? place[k - 1] : 0); };
      for (std::size_t k = 0, i = axis * links; k < links; ++k, ++i) {
        const double pull = k + 1 < links ? tension[k + 1] * rod(k + 1) : 0;
        r[i] = yp[i] - y[2 * links + i];
        r[2 * links + i] = yp[2 * links + i] + tension[k] * rod(k) - pull + (axis == 1 ? 1 : 0);
        r[4 * links + k] += rod(k) * rod(k);
      }
    }
  };
  Problem chain{.residual = residual, .y0 = std::vector<double>(5 * links)};
  for (std::size_t k = 0; k < links; ++k) {
    chain.y0[k] = 0.6 * static_cast<double>(k + 1);
    chain.y0[links + k] = -0.8 * static_cast<double>(k + 1);
  }
  return chain;
}

}  // namespace smoothdae::testset
