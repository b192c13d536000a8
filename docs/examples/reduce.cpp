// A pendulum of index 3, as it stands in the textbook, for a quarter of its period.
#include <iostream>
#include <smoothdae/solver.hpp>
#include <smoothdae/structure.hpp>

int main() {
  const auto pendulum = [](auto /*t*/, auto y, auto yp, auto r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 1;
    r[4] = y[0] * y[0] + y[1] * y[1] - 1;
  };
  const smoothdae::Names names{{"x", "y", "u", "v", "tension"}, {"dx", "dy", "du", "dv", "rod"}};
  const auto reduced =
      smoothdae::structure::reduce({.y0 = {1, 0, 0, 0, 0}, .names = names}, pendulum);
  std::cout << reduced.analysis.report(names) << '\n';
  const smoothdae::Result result = smoothdae::solve(reduced.problem, {1.8540746773});
  if (!reduced.ok() || !result.ok()) {
    std::cerr << reduced.message << result.message << '\n';
    return 1;
  }
  std::cout << "tension at the bottom: " << result.last.y[4] << '\n';
}
