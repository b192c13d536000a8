#include "linear/direct_solver.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "linear/equilibration.hpp"
#include "linear/matrix_sums.hpp"
#include "linear/stamp.hpp"
#include "linear/vectors.hpp"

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

// The ranges of the fields of a packed Experience. Their product is below 2^53.
constexpr std::int64_t forms = 5;
constexpr std::int64_t updates = 1 << 4;
constexpr std::int64_t most_columns = 50'000;
constexpr std::int64_t debts = 2 * most_columns;
constexpr std::int64_t evaluations = 1 << 8;
constexpr std::int64_t halvings = 1 << 5;

}  // namespace

std::int64_t Experience::packed() const {
  std::int64_t number = looks.halvings + LookSchedule::longest_rise;
  number = number * evaluations + looks.evaluations;
  number = number * debts + colouring.debt;
  number = number * most_columns + colouring.colours;
  number = number * updates + mass.constant_for;
  number = number * forms + static_cast<int>(mass.form);
  number = number * 2 + (balances ? 1 : 0);
  return prefers_fine ? -number - 1 : number;
}

Experience Experience::unpacked(std::int64_t number) {
  const bool negative = number < 0;
  number = negative ? -(number + 1) : number;
  const auto take = [&](std::int64_t range) {
    return static_cast<int>(std::exchange(number, number / range) % range);
  };
  const bool odd = take(2) == 1;
  return {.mass = {MassForm{take(forms)}, take(updates)},
          .colouring = {take(most_columns), take(debts)},
          .looks = {take(evaluations), take(halvings) - LookSchedule::longest_rise},
          .prefers_fine = negative,
          .balances = odd};
}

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
      indices_(equations.model().indices()),
      known_mass_(equations.model().known_mass()),
      state_(state),
      cache_(cache),
      statistics_(statistics) {}

MatrixAge DirectSolver::age() const {
  return {.exists = state_.cj_factored != 0,
          .follows_cj = known_mass_ != nullptr || state_.experience.mass.is_kept(),
          .by_colours = state_.experience.colouring.colours > 0,
          .cj_evaluated = state_.cj_evaluated,
          .cj_factored = state_.cj_factored,
          .cost = cost(),
          .factor_cost = factor_cost()};
}

// An elimination takes about as many operations as one solve for each entry in a column of the
// factors. Dense and band kernels run through them five times as fast as a solve does.
std::size_t DirectSolver::factor_cost() const {
  return storage_.sparse != nullptr ? storage_.sparse->factor_width()
                                    : storage_.shape.padded_width() / 5;
}

// The user's Jacobian has no colours. It is priced like differences by columns or, if it is sparse,
// by the least number of colours that its rows could have.
std::size_t DirectSolver::cost() const {
  const ColourState& colouring = state_.experience.colouring;
  const Shape& shape = storage_.shape;
  if (storage_.sparse == nullptr) {
    return shape.band ? shape.column_groups() : colouring.dense_cost(shape.size);
  }
  return 1 + (colouring.colours > 0 ? static_cast<std::size_t>(colouring.colours)
                                    : storage_.sparse->pattern().entries() / shape.size);
}

Status DirectSolver::evaluate(const Linearisation& point, Wishes wishes) {
  const auto [follow_cj, other_increments] = wishes;
  if (equations_.model().has_derivative()) {
    return evaluate_exactly(point, wishes);
  }
  // Coarse increments fail for as long as a component stays far below its tolerance, so what mends
  // that is kept. While initial values are sought the residual is large, and so is its round-off.
  bool& prefers_fine = state_.experience.prefers_fine;
  const bool are_coarse = storage_.increments != Increments::fine;
  prefers_fine = follow_cj && prefers_fine != (are_coarse && other_increments);
  const bool fine = point.unknowns.empty() && (are_coarse ? prefers_fine : !other_increments);
  const Increments fine_kind =
      follow_cj && !prefers_fine ? Increments::beside_the_largest : Increments::fine;
  const Care scheduled = state_.experience.looks.next(point.at.cj, state_.cj_evaluated);
  const Status status =
      evaluate_by_differences(point, {follow_cj, fine ? fine_kind : Increments::coarse,
                                      other_increments ? Care::thorough : scheduled});
  // Borrowed increments carry less round-off than fine ones, but a square-root flow bends within
  // them. A failure changes the one kind for the other, unless round-off rules fine ones out.
  if (other_increments && !are_coarse && follow_cj) {
    prefers_fine = !prefers_fine && status == Status::ok && !is_troubled_by_round_off(point);
  }
  const bool may_have_lost_an_entry = status == Status::singular_matrix &&
                                      (fine || storage_.sparse != nullptr) &&
                                      !equations_.model().has_jacobian();
  return may_have_lost_an_entry
             ? evaluate_by_differences(point, {follow_cj, Increments::coarse, Care::thorough})
             : status;
}

