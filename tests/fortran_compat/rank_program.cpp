#include "fortran_compat/rank_program.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "fortran_compat/sparse_run_time/vectors.h"

namespace smoothdae::test {
namespace {

constexpr std::size_t ny = RankProgram::ny;
constexpr std::size_t np = RankProgram::np;
constexpr std::size_t ns = RankProgram::ns;
constexpr std::array<double, np> parameters = {2, 0.5, 1.5, 3, 0.75};
using Block = std::array<double, ny>;

void tangent(const double* y, const double* p, const double* gy, const double* gyp,
             const double* gp, double* g) {
  g[0] = gyp[0] + p[0] * gy[0] + gp[0] * y[0];
  g[1] = gyp[1] + p[1] * gy[1] + gp[1] * y[1];
  g[2] = gy[2] - p[2] * (gy[0] * y[1] + y[0] * gy[1]) - gp[2] * y[0] * y[1];
  g[3] = gyp[3] - p[2] * gy[0] - gp[2] * y[0];
}

void res(const double*, const double* y, const double* yp, const double*, double* delta, int*,
         RankProgram* program, int*, const double* p) {
  delta[0] = yp[0] + p[0] * y[0];
  delta[1] = yp[1] + p[1] * y[1];
  delta[2] = y[2] - p[2] * y[0] * y[1];
  delta[3] = yp[3] - p[2] * y[0];
  for (std::size_t k = 1; program->info(20) == 2 && k < program->blocks.size(); ++k) {
    std::array<double, np> gp{};
    gp[program->blocks[k] - 1] = 1;
    tangent(y, p, y + k * ny, yp + k * ny, gp.data(), delta + k * ny);
  }
}

void vector_g_res(const double*, const double* y, const double* gy, const double*,
                  const double* gyp, const double*, double*, double* gdelta, int*, RankProgram*,
                  int*, const double* p, const double* gp) {
  tangent(y, p, gy, gyp, gp, gdelta);
}

void sparse_g_res(const double*, const double* y, const int* hy, const double*, const int* hyp,
                  const double*, double*, int* hdelta, int*, RankProgram*, int*, const double* p,
                  const int* hp) {
  std::array<int, 2 * ny + ns> seeds{};
  std::copy_n(hp, ns, std::copy_n(hyp, ny, std::copy_n(hy, ny, seeds.begin())));
  std::for_each(hdelta, hdelta + ny, [](int& handle) { spzero_(&handle); });
  for (std::size_t j = 0; j < seeds.size(); ++j) {
    std::array<double, seeds.size()> unit{};
    unit[j] = 1;
    Block column{};
    tangent(y, p, unit.data(), &unit[ny], &unit[2 * ny], column.data());
    for (std::size_t i = 0; i < ny; ++i) {
      spaxpy_(&column[i], &seeds[j], &hdelta[i]);
    }
  }
}

void call_solver(Caller& caller, double t_out) {
  enter(ddaspk_, caller, t_out, external(res), nullptr, external(call_psol),
        static_cast<RankProgram&>(caller).senpar.data(),
        caller.info(20) == 5 ? external(sparse_g_res) : external(vector_g_res));
}

}  // namespace

RankProgram::RankProgram(int form, int rank, int ranks)
    : Caller(Caller::chain((np + 1) * ny)), senpar{parameters[0], parameters[1], parameters[2]} {
  for (int k = rank + 1; k <= static_cast<int>(np); k += ranks) {
    blocks.push_back(static_cast<std::size_t>(k));
  }
  entry = call_solver;
  fill_all_blocks();
  rtol = atol = {1e-8};
  info(19) = np;
  info(20) = form;
  info(22) = ns;
  info(25) = info(28) = 1;
  info(26) = rank;
  info(27) = ranks;
  rwork(17) = 0;
  iwork(27) = iwork(28) = 0;
  psol = [](const KrylovPoint& at, double* b) {
    b[0] /= at.cj + parameters[0];
    b[1] /= at.cj + parameters[1];
    return 0;
  };
}

// Derivatives come from a step along the imaginary axis, and are exact to round-off.
Block RankProgram::exact(std::size_t k, double time, bool derivative) {
  constexpr double tiny = 1e-30;
  std::array<std::complex<double>, np> p;
  for (std::size_t j = 0; j < np; ++j) {
    p[j] = {parameters[j], j + 1 == k ? tiny : 0};
  }
  const auto u = p[3] * std::exp(-p[0] * time);
  const auto v = p[4] * std::exp(-p[1] * time);
  const auto z = p[2] * u * v;
  Block block{};
  std::ranges::transform(derivative ? std::array{-p[0] * u, -p[1] * v, -(p[0] + p[1]) * z, p[2] * u}
                                    : std::array{u, v, z, p[2] * (p[3] - u) / p[0]},
                         block.begin(),
                         [=](auto value) { return k == 0 ? value.real() : value.imag() / tiny; });
  return block;
}

void RankProgram::fill_all_blocks() {
  for (std::size_t k = 0; k <= np; ++k) {
    std::ranges::copy(exact(k, t), &y[k * ny]);
    std::ranges::copy(exact(k, t, true), &yp[k * ny]);
  }
}

void RankProgram::ask_for_initial_values() {
  mask({1, 1, -1, 1});
  info(16) = 0;
  info(11) = 1;
  std::ranges::fill(yp, 0);
  for (std::size_t k = 0; k <= np; ++k) {
    y[k * ny + 2] = 5;
  }
}

double RankProgram::error() const {
  double largest = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const Block values = exact(blocks[k], t);
    for (std::size_t i = 0; i < ny; ++i) {
      const double error = std::abs(y[k * ny + i] - values[i]) / (1 + std::abs(values[i]));
      largest = std::isnan(error) ? error : std::max(largest, error);
    }
  }
  return largest;
}

}  // namespace smoothdae::test
