#include "daspk31_dialect.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "daspk31_lengths.hpp"
#include "input_checks.hpp"
#include "sparse_vectors.hpp"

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
  const std::size_t size = call.block_size();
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

legacy::InputError check_means(const Call& call, int jacobian) {
  if (auto error = legacy::check_info_ranges(call, static_cast<int>(Info::mask_quadratures))) {
    return error;
  }
  const bool has_parameters = call.blocks().directions > 0;
  const double factor = call.rwork[legacy::Real::difference_factor];
  const bool differences = has_parameters && call.info[Info::sensitivity_residuals] <= 1;
  if (differences && call.has(Info::difference_factor) && !(factor > 0 && std::isfinite(factor))) {
    return Message{legacy::not_finite,
                   "The difference factor in RWORK(16) (= R1) must be finite and positive.",
                   {},
                   {factor}};
  }
  const bool sparse_matrix = jacobian == 2 && !call.is_krylov() && !call.has_user_solver();
  const bool sparse_residuals = has_parameters && call.info[Info::sensitivity_residuals] == 5;
  return sparse_matrix || sparse_residuals ? start_sparse_run_time() : std::nullopt;
}

void initialise_slots(const Call& call) {
  call.iwork[Integer::block_size] = static_cast<int>(call.block_size());
  if (!call.has(Info::difference_factor)) {
    call.rwork[legacy::Real::difference_factor] = default_difference_factor;
  }
}

}  // namespace

constinit const legacy::Dialect dialect{
    .tie = run::Tie::not_reached,
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
    .check_options = check_options,
    .blocks = blocks_of,
    .has_legal_type_flags = has_legal_type_flags,
    .check_means = check_means,
    .initialise_slots = initialise_slots,
    // The staggered direct corrector does so even without sensitivities.
    .wants_fresh_matrices = [](const Call& call) { return call.info[Info::corrector] == 2; },
};

void count_this_rank(const Call& call) {
  if (call.info[Info::ranks] == 0) {
    call.info[Info::ranks] = 1;
  }
}

}  // namespace smoothdae::daspk31
