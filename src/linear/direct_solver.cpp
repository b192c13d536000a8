#include "linear/direct_solver.hpp"

#include <cstddef>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"
#include "linear/equilibration.hpp"
#include "linear/stamp.hpp"

namespace smoothdae::linear {
namespace {

// A legacy JAC may leave anything in the corners of a band's storage.
bool all_entries_finite(const MatrixView& a, const Shape& shape) {
  if (!shape.band) {
    return all_finite(a.storage());
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (!all_finite(a.column(j))) {
      return false;
    }
  }
  return true;
}

}  // namespace

using jacobian::Care;
using jacobian::Increments;

void FactorCache::reshape(const Shape& wanted) {
  if (wanted == shape) {
    return;
  }
  shape = {};
  source = {};
  differences.resize_for_matrices(wanted.size);
  row_scales.resize(wanted.size);
  balancing.resize(2 * wanted.size);
  if (!wanted.sparse) {
    colours.reshape(wanted.band ? 0 : wanted.size);
    lu.reshape(wanted);
  }
  shape = wanted;
}

DirectSolver::DirectSolver(Equations& equations, const MatrixStorage& storage, MatrixState& state,
                           FactorCache& cache, Statistics& statistics)
    : equations_(equations),
      storage_(storage),
      state_(state),
      cache_(cache),
      indices_(equations.model().indices()),
      known_mass_(equations.model().known_mass()),
      statistics_(statistics) {}

MatrixAge DirectSolver::age_with(std::size_t cost, std::size_t factor_cost) const {
  return {.exists = state_.cj_factored != 0,
          .follows_cj = known_mass_ != nullptr || state_.memory.mass.is_kept(),
          .cj_evaluated = state_.cj_evaluated,
          .cj_factored = state_.cj_factored,
          .cost = cost,
          .factor_cost = factor_cost};
}

Status DirectSolver::evaluate(const Linearisation& point, MatrixRequest request) {
  const auto [follow_cj, other_increments] = request;
  if (equations_.model().has_derivative()) {
    return evaluate_exactly(point, request);
  }
  // Coarse increments fail for as long as a component stays far below its tolerance, so a switch to
  // fine ones is remembered. Initial values need coarse ones, as their residual is large.
  bool& prefers_fine = state_.memory.prefers_fine;
  const bool are_coarse = storage_.increments != Increments::fine;
  prefers_fine = follow_cj && prefers_fine != (are_coarse && other_increments);
  const bool fine = point.unknowns.empty() && (are_coarse ? prefers_fine : !other_increments);
  const Increments fine_kind =
      follow_cj && !prefers_fine ? Increments::beside_the_largest : Increments::fine;
  const Care scheduled = state_.memory.looks.next(point.at.cj, state_.cj_evaluated);
  const Status status =
      evaluate_by_differences(point, {follow_cj, fine ? fine_kind : Increments::coarse,
                                      other_increments ? Care::thorough : scheduled});
  // Increments::beside_the_largest has less round-off than `fine`, but a term such as sqrt(y) is
  // not linear over such an increment. So each failure switches between the two.
  if (other_increments && !are_coarse && follow_cj) {
    prefers_fine = !prefers_fine && status == Status::ok;
  }
  const bool may_have_lost_an_entry = status == Status::singular_matrix &&
                                      (fine || state_.memory.colouring.colours > 0) &&
                                      !uses_the_jacobian();
  return may_have_lost_an_entry
             ? evaluate_by_differences(point, {follow_cj, Increments::coarse, Care::thorough})
             : status;
}

// The check of exact samples misses no entry, so LookSchedule is not needed. But a derivative may
// be infinite or zero where a difference serves well, as for sqrt(y) and y^2 at 0.
Status DirectSolver::evaluate_exactly(const Linearisation& point, MatrixRequest request) {
  jacobian::ExactSampler sampler(equations_, point, *storage_.seeds);
  const Care care = request.other_increments ? Care::thorough : Care::usual;
  const Status status = evaluate_by(sampler, point, {request.follow_cj, Increments::fine, care});
  const bool degenerate = status == Status::non_finite || status == Status::singular_matrix;
  return degenerate && !uses_the_jacobian()
             ? evaluate_by_differences(point,
                                       {request.follow_cj, Increments::coarse, Care::thorough})
             : status;
}

Status DirectSolver::evaluate_by_differences(const Linearisation& point, const Sampling& how) {
  jacobian::Differences differences(equations_, point, cache_.differences);
  return evaluate_by(differences, point, how);
}

Status DirectSolver::evaluate_by(jacobian::Sampler& sampler, const Linearisation& point,
                                 const Sampling& how) {
  // A callback may leave by an exception, so the state says "no matrix" until there is one.
  discard();
  cache_.source = {};
  jacobian::ColourState colours = state_.memory.colouring;
  state_.memory.colouring.colours = 0;

  ++statistics_.jacobians;
  auto [status, sparsity] = fill(point, sampler, how, colours);
  if (status == Status::ok && !all_entries_finite(matrix(), storage_.shape)) {
    status = Status::non_finite;
  }
  if (status == Status::ok && how.follow_cj && known_mass_ == nullptr) {
    status = estimated_mass().update(sampler, sparsity, how.care, equations_.model().sees_cj());
  }
  if (status != Status::ok) {
    return status;
  }
  // Balancing costs more than a small factorisation. So a matrix that is refactored in most steps
  // gets it only once an iteration has failed.
  if (how.care == Care::thorough || !how.follow_cj) {
    // At a high index the rows differ widely in any units, and have a scaling of their own.
    const double usual = indices_.empty() ? 1 : 1e10;
    state_.memory.scales_rows = has_uneven_rows(matrix(), usual, cache_.row_scales);
  }
  state_.cj_evaluated = point.at.cj;
  state_.memory.colouring = colours;
  if (storage_.shares_its_cache) {
    const std::optional<MatrixView> m = mass();
    state_.stamp = stamp_of(matrix().storage(), m ? m->storage() : std::span<double>());
  }
  cache_.colours.stamp = sparsity ? std::optional(state_.stamp) : std::nullopt;
  return refactor(point.at.cj);
}

Status DirectSolver::refactor(double cj) {
  ++statistics_.factorizations;
  state_.cj_factored = cj;
  return fill_cache();
}

std::span<const double> DirectSolver::diagonal_mass() const {
  if (known_mass_ != nullptr) {
    return is_diagonal(*known_mass_) ? known_mass_->storage() : std::span<double>();
  }
  return estimated_mass().diagonal();
}

Status DirectSolver::fill_cache() {
  cache_.source = {};
  const double change = state_.cj_factored - state_.cj_evaluated;
  const MatrixView a = shift(change, change != 0 ? mass() : std::nullopt);
  RowScaling scaling = RowScaling::by_the_elimination;
  if (state_.memory.scales_rows) {
    balance_rows(a, cache_.row_scales, cache_.balancing);
    scaling = RowScaling::by_the_caller;
  } else if (!indices_.empty()) {
    equilibrate_rows(a, indices_, state_.cj_factored, cache_.row_scales);
    scaling = RowScaling::by_the_caller;
  }
  if (!factor(scaling)) {
    discard();
    return Status::singular_matrix;
  }
  cache_.source = state_;
  return Status::ok;
}

std::optional<MatrixView> DirectSolver::mass() const {
  return known_mass_ != nullptr ? *known_mass_ : estimated_mass().view();
}

}  // namespace smoothdae::linear
