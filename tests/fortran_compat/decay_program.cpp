#include "fortran_compat/decay_program.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

#include "fortran_compat/sparse_run_time/vectors.h"

namespace smoothdae::test {
namespace {

constexpr std::size_t ny = DecayProgram::ny;
constexpr std::size_t np = DecayProgram::np;
using Complex = std::complex<double>;
using Routine = DecayProgram::Routine;
using Block = std::array<double, ny>;

// Derivatives come from a step along the imaginary axis, and are exact to round-off.
constexpr double tiny = 1e-30;

template <class Number>
std::array<Number, ny> residual(const Number* y, const Number* yp, double cj, Number p) {
  return {yp[0] + p * y[0], y[1] - y[0] * y[0], yp[2] - y[0], cj * (y[3] - p * y[0])};
}

// The entries of the seeds lie `stride` apart.
Block tangent(const DecayProgram& at, double cj, const double* gy, const double* gyp, double gp,
              std::size_t stride = 1) {
  std::array<Complex, ny> y;
  std::array<Complex, ny> yp;
  for (std::size_t j = 0; j < ny; ++j) {
    y[j] = {at.y[j], tiny * gy[j * stride]};
    yp[j] = {at.yp[j], tiny * gyp[j * stride]};
  }
  Block result{};
  std::ranges::transform(residual(y.data(), yp.data(), cj, Complex(at.p, tiny * gp)),
                         result.begin(), [](Complex value) { return value.imag() / tiny; });
  return result;
}

// Only the rows that IRES asks for are of use. The others are spoiled.
void store(const Block& values, int ires, double* rows, std::size_t stride = 1) {
  for (std::size_t i = 0; i < ny; ++i) {
    const bool wanted = (i >= 2) == (ires == 3);
    rows[i * stride] = wanted ? values[i] : std::numeric_limits<double>::quiet_NaN();
  }
}

void report(DecayProgram* program, Routine routine, int* ires) {
  *ires = program->watch ? program->watch(routine, *ires) : *ires;
}

void res(const double* /*t*/, const double* y, const double* yp, const double* cj, double* delta,
         int* ires, DecayProgram* program, int* /*ipar*/, const double* senpar) {
  const bool all_blocks = program->info(20) == 2;
  std::fill_n(delta, all_blocks ? program->y.size() : ny, std::numeric_limits<double>::quiet_NaN());
  if (*ires != 1) {
    store(residual(y, yp, *cj, *senpar), *ires, delta);
    delta[0] += program->curvature * std::pow(*senpar - 2, 3);
  }
  for (std::size_t k = 1; all_blocks && *ires != 0 && k <= np; ++k) {
    store(tangent(*program, *cj, y + k * ny, yp + k * ny, k == 1 ? 1 : 0), *ires, delta + k * ny);
  }
  report(program, Routine::res, ires);
}

void matrix_g_res(const int* width, const double*, const double*, const double* gy, const double*,
                  const double* gyp, const double* cj, double*, double* gdelta, int* ires,
                  DecayProgram* program, int*, const double*, const double* gp) {
  const auto w = static_cast<std::size_t>(*width);
  for (std::size_t k = 0; k < w; ++k) {
    store(tangent(*program, *cj, gy + k, gyp + k, gp[k], w), *ires, gdelta + k, w);
  }
  report(program, Routine::g_res, ires);
}

void vector_g_res(const double*, const double*, const double* gy, const double*, const double* gyp,
                  const double* cj, double*, double* gdelta, int* ires, DecayProgram* program, int*,
                  const double*, const double* gp) {
  store(tangent(*program, *cj, gy, gyp, *gp), *ires, gdelta);
  report(program, Routine::g_res, ires);
}

void combine(const DecayProgram& at, double cj, int* hy, int* hyp, int hp, int* hdelta) {
  std::for_each(hdelta, hdelta + ny, [](int& handle) { spzero_(&handle); });
  for (std::size_t j = 0; j <= 2 * ny; ++j) {
    std::array<double, 2 * ny + 1> unit{};
    unit[j] = 1;
    const Block column = tangent(at, cj, unit.data(), unit.data() + ny, unit.back());
    int seed = j < ny ? hy[j] : hp;
    seed = ny <= j && j < 2 * ny ? hyp[j - ny] : seed;
    for (std::size_t i = 0; i < ny; ++i) {
      if (column[i] != 0 && seed != 0) {
        spaxpy_(&column[i], &seed, &hdelta[i]);
      }
    }
  }
}

void sparse_g_res(const double*, const double*, int* hy, const double*, int* hyp, const double* cj,
                  double*, int* hdelta, int* ires, DecayProgram* program, int*, const double*,
                  const int* hp) {
  combine(*program, *cj, hy, hyp, *hp, hdelta);
  report(program, Routine::g_res, ires);
}

void sparse_jac(const double*, const double*, int* hy, const double*, int* hyp, const double* cj,
                double*, int* hdelta, int* ires, DecayProgram* program) {
  combine(*program, *cj, hy, hyp, 0, hdelta);
  report(program, Routine::jac, ires);
}

void seeded_jac(const int* width, const double*, const double*, const double* gy, const double*,
                const double* gyp, const double* cj, double*, double* gdelta, int* ires,
                DecayProgram* program) {
  const auto w = static_cast<std::size_t>(*width);
  program->seeds.assign(gy, gy + w * ny);
  program->seeds.insert(program->seeds.end(), gyp, gyp + w * ny);
  for (std::size_t k = 0; k < w; ++k) {
    store(tangent(*program, *cj, gy + k, gyp + k, 0, w), *ires, gdelta + k, w);
  }
  report(program, Routine::jac, ires);
}

void call_solver(Caller& caller, double t_out) {
  const std::array<External*, 6> g_res = {nullptr,
                                          nullptr,
                                          nullptr,
                                          external(matrix_g_res),
                                          external(vector_g_res),
                                          external(sparse_g_res)};
  const std::array<External*, 4> jac = {jac_of(caller), jac_of(caller), external(sparse_jac),
                                        external(seeded_jac)};
  enter(ddaspk_, caller, t_out, external(res), jac.at(static_cast<std::size_t>(caller.info(5))),
        external(call_psol), &static_cast<DecayProgram&>(caller).p,
        g_res.at(static_cast<std::size_t>(caller.info(20)) % g_res.size()));
}

}  // namespace

DecayProgram::DecayProgram(int form, int spare)
    : Caller(Caller::chain(static_cast<int>((np + 1) * ny) + spare)) {
  entry = call_solver;
  std::ranges::copy(exact(0), y.begin());
  std::ranges::copy(exact(0, true), yp.begin());
  rtol = atol = {1e-8};
  info(19) = np;
  info(20) = form;
  info(22) = 1;
  info(25) = 1;
  info(28) = 2;
  rwork(17) = 0;
  iwork(27) = iwork(28) = 0;
  psol = [](const KrylovPoint& at, double* b) {
    b[0] /= at.cj + 2;
    return 0;
  };
}

std::array<double, (np + 1) * ny> DecayProgram::exact(double time, bool derivative) {
  std::array<double, (np + 1) * ny> values{};
  for (std::size_t k = 1; k <= np; ++k) {
    const Complex p(2, k == 1 ? tiny : 0);
    const Complex c(3, k == 2 ? tiny : 0);
    const Complex y = c * std::exp(-p * time);
    const std::array block = derivative ? std::array{-p * y, -2.0 * p * y * y, y, -p * p * y}
                                        : std::array{y, y * y, (c - y) / p, p * y};
    for (std::size_t i = 0; i < ny; ++i) {
      values[i] = block[i].real();
      values[k * ny + i] = block[i].imag() / tiny;
    }
  }
  return values;
}

double DecayProgram::error() const {
  const auto values = exact(t);
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double error = std::abs(y[i] - values[i]) / (1 + std::abs(values[i]));
    largest = std::isnan(error) ? error : std::max(largest, error);
  }
  return largest;
}

void DecayProgram::ask_for_initial_values() {
  mask({1, -1, 1, 1});
  info(16) = 0;
  info(11) = 1;
  for (std::size_t k = 0; k <= np; ++k) {
    y[k * ny + 1] = 5;
    yp[k * ny] = yp[k * ny + 2] = 0;
  }
}

}  // namespace smoothdae::test
