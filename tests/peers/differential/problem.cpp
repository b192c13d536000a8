#include "problem.hpp"

#include <cmath>
#include <cstdlib>

namespace smoothdae::peers {
namespace {

constexpr double coupling = 0.2;
constexpr double cubic = 0.02;

double rate(const Problem& problem, int i) {
  return problem.direction * (problem.kind == Kind::stiff && i % 2 == 1 ? 1000 : 2);
}

double pull(double y) {
  return y + cubic * y * y * y;
}

}  // namespace

// The first component is monotonic, so it meets a level once. No component comes near zero.
double Problem::solution(int i, double t) const {
  const double elapsed = t - start;
  return i == 0 ? 2 * std::exp(elapsed / 2) : sign(i) * (2 + std::sin(elapsed + i));
}

double Problem::slope(int i, double t) const {
  const double elapsed = t - start;
  return i == 0 ? std::exp(elapsed / 2) : sign(i) * std::cos(elapsed + i);
}

void Problem::residual(double t, const double* y, const double* yp, double* delta) const {
  double previous_offset = 0;
  for (int i = 0; i < size; ++i) {
    const double exact = solution(i, t);
    const double offset = y[i] - exact;
    delta[i] = rate(*this, i) * (pull(y[i]) - pull(exact) + coupling * previous_offset);
    delta[i] += is_algebraic(i) ? 0 : yp[i] - slope(i, t);
    if (i > 0) {
      delta[i - 1] -= rate(*this, i - 1) * coupling * offset;
    }
    previous_offset = offset;
  }
}

double Problem::matrix(int i, int j, const double* y, double cj) const {
  if (i == j) {
    return rate(*this, i) * (1 + 3 * cubic * y[i] * y[i]) + (is_algebraic(i) ? 0 : cj);
  }
  return std::abs(i - j) == 1 ? rate(*this, i) * coupling * (i - j) : 0;
}

double Problem::root_function(const Root& root, double t, const double* y) const {
  if (root.form == Root::Form::always_zero) {
    return 0;
  }
  return root.sign * (root.form == Root::Form::of_time ? t - root.t : y[0] - solution(0, root.t));
}

}  // namespace smoothdae::peers
