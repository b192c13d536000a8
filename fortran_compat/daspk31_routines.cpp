#include "daspk31_routines.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "daspk31_dialect.hpp"
#include "idid.hpp"
#include "initial_values.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Info;

// The type codes are 1 for a differential variable, 2 for one whose y is fixed, 3 for one whose y'
// is fixed, -1 for an algebraic variable, and -2 for one of index 2.
Unknown unknown_for(int option, int code) {
  switch (option) {
    case 1:
      return code > 0 ? Unknown::derivative : Unknown::value;
    case 3:
    case 4:
      if (code == 1) {
        return Unknown::both;
      }
      return code == 2 ? Unknown::derivative : Unknown::value;
    case 5:
      return code == -2 ? Unknown::value : Unknown::derivative;
    default:
      return option == 2 ? Unknown::value : Unknown::both;
  }
}

}  // namespace

Routines::Routines(const legacy::Call& call, const Addresses& user) : call_(call), user_(user) {
  krylov = this;
  linear = this;
}

void Routines::make_room(const legacy::Setup& setup, legacy::RoutineScratch& scratch) {
  if (!call_.has(Info::continuation)) {
    // The program may have had its run-time free all vectors since the last problem.
    std::ranges::fill(scratch.jac_handles, 0);
    std::ranges::fill(scratch.g_res_handles, 0);
  }
  Residuals::make_room(call_, scratch);
  SeededMatrix::make_room(setup, scratch);
}

void Routines::join(run::Integrator& run, legacy::RoutineScratch& scratch) {
  const method::Context& parts = run.context();
  order_ = static_cast<int>(parts.scratch.blocks.state);
  scratch_ = &scratch;
  statistics_ = &parts.statistics;
  residuals_.emplace(call_, user_, scratch, parts.statistics);
  if (parts.scratch.blocks.is_plain()) {
    return;
  }
  const bool central = form_of(call_) == Form::central;
  // A factor that the program has not set is adapted, in its own slot.
  double& factor = call_.rwork[legacy::Real::difference_factor];
  const bool is_given = call_.has(Info::difference_factor);
  const sensitivity::DifferenceSettings differences{
      .formula = central ? DifferenceFormula::central : DifferenceFormula::forward,
      .factor = is_given ? factor : 1,
      .shares = {&factor, is_given ? 0U : 1U},
      .usual_share = is_given ? 1 : default_difference_factor};
  // INFO(25) = 0 is simultaneous in the original's manual only.
  const auto corrector = call_.info[Info::corrector] == 2 ? SensitivityCorrector::staggered_direct
                                                          : SensitivityCorrector::staggered;
  const method::Tested tested{.quadratures = call_.info[Info::mask_quadratures] != 1,
                              .sensitivities = !call_.has(Info::mask_sensitivities),
                              .in_first_step = true};
  run.extend(*residuals_, differences, scratch.sensitivities, corrector, tested);
}

void Routines::res(double t, double cj, double* delta, int* ires) {
  // A search moves T only for its differences in time, which IWORK(12) leaves out.
  statistics_->residuals -= option_ != 0 && t != call_.t ? 1 : 0;
  *ires = residuals_->of_the_state(t, cj, delta);
}

int Routines::differentiate_matrix(double t, double cj, int form, const MatrixView& a) {
  return SeededMatrix(call_, user_, *scratch_, system_, t, cj).fill(form, a);
}

void Routines::jac(double t, double cj, double* pd) {
  constexpr std::array<int, 7> matrix_for_option = {0, 1, 0, 1, 1, 2, 0};
  int ijac = matrix_for_option[static_cast<std::size_t>(option_)];
  reinterpret_cast<Jac*>(user_.jac)(&t, call_.y, call_.yprime, pd, &cj, call_.rpar, call_.ipar,
                                    user_.senpar, &ijac);
}

void Routines::set_up(legacy::KrylovArguments& a) {
  int icopt = option_;
  reinterpret_cast<KrylovJac*>(user_.jac)(user_.res, &a.ires, &order_, &a.t, call_.y, call_.yprime,
                                          a.weights, a.savr, a.wk, &a.h, &a.cj, a.wp, a.iwp, &a.ier,
                                          call_.rpar, call_.ipar, user_.senpar, &icopt,
                                          call_.type_flags(call_.block_size(), 0).data());
}

void Routines::psol(legacy::KrylovArguments& a, double* b, double eplin) {
  reinterpret_cast<KrylovPsol*>(user_.psol)(&order_, &a.t, call_.y, call_.yprime, a.savr, a.wk,
                                            &a.cj, a.weights, a.wp, a.iwp, b, &eplin, &a.ier,
                                            call_.rpar, call_.ipar, user_.senpar);
}

void Routines::solve_directly(legacy::KrylovArguments& a, double* b) {
  reinterpret_cast<DirectPsol*>(user_.psol)(&order_, a.wp, a.iwp, b, &a.ier, call_.rpar,
                                            call_.ipar);
}

void Routines::multiply(legacy::KrylovArguments& a, int form, const double* v, double* av) {
  if (form == 2) {
    a.ires = SeededMatrix(call_, user_, *scratch_, system_, a.t, a.cj).multiply(v, av);
    return;
  }
  if (form == 3) {
    reinterpret_cast<StoredProduct*>(user_.k_res)(&order_, a.wp, a.iwp, v, av);
    return;
  }
  // This form is not told N, and may well work on a whole block.
  std::fill(std::copy_n(v, order_, a.weights), a.weights + call_.block_size(), 0.0);
  reinterpret_cast<Product*>(user_.k_res)(&a.t, call_.y, call_.yprime, &a.cj, &a.ires, call_.rpar,
                                          call_.ipar, user_.senpar, a.weights, a.wk);
  std::copy_n(a.wk, order_, av);
}

