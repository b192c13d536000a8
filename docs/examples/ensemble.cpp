// y' = -p y for a thousand values of p, on all processors.
#include <iostream>
#include <smoothdae/smoothdae.hpp>
#include <vector>

int main() {
  const auto decay = [](double /*t*/, auto y, auto yp, auto p, smoothdae::Vector r) {
    r[0] = yp[0] + p[0] * y[0];
  };
  const smoothdae::Problem problem{.residual = decay, .y0 = {1}, .yp0 = {-1}, .parameters = {1}};
  std::vector<smoothdae::Member> members;
  for (int i = 1; i <= 1000; ++i) {
    const double rate = i / 250.0;
    members.push_back({.parameters = {rate}, .yp0 = {-rate}});
  }
  const std::vector<smoothdae::Result> results = smoothdae::solve_ensemble(problem, members, {1});
  for (std::size_t i = 249; i < results.size(); i += 250) {
    if (!results[i].ok()) {
      std::cerr << results[i].message << '\n';
      return 1;
    }
    std::cout << "p = " << members[i].parameters[0] << ": y(1) = " << results[i].last.y[0] << '\n';
  }
}
