// How a step-size filter responds in closed loop, if the error estimate is r = phi h^k.
//
// With P(q) = beta0 q^2 + beta1 q + beta2 and Q(q) = q^2 + alpha0 q + alpha1, Soderlind's transfer
// functions from log phi are
//
//   to -k log h:  P / ((q - 1) Q + P),      to log r:  (q - 1) Q / ((q - 1) Q + P).
#pragma once

#include <complex>
#include <vector>

#include "smoothdae/controller.hpp"

namespace smoothdae::testset {

/// The magnitudes of the two transfer functions.
struct Response {
  double step = 0;
  double error = 0;
};

/// At q = exp(i frequency), in radians per step: 0 is a constant, and pi alternates in sign.
Response frequency_response(const Filter& filter, double frequency);

/// One for each error that the filter takes in, the largest in magnitude first.
std::vector<std::complex<double>> closed_loop_poles(const Filter& filter);

}  // namespace smoothdae::testset
