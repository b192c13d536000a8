#include "adjoint/transposed_solver.hpp"

#include <algorithm>
#include <cmath>

#include "adjoint/products.hpp"
#include "daspk31_matrices.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Integer;

// One entry longer, so that it has an address.
template <class Value>
std::vector<Value> copy_of(const Value* first, int count) {
  std::vector<Value> copy(first, first + count);
  copy.emplace_back();
  return copy;
}

}  // namespace

TransposedSolver::TransposedSolver(const AdjointCall& call, const AdjointOptions& options,
                                   const legacy::Call& forward, const legacy::Setup& setup)
    : call_(call),
      options_(options),
      setup_(setup),
      info_(forward_info(call)),
      has_set_up_(forward.has(legacy::Info::krylov_jacobian) && options.shape.state > 0) {
  const AdjointShape& shape = options.shape;
  if (!setup.stores_a_matrix()) {
    for (auto* vector : {&weights_, &savr_, &wk_}) {
      vector->resize(shape.block);
    }
    senwrk_.resize(Products::scratch_length(shape));
    // A PSOL without a JAC may read what the program has put there.
    wp_ = copy_of(call.rwork + setup.wp_offset, forward.iwork[Integer::preconditioner_reals]);
    iwp_ = copy_of(call.iwork + setup.iwp_offset, forward.iwork[Integer::preconditioner_integers]);
  } else if (setup.jacobian >= 2) {
    SeededMatrix::make_room(setup, seeds_);
    seeds_.delta.resize(shape.neq);
    forward_matrix_.resize(setup.shape.padded_storage());
  }
}

Status TransposedSolver::jacobian(double t, double cj, const MatrixView& a) {
  if (setup_.jacobian >= 2) {
    return transpose_the_forward_matrix(t, cj, a);
  }
  const ProductRoutines& user = call_.products;
  Scalars s{t, cj};
  int ijac = 0;
  reinterpret_cast<Jac*>(call_.adjac)(&s.t, call_.y, call_.yprime, a.storage().data(), &s.cj,
                                      user.rpar, user.ipar, user.senpar, &ijac);
  for (std::size_t j = 0; j < a.size(); ++j) {
    scale_index_two(options_.shape, &options_.variables[a.first_row(j)], 1 / cj, a.column(j));
  }
  return Status::ok;
}

// This form differentiates RES, so it is the rows of the constraints that hold CJ.
Status TransposedSolver::transpose_the_forward_matrix(double t, double cj, const MatrixView& a) {
  Addresses user = call_.forward;
  user.jac = call_.adjac;
  const legacy::Call ddaspk = call_.of_ddaspk(info_.data(), t, options_.tf);
  std::ranges::fill(forward_matrix_, 0.0);
  const MatrixView forward(forward_matrix_, a.size(), setup_.shape.band);
  const StartSystem none;
  const int ires = SeededMatrix(ddaspk, user, seeds_, none, t, cj).fill(setup_.jacobian, forward);
  for (std::size_t j = 0; j < a.size(); ++j) {
    scale_index_two(options_.shape, &options_.equations[forward.first_row(j)], 1 / cj,
                    forward.column(j));
    forward.for_each_in_column(j, [&](std::size_t i, double entry) { a(j, i) = entry; });
  }
  return legacy::status_after(ires);
}

legacy::KrylovArguments TransposedSolver::arguments(const AdjointPoint& point,
                                                    double weight_scale) {
  const Linearisation& given = point.linearisation;
  std::ranges::transform(given.weights, weights_.begin(),
                         [=](double weight) { return weight_scale / weight; });
  return {.t = point.t,
          .h = given.at.h,
          .cj = given.at.cj,
          .weights = weights_.data(),
          .savr = savr_.data(),
          .wk = wk_.data(),
          .wp = wp_.data(),
          .iwp = iwp_.data()};
}

// ADJAC takes differences from SAVR, which must therefore come from DDRESAD.
Status TransposedSolver::set_up(const AdjointPoint& point) {
  const ProductRoutines& user = call_.products;
  legacy::KrylovArguments a = arguments(point, 1);
  AdjointShape::Isenfo isenfo = options_.shape.packed();
  std::vector<int> isenwk = options_.variables;
  std::vector<int> id = options_.equations;
  id.resize(options_.shape.block, 1);
  int order = static_cast<int>(options_.shape.state);
  const int nb = static_cast<int>(options_.shape.block);
  int icopt = 0;
  cj_of_set_up_ = a.cj;
  ddresad_(&a.t, point.ady.data(), point.adyp.data(), &a.cj, a.savr, &a.ires, user.rpar, user.ipar,
           user.senpar, user.adres, &nb, isenfo.data(), senwrk_.data(), isenwk.data(), user.res_ady,
           user.res_adp, point.forward);
  if (a.ires >= 0) {
    a.ires = 0;
    reinterpret_cast<KrylovAdjac*>(call_.adjac)(
        user.adres, &a.ires, &order, &a.t, point.ady.data(), point.adyp.data(), a.weights, a.savr,
        a.wk, &a.h, &a.cj, a.wp, a.iwp, &a.ier, user.rpar, user.ipar, user.senpar, point.forward,
        isenfo.data(), senwrk_.data(), isenwk.data(), user.res_ady, user.res_adp, &icopt,
        id.data());
  }
  return a.status_of_set_up();
}

Status TransposedSolver::precondition(const AdjointPoint& point, double tolerance,
                                      std::span<double> b) {
  if (b.empty()) {
    return Status::ok;
  }
  const ProductRoutines& user = call_.products;
  legacy::KrylovArguments a = arguments(point, 1 / std::sqrt(static_cast<double>(b.size())));
  std::ranges::copy(point.linearisation.residual.first(b.size()), savr_.begin());
  const int* const variables = options_.variables.data();
  scale_index_two(options_.shape, variables, a.cj, std::span(savr_).first(b.size()));
  scale_index_two(options_.shape, variables, has_set_up_ ? cj_of_set_up_ : a.cj, b);
  int order = static_cast<int>(b.size());
  reinterpret_cast<KrylovPsol*>(call_.forward.psol)(
      &order, &a.t, point.ady.data(), point.adyp.data(), a.savr, a.wk, &a.cj, a.weights, a.wp,
      a.iwp, b.data(), &tolerance, &a.ier, user.rpar, user.ipar, user.senpar);
  psol_stopped_ = a.ier < 0;
  return a.status_of_psol();
}

}  // namespace smoothdae::daspk31
