#include "fortran_compat/caller.hpp"

#include <cstring>
#include <limits>
#include <utility>

namespace smoothdae::test {
namespace {

thread_local std::vector<Line> messages;

// RPAR carries the caller. The further arguments of 3.1 are left undeclared, as old code does.
void call_res(const double* t, const double* y, const double* yp, const double* cj, double* delta,
              int* ires, Caller* caller) {
  *ires = *ires == 0 ? caller->res({*t, y, yp, *cj}, delta) : -2;
}

void call_jac(const double* t, const double* y, const double* yp, double* pd, const double* cj,
              Caller* caller) {
  caller->jac({*t, y, yp, *cj}, pd);
}

template <class T>
bool same_bits(const std::vector<T>& a, const std::vector<T>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(T)) == 0;
}

}  // namespace

using Res = decltype(call_res);
using Jac = decltype(call_jac);

extern "C" void ddaspk_(Res* res, int* neq, double* t, double* y, double* yp, double* tout,
                        int* info, double* rtol, double* atol, int* idid, double* rwork, int* lrw,
                        int* iwork, int* liw, Caller* rpar, int* ipar, Jac* jac, int* psol);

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

int Caller::call(double t_out) {
  ddaspk_(call_res, &neq, &t, y.data(), yp.data(), &t_out, info_entries.data(), rtol.data(),
          atol.data(), &idid, reals.data(), &lrw, integers.data(), &liw, this, nullptr,
          jac ? call_jac : nullptr, nullptr);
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
