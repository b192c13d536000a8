#include "dassl_family.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/vectors.hpp"
#include "driver.hpp"
#include "idid.hpp"
#include "initial_values.hpp"
#include "lengths.hpp"

namespace smoothdae::dassl {
namespace {

using legacy::Call;
using legacy::Info;
using legacy::Integer;

constexpr int integer_header = 20;

// INFO(2) to INFO(11), after drive() has put INFO(10) into DASPK's terms.
constexpr legacy::Range flag{0, 1};
constexpr std::array<legacy::Range, 10> info_ranges = {
    {flag, flag, flag, flag, flag, flag, flag, flag, {0, 2}, flag}};

// DDASRT's length is checked without the 3 NG words that the original goes on to use. We need none.
legacy::Lengths minimum_lengths(const Call& call) {
  const double n = call.neq;
  double reals = static_cast<double>(call.dialect.real_header) + (call.max_order() + 4) * n +
                 legacy::matrix_length(call, n);
  if (call.is_banded() && !call.has(Info::jacobian)) {
    reals += legacy::band_difference_length(call, n);
  }
  return {reals, integer_header + n};
}

class Routines final : public legacy::Callbacks, legacy::RootCallbacks {
 public:
  Routines(const Call& call, Res* user_res, Jac* user_jac, G* g)
      : call_(call), res_(user_res), jac_(user_jac), g_(g) {
    roots = this;
  }

  void res(double t, double /*cj*/, double* delta, int* ires) override {
    res_(&t, call_.y, call_.yprime, delta, ires, call_.rpar, call_.ipar);
  }

  void jac(double t, double cj, double* pd) override {
    jac_(&t, call_.y, call_.yprime, pd, &cj, call_.rpar, call_.ipar);
  }

  legacy::InitialValues find_initial_values(run::Integrator& run, double first_step) override;

 private:
  void evaluate(double t, double* g) override {
    g_(&call_.neq, &t, call_.y, &call_.root_count, g, call_.rpar, call_.ipar);
  }

  Status take_euler_step(run::Integrator& run, double h) const;

  const Call& call_;
  Res* res_;
  Jac* jac_;
  G* g_;
};

// From Y, with YPRIME as the guess, by at most two matrices of five iterations each.
Status Routines::take_euler_step(run::Integrator& run, double h) const {
  const std::vector<Unknown> unknowns(call_.size(), Unknown::both);
  add_multiple({call_.y, call_.size()}, h, {call_.yprime, call_.size()});
  return legacy::make_consistent(run,
                                 {.t = call_.t + h,
                                  .h = h,
                                  .horizon = h,
                                  .unknowns = unknowns,
                                  .controls = {.matrices = 2, .artificial_steps = 1, .accuracy = 1},
                                  .passes = 1})
      .status;
}

// YPRIME becomes the slope of a backward Euler step so short that Y changes by at most one
// tolerance. That step is then the integration's first, so that roots within it are found.
legacy::InitialValues Routines::find_initial_values(run::Integrator& run, double first_step) {
  const std::vector<double> y0(call_.y, call_.y + call_.size());
  const std::vector<double> guess(call_.yprime, call_.yprime + call_.size());
  const double horizon = call_.tout - call_.t;
  legacy::InitialValues found{.h = first_step / horizon < 1 ? first_step : horizon,
                              .h_is_first_step = true};
  int singular = 0;
  int failed = 0;
  int too_long = 0;
  while (singular < 3 && failed < 10 && too_long < 10 && found.status != Status::stopped) {
    found.status = take_euler_step(run, found.h);
    add_multiple({call_.y, y0.size()}, -1, y0);
    const double change = run.context().scratch.error_norm()({call_.y, y0.size()});
    std::ranges::copy(y0, call_.y);
    if (found.status == Status::ok && change <= 1) {
      return found;
    }
    std::ranges::copy(guess, call_.yprime);
    if (found.status == Status::ok) {
      found.status = Status::error_test_failed;
      found.h *= std::clamp(0.9 / change, 0.1, 0.5);
      ++too_long;
    } else {
      found.h /= 4;
      ++(found.status == Status::singular_matrix ? singular : failed);
    }
  }
  found.idid = legacy::no_initial_values;
  return found;
}

}  // namespace

constinit const legacy::Dialect dassl_dialect{
    .voice = {"DASSL--", legacy::Channel::xermsg},
    .real_header = 40,
    .of_the_dassl_family = true,
    .tie = run::Tie::end_of_step,
    .max_singular = 3,
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
};

constinit const legacy::Dialect dasrt_dialect{
    .voice = {"DASSL--", legacy::Channel::xerrwv},
    .of_the_dassl_family = true,
    .roots = legacy::RootRules{.idid = 4, .counter = Integer::dasrt_root_calls, .zero_error = 32},
    .tie = run::Tie::end_of_step,
    .max_singular = 3,
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
};

// The driver reads INFO in DASPK's terms, so it gets a translation.
void drive(const Call& given, Res* res, Jac* jac, G* g) {
  std::array<int, 20> entries{};
  std::ranges::copy(given.info.range(Info::continuation, 0, 11), entries.begin());
  Call call = given;
  call.info = entries.data();
  const int non_negative = given.info[Info::constraints];
  call.info[Info::constraints] = non_negative == 0 || non_negative == 1 ? 2 * non_negative : -1;

  // GNU Octave's copies take a step limit in IWORK(21) if INFO(12) is 1. The originals never read
  // that entry, so it counts only if IWORK has the extra word for it too.
  if (given.info[Info{12}] == 1 && given.liw > std::int64_t{integer_header} + given.neq) {
    call.max_steps = given.iwork[Integer{integer_header + 1}];
  }
  Routines routines(call, res, jac, g);
  legacy::drive(call, routines);
  given.info[Info::continuation] = call.info[Info::continuation];
}

}  // namespace smoothdae::dassl
