#include "daspk2_family.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

#include "driver.hpp"
#include "idid.hpp"
#include "initial_values.hpp"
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
// clang-format off
constexpr std::array<Range, 17> info_ranges = {{
            flag, flag, flag, flag, flag, flag, flag,   flag, {0, 3},  // 2 to 10
    {0, 2}, flag, flag, flag, flag, flag, flag, {0, 2},                // 11 to 18
}};
// clang-format on

bool has_type_flags(const Call& call) {
  return call.info[Info::initial_values] == 1 || call.has(Info::mask_algebraic);
}

legacy::Lengths minimum_lengths(const Call& call) {
  const double n = call.neq;
  double reals = static_cast<double>(call.dialect.real_header) +
                 3.0 * std::max(call.root_count, 0) + (call.has(Info::mask_algebraic) ? n : 0);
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

class Routines final : public legacy::Callbacks,
                       legacy::KrylovCallbacks,
                       legacy::RootCallbacks,
                       start::Trace {
 public:
  Routines(const Call& call, Res* user_res, void* user_jac, Psol* user_psol, Rt* rt)
      : call_(call), res_(user_res), jac_(user_jac), psol_(user_psol), rt_(rt) {
    krylov = this;
    roots = this;
  }

  void res(double t, double cj, double* delta, int* ires) override {
    res_(&t, call_.y, call_.yprime, &cj, delta, ires, call_.rpar, call_.ipar);
  }

  void jac(double t, double cj, double* pd) override {
    reinterpret_cast<Jac*>(jac_)(&t, call_.y, call_.yprime, pd, &cj, call_.rpar, call_.ipar);
  }

  legacy::InitialValues find_initial_values(run::Integrator& run, double first_step) override {
    const bool from_derivatives = call_.info[Info::initial_values] == 2;
    legacy::InitialValueSearch search(call_);
    for (std::size_t i = 0; i < call_.size(); ++i) {
      const bool algebraic = from_derivatives || call_.type_flags(call_.size())[i] < 0;
      search.unknowns[i] = algebraic ? Unknown::value : Unknown::derivative;
    }
    start::Task task = search.task(first_step);
    task.at_zero_cj = from_derivatives;
    task.trace = this;
    const start::Outcome outcome = legacy::make_consistent(run, task);
    const bool found = outcome.status == Status::ok;
    return {outcome.status, found ? 4 : legacy::no_initial_values, outcome.h,
            found && !from_derivatives};
  }

 private:
  void set_up(legacy::KrylovArguments& a) override {
    reinterpret_cast<KrylovJac*>(jac_)(res_, &a.ires, &call_.neq, &a.t, call_.y, call_.yprime,
                                       a.weights, a.savr, a.wk, &a.h, &a.cj, a.wp, a.iwp, &a.ier,
                                       call_.rpar, call_.ipar);
  }

  void psol(legacy::KrylovArguments& a, double* b, double eplin) override {
    psol_(&call_.neq, &a.t, call_.y, call_.yprime, a.savr, a.wk, &a.cj, a.weights, a.wp, a.iwp, b,
          &eplin, &a.ier, call_.rpar, call_.ipar);
  }

  void evaluate(double t, double* g) override {
    rt_(&call_.neq, &t, call_.y, call_.yprime, &call_.root_count, g, call_.rpar, call_.ipar);
  }

  void tried(double share, double norm, bool accepted) override {
    const int first_number = call_.is_krylov() ? 921 : 901;
    if (call_.info[Info::trace] == 2) {
      call_.print({first_number + 3,
                   "Initial values: R1 of the Newton step gives the norm R2.",
                   {},
                   {share, norm}});
    }
    if (accepted && call_.has(Info::trace)) {
      call_.print({first_number + 5, "Initial values: the norm is now R1.", {}, {norm}});
    }
  }

  const Call& call_;
  Res* res_;
  void* jac_;
  Psol* psol_;
  Rt* rt_;
};

}  // namespace

constinit const legacy::Dialect daspk_dialect{
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
    .has_legal_type_flags = has_legal_type_flags,
};

constinit const legacy::Dialect daskr_dialect{
    .voice = {"DASKR--"},
    .real_header = 60,
    .roots =
        legacy::RootRules{
            .idid = 5, .counter = Integer::daskr_root_calls, .zero_error = 31, .as_in_daskr = true},
    .tie = run::Tie::stop_time,
    .increments = jacobian::Increments::coarse,
    .info_ranges = info_ranges,
    .minimum_lengths = minimum_lengths,
    .has_legal_type_flags = has_legal_type_flags,
};

void drive(const Call& call, Res* res, void* jac, Psol* psol, Rt* rt) {
  Routines routines(call, res, jac, psol, rt);
  legacy::drive(call, routines);
}

}  // namespace smoothdae::daspk2
