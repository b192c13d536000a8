#include "api/matrices.hpp"

#include <algorithm>

#include "linear/klu.hpp"

namespace smoothdae::api {
namespace {

// A full dF/dy' is found by differences, which whoever writes a Jacobian wants to be spared.
bool needs_room_for_a_full_mass(const Problem& problem) {
  return !problem.jacobian && !problem.explicit_form;
}

}  // namespace

linear::Shape shape_of(const Problem& problem) {
  return {problem.y0.size(), problem.band, problem.sparse.has_value()};
}

bool has_derivative(const Problem& problem) {
  return problem.explicit_form ? static_cast<bool>(problem.explicit_form->derivative)
                               : static_cast<bool>(problem.derivative);
}

linear::Pattern whole_pattern(const Problem& problem, const ConstantMass* mass) {
  const linear::Pattern given(problem.y0.size(), problem.sparse->pattern);
  return mass != nullptr ? given.united_with(mass->pattern()) : given;
}

void Matrices::allocate(const Problem& problem) {
  shape_ = shape_of(problem);
  if (problem.explicit_form) {
    constant_mass_ = std::make_shared<ConstantMass>(shape_.size, problem.explicit_form->mass);
  }
  if (has_derivative(problem) && !problem.krylov) {
    seeds_.reshape(shape_);
  }
  if (problem.sparse) {
    allocate_sparse(problem);
  } else if (!problem.krylov) {
    const std::size_t narrow = constant_mass_ ? 0 : linear::MassMatrix::narrow_width;
    const std::size_t full = needs_room_for_a_full_mass(problem) ? shape_.width() : 0;
    matrix_.resize(shape_.padded_storage());
    mass_.resize(std::max(narrow, full) * shape_.size);
  }
}

void Matrices::allocate_sparse(const Problem& problem) {
  const linear::SparseSystem::Settings settings{
      .detects = problem.sparse->pattern.empty(),
      .has_full_mass = needs_room_for_a_full_mass(problem)};
  sparse_.emplace(whole_pattern(problem, constant_mass_.get()), settings, linear::klu_maker());
}

void Matrices::forget_the_past() {
  if (sparse_) {
    sparse_->reset();
  }
}

linear::MatrixStorage Matrices::lend() {
  return {.shape = shape_,
          .matrix = matrix_,
          .mass = mass_,
          .sparse = sparse_ ? &*sparse_ : nullptr,
          .shares_its_cache = false,
          .seeds = &seeds_};
}

std::vector<Position> Matrices::pattern() const {
  return sparse_ ? sparse_->pattern().positions() : std::vector<Position>();
}

}  // namespace smoothdae::api
