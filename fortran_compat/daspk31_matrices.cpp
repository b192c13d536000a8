#include "daspk31_matrices.hpp"

#include <algorithm>

#include "sparse_vectors.hpp"

namespace smoothdae::daspk31 {
namespace {

// Columns this far apart share no row, and so can share a direction.
std::size_t directions_for(const MatrixView& a) {
  return std::min(a.size(), a.band().lower + a.band().upper + 1);
}

}  // namespace

void SeededMatrix::make_room(const legacy::Setup& setup, legacy::RoutineScratch& scratch) {
  const std::size_t size = setup.blocks.stride();
  if (setup.stores_a_matrix() && setup.jacobian == 2) {
    legacy::grow(scratch.jac_handles, 3 * size);
    legacy::grow(scratch.row_indices, setup.shape.width());
    legacy::grow(scratch.row_values, setup.shape.width());
  } else if (setup.jacobian >= 2 && setup.method != legacy::Method::user_solver) {
    const std::size_t width = setup.stores_a_matrix() ? setup.shape.column_groups() : 1;
    for (auto* seeds : {&scratch.gy, &scratch.gyp, &scratch.gdelta}) {
      legacy::grow(*seeds, width * size);
    }
  }
}

template <class Pass>
int SeededMatrix::for_each_kind_of_row(Pass pass) {
  const int ires = pass(Rows::ordinary);
  return ires < 0 || system_.constraints.empty() ? ires : pass(Rows::constraints);
}

int SeededMatrix::fill(int form, const MatrixView& a) {
  return for_each_kind_of_row([&](Rows rows) {
    return form == 2 ? fill_from_sparse_seeds(rows, a) : fill_from_dense_seeds(rows, a);
  });
}

int SeededMatrix::multiply(const double* v, double* av) {
  return for_each_kind_of_row([&](Rows rows) { return multiply(rows, v, av); });
}

bool SeededMatrix::is_among(Rows rows, std::size_t row) const {
  return std::ranges::binary_search(system_.constraints, row) == (rows == Rows::constraints);
}

double SeededMatrix::y_seed(Rows rows, std::size_t j) const {
  if (j >= blocks_.state) {
    return 0;
  }
  const bool fixed = !system_.unknowns.empty() && system_.unknowns[j] == Unknown::derivative;
  return fixed && rows == Rows::ordinary ? 0 : 1;
}

double SeededMatrix::yp_seed(Rows rows, std::size_t j) const {
  if (j >= blocks_.state || rows == Rows::constraints) {
    return 0;
  }
  return !system_.unknowns.empty() && system_.unknowns[j] == Unknown::value ? 0 : cj_;
}

int SeededMatrix::fill_from_dense_seeds(Rows rows, const MatrixView& a) {
  const std::size_t width = directions_for(a);
  for (auto* seeds : {&scratch_.gy, &scratch_.gyp, &scratch_.gdelta}) {
    std::fill_n(seeds->begin(), width * blocks_.stride(), 0.0);
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    scratch_.gy[j % width + j * width] = y_seed(rows, j);
    scratch_.gyp[j % width + j * width] = yp_seed(rows, j);
  }
  Scalars s{t_, cj_};
  int directions = static_cast<int>(width);
  reinterpret_cast<SeededJac*>(user_.jac)(
      &directions, &s.t, call_.y, scratch_.gy.data(), call_.yprime, scratch_.gyp.data(), &s.cj,
      scratch_.delta.data(), scratch_.gdelta.data(), &s.ires, call_.rpar, call_.ipar, user_.senpar);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const std::size_t k = j % width;
    a.for_each_in_column(j, [&](std::size_t i, double& entry) {
      entry = is_among(rows, i) ? scratch_.gdelta[k + i * width] : entry;
    });
  }
  return s.ires;
}

int SeededMatrix::fill_from_sparse_seeds(Rows rows, const MatrixView& a) {
  int* const hy = scratch_.jac_handles.data();
  int* const hyp = hy + blocks_.stride();
  int* const hdelta = hyp + blocks_.stride();
  for (std::size_t j = 0; j < blocks_.stride(); ++j) {
    set_sparse_vector(hy[j], j, y_seed(rows, j));
    set_sparse_vector(hyp[j], j, yp_seed(rows, j));
  }
  Scalars s{t_, cj_};
  reinterpret_cast<SparseJac*>(user_.jac)(&s.t, call_.y, hy, call_.yprime, hyp, &s.cj,
                                          scratch_.delta.data(), hdelta, &s.ires, call_.rpar,
                                          call_.ipar, user_.senpar);
  SparseRow row(scratch_.row_indices, scratch_.row_values, directions_for(a));
  for (std::size_t i = 0; i < a.size() && s.ires >= 0; ++i) {
    if (!is_among(rows, i)) {
      continue;
    }
    s.ires = row.read(hdelta[i], i, call_.dialect.voice);
    row.for_each([&](std::size_t j, double value) {
      if (a.holds(i, j)) {
        a(i, j) = value;
      }
    });
  }
  return s.ires;
}

int SeededMatrix::multiply(Rows rows, const double* v, double* av) {
  for (std::size_t j = 0; j < blocks_.stride(); ++j) {
    const double entry = j < blocks_.state ? v[j] : 0;
    scratch_.gy[j] = y_seed(rows, j) * entry;
    scratch_.gyp[j] = yp_seed(rows, j) * entry;
    scratch_.gdelta[j] = 0;
  }
  Scalars s{t_, cj_};
  reinterpret_cast<SeededProduct*>(user_.k_res)(
      &s.t, call_.y, scratch_.gy.data(), call_.yprime, scratch_.gyp.data(), &s.cj,
      scratch_.delta.data(), scratch_.gdelta.data(), &s.ires, call_.rpar, call_.ipar, user_.senpar);
  for (std::size_t i = 0; i < blocks_.state; ++i) {
    av[i] = is_among(rows, i) ? scratch_.gdelta[i] : av[i];
  }
  return s.ires;
}

}  // namespace smoothdae::daspk31
