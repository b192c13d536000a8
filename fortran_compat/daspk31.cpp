#include "daspk31.hpp"

#include "daspk31_dialect.hpp"
#include "daspk31_routines.hpp"
#include "driver.hpp"
#include "ranks.hpp"

namespace smoothdae::daspk31 {

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, void* jac, void* psol,
             double* senpar, void* g_res, void* k_res, void* t_res) {
  const legacy::Call call{dialect, *neq,  *t,    y,    yprime, *tout, info, rtol,
                          atol,    *idid, rwork, *lrw, iwork,  *liw,  rpar, ipar};
  count_this_rank(call);
  Routines routines(call, {res, jac, psol, senpar, g_res, k_res, t_res});
  legacy::drive(call, routines);
  legacy::note_return(call);
}

}  // namespace smoothdae::daspk31
