// Runs that fail or crawl, and what the solver says of them.
#include <cmath>
#include <iostream>
#include <smoothdae/smoothdae.hpp>

using smoothdae::ConstVector;
using smoothdae::Problem;
using smoothdae::Vector;

namespace {

// A capacitor, and a current that the law gives.
template <class Law>
Problem circuit(double current, Law law) {
  return {.residual =
              [=](double t, ConstVector y, ConstVector yp, Vector r) {
                r[0] = yp[0] - y[1];
                r[1] = law(t, y[0], y[1]);
              },
          .y0 = {1, current},
          .yp0 = {current, 0},
          .names = {{"charge", "current"}, {"balance", "law"}}};
}

void show(const Problem& problem, const smoothdae::Options& options = {}) {
  std::cout << smoothdae::solve(problem, {2}, options).message << "\n\n";
}

}  // namespace

int main() {
  show(circuit(0, [](double, double q, double i) { return i + q; }));
  show(circuit(0, [](double t, double, double i) { return i - (t > 1 ? 1 : 0); }));
  show(circuit(1, [](double, double q, double i) { return i - q * q; }));
  show(circuit(-1, [](double, double q, double i) { return i + 1 + 0 * std::log(q); }));
  show(circuit(0, [](double, double, double) { return 0.0; }));
  show(circuit(0, [](double t, double q, double) { return q - 1 - (t > 1 ? t - 1 : 0); }),
       {.atol = 1e-9});

  Problem problem = circuit(1, [](double t, double, double i) { return i - std::cos(100 * t); });
  std::cout << smoothdae::solve(problem, {2}, {.profile = true}).report() << "\n\n";

  problem.jacobian = [](double, ConstVector, ConstVector, double cj, smoothdae::MatrixView a) {
    a(0, 0) = cj;
    a(0, 1) = a(1, 1) = 1;
  };
  std::cout << smoothdae::check_jacobian(problem).message << '\n';
}
