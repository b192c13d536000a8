// One call of DDASPKADJOINT.
#pragma once

#include <cstddef>
#include <span>

#include "adjoint/ddaspkadjoint.hpp"
#include "call.hpp"
#include "daspk31_dialect.hpp"

namespace smoothdae::daspk31 {

/// The entries of INFOB.
enum class InfoB {
  tolerances = 1,
  final_conditions = 2,
  residual = 3,
  trapezoidal_rule = 4,
  scaled_constraints = 5,
  initial_value_term = 6,
  most_forward_steps = 7,
  tape = 8,
};

/// The routines that differentiate F, and what every routine is handed.
struct ProductRoutines {
  void* adres;
  ResAdy* res_ady;
  ResAdp* res_adp;
  double* rpar;
  int* ipar;
  double* senpar;
};

struct AdjointCall {
  Addresses forward;
  ProductRoutines products;
  void* qres;
  void* adjac;
  AdInit* adinit;

  int neq;
  int nq;
  int neqad;
  int lrw;
  int liw;
  double tout;
  double tfinal;

  legacy::InfoArray info;
  legacy::Slots<InfoB, const int> infob;
  const int* ieopt;
  double* t;
  double* y;
  double* yprime;
  double* rtol;
  double* atol;
  double* rtolb;
  double* atolb;
  double* qsen;
  double* ady;
  double* adyp;
  int* idid;
  double* rwork;
  int* iwork;

  /// A call of DDASPK on the same arrays, with its own INFO and T.
  [[nodiscard]] legacy::Call of_ddaspk(legacy::InfoArray own_info, double& own_t,
                                       double t_out) const {
    return {dialect, neq,   own_t, y,   yprime, t_out, own_info,      rtol,
            atol,    *idid, rwork, lrw, iwork,  liw,   products.rpar, products.ipar};
  }

  [[nodiscard]] std::span<double> values() const { return {y, static_cast<std::size_t>(neq)}; }
  [[nodiscard]] std::span<double> slopes() const { return {yprime, values().size()}; }

  /// QSEN has a row for each objective. Column 0 is its value, and y and p follow.
  [[nodiscard]] double& result(std::size_t objective, std::size_t column) const {
    return qsen[objective + column * static_cast<std::size_t>(nq)];
  }
};

}  // namespace smoothdae::daspk31
