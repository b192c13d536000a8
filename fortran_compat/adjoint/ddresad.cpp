#include <algorithm>
#include <span>

#include "adjoint/ddaspkadjoint.hpp"
#include "adjoint/products.hpp"
#include "base/vectors.hpp"

namespace smoothdae::daspk31 {
namespace {

Status pull_back_all_rows(Products& products, const AdjointShape& shape, const double* v,
                          const adjoint::Partials& sums) {
  const Status status = products.pull_back(Part::state, {v, shape.state}, sums);
  return status == Status::ok
             ? products.pull_back(Part::quadratures, {v + shape.state, shape.quadratures()}, sums)
             : status;
}

// (dF/dy)^T ady + (dF/dy')^T adyp
Status find_state_rows(Products& products, const AdjointShape& shape, const double* ady,
                       const double* adyp, std::span<double> rows) {
  std::ranges::fill(rows, 0.0);
  const Status status = pull_back_all_rows(products, shape, ady, {.y = rows});
  return status == Status::ok ? pull_back_all_rows(products, shape, adyp, {.yp = rows}) : status;
}

// adyp, less (dF/dp)^T ady in the rows of the parameters.
Status find_further_rows(Products& products, const AdjointShape& shape, const double* ady,
                         const double* adyp, std::span<double> rows) {
  std::ranges::fill(rows, 0.0);
  const Status status =
      pull_back_all_rows(products, shape, ady, {.p = rows.last(shape.integrals())});
  base::scale(rows, -1);
  add_multiple(rows, 1, {adyp + shape.state, rows.size()});
  return status;
}

}  // namespace

// ISENFO holds the shape, ISENWK the classes of the variables, and SENWRK is scratch.
void ddresad_(const double* t, double* ady, double* adyp, const double* cj, double* delta,
              int* ires, double* rpar, int* ipar, double* senpar, void* adres, const int* /*nb*/,
              const int* isenfo, double* senwrk, const int* isenwk, ResAdy* res_ady,
              ResAdp* res_adp, double* adi) {
  const AdjointShape shape = AdjointShape::unpacked(isenfo);
  if (shape.form == AdjointForm::whole_residual) {
    reinterpret_cast<AdjointRes*>(adres)(t, ady, adyp, cj, delta, ires, rpar, ipar, senpar, adi);
    return;
  }
  const ProductRoutines user{adres, res_ady, res_adp, rpar, ipar, senpar};
  Products products(shape, user, *t, adi, senwrk);
  Status status = Status::ok;
  if (*ires == 3) {
    const std::span rows(delta + shape.state, shape.block - shape.state);
    status = find_further_rows(products, shape, ady, adyp, rows);
  } else {
    const std::span rows(delta, shape.state);
    status = find_state_rows(products, shape, ady, adyp, rows);
    scale_index_two(shape, isenwk, *cj, rows);
  }
  if (status != Status::ok) {
    *ires = status == Status::refused ? -1 : -2;
  }
}

}  // namespace smoothdae::daspk31
