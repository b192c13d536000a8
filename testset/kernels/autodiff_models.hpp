// The right-hand sides on which number types are compared, written for any scalar.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

namespace smoothdae::kernels {

/// The test set's pollu, with its rate constants as parameters: nothing but sums and products.
struct Pollu {
  static constexpr std::size_t size = 20;
  static constexpr std::size_t parameters = 25;

  template <class T>
  void operator()(double /*t*/, std::span<const T> y, std::span<const T> k, std::span<T> f) const {
    const std::array<T, parameters> r{
        k[0] * y[0],         k[1] * y[1] * y[3],  k[2] * y[4] * y[1],  k[3] * y[6],
        k[4] * y[6],         k[5] * y[6] * y[5],  k[6] * y[8],         k[7] * y[8] * y[5],
        k[8] * y[10] * y[1], k[9] * y[10] * y[0], k[10] * y[12],       k[11] * y[9] * y[1],
        k[12] * y[13],       k[13] * y[0] * y[5], k[14] * y[2],        k[15] * y[3],
        k[16] * y[3],        k[17] * y[15],       k[18] * y[15],       k[19] * y[16] * y[5],
        k[20] * y[18],       k[21] * y[18],       k[22] * y[0] * y[3], k[23] * y[18] * y[0],
        k[24] * y[19]};
    f[0] = r[1] + r[2] + r[8] + r[10] + r[11] + r[21] + r[24] - r[0] - r[9] - r[13] - r[22] - r[23];
    f[1] = r[0] + r[20] - r[1] - r[2] - r[8] - r[11];
    f[2] = r[0] + r[16] + r[18] + r[21] - r[14];
    f[3] = r[14] - r[1] - r[15] - r[16] - r[22];
    f[4] = 2.0 * r[3] + r[5] + r[6] + r[12] + r[19] - r[2];
    f[5] = r[2] + 2.0 * r[17] - r[5] - r[7] - r[13] - r[19];
    f[6] = r[12] - r[3] - r[4] - r[5];
    f[7] = r[3] + r[4] + r[5] + r[6];
    f[8] = -r[6] - r[7];
    f[9] = r[6] + r[8] - r[11];
    f[10] = r[7] + r[10] - r[8] - r[9];
    f[11] = r[8];
    f[12] = r[9] - r[10];
    f[13] = r[11] - r[12];
    f[14] = r[13];
    f[15] = r[15] - r[17] - r[18];
    f[16] = -r[19];
    f[17] = r[19];
    f[18] = r[22] + r[24] - r[20] - r[21] - r[23];
    f[19] = r[23] - r[24];
  }
};

/// A chain of stirred tanks, each with a concentration and a temperature, and with an Arrhenius
/// rate of broken order: most of its time goes to the functions of <cmath>.
struct Tanks {
  static constexpr std::size_t size = 20;
  static constexpr std::size_t parameters = 25;

  template <class T>
  void operator()(double /*t*/, std::span<const T> y, std::span<const T> p, std::span<T> f) const {
    using std::exp, std::log, std::pow, std::sin, std::sqrt;
    for (std::size_t i = 0; i < size; i += 2) {
      const std::size_t upstream = (i + size - 2) % size;
      const T rate = p[i] * exp(-p[i + 1] / y[i + 1]) * pow(y[i], 1.5);
      const T flow = p[20] * sqrt(y[upstream + 1]);
      f[i] = flow * (y[upstream] - y[i]) - rate;
      f[i + 1] = p[21] * rate - p[22] * log(y[i + 1] / p[23]) + sin(p[24] * y[i]);
    }
  }
};

}  // namespace smoothdae::kernels