// Whether errors of u |A| |y| in the residual move the solution by a thousandth of its tolerance.
bool DirectSolver::is_troubled_by_round_off(const Linearisation& point) {
  const std::span<double> moves =
      std::span(cache_.differences.row_sizes).first(storage_.shape.size);
  std::ranges::fill(moves, 0.0);
  add_row_sizes(moves, matrix(), point.at.y);
  for (std::size_t i = 0; i < moves.size(); ++i) {
    moves[i] *= round_off * irregular_factor(i);
  }
  const auto is_small = [](double move, double weight) { return std::abs(move) < 1e-3 * weight; };
  return solve(point, moves) != Status::ok ||
         !std::ranges::equal(moves, point.weights.first(moves.size()), is_small);
}

// Its check misses no entry, so it needs no schedule of close looks. But a slope may be infinite
// or zero where a secant serves well, as for sqrt(y) and y^2 at 0.
Status DirectSolver::evaluate_exactly(const Linearisation& point, Wishes wishes) {
  ExactSampler sampler(equations_, point, *storage_.seeds);
  const Care care = wishes.other_increments ? Care::thorough : Care::usual;
  const Status status = evaluate_by(sampler, point, {wishes.follow_cj, Increments::fine, care});
  const bool degenerate = status == Status::non_finite || status == Status::singular_matrix;
  return degenerate && !equations_.model().has_jacobian()
             ? evaluate_by_differences(point,
                                       {wishes.follow_cj, Increments::coarse, Care::thorough})
             : status;
}

Status DirectSolver::evaluate_by_differences(const Linearisation& point, const Method& method) {
  Differences differences(equations_, point, cache_.differences);
  return evaluate_by(differences, point, method);
}

Status DirectSolver::evaluate_by(Sampler& sampler, const Linearisation& point,
                                 const Method& method) {
  // A callback may leave by an exception, so the state says "no matrix" until there is one.
  discard();
  cache_.source = {};
  ColourState colours = state_.experience.colouring;
  state_.experience.colouring.colours = 0;

  if (storage_.sparse != nullptr) {
    storage_.sparse->forget_pivots();  // They may be those of an attempt that a replay leaves out.
  }
  ++statistics_.jacobians;
  auto [status, sparsity] = fill_matrix(point, sampler, method, colours);
  if (status == Status::ok && !all_entries_finite(matrix(), storage_.shape)) {
    status = Status::non_finite;
  }
  if (status == Status::ok && method.follow_cj && known_mass_ == nullptr) {
    status = estimated_mass().update(sampler, sparsity, method.care, equations_.model().sees_cj());
  }
  if (status != Status::ok) {
    return status;
  }
  // Balancing costs more than a small factorisation. So a matrix that is refactored in most steps
  // gets it only once an iteration has failed.
  if (method.care == Care::thorough || !method.follow_cj) {
    // At a high index the rows differ widely in any units, and have a scaling of their own.
    const double usual = indices_.empty() ? 1 : 1e10;
    state_.experience.balances = has_uneven_rows(matrix(), usual, cache_.row_scales);
  }
  state_.cj_evaluated = point.at.cj;
  state_.experience.colouring = colours;
  put_stamp();
  cache_.colours.stamp = sparsity ? std::optional(state_.stamp) : std::nullopt;
  return refactor(point.at.cj);
}

DirectSolver::Outcome DirectSolver::fill_matrix(const Linearisation& point, Sampler& sampler,
                                                const Method& method, ColourState& colours) {
  const bool has_jacobian = equations_.model().has_jacobian();
  if (storage_.sparse != nullptr && !has_jacobian) {
    return fill_sparse_matrix(sampler, method, colours);
  }
  const MatrixView a = matrix();
  if (method.follow_cj && !storage_.shape.band && !has_jacobian) {
    // The factors are out of date, so their room is free.
    DenseSampling dense(a, colours, cache_.colours, cache_.lu.matrix().storage());
    const Status status = dense.evaluate(sampler, method.increments, method.care, state_.stamp);
    return {status, dense.sparsity()};
  }
  colours = {};
  std::ranges::fill(a.storage(), 0.0);
  return {has_jacobian ? equations_.jacobian(point.at, a)
                       : sampler.iteration_matrix(a, method.increments, nullptr)};
}

