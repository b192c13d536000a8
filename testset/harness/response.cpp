#include "harness/response.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>

namespace smoothdae::testset {
namespace {

using Complex = std::complex<double>;
using Polynomial = std::vector<double>;  // The highest power first.

constexpr double round_off = 1e-14;

Complex evaluate(const Polynomial& polynomial, Complex q) {
  Complex value = 0;
  for (const double coefficient : polynomial) {
    value = value * q + coefficient;
  }
  return value;
}

// (q - 1) Q + P.
Polynomial characteristic(const Filter& filter) {
  const auto& [beta, alpha] = filter;
  return {1, alpha[0] - 1 + beta[0], alpha[1] - alpha[0] + beta[1], beta[2] - alpha[1]};
}

std::size_t order_of_dynamics(const Filter& filter) {
  if (filter.beta[2] != 0 || filter.alpha[1] != 0) {
    return 3;
  }
  return filter.beta[1] != 0 || filter.alpha[0] != 0 ? 2 : 1;
}

// Weierstrass's simultaneous iteration, for a polynomial with a leading 1.
std::vector<Complex> roots_of(const Polynomial& polynomial) {
  std::vector<Complex> roots;
  while (roots.size() + 1 < polynomial.size()) {
    roots.push_back(std::polar(0.9, 0.4 + 2 * static_cast<double>(roots.size())));
  }
  for (int iteration = 0; iteration < 200; ++iteration) {
    for (Complex& root : roots) {
      Complex product = 1;
      for (const Complex other : roots) {
        product *= other == root ? 1 : root - other;
      }
      root -= evaluate(polynomial, root) / product;
    }
  }
  return roots;
}

// exp(i pi) is not exactly -1, which must not hide a zero there.
double magnitude(Complex value) {
  return std::abs(value) < round_off ? 0 : std::abs(value);
}

}  // namespace

Response frequency_response(const Filter& filter, double frequency) {
  const Complex q = std::polar(1.0, frequency);
  const Complex step =
      evaluate({filter.beta.begin(), filter.beta.end()}, q) / evaluate(characteristic(filter), q);
  return {.step = magnitude(step), .error = magnitude(1.0 - step)};
}

std::vector<Complex> closed_loop_poles(const Filter& filter) {
  // Poles at zero are often multiple, so they are taken out exactly.
  Polynomial polynomial = characteristic(filter);
  while (std::abs(polynomial.back()) < round_off) {
    polynomial.pop_back();
  }
  std::vector<Complex> poles = roots_of(polynomial);
  poles.resize(order_of_dynamics(filter));
  for (Complex& pole : poles) {
    if (std::abs(pole.imag()) < std::sqrt(round_off)) {
      pole.imag(0);
    }
  }
  std::ranges::sort(poles, std::greater(), [](Complex pole) { return std::abs(pole); });
  return poles;
}

}  // namespace smoothdae::testset
