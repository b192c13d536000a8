// Small models with closed forms, and data for them.
#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/smoothdae.hpp>
#include <vector>

namespace fit_fixtures {

using namespace smoothdae;

inline const double gap = std::nan("");

// y = y0 exp(-k t)
inline Problem decay(double k, double y0 = 1) {
  const auto f = [](double /*t*/, auto y, auto p, auto out) { out[0] = -p[0] * y[0]; };
  return {.explicit_form = explicit_form_of(f), .y0 = {y0}, .parameters = {k}};
}

// A -> B -> C
inline Problem chain(double first, double second) {
  const auto f = [](double /*t*/, auto y, auto k, auto out) {
    out[0] = -k[0] * y[0];
    out[1] = k[0] * y[0] - k[1] * y[1];
  };
  return {.explicit_form = explicit_form_of(f), .y0 = {1, 0}, .parameters = {first, second}};
}

inline double middle_of_the_chain(double t) {
  return 0.7 / (0.2 - 0.7) * (std::exp(-0.7 * t) - std::exp(-0.2 * t));
}

// y = p0 + p1 t, as a DAE whose given values are not consistent.
inline Problem line() {
  const auto residual = [](double t, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector r) {
    r[0] = y[0] - p[0] - p[1] * t;
  };
  return {.residual = residual, .y0 = {7}, .parameters = {0, 0}};
}

// At `count` even times up to `end`, with normal noise of that size.
inline Series sampled(const std::function<double(double)>& curve, int count, double end,
                      double noise = 0, unsigned seed = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<> normal;
  Series series;
  for (int i = 1; i <= count; ++i) {
    series.times.push_back(end * i / count);
    series.values.push_back(curve(series.times.back()) + noise * normal(random));
  }
  return series;
}

inline Series decayed(double k, double y0 = 1, double noise = 0, unsigned seed = 1) {
  return sampled([=](double t) { return y0 * std::exp(-k * t); }, 10, 5, noise, seed);
}

inline std::vector<FitParameter> first_parameters(std::size_t count, bool logarithmic) {
  std::vector<FitParameter> all;
  all.reserve(count);
  for (std::size_t j = 0; j < count; ++j) {
    all.push_back({.index = j, .logarithmic = logarithmic});
  }
  return all;
}

}  // namespace fit_fixtures
