#include "daspk31.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <utility>

#include "daspk31_lengths.hpp"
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
  // Each option, with the highest value that is built.
  constexpr std::array<std::pair<Info, int>, 8> built = {{{Info::krylov, 0},
                                                          {Info::jacobian, 1},
                                                          {Info::band, 1},
                                                          {Info::constraints, 0},
                                                          {Info::initial_values, 0},
                                                          {Info::parameters, 0},
                                                          {Info::ranks, 1},
                                                          {Info::quadratures, 0}}};
  for (const auto& [option, highest] : built) {
    if (call.info[option] > highest) {
      return option;
    }
  }
  return std::nullopt;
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
    .info_ranges = info_ranges,
    .check_options = check_options,
    .minimum_lengths = minimum_lengths,
    .block_size = block_size,
    .has_legal_type_flags = has_legal_type_flags,
    .first_unavailable = first_unavailable,
    .initialise_slots = initialise_slots,
    // The staggered direct corrector does so even without sensitivities.
    .wants_fresh_matrices = [](const Call& call) { return call.info[Info::corrector] == 2; },
    .strict_stop_time = true,
};

class Callbacks final : public legacy::Callbacks {
 public:
  Callbacks(const Call& call, Res* user_res, Jac* user_jac, double* senpar)
      : call_(call), res_(user_res), jac_(user_jac), senpar_(senpar) {}

  void res(const double* t, const double* cj, double* delta, int* ires) const override {
    res_(t, call_.y, call_.yprime, cj, delta, ires, call_.rpar, call_.ipar, senpar_);
  }

  void jac(const double* t, const double* cj, double* pd) const override {
    int ijac = 0;  // The matrix for stepping.
    jac_(t, call_.y, call_.yprime, pd, cj, call_.rpar, call_.ipar, senpar_, &ijac);
  }

 private:
  const Call& call_;
  Res* res_;
  Jac* jac_;
  double* senpar_;
};

}  // namespace

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, Jac* jac, void* /*psol*/,
             double* senpar) {
  const Call call{*neq,  *t,    y,    yprime, *tout, info, rtol, atol,
                  *idid, rwork, *lrw, iwork,  *liw,  rpar, ipar};
  if (call.info[Info::ranks] == 0) {
    call.info[Info::ranks] = 1;
  }
  legacy::drive(dialect, call, Callbacks(call, res, jac, senpar));
}

}  // namespace smoothdae::daspk31
