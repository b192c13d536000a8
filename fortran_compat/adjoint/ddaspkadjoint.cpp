#include "adjoint/ddaspkadjoint.hpp"

#include <memory>
#include <new>
#include <utility>
#include <variant>

#include "adjoint/adjoint_checks.hpp"
#include "adjoint/adjoint_problem.hpp"
#include "adjoint/paused_problems.hpp"
#include "adjoint/tape.h"

// Their addresses are null unless the link has them.
#pragma weak ad3initialize_
#pragma weak ad3finalize_

namespace smoothdae::daspk31 {
namespace {

using legacy::InputError;
using legacy::Message;

void pause_or_end(const AdjointCall& call, std::unique_ptr<AdjointProblem> problem, bool goes_on) {
  if (goes_on) {
    pause_problem(call, std::move(problem));
  } else if (problem->has_tape() && ad3finalize_ != nullptr) {
    ad3finalize_();
  }
}

InputError begin_problem(const AdjointCall& call) {
  drop_paused_problem(call);
  if (InputError error = check_first_adjoint_call(call)) {
    return error;
  }
  const auto budget = memory_budget();
  if (const auto* error = std::get_if<Message>(&budget)) {
    return *error;
  }
  auto problem = std::make_unique<AdjointProblem>(call, std::get<std::size_t>(budget));
  if (problem->has_tape() && ad3initialize_ != nullptr) {
    ad3initialize_();
  }
  const bool goes_on = problem->begin();
  pause_or_end(call, std::move(problem), goes_on);
  return std::nullopt;
}

InputError continue_problem(const AdjointCall& call) {
  std::unique_ptr<AdjointProblem> problem = take_paused_problem(call);
  if (!problem) {
    return Message{
        legacy::cannot_continue,
        "INFO(1) is 1, but the work arrays hold no backward run to continue: it has "
        "ended or failed, or was never started in this process. Start with INFO(1) = 0."};
  }
  const bool goes_on = problem->resume(call);
  pause_or_end(call, std::move(problem), goes_on);
  return std::nullopt;
}

InputError answer(const AdjointCall& call) {
  try {
    switch (call.info[legacy::Info::continuation]) {
      case 0:
        return begin_problem(call);
      case 1:
        return continue_problem(call);
      default:
        return legacy::illegal_info(1);
    }
  } catch (const std::bad_alloc&) {
    return Message{legacy::out_of_memory,
                   "There is no memory for the forward solution, or for the backward run."};
  }
}

}  // namespace

void ddaspkadjoint_(Res* res, const int* neq, double* t, double* y, double* yprime,
                    const double* tout, const double* tfinal, int* info, double* rtol, double* atol,
                    int* idid, double* rwork, const int* lrw, int* iwork, const int* liw,
                    double* rpar, int* ipar, void* jac, void* psol, double* senpar, void* adres,
                    const int* nq, void* qres, double* qsen, const int* infob, double* rtolb,
                    double* atolb, const int* /*nbuf*/, void* adjac, const int* ieopt,
                    ResAdp* res_adp, ResAdy* res_ady, const int* neqad, double* ady, double* adyp,
                    void* /*g_res_ady*/, void* /*g_res_adyp*/, AdInit* adinit, void* k_res,
                    void* t_res) {
  const AdjointCall call{.forward = {res, jac, psol, senpar, nullptr, k_res, t_res},
                         .products = {adres, res_ady, res_adp, rpar, ipar, senpar},
                         .qres = qres,
                         .adjac = adjac,
                         .adinit = adinit,
                         .neq = *neq,
                         .nq = *nq,
                         .neqad = *neqad,
                         .lrw = *lrw,
                         .liw = *liw,
                         .tout = *tout,
                         .tfinal = *tfinal,
                         .info = info,
                         .infob = infob,
                         .ieopt = ieopt,
                         .t = t,
                         .y = y,
                         .yprime = yprime,
                         .rtol = rtol,
                         .atol = atol,
                         .rtolb = rtolb,
                         .atolb = atolb,
                         .qsen = qsen,
                         .ady = ady,
                         .adyp = adyp,
                         .idid = idid,
                         .rwork = rwork,
                         .iwork = iwork};
  if (const InputError error = answer(call)) {
    refuse(call, *error);
  }
}

}  // namespace smoothdae::daspk31
