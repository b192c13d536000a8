#include "daspk2.hpp"

#include <algorithm>
#include <array>

#include "driver.hpp"
#include "lengths.hpp"

namespace smoothdae::daspk2 {
namespace {

using legacy::Call;
using legacy::Info;
using legacy::Integer;
using legacy::Range;

// INFO(2) to INFO(18). INFO(19) and INFO(20) are never read: some callers keep their own flags
// there.
constexpr Range flag{0, 1};
constexpr std::array<Range, 17> info_ranges = {{
    flag,
    flag,
    flag,
    flag,
    flag,
    flag,
    flag,
    flag,
    {0, 3},  // 2 to 10
    {0, 2},
    flag,
    flag,
    flag,
    flag,
    flag,
    flag,
    {0, 2},  // 11 to 18
}};

bool has_type_flags(const Call& call) {
  return call.info[Info::initial_values] == 1 || call.has(Info::mask_algebraic);
}

legacy::Lengths minimum_lengths(const Call& call) {
  const double n = call.neq;
  double reals = legacy::real_header + (call.has(Info::mask_algebraic) ? n : 0);
  double integers = legacy::integer_header + (call.has_constraint_codes() ? n : 0) +
                    (has_type_flags(call) ? n : 0);
  if (call.is_krylov()) {
    reals += (call.max_order() + 5) * n + legacy::krylov_length(call, n);
    integers += call.iwork[Integer::preconditioner_integers];
    return {reals, integers};
  }
  reals += std::max(call.max_order() + 4, 7) * n + legacy::matrix_length(call, n);
  if (call.is_banded() && !call.has(Info::jacobian)) {
    reals += legacy::band_difference_length(call, n);
  }
  return {reals, integers + n};
}

bool has_legal_type_flags(const Call& call) {
  const auto is_legal = [](int type) { return type == 1 || type == -1; };
  return !has_type_flags(call) || std::ranges::all_of(call.type_flags(call.size()), is_legal);
}

std::optional<Info> first_unavailable(const Call& call) {
  for (const Info option : {Info::constraints, Info::initial_values, Info::krylov}) {
    if (call.has(option)) {
      return option;
    }
  }
  return std::nullopt;
}

constexpr legacy::Dialect dialect{
    .info_ranges = info_ranges,
    .check_options = [](const Call&) { return std::optional<legacy::Message>(); },
    .minimum_lengths = minimum_lengths,
    .block_size = [](const Call& call) { return call.size(); },
    .has_legal_type_flags = has_legal_type_flags,
    .first_unavailable = first_unavailable,
    .initialise_slots = [](const Call&) {},
    .wants_fresh_matrices = [](const Call&) { return false; },
    .strict_stop_time = false,
};

class Callbacks final : public legacy::Callbacks {
 public:
  Callbacks(const Call& call, Res* user_res, Jac* user_jac)
      : call_(call), res_(user_res), jac_(user_jac) {}

  void res(const double* t, const double* cj, double* delta, int* ires) const override {
    res_(t, call_.y, call_.yprime, cj, delta, ires, call_.rpar, call_.ipar);
  }

  void jac(const double* t, const double* cj, double* pd) const override {
    jac_(t, call_.y, call_.yprime, pd, cj, call_.rpar, call_.ipar);
  }

 private:
  const Call& call_;
  Res* res_;
  Jac* jac_;
};

}  // namespace

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, Jac* jac, void* /*psol*/) {
  const Call call{*neq,  *t,    y,    yprime, *tout, info, rtol, atol,
                  *idid, rwork, *lrw, iwork,  *liw,  rpar, ipar};
  legacy::drive(dialect, call, Callbacks(call, res, jac));
}

}  // namespace smoothdae::daspk2
