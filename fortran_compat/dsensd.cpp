// Derived quantities Q(t, y, y', p), and their sensitivities dQ/dy s + dQ/dy' s' + dQ/dp.
#include <algorithm>
#include <limits>

#include "base/vectors.hpp"
#include "daspk31.hpp"
#include "daspk31_dialect.hpp"
#include "daspk31_residuals.hpp"
#include "daspk31_seeds.hpp"
#include "input_checks.hpp"
#include "ranks.hpp"
#include "sensitivity/equations.hpp"
#include "work_arrays.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Info;
using legacy::Message;

class DerivedQuantities {
 public:
  DerivedQuantities(const legacy::Call& call, void* qres, double* qsen, int* ires, double* senpar)
      : call_(call), qres_(qres), qsen_(qsen), ires_(ires), senpar_(senpar) {}

  legacy::InputError compute();

 private:
  [[nodiscard]] std::size_t count() const {
    return static_cast<std::size_t>(call_.info[Info::derived_quantities]);
  }
  [[nodiscard]] std::span<double> column(std::size_t k) const {
    return {qsen_ + k * count(), count()};
  }

  Evaluation evaluate(const Iterate& at, std::span<double> values);
  legacy::InputError by_differences(const legacy::Setup& setup);
  void by_seeds(std::size_t directions);

  const legacy::Call& call_;
  void* qres_;
  double* qsen_;
  int* ires_;
  double* senpar_;
  legacy::RoutineScratch scratch_;
};

legacy::InputError DerivedQuantities::compute() {
  legacy::StoredProblem problem;
  if (legacy::check_info_ranges(call_, static_cast<int>(Info::parameters)) ||
      legacy::load(call_, problem)) {
    return Message{legacy::no_derived_quantities,
                   "DSENSD needs INFO, RWORK and IWORK as a call of DDASPK has left them."};
  }
  const Form form = form_of(call_);
  if (form == Form::res || form == Form::sparse) {
    return Message{legacy::no_derived_quantities,
                   "Warning: DSENSD has no method for INFO(20) = 2 or 5. It has left QSEN as it "
                   "was, and returns IRES = -1."};
  }
  // Only the sensitivities need to know how many quantities there are.
  if (problem.setup.blocks.directions == 0 && form <= Form::forward) {
    evaluate({.t = call_.t}, {qsen_, 1});
    return std::nullopt;
  }
  if (call_.info[Info::derived_quantities] < 1 && problem.setup.blocks.directions > 0) {
    return Message{legacy::no_derived_quantities,
                   "DSENSD needs the number of derived quantities in INFO(24)."};
  }
  if (form <= Form::forward) {
    return by_differences(problem.setup);
  }
  by_seeds(problem.setup.blocks.directions);
  return std::nullopt;
}

// Many callers never set IRES, so it means nothing.
Evaluation DerivedQuantities::evaluate(const Iterate& at, std::span<double> values) {
  double t = at.t;
  reinterpret_cast<QRes*>(qres_)(&t, call_.y, call_.yprime, values.data(), ires_, call_.rpar,
                                 call_.ipar, senpar_);
  return Evaluation::ok;
}

legacy::InputError DerivedQuantities::by_differences(const legacy::Setup& setup) {
  const Blocks& blocks = setup.blocks;
  const std::span<const double> weights = legacy::kept_weights(call_, setup);
  if (!are_usable_weights(weights)) {
    return Message{legacy::no_derived_quantities,
                   "DSENSD needs the error weights of the last step, and one is not positive."};
  }
  const Iterate whole{call_.t, {call_.y, blocks.size()}, {call_.yprime, blocks.size()}};
  const std::span<double> parameters(senpar_, stored_parameters(call_));
  const auto stencil =
      form_of(call_) == Form::central ? jacobian::Stencil::central : jacobian::Stencil::forward;
  evaluate(whole, column(0));
  jacobian::DirectionalScratch room;
  room.make_room(blocks.stride(), count(), 1);
  jacobian::DirectionalDifference differences(
      [this](const Iterate& at, ConstVector /*p*/, Vector values) {
        return checked(evaluate(at, values), values);
      },
      whole.first(blocks.stride()), parameters, room, column(0));
  for (std::size_t k = 1; k <= blocks.directions; ++k) {
    const std::size_t index = legacy::share_of(call_).job(k - 1);
    const Entry parameter{index, 1};
    const jacobian::Move move{.y = blocks.block(whole.y, k),
                              .yp = blocks.block(whole.yp, k),
                              .p = {&parameter, index < parameters.size() ? 1U : 0U}};
    const double increment = sensitivity::published_increment(
        call_.rwork[legacy::Real::difference_factor], parameters, move.p, blocks.block(weights, 0),
        blocks.block(weights, k));
    if (differences.along(move, stencil, increment, column(k)) != Status::ok) {
      std::ranges::fill(column(k), std::numeric_limits<double>::quiet_NaN());
    }
  }
  return std::nullopt;
}

void DerivedQuantities::by_seeds(std::size_t directions) {
  const bool all_at_once = form_of(call_) == Form::seed_matrix;
  const std::size_t width = all_at_once ? directions : 1;
  const Seeds seeds(call_, scratch_, width, count());
  seeds.make_room();
  const auto call = [&](auto* routine, auto... leading) {
    double t = call_.t;
    routine(leading..., &t, call_.y, scratch_.gy.data(), call_.yprime, scratch_.gyp.data(), qsen_,
            scratch_.gdelta.data(), ires_, call_.rpar, call_.ipar, senpar_, scratch_.gp.data());
  };
  const auto call_qres = [&] {
    int np = static_cast<int>(directions);
    all_at_once ? call(reinterpret_cast<MatrixQRes*>(qres_), &np)
                : call(reinterpret_cast<VectorQRes*>(qres_));
  };
  if (directions == 0) {
    call_qres();
  }
  for (std::size_t first = 0; first < directions; first += width) {
    seeds.plant(first);
    call_qres();
    for (std::size_t k = 0; k < width; ++k) {
      seeds.collect(k, 0, column(first + k + 1));
    }
  }
}

}  // namespace

void dsensd_(void* qres, const int* /*neq*/, double* t, double* y, double* yprime, double* qsen,
             int* info, double* rwork, int* iwork, int* ires, double* rpar, int* ipar,
             double* senpar) {
  const int neq = legacy::IntegerArray(iwork)[legacy::Integer::stored_size];
  int unused = 0;
  const legacy::Call call{dialect, neq,    *t,    y,      yprime, *t,     info, nullptr,
                          nullptr, unused, rwork, unused, iwork,  unused, rpar, ipar};
  count_this_rank(call);
  if (const auto error = DerivedQuantities(call, qres, qsen, ires, senpar).compute()) {
    call.print(*error);
    *ires = -1;
  }
}

}  // namespace smoothdae::daspk31
