// Fits two rate constants to measurements of the middle species in the reaction A -> B -> C.
#include <iostream>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto kinetics = [](double /*t*/, auto y, auto k, auto f) {
    f[0] = -k[0] * y[0];
    f[1] = k[0] * y[0] - k[1] * y[1];
  };
  const smoothdae::Problem model{
      .explicit_form = smoothdae::explicit_form_of(kinetics), .y0 = {1, 0}, .parameters = {1, 1}};
  const smoothdae::Series b{.index = 1,
                            .times = {0.5, 1, 2, 3, 4, 6, 8},
                            .values = {0.29, 0.44, 0.60, 0.59, 0.55, 0.39, 0.28}};

  const smoothdae::FitResult result =
      smoothdae::fit(model, {b},
                     {{.name = "k1", .index = 0, .logarithmic = true},
                      {.name = "k2", .index = 1, .logarithmic = true}});
  std::cout << result.report() << '\n';
  return result.ok() ? 0 : 1;
}
