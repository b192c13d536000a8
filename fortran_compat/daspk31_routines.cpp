#include "daspk31_routines.hpp"

#include <algorithm>
#include <array>
#include <cmath>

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

void Routines::res(double t, double cj, double* delta, int* ires) {
  user_.res(&t, call_.y, call_.yprime, &cj, delta, ires, call_.rpar, call_.ipar, user_.senpar);
}

void Routines::jac(double t, double cj, double* pd) {
  constexpr std::array<int, 7> matrix_for_option = {0, 1, 0, 1, 1, 2, 0};
  int ijac = matrix_for_option[static_cast<std::size_t>(option_)];
  reinterpret_cast<Jac*>(user_.jac)(&t, call_.y, call_.yprime, pd, &cj, call_.rpar, call_.ipar,
                                    user_.senpar, &ijac);
}

void Routines::set_up(legacy::KrylovArguments& a) {
  int icopt = option_;
  reinterpret_cast<KrylovJac*>(user_.jac)(user_.res, &a.ires, &call_.neq, &a.t, call_.y,
                                          call_.yprime, a.weights, a.savr, a.wk, &a.h, &a.cj, a.wp,
                                          a.iwp, &a.ier, call_.rpar, call_.ipar, user_.senpar,
                                          &icopt, call_.type_flags(call_.size(), 0).data());
}

void Routines::psol(legacy::KrylovArguments& a, double* b, double eplin) {
  reinterpret_cast<KrylovPsol*>(user_.psol)(&call_.neq, &a.t, call_.y, call_.yprime, a.savr, a.wk,
                                            &a.cj, a.weights, a.wp, a.iwp, b, &eplin, &a.ier,
                                            call_.rpar, call_.ipar, user_.senpar);
}

void Routines::solve_directly(legacy::KrylovArguments& a, double* b) {
  reinterpret_cast<DirectPsol*>(user_.psol)(&call_.neq, a.wp, a.iwp, b, &a.ier, call_.rpar,
                                            call_.ipar);
}

void Routines::multiply(legacy::KrylovArguments& a, int form, const double* v, double* av) {
  if (form == 1) {
    reinterpret_cast<Product*>(user_.k_res)(&a.t, call_.y, call_.yprime, &a.cj, &a.ires, call_.rpar,
                                            call_.ipar, user_.senpar, v, av);
  } else if (form == 2) {
    double* const gyp = a.weights;
    std::transform(v, v + call_.size(), gyp, [&](double entry) { return a.cj * entry; });
    reinterpret_cast<SeededProduct*>(user_.k_res)(&a.t, call_.y, v, call_.yprime, gyp, &a.cj, a.wk,
                                                  av, &a.ires, call_.rpar, call_.ipar,
                                                  user_.senpar);
  } else {
    reinterpret_cast<StoredProduct*>(user_.k_res)(&call_.neq, a.wp, a.iwp, v, av);
  }
}

// RES gives the derivative as it is. T_RES differentiates what RES returns, which is CJ times g.
Evaluation Routines::differentiate(const linear::Iterate& at, std::span<double> r) {
  if (call_.info[Info::sensitivity_residuals] == 2) {
    int ires = 2;
    res(at.t, at.cj, r.data(), &ires);
    return legacy::evaluation_of(ires);
  }
  double t = at.t;
  double cj = at.cj;
  double gt = 1;
  int ires = 0;
  std::vector<double> gy(at.yp.begin(), at.yp.end());
  std::vector<double> delta(r.size());
  std::vector<double> gdelta(r.size());
  user_.t_res(&t, &gt, call_.y, gy.data(), call_.yprime, &cj, delta.data(), gdelta.data(), &ires,
              call_.rpar, call_.ipar, user_.senpar);
  for (const std::size_t row : constraint_rows_) {
    r[row] = gdelta[row] / at.cj;
  }
  return legacy::evaluation_of(ires);
}

solver::StartOutcome Routines::solve_stage(solver::Run& run, int option, double h) {
  const std::size_t n = call_.size();
  const bool has_codes = option != 2 && option != 6;
  const std::span<const int> codes = call_.type_flags(n, 2);
  legacy::InitialValueSearch search(call_);
  for (std::size_t i = 0; i < n; ++i) {
    search.unknowns[i] = unknown_for(option, has_codes ? codes[i] : 1);
    if (has_codes && option != 5 && codes[i] < 0) {
      call_.yprime[i] = 0;  // Drivers are used to getting this back.
    }
    if (option == 5 && codes[n + i] == 1) {
      constraint_rows_.push_back(i);
    }
  }
  solver::StartTask task = search.task(h);
  task.at_zero_cj = option == 2;
  task.controls.step_factor = option == 3 || option == 4 ? 2 : 0.1;
  const bool by_differences = call_.info[Info::sensitivity_residuals] <= 1;
  task.hidden = {constraint_rows_, true, by_differences ? nullptr : this};
  option_ = option;
  const solver::StartOutcome outcome = run.make_consistent(task);
  option_ = 0;
  return outcome;
}

legacy::InitialValues Routines::find_initial_values(solver::Run& run, double first_step) {
  const int option = call_.info[Info::initial_values];
  // Many JAC routines ignore IJAC, and then only a large CJ brings their matrix near the one
  // wanted.
  const bool needs_large_cj = call_.info[Info::jacobian] == 1 && !call_.has_user_solver();
  const bool unit_step = (option == 1 || option == 5) && !needs_large_cj;
  const double h = unit_step ? std::copysign(1.0, first_step) : first_step;

  const std::vector<double> given_yprime(call_.yprime, call_.yprime + call_.size());
  solver::StartOutcome outcome = solve_stage(run, option, h);
  const bool second_stage = option == 4 && outcome.status == Status::ok;
  if (second_stage) {
    std::ranges::copy(given_yprime, call_.yprime);
    outcome = solve_stage(run, 5, h);
  }
  const int idid = idid_after(outcome, option == 5 || second_stage);
  if (idid == 5) {
    call_.print({501, "Warning: the initial derivatives could not be made consistent."});
  } else if (idid == -8 || idid == -11) {
    call_.print({685, "The search for consistent initial values"});
    call_.print({686, "ended as follows."});
  }
  return {outcome.status, idid, idid > 0 ? first_step : outcome.h, idid > 0};
}

int Routines::idid_after(const solver::StartOutcome& outcome, bool in_derivative_stage) const {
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
