#include "problem/auxiliary_model.hpp"

#include <algorithm>
#include <functional>

namespace smoothdae::problem {
namespace {

// Turns the integrands f into the residuals q' - f.
void subtract_from(std::span<const double> slopes, std::span<double> f) {
  std::ranges::transform(slopes, f, f.begin(), std::minus());
}

}  // namespace

Evaluation AuxiliaryModel::evaluate(Part part, const Iterate& at, std::span<double> values) {
  const Iterate state = at.first(augmented_.blocks.state);
  if (part == Part::state) {
    return model_.residual(state, values);
  }
  if (statistics_.steps == 0) {
    mark_as_unset(values);
  }
  const Evaluation evaluation = problem_.quadratures.values(model_.time_of(at), state.y, state.yp,
                                                            problem_.parameters, values);
  subtract_from(augmented_.blocks.part(at.yp, part), values);
  return evaluation;
}

bool AuxiliaryModel::differentiates(Part part) const {
  return part == Part::state ? has_derivative(problem_)
                             : static_cast<bool>(problem_.quadratures.derivative);
}

Evaluation AuxiliaryModel::differentiate(Part part, const Iterate& whole, std::span<double> r) {
  const Blocks& blocks = augmented_.blocks;
  std::vector<Tangent>& tangents = augmented_.tangents;
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    tangents[k] = {blocks.part(whole.y, Part::state, k + 1),
                   blocks.part(whole.yp, Part::state, k + 1),
                   {problem_.sensitivities[k].parameters},
                   blocks.part(r, part, k + 1)};
  }
  const Iterate at = whole.first(blocks.state);
  if (part == Part::state) {
    return model_.derivative(at, tangents);
  }
  const Evaluation evaluation = problem_.quadratures.derivative(model_.time_of(at), at.y, at.yp,
                                                                problem_.parameters, tangents);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    subtract_from(blocks.part(whole.yp, part, k + 1), tangents[k].result);
  }
  return evaluation;
}

}  // namespace smoothdae::problem
