#include "input_checks.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>

#include "base/vectors.hpp"
#include "legacy_model.hpp"
#include "ranks.hpp"
#include "start/search.hpp"

// Conditions are written so that NaN fails them.

namespace smoothdae::legacy {
namespace {

using Check = InputError (*)(const Call&);

InputError first_error(std::initializer_list<Check> checks, const Call& call) {
  for (const Check check : checks) {
    if (InputError error = check(call)) {
      return error;
    }
  }
  return std::nullopt;
}

bool within(int value, int lowest, int highest) {
  return lowest <= value && value <= highest;
}

InputError check_info(const Call& call) {
  if (InputError error = check_info_ranges(call, 2)) {
    return error;
  }
  return call.dialect.check_options != nullptr ? call.dialect.check_options(call) : std::nullopt;
}

InputError check_size_and_order(const Call& call) {
  if (call.neq <= 0) {
    return Message{2, "NEQ (= I1) must be positive.", {call.neq}};
  }
  if (!within(call.max_order(), 1, 5)) {
    return Message{3, "MAXORD (= I1) must be from 1 to 5.", {call.max_order()}};
  }
  return std::nullopt;
}

// The slots hold the defaults too, once a first call has passed.
InputError check_krylov_slots(const Call& call) {
  if (!call.is_krylov()) {
    return std::nullopt;
  }
  const int dimension = call.iwork[Integer::krylov_dimension];
  if (!within(dimension, 1, static_cast<int>(call.size()))) {
    return Message{20, "MAXL (= I1) must be from 1 to NEQ.", {dimension}};
  }
  if (const int kmp = call.iwork[Integer::orthogonalized]; !within(kmp, 1, dimension)) {
    return Message{21, "KMP (= I1) must be from 1 to MAXL.", {kmp}};
  }
  if (const int restarts = call.iwork[Integer::krylov_restarts]; restarts < 0) {
    return Message{22, "NRMAX (= I1) must not be negative.", {restarts}};
  }
  if (const double epli = call.rwork[Real::linear_tolerance]; !(epli > 0 && epli < 1)) {
    return Message{23, "EPLI (= R1) must lie between 0 and 1.", {}, {epli}};
  }
  return std::nullopt;
}

InputError check_krylov_parameters(const Call& call) {
  return call.has(Info::krylov_parameters) ? check_krylov_slots(call) : std::nullopt;
}

bool has_initial_value_parameters(const Call& call) {
  return call.has(Info::initial_values) && call.has(Info::initial_value_parameters);
}

InputError check_initial_value_parameters(const Call& call) {
  if (!has_initial_value_parameters(call)) {
    return std::nullopt;
  }
  const bool positive = call.iwork[Integer::newton_limit] > 0 &&
                        call.iwork[Integer::jacobian_limit] > 0 &&
                        call.iwork[Integer::artificial_step_limit] > 0 &&
                        call.rwork[Real::initial_value_tolerance] > 0;
  if (positive && within(call.iwork[Integer::no_line_search], 0, 1)) {
    return std::nullopt;
  }
  return Message{25, "MXNIT, MXNJ, MXNH and EPINIT must be positive, and LSOFF 0 or 1."};
}

InputError check_band(const Call& call) {
  if (!call.is_banded()) {
    return std::nullopt;
  }
  const int widest = static_cast<int>(call.block_size()) - 1;
  if (const int lower = call.iwork[Integer::lower_band]; !within(lower, 0, widest)) {
    return Message{17, "ML (= I1) must be from 0 to one less than the matrix's size.", {lower}};
  }
  if (const int upper = call.iwork[Integer::upper_band]; !within(upper, 0, widest)) {
    return Message{18, "MU (= I1) must be from 0 to one less than the matrix's size.", {upper}};
  }
  return std::nullopt;
}

InputError check_preconditioner_lengths(const Call& call) {
  if (!call.is_krylov() && !call.has_user_solver()) {
    return std::nullopt;
  }
  const int reals = call.iwork[Integer::preconditioner_reals];
  const int integers = call.iwork[Integer::preconditioner_integers];
  if (reals >= 0 && integers >= 0) {
    return std::nullopt;
  }
  return Message{
      negative_length, "LENWP (= I1) and LENIWP (= I2) must not be negative.", {reals, integers}};
}

// A length that no INTEGER can hold is reported as the largest, and no array meets it.
int reported(double length) {
  constexpr int largest = std::numeric_limits<int>::max();
  return length < largest ? static_cast<int>(length) : largest;
}

InputError check_lengths(const Call& call) {
  const Lengths needed = call.dialect.minimum_lengths(call);
  const int lrw = reported(needed.reals);
  const int liw = reported(needed.integers);
  if (!call.dialect.of_the_dassl_family) {
    call.iwork[Integer::minimum_lrw] = lrw;
    call.iwork[Integer::minimum_liw] = liw;
  }
  if (!(call.lrw >= needed.reals)) {
    return Message{4, "RWORK needs at least I1 entries, but LRW is I2.", {lrw, call.lrw}};
  }
  if (!(call.liw >= needed.integers)) {
    return Message{5, "IWORK needs at least I1 entries, but LIW is I2.", {liw, call.liw}};
  }
  return std::nullopt;
}

InputError check_constraints(const Call& call) {
  if (!call.has_constraint_codes()) {
    return std::nullopt;
  }
  const auto codes = call.iwork.range(Integer::end_of_header, 0, call.block_size());
  if (!std::ranges::all_of(codes, [](int code) { return within(code, -2, 2); })) {
    return Message{26, "The constraint codes in IWORK must be from -2 to 2."};
  }
  for (std::size_t i = 0; i < codes.size(); ++i) {
    if (!start::has_sign(call.y[i], Sign{codes[i]})) {
      return Message{27, "The given Y(I1) breaks its constraint.", {static_cast<int>(i + 1)}};
    }
  }
  return std::nullopt;
}

InputError check_type_flags(const Call& call) {
  if (call.dialect.has_legal_type_flags == nullptr || call.dialect.has_legal_type_flags(call)) {
    return std::nullopt;
  }
  return Message{24, "A variable's type flag in IWORK is illegal."};
}

InputError check_tout_is_not_t(const Call& call) {
  if (!std::isfinite(call.t) || !std::isfinite(call.tout)) {
    return Message{not_finite, "TOUT (= R1) and T (= R2) must be finite.", {}, {call.tout, call.t}};
  }
  if (call.tout == call.t) {
    return Message{19, "TOUT (= R1) equals T (= R2).", {}, {call.tout, call.t}};
  }
  return std::nullopt;
}

InputError check_root_count(const Call& call) {
  if (call.root_count >= 0) {
    return std::nullopt;
  }
  const int level = call.dialect.roots->as_in_daskr ? 1 : 0;
  return Message{
      30, "The number of root functions (= I1) is negative.", {call.root_count}, {}, level};
}

InputError check_max_step(const Call& call) {
  if (!call.has(Info::max_step) || call.rwork[Real::max_step] > 0) {
    return std::nullopt;
  }
  return Message{10, "HMAX (= R1) must be positive.", {}, {call.rwork[Real::max_step]}};
}

// Only GNU Octave's DDASSL and DDASRT take a limit, and each has its own number for this error.
InputError check_step_limit(const Call& call) {
  if (call.max_steps >= 0) {
    return std::nullopt;
  }
  return Message{
      call.dialect.roots ? 16 : 3, "The step limit (= I1) must not be negative.", {call.max_steps}};
}

InputError check_tolerances(const Call& call) {
  const std::size_t state_entries = call.block_size();
  bool any_positive = false;
  for (std::size_t i = 0; i < call.tolerance_count(); ++i) {
    if (!(call.rtol[i] >= 0)) {
      return Message{6, "An entry of RTOL is negative or not a number."};
    }
    if (!(call.atol[i] >= 0)) {
      return Message{7, "An entry of ATOL is negative or not a number."};
    }
    any_positive = any_positive || (i < state_entries && call.rtol[i] + call.atol[i] > 0);
  }
  return any_positive ? InputError() : Message{8, "Every entry of RTOL and ATOL is zero."};
}

// A call that is refused leaves Y and YPRIME as they were, so a rank's blocks are checked on a
// copy.
std::span<const double> to_integrate(const Call& call, const double* given) {
  return own_blocks(call, given, call.vectors(call.size(), call.size()));
}

InputError check_weights(const Call& call) {
  const std::span<double> weights = call.vectors(0, call.size());
  weigh_by_ddawts(call, to_integrate(call, call.y), weights);
  return are_usable_weights(weights) ? InputError() : illegal_initial_weight();
}

InputError check_step_tolerance(const Call& call) {
  if (!has_initial_value_parameters(call) || call.rwork[Real::step_tolerance] > 0) {
    return std::nullopt;
  }
  return Message{25, "STPTOL must be positive."};
}

Message tout_behind_t(const Call& call) {
  return {11, "TOUT (= R1) lies behind T (= R2).", {}, {call.tout, call.t}};
}

InputError check_step_is_usable(const Call& call) {
  const double step = call.rwork[Real::next_step];
  if (step != 0 && std::isfinite(step)) {
    return std::nullopt;
  }
  return Message{12, "The step in RWORK(3) (= R1) must be finite and not zero.", {}, {step}};
}

InputError check_first_step(const Call& call) {
  const double scale = std::max(std::abs(call.t), std::abs(call.tout));
  if (std::abs(call.tout - call.t) < 4 * round_off * scale) {
    return Message{14, "TOUT (= R1) is too close to T (= R2) to start.", {}, {call.tout, call.t}};
  }
  if (!call.has(Info::first_step)) {
    return std::nullopt;
  }
  const double direction = call.tout < call.t ? -1 : 1;
  if (direction * call.rwork[Real::next_step] < 0) {
    return tout_behind_t(call);
  }
  return check_step_is_usable(call);
}

InputError check_stop_time(const Call& call, double reached, double direction) {
  if (!call.has(Info::stop_time)) {
    return std::nullopt;
  }
  const double stop = call.rwork[Real::stop_time];
  const bool as_in_31 = call.dialect.tie == run::Tie::not_reached;
  if (!(direction * (stop - reached) >= 0) || (as_in_31 && stop == call.t)) {
    return Message{
        15, "TSTOP (= R1) is not ahead of the time reached (= R2).", {}, {stop, reached}};
  }
  if (direction * (stop - call.tout) < 0) {
    return Message{9, "TSTOP (= R1) comes before TOUT (= R2).", {}, {stop, call.tout}};
  }
  return std::nullopt;
}

InputError check_first_stop_time(const Call& call) {
  return check_stop_time(call, call.t, call.tout < call.t ? -1 : 1);
}

InputError check_initial_values(const Call& call) {
  if (all_finite(to_integrate(call, call.y)) && all_finite(to_integrate(call, call.yprime))) {
    return std::nullopt;
  }
  return Message{not_finite, "The initial Y and YPRIME must be finite."};
}

InputError check_means(const Call& call, int jacobian) {
  return call.dialect.check_means != nullptr ? call.dialect.check_means(call, jacobian)
                                             : std::nullopt;
}

InputError check_first_means(const Call& call) {
  return check_means(call, call.info[Info::jacobian]);
}

}  // namespace

InputError check_first_call(const Call& call) {
  return first_error({check_info,
                      check_size_and_order,
                      check_krylov_parameters,
                      check_initial_value_parameters,
                      check_band,
                      check_preconditioner_lengths,
                      check_lengths,
                      check_constraints,
                      check_type_flags,
                      check_tout_is_not_t,
                      check_root_count,
                      check_max_step,
                      check_step_limit,
                      check_tolerances,
                      check_weights,
                      check_step_tolerance,
                      check_first_step,
                      check_first_stop_time,
                      check_initial_values,
                      check_first_means},
                     call);
}

InputError check_continuation(const Call& call, const StoredProblem& problem) {
  if (InputError error = first_error(
          {check_tolerances, check_tout_is_not_t, check_root_count, check_krylov_slots}, call)) {
    return error;
  }
  const method::Grid& grid = problem.state.grid;
  if (grid.direction() * (call.tout - call.t) < 0) {
    return tout_behind_t(call);
  }
  if (InputError error = check_stop_time(call, grid.t, grid.direction())) {
    return error;
  }
  if (InputError error = check_max_step(call)) {
    return error;
  }
  if (InputError error = check_step_is_usable(call)) {
    return error;
  }
  return check_means(call, problem.setup.jacobian);
}

InputError check_info_ranges(const Call& call, int from) {
  int index = 2;
  for (const Range& range : call.dialect.info_ranges) {
    if (index >= from && !within(call.info[Info{index}], range.lowest, range.highest)) {
      return illegal_info(index);
    }
    ++index;
  }
  return std::nullopt;
}

Message illegal_info(int index) {
  return {1, "INFO(I1) is out of range.", {index}};
}

Message illegal_initial_weight() {
  return {13, "An initial error weight RTOL*ABS(Y) + ATOL is not a positive number."};
}

}  // namespace smoothdae::legacy
