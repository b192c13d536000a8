#include "linear/direct_solver.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <functional>

#include "linear/equilibration.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::linear {
namespace {

bool all_entries_finite(MatrixView a) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (!all_finite(a.column(j))) {
      return false;
    }
  }
  return true;
}

// a += factor * m, where the band of m lies within that of a.
void add_multiple_of_matrix(MatrixView a, double factor, MatrixView m) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    add_multiple(a.column(j).subspan(m.first_row(j) - a.first_row(j)), factor, m.column(j));
  }
}

// Each round is a bijection that spreads every bit both ways: multiplying by an odd number carries
// upwards, and the shifts bring the sign and the exponent down.
std::uint64_t hash(std::uint64_t seed, std::span<const double> values) {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  for (const double value : values) {
    seed ^= std::bit_cast<std::uint64_t>(value);
    seed = (seed ^ (seed >> 32U)) * golden_ratio;
    seed = (seed ^ (seed >> 29U)) * golden_ratio;
  }
  return seed;
}

}  // namespace

void FactorCache::reshape(const Shape& shape) {
  if (shape != lu.shape()) {
    source = {};
    differences.resize(shape.size);
    row_scales.resize(shape.size);
    lu.reshape(shape);
  }
}

DirectSolver::DirectSolver(Equations& equations, const MatrixStorage& storage, MatrixState& state,
                           FactorCache& cache, Statistics& statistics)
    : equations_(equations),
      shape_(storage.shape),
      indices_(equations.model().indices()),
      increments_(storage.increments),
      matrix_(storage.matrix, shape_.size, shape_.band),
      mass_(shape_, state.mass_form, storage.mass),
      state_(state),
      cache_(cache),
      statistics_(statistics) {}

MatrixAge DirectSolver::age() const {
  // The user's Jacobian is priced like differences, so that both take much the same steps.
  return {.exists = state_.cj_factored != 0,
          .follows_cj = mass_.view().has_value(),
          .cj_evaluated = state_.cj_evaluated,
          .cj_factored = state_.cj_factored,
          .cost = shape_.column_groups()};
}

Status DirectSolver::evaluate(const Linearisation& point, Wishes wishes) {
  const auto [follow_cj, other_increments] = wishes;
  // While initial values are sought the residual is large, and so is its round-off.
  const bool fine = point.unknowns.empty() && (increments_ == Increments::fine) != other_increments;
  const Increments fine_kind = follow_cj ? Increments::beside_the_largest : Increments::fine;
  const Increments increments = fine ? fine_kind : Increments::coarse;
  const Status status = evaluate_with(point, follow_cj, increments);
  const bool may_have_lost_an_entry =
      status == Status::singular_matrix && fine && !equations_.model().has_jacobian();
  return may_have_lost_an_entry ? evaluate_with(point, follow_cj, Increments::coarse) : status;
}

Status DirectSolver::evaluate_with(const Linearisation& point, bool follow_cj,
                                   Increments increments) {
  discard();  // First, in case a callback leaves by an exception.
  ++statistics_.jacobians;
  std::ranges::fill(matrix_.storage(), 0.0);
  const Model& model = equations_.model();
  Differences differences(equations_, point, cache_.differences);
  Status status = model.has_jacobian() ? equations_.jacobian(point.at, matrix_)
                                       : differences.iteration_matrix(matrix_, increments);
  if (status == Status::ok && !all_entries_finite(matrix_)) {
    status = Status::non_finite;
  }
  if (status == Status::ok && follow_cj) {
    status = mass_.update(differences, model.sees_cj());
  }
  if (status != Status::ok) {
    return status;
  }
  state_.cj_evaluated = point.at.cj;
  state_.stamp = stamp();
  return refactor(point.at.cj);
}

Status DirectSolver::refactor(double cj) {
  ++statistics_.factorizations;
  state_.cj_factored = cj;
  return fill_cache();
}

Status DirectSolver::solve(const Linearisation& point, std::span<double> b) {
  if (cache_.source != state_) {
    if (const Status status = fill_cache(); status != Status::ok) {
      return status;
    }
  }
  if (!indices_.empty()) {
    std::ranges::transform(b, cache_.row_scales, b.begin(), std::multiplies());
  }
  cache_.lu.solve(b);
  scale(b, compromise(point.at.cj, state_.cj_factored));
  return Status::ok;
}

std::span<const double> DirectSolver::diagonal_mass() const {
  const auto m = mass_.view();
  return m && m->storage().size() == m->size() && m->band() == Band{} ? m->storage()
                                                                      : std::span<double>();
}

Status DirectSolver::fill_cache() {
  cache_.source = {};
  const MatrixView a = cache_.lu.matrix();
  std::ranges::copy(matrix_.storage(), a.storage().begin());
  const auto mass = mass_.view();
  if (mass && state_.cj_factored != state_.cj_evaluated) {
    add_multiple_of_matrix(a, state_.cj_factored - state_.cj_evaluated, *mass);
  }
  if (!indices_.empty()) {
    equilibrate_rows(a, indices_, state_.cj_factored, cache_.row_scales);
  }
  if (!cache_.lu.factor()) {
    discard();
    return Status::singular_matrix;
  }
  cache_.source = state_;
  return Status::ok;
}

std::int64_t DirectSolver::stamp() const {
  std::uint64_t value = hash(shape_.size, matrix_.storage());
  if (const auto mass = mass_.view()) {
    value = hash(value, mass->storage());
  }
  return static_cast<std::int64_t>(value >> 12U);
}

}  // namespace smoothdae::linear
