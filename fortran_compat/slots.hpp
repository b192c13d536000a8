// The meaning of each entry of INFO, RWORK and IWORK, numbered from 1 as in Fortran.
#pragma once

#include <cstddef>
#include <span>

namespace smoothdae::legacy {

enum class Info {
  continuation = 1,
  vector_tolerances = 2,
  single_step = 3,
  stop_time = 4,
  jacobian = 5,
  band = 6,
  max_step = 7,
  first_step = 8,
  max_order = 9,
  constraints = 10,
  initial_values = 11,
  krylov = 12,
  krylov_parameters = 13,
  stop_after_initial_values = 14,
  krylov_jacobian = 15,
  mask_algebraic = 16,
  initial_value_parameters = 17,
  trace = 18,  // In 2.0 and DDASKR.
  // From here on, DASPK 3.1 only.
  mask_quadratures = 18,
  parameters = 19,
  sensitivity_residuals = 20,
  difference_factor = 21,
  stored_parameters = 22,
  mask_sensitivities = 23,
  derived_quantities = 24,
  corrector = 25,
  rank = 26,
  ranks = 27,
  quadratures = 28,
  // In the copy of R's deSolve only.
  desolve_index_counts = 21,
};

enum class Real {
  first = 1,
  stop_time = 1,
  max_step = 2,
  next_step = 3,
  t_reached = 4,
  last_step = 7,
  linear_tolerance = 10,
  step_tolerance = 14,
  initial_value_tolerance = 15,
  difference_factor = 16,
  sparsity = 17,
  // Private, as are those that work_arrays.cpp fills from the list of the state's fields.
  factorizations = 5,
  stored_rank = 11,  // In a parallel run.
  stored_ranks = 12,
  time_scale = 18,  // With variables of index 2 or 3.
};

enum class Integer {
  first = 1,
  lower_band = 1,
  upper_band = 2,
  max_order = 3,
  next_order = 7,
  last_order = 8,
  steps = 11,
  residuals = 12,
  jacobians = 13,
  rejected = 14,
  failed = 15,
  krylov_failures = 16,
  minimum_liw = 17,
  minimum_lrw = 18,
  newton_iterations = 19,
  krylov_iterations = 20,
  preconditioner_solves = 21,
  sensitivity_evaluations = 22,
  krylov_dimension = 24,
  orthogonalized = 25,
  krylov_restarts = 26,
  preconditioner_reals = 27,
  preconditioner_integers = 28,
  newton_limit = 32,
  jacobian_limit = 33,
  artificial_step_limit = 34,
  no_line_search = 35,
  dasrt_root_calls = 16,
  daskr_root_calls = 36,
  block_size = 37,
  sensitivity_krylov_iterations = 38,
  adjoint_block = 39,
  backward_reals = 40,
  // Private.
  format = 4,
  stored_size = 5,
  stored_choices = 6,
  stored_lower_band = 9,
  stored_upper_band = 10,
  stored_wp_offset = 9,  // Where there is no band.
  stored_iwp_offset = 10,
  stored_directions = 23,
  stored_quadratures = 29,
  checksum = 30,
  dassl_checksum = 17,
  pause_checksum = 36,  // In a parallel run.
  end_of_header = 41,
};

/// One of the caller's arrays, indexed by the names above.
template <class Slot, class Value>
class Slots {
 public:
  Slots(Value* first) : first_(first) {}

  Value& operator[](Slot slot) const { return first_[static_cast<int>(slot) - 1]; }

  /// `count` entries that start `offset` after a slot.
  [[nodiscard]] std::span<Value> range(Slot slot, std::size_t offset, std::size_t count) const {
    return {&(*this)[slot] + offset, count};
  }

 private:
  Value* first_;
};

using InfoArray = Slots<Info, int>;
using RealArray = Slots<Real, double>;
using IntegerArray = Slots<Integer, int>;

}  // namespace smoothdae::legacy
