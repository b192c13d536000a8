// Fits the rates of A -> B -> C to five measurements of B. They are made up, from 0.7 and 0.2.
#include <iostream>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/optimal.hpp>
#include <smoothdae/optimal/slsqp.hpp>

int main() {
  namespace optimal = smoothdae::optimal;
  const auto kinetics = [](double /*t*/, auto y, auto k, auto f) {
    f[0] = -k[0] * y[0];
    f[1] = k[0] * y[0] - k[1] * y[1];
  };
  // Each is a time, an index in y, and a value.
  const std::vector<smoothdae::Measurement> data = {
      {0.5, 1, 0.280}, {1, 1, 0.451}, {2, 1, 0.593}, {4, 1, 0.544}, {8, 1, 0.277}};

  const optimal::Problem problem{
      .model = {.explicit_form = smoothdae::explicit_form_of(kinetics),
                .y0 = {1, 0},
                .parameters = {1, 1}},
      .stages = {{.duration = 8}},
      .parameters = {{.index = 0, .logarithmic = true}, {.index = 1, .logarithmic = true}},
      .objectives = {{.measurements = data}}};

  const optimal::Result result = optimal::solve(problem, optimal::Slsqp());
  std::cout << result.report() << '\n';
  if (!result.ok()) {
    return 1;
  }
  std::cout << "k = " << result.design.parameters[0] << ", " << result.design.parameters[1] << '\n';
}
