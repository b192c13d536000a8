// DDASPK 2.0 for LD_PRELOAD. R's deSolve has a copy with further inputs and fewer messages, and
// nothing in a call shows that. So this looks at where the call comes from.
#include <dlfcn.h>

#include <string_view>

#include "daspk2_family.hpp"

namespace smoothdae::daspk2 {
namespace {

// Finding the library of an address takes longer than a small step, so the answer is kept.
bool lies_in_desolve(const void* address) {
  thread_local const void* last_address = nullptr;
  thread_local bool answer = false;
  if (address != last_address) {
    Dl_info found{};
    answer = dladdr(address, &found) != 0 && found.dli_fname != nullptr &&
             std::string_view(found.dli_fname).ends_with("/deSolve.so");
    last_address = address;
  }
  return answer;
}

}  // namespace

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, void* jac, Psol* psol) {
  legacy::Call call{daspk_dialect, *neq,  *t,    y,    yprime, *tout, info, rtol,
                    atol,          *idid, rwork, *lrw, iwork,  *liw,  rpar, ipar};
  if (lies_in_desolve(__builtin_return_address(0))) {
    call.index_counts = call.info.range(legacy::Info::desolve_index_counts, 0, 3);
    call.reports_the_step_limit = call.info[legacy::Info::trace] == 2;
  }
  drive(call, res, jac, psol, nullptr);
}

}  // namespace smoothdae::daspk2
