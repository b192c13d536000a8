// Bryson and Denham's problem: a cart turns round within x <= 1/9, with the least effort.
#include <iostream>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/optimal.hpp>
#include <smoothdae/optimal/ipopt.hpp>

int main() {
  namespace optimal = smoothdae::optimal;
  using optimal::Bounds;
  const auto motion = [](double /*t*/, auto y, auto u, auto f) {
    f[0] = y[1];
    f[1] = u[0];
  };
  const auto effort = [](double /*t*/, auto /*y*/, auto /*yp*/, auto u, auto f) {
    f[0] = u[0] * u[0] / 2;
  };
  const optimal::Problem problem{
      .model = {.explicit_form = smoothdae::explicit_form_of(motion),
                .y0 = {0, 1},
                .parameters = {0}},
      .stages = {{.duration = 1, .intervals = 12}},
      .controls = {{.index = 0, .degree = 1, .continuous = true}},
      .objectives = {{.integrand = smoothdae::functions_of(1, effort)}},
      .constraints = {
          {.states = {0}, .bounds = Bounds::at_most(1.0 / 9), .where = optimal::AlongThePath()},
          {.states = {0}, .bounds = Bounds::equal_to(0)},
          {.states = {1}, .bounds = Bounds::equal_to(-1)}}};
  optimal::Options options;
  options.shooting = optimal::Shooting::multiple;
  options.trace = optimal::trace_to(std::cout);
  const optimal::Result result = optimal::solve(problem, optimal::Ipopt(), options);
  std::cout << result.report() << '\n';
  return result.ok() ? 0 : 1;
}
