#include "fortran_compat/caller.hpp"

#include <cstring>
#include <limits>
#include <utility>

namespace smoothdae::test {
namespace {

thread_local std::vector<Line> messages;

void call_krylov_jac(External* /*res*/, int* ires, const int* /*neq*/, const double* t,
                     const double* y, const double* yp, const double* rewt, const double* savr,
                     double* /*wk*/, const double* h, const double* cj, double* wp, int* iwp,
                     int* ier, Caller* caller) {
  *ier = caller->krylov_jac({{*t, y, yp, *cj}, rewt, savr, wp, iwp, *h}, *ires);
}

template <class T>
bool same_bits(const std::vector<T>& a, const std::vector<T>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(T)) == 0;
}

}  // namespace

void call_res(const double* t, const double* y, const double* yp, const double* cj, double* delta,
              int* ires, Caller* caller) {
  *ires = *ires == 0 ? caller->res({*t, y, yp, *cj}, delta) : -2;
}

void call_jac(const double* t, const double* y, const double* yp, double* pd, const double* cj,
              Caller* caller) {
  caller->jac({*t, y, yp, *cj}, pd);
}

void call_psol(const int* /*neq*/, const double* t, const double* y, const double* yp,
               const double* savr, double* /*wk*/, const double* cj, const double* wght, double* wp,
               int* iwp, double* b, const double* eplin, int* ier, Caller* caller) {
  *ier = caller->psol({{*t, y, yp, *cj}, wght, savr, wp, iwp, *eplin}, b);
}

External* jac_of(const Caller& caller) {
  if (caller.krylov_jac) {
    return external(call_krylov_jac);
  }
  return caller.jac ? external(call_jac) : nullptr;
}

void call_ddaspk(Caller& caller, double t_out) {
  enter(ddaspk_, caller, t_out, external(call_res), jac_of(caller),
        caller.psol ? external(call_psol) : nullptr);
}

extern "C" void xerrwd_(const char* text, const int* /*nmes*/, const int* number, const int* level,
                        const int* ni, const int* i1, const int* i2, const int* nr,
                        const double* r1, const double* r2, std::size_t length) {
  Line line{{text, length}, *number, *level, {*i1, *i2}, {*r1, *r2}};
  line.integers.resize(static_cast<std::size_t>(*ni));
  line.reals.resize(static_cast<std::size_t>(*nr));
  messages.push_back(line);
}

std::vector<Line> take_messages() {
  return std::exchange(messages, {});
}

std::string text_of(const std::vector<Line>& lines) {
  constexpr std::size_t tag_length = 8;
  std::string text;
  for (const Line& line : lines) {
    text += line.text.substr(tag_length, line.text.find_last_not_of(' ') + 1 - tag_length);
  }
  return text;
}

Caller::Caller(std::vector<double> y0, std::vector<double> yp0)
    : neq(static_cast<int>(y0.size())),
      y(std::move(y0)),
      yp(std::move(yp0)),
      lrw(300 + 30 * neq + neq * neq),
      liw(100 + 5 * neq),
      reals(static_cast<std::size_t>(lrw), std::numeric_limits<double>::quiet_NaN()),
      integers(static_cast<std::size_t>(liw), -777) {}

Caller Caller::decay() {
  Caller caller({1}, {-1});
  caller.res = [](const Point& at, double* delta) {
    delta[0] = at.yp[0] + at.y[0];
    return 0;
  };
  return caller;
}

Caller Caller::robertson() {
  Caller caller({1, 0, 0}, {-0.04, 0.04, 0});
  caller.res = [](const Point& at, double* delta) {
    const double* c = at.y;
    delta[0] = at.yp[0] + 0.04 * c[0] - 1e4 * c[1] * c[2];
    delta[1] = at.yp[1] - 0.04 * c[0] + 1e4 * c[1] * c[2] + 3e7 * c[1] * c[1];
    delta[2] = c[0] + c[1] + c[2] - 1;
    return 0;
  };
  return caller;
}

Caller Caller::chain(int size) {
  const std::vector<double> zeros(static_cast<std::size_t>(size));
  Caller caller(zeros, zeros);
  caller.y[0] = 1;
  caller.yp[0] = -1;
  caller.yp[1] = 1;
  caller.res = [size](const Point& at, double* delta) {
    for (int i = 0; i < size; ++i) {
      delta[i] = at.yp[i] + at.y[i] - (i > 0 ? at.y[i - 1] : 0);
    }
    return 0;
  };
  return caller;
}

void Caller::use_chain_jacobian() {
  info(5) = 1;
  const bool banded = info(6) == 1;
  const int diagonal = banded ? iwork(1) + iwork(2) : 0;
  const int next_diagonal = banded ? 2 * iwork(1) + iwork(2) + 1 : neq + 1;
  jac = [=, size = neq](const Point& at, double* pd) {
    for (int j = 0; j < size; ++j) {
      // Adding shows that PD was zero.
      pd[diagonal + j * next_diagonal] += at.cj + 1;
      if (j + 1 < size) {
        pd[diagonal + j * next_diagonal + 1] += -1;
      }
    }
  };
}

void Caller::use_chain_preconditioner() {
  info(12) = info(15) = 1;
  iwork(27) = 1;
  iwork(28) = 0;
  krylov_jac = [](const KrylovPoint& at, int& /*ires*/) {
    at.wp[0] = at.cj + 1;
    return 0;
  };
  psol = [size = neq](const KrylovPoint& at, double* b) {
    for (int i = 0; i < size; ++i) {
      b[i] /= at.wp[0];
    }
    return 0;
  };
}

int Caller::call(double t_out) {
  entry(*this, t_out);
  return idid;
}

int Caller::call_until(double t_out) {
  while (call(t_out) == -1 || idid == 1) {
    info(1) = 1;
  }
  return idid;
}

void Caller::set_band(int lower, int upper) {
  info(6) = 1;
  iwork(1) = lower;
  iwork(2) = upper;
}

void Caller::set_stop_time(double stop) {
  info(4) = 1;
  rwork(1) = stop;
}

void Caller::mask(const std::vector<int>& types) {
  info(16) = 1;
  std::size_t slot = 41;
  for (const int type : types) {
    iwork(slot++) = type;
  }
}

bool Caller::holds_the_same_as(const Caller& other) const {
  return t == other.t && idid == other.idid && same_bits(y, other.y) && same_bits(yp, other.yp) &&
         same_bits(reals, other.reals) && integers == other.integers;
}

}  // namespace smoothdae::test
