#include "problem/explicit_form.hpp"

#include <algorithm>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"
#include "linear/triplet_lu.hpp"

namespace smoothdae::problem {
namespace {

bool is_on_the_diagonal(const MassEntry& entry) {
  return entry.row == entry.column;
}

bool is_zero(double value) {
  return value == 0;
}

}  // namespace

ConstantMass::ConstantMass(std::size_t size, std::span<const MassEntry> entries)
    : pattern_(std::ranges::all_of(entries, is_on_the_diagonal)
                   ? Pattern::diagonal(size)
                   : linear::pattern_of(size, entries)),
      entries_(pattern_.entries(), entries.empty() ? 1 : 0),
      matrix_(std::ranges::all_of(entries, is_on_the_diagonal) ? MatrixView(entries_, size, Band{})
                                                               : pattern_.view(entries_)) {
  for (const auto& [row, column, value] : entries) {
    matrix_(row, column) += value;
  }
}

void ConstantMass::complete_residual(std::span<const double> yp, std::span<double> f) const {
  if (is_diagonal()) {
    for (std::size_t i = 0; i < f.size(); ++i) {
      f[i] = entries_[i] * yp[i] - f[i];
    }
  } else {
    base::scale(f, -1);
    add_product(f, 1, matrix_, yp);
  }
}

void ConstantMass::complete_jacobian(double cj, const MatrixView& a) const {
  base::scale(a.storage(), -1);
  add_multiple(a, cj, matrix_);
}

bool ConstantMass::can_divide() const {
  return is_diagonal() && std::ranges::none_of(entries_, is_zero);
}

void ConstantMass::divide(std::span<const double> residual_at_rest, std::span<double> yp) const {
  for (std::size_t i = 0; i < yp.size(); ++i) {
    yp[i] = -residual_at_rest[i] / entries_[i];
  }
}

Unknown ConstantMass::natural_unknown(std::size_t j) const {
  return std::ranges::all_of(matrix_.column(j), is_zero) ? Unknown::value : Unknown::derivative;
}

std::shared_ptr<const ConstantMass> constant_mass_of(const Problem& problem) {
  const auto& form = problem.explicit_form;
  return form ? std::make_shared<ConstantMass>(problem.y0.size(), form->mass) : nullptr;
}

}  // namespace smoothdae::problem
