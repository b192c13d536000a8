#include "mistakes.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace smoothdae::peers {
namespace {

struct Mistake {
  const char* name;
  void (*make)(Dice& dice, Request& r);
};

// Turns the option on, so that the mistake in its input matters.
Request& with(Option option, Request& r) {
  r.info[option] = std::max(r.info[option], 1);
  return r;
}

template <class T>
T& any_of(Dice& dice, std::vector<T>& values) {
  return values[static_cast<std::size_t>(dice.between(0, static_cast<int>(values.size()) - 1))];
}

void spoil_info(Dice& dice, Request& r) {
  const int index = dice.between(1, r.is_daspk() ? 18 : 11);
  r.info[static_cast<std::size_t>(index)] = dice.pick({-2, 4});
}

void zero_tolerances(Dice& /*dice*/, Request& r) {
  std::ranges::fill(r.rtol, 0);
  std::ranges::fill(r.atol, 0);
}

void zero_weight(Dice& /*dice*/, Request& r) {
  r.y[0] = r.atol[0] = 0;
}

void tout_too_close(Dice& /*dice*/, Request& r) {
  r.problem.start = 1;
  r.tout = std::nextafter(1.0, 1 + r.problem.direction);
}

void tstop_behind(Dice& /*dice*/, Request& r) {
  with(stop_time, r).tstop = r.problem.start - r.problem.direction;
}

void tstop_before_tout(Dice& /*dice*/, Request& r) {
  with(stop_time, r).tstop = (r.problem.start + r.tout) / 2;
}

void negative_rtol(Dice& dice, Request& r) {
  (r.has(vector_tolerances) ? any_of(dice, r.rtol) : r.rtol[0]) = -1e-6;
}

void negative_atol(Dice& dice, Request& r) {
  (r.has(vector_tolerances) ? any_of(dice, r.atol) : r.atol[0]) = -1e-6;
}

void spoil_initial_value_parameter(Dice& dice, Request& r) {
  with(initial_value_parameters, with(initial_values, r));
  if (dice.one_in(3)) {
    *dice.pick({&r.epinit, &r.stptol}) = 0;
  } else if (dice.one_in(4)) {
    r.lsoff = dice.pick({-1, 2});
  } else {
    *dice.pick({&r.mxnit, &r.mxnj, &r.mxnh}) = 0;
  }
}

void spoil_constraints(Dice& dice, Request& r) {
  r.info[constraints] = dice.pick({1, 3});
  r.constraint_codes[0] = dice.pick({-3, -2, -1, 3});  // Y(1) is positive.
}

void add_zero_function(Dice& /*dice*/, Request& r) {
  r.problem.roots.push_back({.form = Root::Form::always_zero});
  r.ng = static_cast<int>(r.problem.roots.size());
}

Request& with_krylov_parameters(Request& r) {
  return with(krylov_parameters, with(krylov, r));
}

Request& with_band(Request& r) {
  r.info[krylov] = r.is_daspk() ? 0 : r.info[krylov];
  return with(banded, r);
}

std::vector<Mistake> common_mistakes() {
  return {
      {"INFO", spoil_info},
      {"NEQ", [](Dice& d, Request& r) { r.neq = d.between(-1, 0); }},
      {"MAXORD", [](Dice& d, Request& r) { with(max_order, r).maxord = d.one_in(2) ? 0 : 6; }},
      {"LRW", [](Dice&, Request& r) { r.spare_reals = -1; }},
      {"LIW", [](Dice&, Request& r) { r.spare_integers = -1; }},
      {"RTOL", negative_rtol},
      {"ATOL", negative_atol},
      {"no tolerance", zero_tolerances},
      {"TSTOP before TOUT", tstop_before_tout},
      {"HMAX", [](Dice& d, Request& r) { with(max_step, r).hmax = d.between(-1, 0); }},
      {"H0 backwards", [](Dice&, Request& r) { with(first_step, r).h0 = -r.problem.direction; }},
      {"H0 zero", [](Dice&, Request& r) { with(first_step, r).h0 = 0; }},
      {"weight", zero_weight},
      {"TOUT too close", tout_too_close},
      {"TSTOP behind", tstop_behind},
      {"ML", [](Dice& d, Request& r) { with_band(r).ml = d.one_in(2) ? -1 : r.problem.size; }},
      {"MU", [](Dice& d, Request& r) { with_band(r).mu = d.one_in(2) ? -1 : r.problem.size; }},
      {"TOUT at T", [](Dice&, Request& r) { r.tout = r.problem.start; }},
  };
}

std::vector<Mistake> mistakes_for(Solver solver) {
  std::vector<Mistake> all = common_mistakes();
  if (solver == Solver::daspk) {
    all.insert(
        all.end(),
        {{"MAXL", [](Dice& d, Request& r) { with_krylov_parameters(r).maxl = 8 * d.flag(2); }},
         {"KMP", [](Dice& d, Request& r) { with_krylov_parameters(r).kmp = 8 * d.flag(2); }},
         {"NRMAX", [](Dice&, Request& r) { with_krylov_parameters(r).nrmax = -1; }},
         {"EPLI", [](Dice& d, Request& r) { with_krylov_parameters(r).epli = d.flag(2); }},
         {"type", [](Dice& d, Request& r) { any_of(d, with(mask_algebraic, r).type_flags) = 0; }},
         {"initial-value parameter", spoil_initial_value_parameter},
         {"constraint", spoil_constraints}});
  } else {
    all.push_back({"step limit", [](Dice&, Request& r) { with(step_limit, r).max_steps = -1; }});
  }
  if (solver == Solver::dasrt) {
    all.push_back({"NG", [](Dice&, Request& r) { r.ng = -1; }});
    all.push_back({"zero function", add_zero_function});
  }
  return all;
}

void make_one_of(std::vector<Mistake> mistakes, Dice& dice, Request& request) {
  const Mistake& mistake = any_of(dice, mistakes);
  mistake.make(dice, request);
  request.mistakes += std::string(", mistake: ") + mistake.name;
}

}  // namespace

Request with_first_mistakes(Dice& dice, Request request) {
  for (int left = dice.pick({1, 1, 2, 3}); left > 0; --left) {
    make_one_of(mistakes_for(request.solver), dice, request);
  }
  return request;
}

Request with_later_mistake(Dice& dice, Request request, const Request& last) {
  const double direction = request.problem.direction;
  // The original DDASRT returns a root that is left in its last step before it looks at TSTOP, so
  // with root functions it would depend on the steps which call is rejected.
  const bool spoils_tstop = request.ng == 0 && dice.one_in(3);
  if (spoils_tstop && request.has(stop_time) && !dice.one_in(4)) {
    request.tout = request.tstop + direction;
    request.mistakes = ", mistake: TOUT past TSTOP";
  } else if (spoils_tstop) {
    make_one_of({{"TSTOP behind", tstop_behind}}, dice, request);
  } else if (dice.one_in(3)) {
    request.tout = last.tout - direction * dice.flag(2);
    request.mistakes = ", mistake: TOUT not ahead";
  } else {
    make_one_of({{"RTOL", negative_rtol},
                 {"ATOL", negative_atol},
                 {"no tolerance", zero_tolerances},
                 {"INFO(1)", [](Dice&, Request& r) { r.info[continuation] = 2; }}},
                dice, request);
  }
  return request;
}

}  // namespace smoothdae::peers
