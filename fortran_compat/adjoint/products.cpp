#include "adjoint/products.hpp"

#include <algorithm>

#include "base/vectors.hpp"
#include "callbacks.hpp"

namespace smoothdae::daspk31 {
namespace {

// What IRES asks for.
constexpr int state_rows = 0;
constexpr int quadrature_rows = 3;

}  // namespace

Products::Products(const AdjointShape& shape, const ProductRoutines& user, double t, double* point,
                   double* scratch)
    : shape_(shape),
      user_(user),
      t_(t),
      y_(point),
      yp_(point + shape.block),
      seed_(scratch, vector_length(shape)),
      spare_(scratch + seed_.size(), seed_.size()),
      product_(scratch + 2 * seed_.size(), seed_.size()) {}

Status Products::pull_back(Part rows, std::span<const double> v, const adjoint::Partials& sums) {
  if (std::ranges::all_of(v, [](double entry) { return entry == 0; })) {
    return Status::ok;
  }
  rows_ = rows;
  v_ = v;
  int ires = sums.y.empty() ? 0 : add_by_y(sums.y);
  ires = ires < 0 || sums.yp.empty() ? ires : add_by_yp(sums.yp);
  ires = ires < 0 || sums.p.empty() ? ires : add_by_p(sums.p);
  return legacy::status_after(ires);
}

// A routine may add to its output or assign to it, and may use up its seed.
void Products::load() {
  for (const std::span<double> room : {seed_, spare_, product_}) {
    std::ranges::fill(room, 0.0);
  }
  std::ranges::copy(v_, seed_.subspan(rows_ == Part::state ? 0 : shape_.state).begin());
}

// The seed is zero in the other rows, so a routine that ignores IRES counts nothing twice.
Scalars Products::scalars_for_the_rows() const {
  return {t_, 1, rows_ == Part::state ? state_rows : quadrature_rows};
}

int Products::call_adres(std::span<double> ady, std::span<double> adyp, int ires) {
  Scalars s{t_, 1, ires};
  reinterpret_cast<AdjointRes*>(user_.adres)(&s.t, ady.data(), adyp.data(), &s.cj, product_.data(),
                                             &s.ires, user_.rpar, user_.ipar, user_.senpar, y_);
  return s.ires;
}

int Products::add_by_y(std::span<double> sum) {
  const auto call_res_ady = [this](int rows) {
    Scalars s{t_, 1, rows};
    user_.res_ady(&s.t, y_, product_.data(), yp_, &s.cj, spare_.data(), seed_.data(), &s.ires,
                  user_.rpar, user_.ipar, user_.senpar);
    return s.ires;
  };
  load();
  const bool is_whole = shape_.form == AdjointForm::whole_residual;
  int ires = is_whole ? call_adres(seed_, spare_, state_rows) : call_res_ady(state_rows);
  if (ires >= 0 && !is_whole && shape_.quadratures() > 0) {
    ires = call_res_ady(quadrature_rows);
  }
  add_multiple(sum, 1, product_.first(sum.size()));
  return ires;
}

int Products::add_by_yp(std::span<double> sum) {
  if (shape_.form == AdjointForm::unit_mass) {
    if (rows_ == Part::state) {
      add_multiple(sum, 1, v_);
    }
    return 0;
  }
  load();
  Scalars s = scalars_for_the_rows();
  if (shape_.form == AdjointForm::whole_residual) {
    s.ires = call_adres(spare_, seed_, state_rows);
  } else {
    reinterpret_cast<ResAdyp*>(user_.adres)(&s.t, y_, yp_, product_.data(), &s.cj, spare_.data(),
                                            seed_.data(), &s.ires, user_.rpar, user_.ipar,
                                            user_.senpar);
  }
  add_multiple(sum, 1, product_.first(sum.size()));
  return s.ires;
}

int Products::add_by_p(std::span<double> sum) {
  load();
  if (shape_.form == AdjointForm::whole_residual && shape_.integrals() > 0) {
    const int ires = call_adres(seed_, spare_, quadrature_rows);
    add_multiple(sum, -1, product_.last(sum.size()));
    return ires;
  }
  Scalars s = scalars_for_the_rows();
  user_.res_adp(&s.t, y_, yp_, &s.cj, spare_.data(), seed_.data(), &s.ires, user_.rpar, user_.ipar,
                user_.senpar, product_.data());
  add_multiple(sum, 1, product_.first(sum.size()));
  return s.ires;
}

}  // namespace smoothdae::daspk31
