#include <vector>

#include "adjoint/adjoint_options.hpp"
#include "adjoint/ddaspkadjoint.hpp"
#include "support/preconditioners/incomplete_lu.hpp"

namespace smoothdae::daspk31 {

// The residual is linear, so its differences are the same everywhere. About zero they lose nothing
// to cancellation.
void ad_djacilu_(void* adres, int* ires, const int* n, const double* t, double* /*ady*/,
                 double* /*adyp*/, double* rewt, double* /*savr*/, double* wk, const double* h,
                 const double* cj, double* wp, int* iwp, int* ier, double* rpar, int* ipar,
                 double* senpar, double* adi, int* isenfo, double* senwrk, int* isenwk,
                 ResAdy* res_ady, ResAdp* res_adp) {
  const std::size_t block = AdjointShape::unpacked(isenfo).block;
  const int nb = static_cast<int>(block);
  std::vector<double> lambda(block);
  std::vector<double> slope(block);
  const std::vector<double> zero(block);
  const auto residual = [&](double* delta) {
    int flag = 0;
    ddresad_(t, lambda.data(), slope.data(), cj, delta, &flag, rpar, ipar, senpar, adres, &nb,
             isenfo, senwrk, isenwk, res_ady, res_adp, adi);
    return flag;
  };
  const support::JacCall call{residual, *n, lambda.data(), slope.data(), rewt, zero.data(), wk,
                              *h,       *cj};
  const support::JacOutcome outcome = support::prepare_incomplete_lu(call, rpar, ipar, wp, iwp);
  *ier = outcome.ier;
  *ires = outcome.ires;
}

}  // namespace smoothdae::daspk31