Evaluation Routines::differentiate(const Iterate& at, std::span<double> r) {
  return residuals_->differentiate_in_time(at, system_.constraints, r);
}

// First the state, and then its sensitivities, for the same unknowns.
start::Outcome Routines::solve_stage(run::Integrator& run, int option, double h) {
  const Blocks blocks = call_.blocks();
  const bool has_codes = option != 2 && option != 6;
  const std::span<const int> codes = call_.type_flags(blocks.stride(), 2);
  legacy::InitialValueSearch search(call_);
  std::vector<std::size_t> constraints;
  for (std::size_t i = 0; i < blocks.state; ++i) {
    search.unknowns[i] = unknown_for(option, has_codes ? codes[i] : 1);
    const bool algebraic = has_codes && option != 5 && codes[i] < 0;
    for (std::size_t k = 0; algebraic && k <= blocks.directions; ++k) {
      call_.yprime[k * blocks.stride() + i] = 0;  // Drivers are used to getting this back.
    }
    if (option == 5 && codes[blocks.stride() + i] == 1) {
      constraints.push_back(i);
    }
  }
  start::Task task = search.task(h);
  task.at_zero_cj = option == 2;
  task.controls.artificial_steps = task.at_zero_cj ? 1 : task.controls.artificial_steps;
  task.controls.step_factor = option == 3 || option == 4 ? 2 : 0.1;
  task.hidden = {constraints, true, form_of(call_) <= Form::forward ? nullptr : this};
  option_ = option;
  system_ = {search.unknowns, constraints};
  start::Outcome outcome =
      blocks.state > 0 ? legacy::make_consistent(run, task) : start::Outcome{.h = h};
  if (outcome.status == Status::ok && blocks.directions > 0) {
    start::SensitivityScratch scratch;
    task.h = outcome.h;
    outcome.status = start::SensitivitySearch(run.context(), scratch).solve(task);
  }
  option_ = 0;
  system_ = {};
  return outcome;
}

start::Outcome Routines::solve_stages(run::Integrator& run, double h, bool& in_derivative_stage) {
  const int option = call_.info[Info::initial_values];
  const std::vector<double> given_yprime(call_.yprime, call_.yprime + call_.block_size());
  const start::Outcome outcome = solve_stage(run, option, h);
  const bool second_stage = option == 4 && outcome.status == Status::ok;
  in_derivative_stage = option == 5 || second_stage;
  if (!second_stage) {
    return outcome;
  }
  std::fill_n(call_.yprime, call_.size(), 0.0);
  std::ranges::copy(given_yprime, call_.yprime);
  return solve_stage(run, 5, h);
}

Status Routines::find_quadrature_slopes(run::Integrator& run, double h) {
  if (!call_.has(Info::quadratures)) {
    return Status::ok;
  }
  const double cj = call_.info[Info::initial_values] == 2 ? 0 : 1 / h;
  start::SensitivityScratch scratch;
  start::SensitivitySearch search(run.context(), scratch);
  const Status status = search.find_quadrature_slopes(call_.t, cj);
  return status == Status::ok ? search.find_quadrature_sensitivity_slopes(call_.t, cj) : status;
}

legacy::InitialValues Routines::find_initial_values(run::Integrator& run, double first_step) {
  const int option = call_.info[Info::initial_values];
  // Many JAC routines ignore IJAC, and then only a large CJ brings their matrix near the one
  // wanted.
  const bool needs_large_cj = call_.info[Info::jacobian] == 1 && !call_.has_user_solver();
  const bool unit_step = (option == 1 || option == 5) && !needs_large_cj;
  const double h = unit_step ? std::copysign(1.0, first_step) : first_step;

  bool in_derivative_stage = false;
  start::Outcome outcome = solve_stages(run, h, in_derivative_stage);
  if (outcome.status == Status::ok) {
    outcome.status = find_quadrature_slopes(run, outcome.h);
  }
  const int idid = idid_after(outcome, in_derivative_stage);
  if (idid == 5) {
    call_.print({501, "Warning: the initial derivatives could not be made consistent."});
  } else if (idid == -8 || idid == -11) {
    call_.print({685, "The search for consistent initial values"});
    call_.print({686, "ended as follows."});
  }
  return {outcome.status, idid, idid > 0 ? first_step : outcome.h, idid > 0};
}

// Differences satisfy other constraints than the true sensitivities do, by their truncation error.
// Beyond the tolerance that is a jump, which no first step can take.
Status Routines::mend_initial_values(run::Integrator& run) {
  if (call_.blocks().directions == 0 || form_of(call_) > Form::forward) {
    return Status::refused;
  }
  start::SensitivityScratch scratch;
  start::SensitivitySearch search(run.context(), scratch);
  return search.relax(call_.t, call_.tout - call_.t, {});
}

int Routines::idid_after(const start::Outcome& outcome, bool in_derivative_stage) const {
  if (outcome.status == Status::ok) {
    return 4;
  }
  if (!call_.is_krylov() && outcome.status == Status::singular_matrix) {
    return -8;
  }
  if (outcome.status == Status::stopped) {
    return call_.is_krylov() || outcome.in_line_search ? legacy::no_initial_values : -11;
  }
  return in_derivative_stage ? 5 : legacy::no_initial_values;
}

}  // namespace smoothdae::daspk31
