#include "untidy/models.hpp"

#include <array>

namespace smoothdae::testset::untidy {

Model Family::model(std::uint32_t seed, Version version) const {
  Dice dice(seed);
  return draw(dice, version);
}

std::span<const Family> families() {
  static constexpr auto all = std::to_array<Family>({{"on-off", on_off},
                                                     {"half-wave", half_wave},
                                                     {"rectifier", rectifier},
                                                     {"tanks", tanks},
                                                     {"rooms", rooms},
                                                     {"tables", tables},
                                                     {"single", single_precision},
                                                     {"split", split},
                                                     {"guessed", guessed}});
  return all;
}

Model ode(Dice& dice, const std::function<void(double t, ConstVector y, Vector f)>& f,
          const std::vector<double>& y0, double end) {
  const auto residual = [f](double t, ConstVector y, ConstVector yp, Vector r) {
    f(t, y, r);
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = yp[i] - r[i];
    }
  };
  Model model{.residual = residual,
              .y0 = y0,
              .yp0 = y0,
              .end = end,
              .outputs = dice.pick({1, 10, 200}),
              .tol = dice.magnitude(1e-8, 1e-4),
              .sizes = std::vector(y0.size(), 1.0),
              .short_step = end / 200};
  f(0, y0, model.yp0);
  return model;
}

}  // namespace smoothdae::testset::untidy
