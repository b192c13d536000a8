#include "scenario.hpp"

#include <algorithm>

#include "mistakes.hpp"
#include "problems/dice.hpp"

namespace smoothdae::peers {

using testset::Dice;
namespace {

// Output times, stop times and roots of time lie on a grid, so that they often coincide exactly.
// Roots of the solution lie halfway between, so that no integration error changes their order.
constexpr double grid = 0.25;

Root random_root(Dice& dice, const Problem& problem) {
  Root root{.sign = dice.pick({-1.0, 1.0})};
  root.form = dice.pick({Root::Form::of_time, Root::Form::of_solution});
  const double place = dice.between(0, 5) + (root.form == Root::Form::of_solution ? 0.5 : 0);
  root.t = problem.start + problem.direction * grid * place;
  return root;
}

Problem random_problem(Dice& dice, Solver solver) {
  Problem problem{.kind = dice.pick({Kind::gentle, Kind::stiff, Kind::algebraic}),
                  .size = dice.between(1, 7),
                  .start = dice.pick({0.0, 0.0, 3.0, -10.0}),
                  .direction = dice.pick({1.0, -1.0}),
                  .has_negative_components = dice.one_in(2)};
  for (int left = solver == Solver::dasrt ? dice.between(0, 3) : 0; left > 0; --left) {
    problem.roots.push_back(random_root(dice, problem));
  }
  return problem;
}

void choose_tolerances(Dice& dice, Request& r) {
  r.info[vector_tolerances] = dice.flag(2);
  // Low orders would take too long over tight tolerances.
  const bool low_order = r.has(max_order) && r.maxord < 3;
  const double level = low_order ? 1e-5 : dice.pick({1e-5, 1e-6, 1e-8});
  const int form = dice.between(0, 3);
  for (int i = 0; i < r.neq; ++i) {
    r.rtol.push_back(form == 0 ? 0 : level * dice.between(1, 4));
    r.atol.push_back(form == 1 ? 0 : level * dice.between(1, 4));
  }
}

// Slots get values whether or not their options are on, since those of the others must be ignored.
void choose_stepping(Dice& dice, Request& r) {
  for (const Option option :
       {step_mode, stop_time, user_jacobian, banded, max_step, first_step, max_order}) {
    r.info[option] = dice.flag(3);
  }
  const double direction = r.problem.direction;
  r.tout = r.problem.start + direction * grid * dice.between(1, 2);
  r.tstop = r.tout + direction * grid * dice.between(0, 2);
  r.hmax = dice.pick({1e-3, 0.03, 0.0625, 0.0625, 10.0, 10.0});
  r.h0 = direction * dice.pick({1e-7, 1e-4, 0.01, 1.0});
  r.maxord = dice.between(1, 5);
  r.ml = dice.between(std::min(1, r.neq - 1), r.neq - 1);
  r.mu = dice.between(std::min(1, r.neq - 1), r.neq - 1);
  r.spare_reals = dice.pick({0, 0, 17});
  r.spare_integers = dice.pick({0, 0, 5});
}

void choose_krylov(Dice& dice, Request& r) {
  r.info[krylov] = dice.flag(3);
  r.info[krylov_parameters] = dice.flag(2);
  r.info[krylov_jacobian] = dice.flag(2);
  r.maxl = dice.between(std::min(2, r.neq), r.neq);
  r.kmp = dice.between(1, r.maxl);
  r.nrmax = dice.between(2, 6);
  r.epli = dice.pick({0.01, 0.05, 0.1});
  r.lenwp = r.neq + dice.between(0, 3);
  r.leniwp = dice.between(0, 3);
}

void choose_daspk_start(Dice& dice, Request& r) {
  r.info[constraints] = dice.one_in(2) ? 0 : dice.between(1, 3);
  r.info[initial_values] = dice.pick({0, 0, 1, 2});
  for (const Option option :
       {stop_after_initial_values, mask_algebraic, initial_value_parameters}) {
    r.info[option] = dice.flag(3);
  }
  r.info[trace] = dice.between(0, 2);
  r.info[20] = dice.between(-5, 5);  // Never read.
  r.mxnit = dice.between(10, 20);
  r.mxnj = dice.between(5, 8);
  r.mxnh = dice.between(5, 8);
  r.lsoff = dice.flag(2);
  r.stptol = 1e-11;
  r.epinit = dice.pick({0.01, 0.003});
  // Octave's revision lays the vectors of this calculation over the matrix if MAXORD < 3.
  if (r.has(initial_values) && !r.is_krylov()) {
    r.maxord = std::max(r.maxord, 3);
  }
}

void choose_dassl_options(Dice& dice, Request& r) {
  r.info[constraints] = dice.flag(4);
  r.info[initial_values] = dice.flag(4);
  r.info[step_limit] = dice.flag(3);
  r.max_steps = r.has(step_limit) ? dice.pick({1, 7, 2000}) : 500;
  r.info[14] = dice.between(-5, 5);  // Never read.
}

// The solution, but for the values that the solver is asked to find.
void choose_initial_values(Dice& dice, Request& r) {
  Problem& problem = r.problem;
  if (r.info[constraints] >= (r.is_daspk() ? 2 : 1)) {
    problem.has_negative_components = false;
  }
  for (int i = 0; i < r.neq; ++i) {
    const bool finds_y = r.is_daspk() && (r.info[initial_values] == 2 || problem.is_algebraic(i));
    const double miss = r.has(initial_values) ? dice.pick({-0.05, 0.0, 0.02}) : 0;
    r.y.push_back(problem.solution(i, problem.start) + (finds_y ? miss : 0));
    r.yprime.push_back(problem.slope(i, problem.start) + (finds_y ? 0 : miss));
    r.type_flags.push_back(problem.is_algebraic(i) ? -1 : 1);
    r.constraint_codes.push_back(static_cast<int>(problem.sign(i)) * dice.between(0, 2));
  }
}

Request first_request(Dice& dice, Solver solver) {
  Request r{.solver = solver, .problem = random_problem(dice, solver)};
  r.neq = r.problem.size;
  r.ng = static_cast<int>(r.problem.roots.size());
  choose_stepping(dice, r);
  if (r.is_daspk()) {
    choose_krylov(dice, r);
    choose_daspk_start(dice, r);
  } else {
    choose_dassl_options(dice, r);
  }
  choose_tolerances(dice, r);
  choose_initial_values(dice, r);
  return r;
}

// TSTOP only moves on or goes away: whether a new one is behind TN would depend on the steps.
Request next_request(Dice& dice, Request r) {
  const double direction = r.problem.direction;
  r.is_first = false;
  r.info[continuation] = 1;
  r.info[step_mode] = dice.flag(3);
  r.info[max_step] = dice.flag(3);
  r.tout += direction * grid * dice.between(1, 2);
  if (direction * (r.tout - r.tstop) > 0) {
    r.tstop = r.tout + direction * grid * dice.between(0, 1);
    r.info[stop_time] *= dice.flag(2);
  }
  return r;
}

Request with_fault(Dice& dice, Request r) {
  r.fault = dice.pick({Fault::res_refuses, Fault::res_stops});
  if (r.has(continuation) || dice.one_in(2)) {
    return r;
  }
  if (r.is_krylov()) {
    r.info[krylov_jacobian] = 1;
    r.fault = dice.pick({Fault::jac_fails, Fault::psol_fails, Fault::psol_stops});
  } else {
    r.info[user_jacobian] = 1;
    r.fault = Fault::singular;
  }
  return r;
}

Request with_excess_accuracy(Request r) {
  std::ranges::fill(r.rtol, 1e-20);
  std::ranges::fill(r.atol, 1e-20);
  r.info[initial_values] = 0;
  return r;
}

void add_continuations(Dice& dice, Request last, std::vector<Request>& requests) {
  for (int left = dice.between(0, 3); left > 0; --left) {
    const Request next = next_request(dice, last);
    if (dice.one_in(4)) {
      requests.push_back(with_later_mistake(dice, next, last));
    }
    // Only at TSTOP is it certain that the next output needs another step.
    if (last.has(stop_time) && last.tout == last.tstop && dice.one_in(4)) {
      requests.push_back(with_fault(dice, next));
      if (requests.back().fault != Fault::res_stops) {
        return;
      }
    }
    requests.push_back(next);
    last = next;
  }
}

void add_problem(Dice& dice, Solver solver, std::vector<Request>& requests) {
  const Request first = first_request(dice, solver);
  const int fate = dice.between(1, 20);
  if (fate <= 8) {
    requests.push_back(with_first_mistakes(dice, first));
  } else if (fate <= 10) {
    requests.push_back(with_fault(dice, first));
  } else if (fate == 11) {
    requests.push_back(with_excess_accuracy(first));
  } else {
    requests.push_back(first);
    add_continuations(dice, first, requests);
  }
}

}  // namespace

std::vector<Request> random_scenario(Solver solver, std::uint32_t seed) {
  Dice dice(seed);
  std::vector<Request> requests;
  for (int left = dice.between(1, 3); left > 0; --left) {
    add_problem(dice, solver, requests);
  }
  return requests;
}

}  // namespace smoothdae::peers
