#include "daspk31.hpp"

#include <array>
#include <cstdint>
#include <limits>

#include "daspk31_lengths.hpp"
#include "daspk31_routines.hpp"
#include "driver.hpp"
#include "input_checks.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Call;
using legacy::Info;
using legacy::Integer;
using legacy::Message;
using legacy::Range;

constexpr Range flag{0, 1};
constexpr Range count{0, std::numeric_limits<int>::max()};
constexpr Range any{std::numeric_limits<int>::min(), std::numeric_limits<int>::max()};
constexpr std::array<Range, 29> info_ranges = {{
    flag,   flag,  flag, {0, 3}, {0, 2}, flag,  flag,  flag,   {0, 3},          // 2 to 10
    {0, 6}, flag,  flag, flag,   flag,   flag,  flag,  {0, 2}, count,  {0, 5},  // 11 to 20
    flag,   count, flag, any,    {0, 2}, count, count, count,  {0, 5}, {0, 7},  // 21 to 30
}};

legacy::InputError check_options(const Call& call) {
  const std::int64_t blocks = std::int64_t{call.info[Info::parameters]} + 1;
  if (call.neq < 0 || call.info[Info::quadratures] > call.neq / blocks) {
    return legacy::illegal_info(static_cast<int>(Info::quadratures));
  }
  if (call.info[Info::sensitivity_residuals] == 5 && call.info[Info::corrector] == 0) {
    return Message{30, "INFO(20) = 5 needs a staggered corrector: INFO(25) = 1 or 2."};
  }
  if (call.info[Info::sensitivity_residuals] == 3 && call.info[Info::ranks] > 1) {
    return Message{31, "INFO(20) = 3 cannot run in parallel: INFO(27) must be 0 or 1."};
  }
  if (0 < call.neq && call.neq < blocks) {
    return Message{
        28, "NEQ (= I1) must exceed INFO(19) (= I2).", {call.neq, call.info[Info::parameters]}};
  }
  return std::nullopt;
}

bool has_legal_type_flags(const Call& call) {
  const std::size_t size = block_size(call);
  const auto flags = call.type_flags(size, static_cast<std::size_t>(type_flag_blocks(call)));
  for (std::size_t i = 0; i < flags.size(); ++i) {
    const bool is_type = -2 <= flags[i] && flags[i] <= 3 && flags[i] != 0;
    const bool is_equation_flag = flags[i] == 0 || flags[i] == 1;
    if (!(i < size ? is_type : is_equation_flag)) {
      return false;
    }
  }
  return true;
}

std::optional<Info> first_unavailable(const Call& call) {
  if (!call.is_krylov() && !call.has_user_solver() && call.info[Info::jacobian] > 1) {
    return Info::jacobian;
  }
  if (call.has(Info::parameters)) {
    return Info::parameters;
  }
  if (call.info[Info::ranks] > 1) {
    return Info::ranks;
  }
  return call.has(Info::quadratures) ? std::optional(Info::quadratures) : std::nullopt;
}

void initialise_slots(const Call& call) {
  call.iwork[Integer::block_size] = static_cast<int>(block_size(call));
  call.iwork[Integer::sensitivity_evaluations] = 0;
  call.iwork[Integer::sensitivity_krylov_iterations] = 0;
  if (!call.has(Info::difference_factor)) {
    call.rwork[legacy::Real::difference_factor] = 1e-3;
  }
}

constexpr legacy::Dialect dialect{
    .tie = solver::Tie::not_reached,
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
    .check_options = check_options,
    .block_size = block_size,
    .has_legal_type_flags = has_legal_type_flags,
    .first_unavailable = first_unavailable,
    .initialise_slots = initialise_slots,
    // The staggered direct corrector does so even without sensitivities.
    .wants_fresh_matrices = [](const Call& call) { return call.info[Info::corrector] == 2; },
};

}  // namespace

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, void* jac, void* psol,
             double* senpar, void* /*g_res*/, void* k_res, TRes* t_res) {
  const Call call{dialect, *neq,  *t,    y,    yprime, *tout, info, rtol,
                  atol,    *idid, rwork, *lrw, iwork,  *liw,  rpar, ipar};
  if (call.info[Info::ranks] == 0) {
    call.info[Info::ranks] = 1;
  }
  Routines routines(call, {res, jac, psol, senpar, k_res, t_res});
  legacy::drive(call, routines);
}

}  // namespace smoothdae::daspk31
