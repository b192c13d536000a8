// Random sequences of calls of DDASPK, sensible or not, in work arrays of exactly the least
// lengths.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "fortran_compat/caller.hpp"
#include "properties/generators.hpp"

namespace smoothdae::test::legacy_calls_test {
namespace {

double any_real() {
  using Limits = std::numeric_limits<double>;
  return *rc::gen::element(0.0, 1.0, -1.0, 1e-300, 1e300, -1e300, 0.5, 7.0, Limits::denorm_min(),
                           Limits::max(), Limits::infinity(), Limits::quiet_NaN());
}

int any_integer() {
  using Limits = std::numeric_limits<int>;
  return *rc::gen::element(0, 1, -1, 2, 3, 6, 100, -777, Limits::max(), Limits::min());
}

std::size_t any_place(int last) {
  return static_cast<std::size_t>(*from_to(1, last));
}

// The lengths come from a first call that is refused. A sanitizer sees any access beyond them.
void shrink_to_the_least_lengths(Caller& caller, double t_out) {
  Caller asking = caller;
  asking.lrw = 50;
  asking.call(t_out);
  RC_ASSERT(asking.idid == -33);
  caller.lrw = asking.iwork(18);
  caller.liw = asking.iwork(17);
  caller.reals = std::vector(caller.reals.begin(), caller.reals.begin() + caller.lrw);
  caller.integers = std::vector(caller.integers.begin(), caller.integers.begin() + caller.liw);
}

Caller caller_for(const GeneratedDae& dae) {
  const Problem problem = dae.problem();
  const Options options = dae.options();
  const std::size_t size = problem.y0.size();
  Caller caller = Caller::chain(static_cast<int>(std::max<std::size_t>(size, 2)) + 2);
  caller.neq = static_cast<int>(size);
  caller.t = problem.t0;
  caller.y = problem.y0;
  caller.yp = problem.yp0;
  caller.info(2) = 1;
  caller.rtol.assign(size, options.rtol.values()[0]);
  caller.atol.assign(options.atol.values().begin(), options.atol.values().end());
  caller.res = [=](const Point& at, double* delta) {
    problem.residual(at.t, {at.y, size}, {at.yp, size}, {}, {delta, size});
    return 0;
  };
  if (chance(3)) {
    caller.set_band(caller.neq - 1, caller.neq - 1);
  }
  caller.info(12) = chance(4) ? 1 : 0;
  caller.iwork(27) = caller.iwork(28) = 0;
  caller.psol = [&dae, size](const KrylovPoint& at, double* b) {
    dae.precondition(at.cj, {b, size});
    return 0;
  };
  caller.info(9) = chance(3) ? 1 : 0;
  caller.iwork(3) = *from_to(3, 5);
  shrink_to_the_least_lengths(caller, dae.time(1));
  return caller;
}

// Damage to the solver's own part of the header must be refused, so that spoils no answer.
bool damage_rwork(Caller& caller) {
  const std::size_t place = any_place(50);
  caller.rwork(place) = chance(2) ? any_real() : 1.01 * caller.rwork(place);
  return place > 20;
}

// Returns whether the problem is still the same.
bool meddle(Caller& caller, const GeneratedDae& dae) {
  switch (*from_to(0, 9)) {
    case 0:
      caller.info(3) = caller.info(3) == 0 ? 1 : 0;
      return true;
    case 1:
      caller.set_stop_time(dae.time(*from_to(0, 12) / 8.0));
      return true;
    case 2:
      caller.info(7) = 1;
      caller.rwork(2) = chance(2) ? any_real() : std::abs(dae.time(1) - dae.time(0)) / 20;
      return true;
    case 3:
      return damage_rwork(caller);
    case 4:
      caller.iwork(any_place(40)) = any_integer();
      return false;
    case 5:
      // The others would call routines that this program does not have.
      caller.info(*rc::gen::element<std::size_t>(1, 3, 4, 6, 7, 8, 9, 10, 11, 13, 14, 16, 17)) =
          any_integer();
      caller.info(6) = is_daspk31() && caller.info(6) == 2 ? 3 : caller.info(6);
      return false;
    case 6:
      (chance(2) ? caller.rtol : caller.atol)[0] = any_real();
      return false;
    default:
      return true;
  }
}

RC_GTEST_PROP(LegacyCalls, NeverCrashHangOrEndInAWrongSuccess, ()) {
  const GeneratedDae dae(any_recipe());
  Caller caller = caller_for(dae);
  bool intact = true;
  for (int call = 0; call < 12; ++call) {
    intact = meddle(caller, dae) && intact;
    const bool wild = chance(20);
    const double t_out = wild ? any_real() : dae.time((call + *from_to(0, 2)) / 12.0);
    intact = intact && !wild;
    const int idid = caller.call(t_out);
    RC_LOG() << "IDID " << idid << text_of(take_messages()) << '\n';
    if (idid > 0 && caller.info(1) != -1) {
      RC_ASSERT(std::ranges::all_of(caller.y, [](double y) { return std::isfinite(y); }));
      RC_ASSERT(std::isfinite(caller.t));
      RC_ASSERT(!intact || dae.error(caller.t, caller.y) < 2 * explained_error);
    } else if (!chance(8)) {
      caller.info(1) = caller.iwork(11) == -777 ? 0 : 1;
    }
  }
}

}  // namespace
}  // namespace smoothdae::test::legacy_calls_test