DirectSolver::Outcome DirectSolver::fill_sparse_matrix(Sampler& sampler, const Method& method,
                                                       ColourState& colours) {
  SparseSystem& system = *storage_.sparse;
  // If the pattern grows, what the room for dF/dy' holds loses its meaning.
  const std::size_t entries = system.pattern().entries();
  const MassState mass = std::exchange(state_.experience.mass, {});
  const Status status =
      sample_sparse_matrix(sampler, method.increments, method.care, system, colours);
  if (system.pattern().entries() == entries) {
    state_.experience.mass = mass;
  }
  return {status, Sparsity{system.pattern(), system.colouring(), system.mass_room()}};
}

void DirectSolver::put_stamp() {
  if (storage_.shares_its_cache) {
    const std::optional<MatrixView> m = mass();
    state_.stamp = stamp_of(matrix().storage(), m ? m->storage() : std::span<double>());
  }
}

Status DirectSolver::refactor(double cj) {
  ++statistics_.factorizations;
  state_.cj_factored = cj;
  return fill_cache();
}

Status DirectSolver::solve(const Linearisation& point, std::span<double> b) {
  if (const Status status = restore_factors(); status != Status::ok) {
    return status;
  }
  const Scaling scaling = scaling_at(point.at.cj);
  scaling.before(b);
  if (storage_.sparse != nullptr) {
    storage_.sparse->solve(b);
  } else {
    cache_.lu.solve(b);
  }
  scaling.after(b);
  return Status::ok;
}

Status DirectSolver::solve_block(const Linearisation& point, const RightSides& b,
                                 std::span<const double> /*weights*/) {
  if (const Status status = restore_factors(); status != Status::ok) {
    return status;
  }
  const Scaling scaling = scaling_at(point.at.cj);
  if (storage_.sparse == nullptr) {
    cache_.lu.solve(b, scaling);
    return Status::ok;
  }
  for (std::size_t k = 0; k < b.count; ++k) {
    scaling.before(b[k]);
  }
  storage_.sparse->solve(b);
  for (std::size_t k = 0; k < b.count; ++k) {
    scaling.after(b[k]);
  }
  return Status::ok;
}

Status DirectSolver::restore_factors() {
  return cache_.source.has_the_factors_of(state_) ? Status::ok : fill_cache();
}

Scaling DirectSolver::scaling_at(double cj) const {
  const bool scaled = !indices_.empty() || state_.experience.balances;
  return {.rows = scaled ? cache_.row_scales : std::span<double>(),
          .factor = compromise(cj, state_.cj_factored)};
}

std::span<const double> DirectSolver::diagonal_mass() const {
  if (known_mass_ != nullptr) {
    return is_diagonal(*known_mass_) ? known_mass_->storage() : std::span<double>();
  }
  return estimated_mass().diagonal();
}

Status DirectSolver::fill_cache() {
  cache_.source = {};
  SparseSystem* const sparse = storage_.sparse;
  const MatrixView a = sparse != nullptr ? sparse->matrix_to_factor() : cache_.lu.matrix();
  copy(sparse != nullptr ? sparse->matrix().storage() : storage_.matrix, a.storage());
  if (const auto m = state_.cj_factored != state_.cj_evaluated ? mass() : std::nullopt) {
    const double change = state_.cj_factored - state_.cj_evaluated;
    if (sparse != nullptr && is_diagonal(*m)) {
      sparse->add_to_diagonal(change, m->storage());
    } else {
      add_multiple(a, change, *m);
    }
  }
  RowScaling scaling = RowScaling::by_the_elimination;
  if (state_.experience.balances) {
    balance_rows(a, cache_.row_scales, cache_.balancing);
    scaling = RowScaling::by_the_caller;
  } else if (!indices_.empty()) {
    equilibrate_rows(a, indices_, state_.cj_factored, cache_.row_scales);
    scaling = RowScaling::by_the_caller;
  }
  if (!(sparse != nullptr ? sparse->factor(scaling) : cache_.lu.factor())) {
    discard();
    return Status::singular_matrix;
  }
  cache_.source = state_;
  return Status::ok;
}

MatrixView DirectSolver::matrix() const {
  return storage_.sparse != nullptr
             ? storage_.sparse->matrix()
             : MatrixView(storage_.matrix, storage_.shape.size, storage_.shape.band);
}

MassMatrix DirectSolver::estimated_mass() const {
  MassState& state = state_.experience.mass;
  if (SparseSystem* const sparse = storage_.sparse) {
    return {storage_.shape, &sparse->pattern(), state, sparse->mass_room()};
  }
  return {storage_.shape, nullptr, state, storage_.mass};
}

std::optional<MatrixView> DirectSolver::mass() const {
  return known_mass_ != nullptr ? *known_mass_ : estimated_mass().view();
}

}  // namespace smoothdae::linear
