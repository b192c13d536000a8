#include "fortran_compat/adjoint/program.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fortran_compat/caller.hpp"
#include "fortran_compat/sparse_run_time/vectors.h"

namespace smoothdae::test {

extern "C" {
External ddaspkadjoint_, ddresad_, ad_djacilu_, djacilu_, dpsolilu_, dspsetup_;
}

namespace {

using std::size_t;
using Matrix = std::vector<std::vector<double>>;
constexpr double tiny = 1e-100;

// RPAR: two entries for the preconditioner, and then the program.
struct Rpar {
  std::array<double, 2> of_the_preconditioner;
  Program& program;
};

template <class... Arguments>
void invoke(External* routine, Arguments... arguments) {
  reinterpret_cast<void (*)(Arguments...)>(routine)(arguments...);
}

int note(Program& c, const std::string& routine, double t, double cj) {
  ++c.calls[routine];
  return c.watch ? c.watch(routine, t, cj) : 0;
}

size_t order(const Program& c) {
  return c.neq - static_cast<size_t>(c.example.quadratures);
}

size_t stored(const Program& c) {
  return static_cast<size_t>(c.example.stored);
}

// CJ for an entry of IEOPT that has index 2.
double scale(Program& c, size_t entry, double cj) {
  return c.infob(5) == 1 && c.example.ieopt[entry] == -2 ? cj : 1;
}

Numbers parameters(const Program& c) {
  return {c.example.p.begin(), c.example.p.end()};
}

// [dF/dy dF/dy' dF/dp], with the constraints scaled as by RES.
Matrix jacobian(Program& c, const double* y, const double* yp, double cj) {
  Matrix a(c.neq);
  std::array point = {Numbers(y, y + c.neq), Numbers(yp, yp + c.neq), parameters(c)};
  for (Numbers& part : point) {
    for (auto& entry : part) {
      entry.imag(tiny);
      const Numbers f = c.example.residual(point[0], point[1], point[2]);
      entry.imag(0);
      for (size_t i = 0; i < c.neq; ++i) {
        a[i].push_back(scale(c, i, cj) * f[i].imag() / tiny);
      }
    }
  }
  return a;
}

double& entry_of(Program& c, double* pd, size_t i, size_t j, bool transposed) {
  if (c.info(6) == 0) {
    return pd[i + j * order(c)];
  }
  const auto lower = static_cast<size_t>(c.iwork(transposed ? 2 : 1));
  const auto upper = static_cast<size_t>(c.iwork(transposed ? 1 : 2));
  return pd[lower + upper + i - j + j * (2 * lower + upper + 1)];
}

void res(const double* t, const double* y, const double* yp, const double* cj, double* delta,
         int* ires, Rpar* r) {
  Program& c = r->program;
  const Numbers f = c.example.residual({y, y + c.neq}, {yp, yp + c.neq}, parameters(c));
  for (size_t i = 0; i < c.neq; ++i) {
    delta[i] = scale(c, i, *cj) * f[i].real();
  }
  *ires = note(c, "RES", *t, *cj);
}

template <bool transposed>
void jac(const double* t, const double* y, const double* yp, double* pd, const double* cj,
         Rpar* r) {
  Program& c = r->program;
  note(c, transposed ? "ADJAC" : "JAC", *t, *cj);
  const Matrix a = jacobian(c, y, yp, transposed ? 1 : *cj);
  for (size_t i = 0; i < order(c); ++i) {
    for (size_t j = 0; j < order(c); ++j) {
      const double value = a[i][j] + *cj * a[i][c.neq + j];
      if (value != 0 && transposed) {
        entry_of(c, pd, j, i, true) = scale(c, c.neq + j, *cj) * value;
      } else if (value != 0) {
        entry_of(c, pd, i, j, false) = value;
      }
    }
  }
}

template <bool backward>
void sparse_jac(const double* t, const double* y, int* hy, const double* yp, int* hyp,
                const double* cj, double* /*delta*/, int* hdelta, int* /*ires*/, Rpar* r) {
  Program& c = r->program;
  note(c, backward ? "ADJAC" : "JAC", *t, *cj);
  const Matrix a = jacobian(c, y, yp, *cj);
  for (size_t i = 0; i < order(c); ++i) {
    spzero_(&hdelta[i]);
    for (size_t j = 0; j < 2 * c.neq; ++j) {
      if (a[i][j] != 0) {
        spaxpy_(&a[i][j], j < c.neq ? &hy[j] : &hyp[j - c.neq], &hdelta[i]);
      }
    }
  }
}

template <bool backward>
void seeded_jac(const int* width, const double* t, const double* y, const double* gy,
                const double* yp, const double* gyp, const double* cj, double* /*delta*/,
                double* gdelta, int* /*ires*/, Rpar* r) {
  Program& c = r->program;
  note(c, backward ? "ADJAC" : "JAC", *t, *cj);
  const Matrix a = jacobian(c, y, yp, *cj);
  const auto w = static_cast<size_t>(*width);
  for (size_t i = 0; i < order(c); ++i) {
    for (size_t j = 0; j < c.neq; ++j) {
      for (size_t k = 0; k < w; ++k) {
        gdelta[k + i * w] += a[i][j] * gy[k + j * w] + a[i][c.neq + j] * gyp[k + j * w];
      }
    }
  }
}

// sum += v^T a, for `count` columns from `first` on.
void pull_back(const Program& c, const Matrix& a, double* v, int ires, size_t first, size_t count,
               double* sum) {
  if (c.style == Style::assigns_all_rows) {
    std::fill_n(sum, count, 0.0);
  }
  for (size_t i = 0; i < c.neq; ++i) {
    if (c.style == Style::adds && (i >= order(c)) != (ires == 3)) {
      continue;
    }
    for (size_t j = 0; j < count; ++j) {
      sum[j] += v[i] * a[i][first + j];
    }
    v[i] = c.style == Style::consumes_its_seed ? 0 : v[i];
  }
}

void res_ady(const double* t, const double* y, double* ady, const double* yp, const double* cj,
             double* /*delta*/, double* v, int* ires, Rpar* r) {
  Program& c = r->program;
  pull_back(c, jacobian(c, y, yp, *cj), v, *ires, 0, c.neq, ady);
  *ires = note(c, "RES_ADY", *t, *cj);
}

void res_adyp(const double* t, const double* y, const double* yp, double* adyp, const double* cj,
              double* /*delta*/, double* v, int* ires, Rpar* r) {
  Program& c = r->program;
  pull_back(c, jacobian(c, y, yp, *cj), v, *ires, c.neq, c.neq, adyp);
  *ires = note(c, "RES_ADYP", *t, *cj);
}

void res_adp(const double* t, const double* y, const double* yp, const double* cj,
             double* /*delta*/, double* v, int* ires, Rpar* r, int* /*ipar*/, double* /*senpar*/,
             double* adp) {
  Program& c = r->program;
  pull_back(c, jacobian(c, y, yp, *cj), v, *ires, 2 * c.neq, stored(c), adp);
  *ires = note(c, "RES_ADP", *t, *cj);
}

// The examples' mass matrices are linear in y, so a whole step along y' gives their rates.
void adres(const double* t, const double* ady, const double* adyp, const double* cj, double* delta,
           int* ires, Rpar* r, int* /*ipar*/, double* /*senpar*/, const double* yf) {
  Program& c = r->program;
  const double* const yp = yf + c.block();
  std::vector<double> later(c.neq);
  std::transform(yf, yf + c.neq, yp, later.begin(), std::plus());
  const Matrix a = jacobian(c, yf, yp, 1);
  const Matrix ahead = jacobian(c, later.data(), yp, 1);
  for (size_t j = 0; *ires == 0 && j < order(c); ++j) {
    delta[j] = 0;
    for (size_t i = 0, m = c.neq + j; i < c.neq; ++i) {
      const double rate = c.infob(3) % 4 == 3 ? ahead[i][m] - a[i][m] : 0;
      delta[j] += scale(c, m, *cj) * (a[i][m] * adyp[i] + (a[i][j] - rate) * ady[i]);
    }
  }
  for (size_t j = order(c); *ires == 3 && j < c.block(); ++j) {
    delta[j] = adyp[j];
    for (size_t i = 0; j >= c.neq && i < c.neq; ++i) {
      delta[j] -= ady[i] * a[i][c.neq + j];
    }
  }
  *ires = note(c, "ADRES", *t, *cj);
}

// The objectives, whose imaginary parts over `tiny` are their derivatives along dy and dp.
template <class Direction>
Numbers objectives_along(const Program& c, const double* y, Direction direction) {
  Numbers values(y, y + c.neq);
  Numbers p = parameters(c);
  for (size_t j = 0; j < c.neq + stored(c); ++j) {
    (j < c.neq ? values[j] : p[j - c.neq]).imag(tiny * direction(j));
  }
  return c.example.objectives(values, p);
}

void qres(const double* t, const double* y, const double* /*yp*/, double* q, const int* ires,
          Rpar* r) {
  Program& c = r->program;
  note(c, "QRES", *t, 1);
  for (size_t column = 0; column <= (*ires == 1 ? c.neq + stored(c) : 0); ++column) {
    for (const auto g : objectives_along(c, y, [=](size_t j) { return j + 1 == column ? 1 : 0; })) {
      *q++ = column == 0 ? g.real() : g.imag() / tiny;
    }
  }
}

void seeded_qres(const int* width, const double* t, const double* y, const double* gy,
                 const double* /*yp*/, double* q, double* gq, int* /*ires*/, Rpar* r, int* /*ipar*/,
                 double* /*senpar*/, const double* gp) {
  Program& c = r->program;
  note(c, "QRES", *t, 1);
  const auto w = static_cast<size_t>(*width);
  for (size_t d = 0; d < w; ++d) {
    const Numbers g = objectives_along(
        c, y, [&](size_t j) { return j < c.neq ? gy[d + j * w] : gp[d + (j - c.neq) * w]; });
    for (size_t k = 0; k < g.size(); ++k) {
      q[k] = g[k].real();
      gq[d + k * w] = g[k].imag() / tiny;
    }
  }
}

void adinit(const double* t, const int* neqad, const int* /*nq*/, double* /*y*/, double* /*yp*/,
            double* ady, double* adyp, double* /*qsen*/, Rpar* r) {
  note(r->program, "ADINIT", *t, 1);
  std::copy_n(r->program.final_adjoint.begin(), *neqad, ady);
  std::fill_n(adyp, *neqad, 0.0);
}

void krylov_adjac(External* user_adres, int* ires, int* n, double* t, double* ady, double* adyp,
                  double* rewt, double* savr, double* wk, double* h, double* cj, double* wp,
                  int* iwp, int* ier, Rpar* r, int* ipar, double* senpar, double* adi, int* isenfo,
                  double* senwrk, int* isenwk, External* by_y, External* by_p) {
  Program& c = r->program;
  int nb = *n + isenfo[9];
  std::vector<double> found(c.block());
  std::vector<double> wanted(c.block());
  for (int rows = 0; c.checks_ddresad && rows <= 3; rows += 3) {
    int flag = rows;
    invoke(ddresad_, t, ady, adyp, cj, found.data(), &flag, r, ipar, senpar, user_adres, &nb,
           isenfo, senwrk, isenwk, by_y, by_p, adi);
    flag = rows;
    adres(t, ady, adyp, cj, wanted.data(), &flag, r, ipar, senpar, adi);
  }
  for (size_t j = 0; c.checks_ddresad && j < c.block(); ++j) {
    EXPECT_EQ(nb, c.block());
    EXPECT_NEAR(found[j], wanted[j], 1e-12 * (1 + *cj) * (1 + std::abs(adyp[j])));
    EXPECT_TRUE(j >= order(c) || savr[j] == found[j]);
  }
  invoke(ad_djacilu_, user_adres, ires, n, t, ady, adyp, rewt, savr, wk, h, cj, wp, iwp, ier, r,
         ipar, senpar, adi, isenfo, senwrk, isenwk, by_y, by_p);
  *ier += note(c, "ADJAC", *t, *cj);
}

void psol(int* n, double* t, double* y, double* yp, double* savr, double* wk, double* cj,
          double* wght, double* wp, int* iwp, double* b, double* eplin, int* ier, Rpar* r,
          int* ipar) {
  if (r->program.info(15) == 1) {
    invoke(dpsolilu_, n, t, y, yp, savr, wk, cj, wght, wp, iwp, b, eplin, ier, r, ipar);
  }
  *ier = note(r->program, r->program.calls.contains("QRES") ? "backward PSOL" : "PSOL", *t, *eplin);
}

template <bool backward>
External* jacobian_routine(Program& c) {
  if (c.info(12) == 1) {
    return backward ? external(krylov_adjac) : djacilu_;
  }
  const std::array<External*, 4> forms = {nullptr, external(jac<backward>),
                                          external(sparse_jac<backward>),
                                          external(seeded_jac<backward>)};
  return forms.at(static_cast<size_t>(c.info(5)));
}

}  // namespace

Program::Program(Example given, double tolerance)
    : example(std::move(given)),
      neq(example.ieopt.size() / 2),
      nq(static_cast<int>(example.truth.size())),
      rtol{tolerance},
      atol{tolerance},
      rtolb(40, -1),
      atolb(40, -1),
      results(100, std::nan("")),
      ady(40, std::nan("")),
      adyp(40, std::nan("")),
      reals(3000, std::nan("")),
      integers(1000, -77) {
  for (size_t block = 0; block <= example.p.size(); ++block) {
    Numbers p = parameters(*this);
    p[block == 0 ? 0 : block - 1].imag(tiny);
    const Numbers start = example.start(p);
    for (size_t i = 0; i < neq; ++i) {
      y.push_back(block == 0 ? start[i].real() : start[i].imag() / tiny);
      yp.push_back(start[neq + i].real());
    }
  }
  yp.resize(neq);
  std::copy_n(&example.ieopt[neq], neq, &iwork(41));
  info(16) = example.index == 2 ? 1 : 0;
  info(19) = static_cast<int>(example.p.size());
  info(20) = 2;
  info(22) = example.stored;
  info(28) = example.quadratures;
  infob_entries = {0, example.index, example.form, 0, example.index == 2 ? 1 : 0, 1};
}

size_t Program::block() const {
  return neq + (infob_entries[3] == 0 ? stored(*this) : 0);
}

double Program::qsen(size_t k, size_t column) const {
  return results.at(k + column * static_cast<size_t>(nq));
}

double Program::error() const {
  double largest = 0;
  for (size_t k = 0; k < example.truth.size(); ++k) {
    for (size_t j = 0; j < example.truth[k].size(); ++j) {
      const double truth = example.truth[k][j];
      const double error = std::abs(qsen(k, j == 0 ? 0 : neq + j) - truth) / (1 + std::abs(truth));
      largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    }
  }
  return largest;
}

void Program::use_band(int lower, int upper) {
  info(6) = 1;
  iwork(1) = lower;
  iwork(2) = upper;
}

void Program::use_krylov() {
  info(12) = 1;
  info(15) = 1;
  ipar = {5, 5, 6, 6, 2, 6, 0, 1, 2};
  Rpar rpar{{0, 0.5}, *this};
  int n = static_cast<int>(order(*this));
  int ierr = 0;
  invoke(dspsetup_, &n, &lrw, &liw, &rpar, ipar.data(), &ierr, &iwork(27), &iwork(28));
  EXPECT_EQ(ierr, 0);
}

// Whatever the options do not call for is null.
int Program::call() {
  Rpar rpar{{0, 0.5}, *this};
  int size = static_cast<int>(neq);
  int neqad = nq * static_cast<int>(block()) + neqad_error;
  const int form = infob(3) % 4;
  External* const none = nullptr;
  External* const mass = form == 0 ? none : external(res_adyp);
  const bool by_p = example.stored > 0 && (form != 3 || infob(4) == 1);
  invoke(
      ddaspkadjoint_, external(res), &size, &t, y.data(), yp.data(), &tout, &tfinal,
      info_entries.data(), rtol.data(), atol.data(), &idid, reals.data(), &lrw, integers.data(),
      &liw, &rpar, ipar.data(), jacobian_routine<false>(*this),
      info(12) == 1 ? external(psol) : none, example.p.data(), form == 3 ? external(adres) : mass,
      &nq, info(20) >= 3 ? external(seeded_qres) : external(qres), results.data(),
      infob_entries.data(), rtolb.data(), atolb.data(), none, jacobian_routine<true>(*this),
      example.ieopt.data(), by_p ? external(res_adp) : none, form == 3 ? none : external(res_ady),
      &neqad, info(3) > 0 ? ady.data() : nullptr, info(3) > 0 ? adyp.data() : nullptr, none, none,
      infob(2) == 3 ? external(adinit) : none, none, none, none);
  return idid;
}

}  // namespace smoothdae::test
