#include "optimal/subproblem.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "optimal/derivatives.hpp"
#include "optimal/least_distance.hpp"

namespace smoothdae::optimal {
namespace {

bool is_finite(const CondensedRow& row) {
  return all_finite(row.gradient) && std::isfinite(row.offset);
}

Bounds shifted(const Bounds& bounds, double by) {
  return {bounds.lower - by, bounds.upper - by};
}

// The user's constraints and then the design's bounds, in the coordinates of the BFGS factor.
std::vector<LinearConstraint> linear_constraints(const Transcription& transcription,
                                                 const CondensedModel& model,
                                                 const BfgsFactor& bfgs) {
  const ProgramLayout& program = transcription.program();
  const Transcription::Point& at = transcription.point();
  std::vector<LinearConstraint> constraints;
  for (std::size_t i = 0; i < program.first_defect; ++i) {
    const CondensedRow& row = model.constraints[i];
    constraints.push_back({bfgs.transposed_times(row.gradient),
                           shifted(program.constraints[i], at.constraints[i] + row.offset)});
  }
  for (std::size_t j = 0; j < model.objective.gradient.size(); ++j) {
    constraints.push_back({bfgs.row(j), shifted(program.bounds[j], at.x[j])});
  }
  return constraints;
}

// Powell's remedy for constraints that contradict each other: a further coordinate, price * delta,
// leaves the share delta of every violation and defect in place. At delta = 1 no step is needed.
void add_relaxation(std::vector<LinearConstraint>& constraints, const Transcription& transcription,
                    const CondensedModel& model, double price) {
  const ProgramLayout& program = transcription.program();
  for (std::size_t i = 0; i < constraints.size(); ++i) {
    double left = 0;
    if (i < program.first_defect) {
      const double value = transcription.point().constraints[i];
      left = model.constraints[i].offset + value - program.constraints[i].nearest(value);
    }
    constraints[i].normal.push_back(-left / price);
  }
  std::vector<double> along_delta(model.objective.gradient.size());
  along_delta.push_back(1 / price);
  constraints.push_back({along_delta, Bounds::at_most(1)});
}

}  // namespace

std::vector<double> CondensedModel::lagrangian_gradient(ConstVector multipliers) const {
  std::vector<double> gradient = objective.gradient;
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    add_multiple(gradient, multipliers[i], constraints[i].gradient);
  }
  return gradient;
}

Evaluation condense(Transcription& transcription, CondensedModel& result) {
  std::vector<Shot> shots;
  if (const Evaluation outcome = differentiate_in_sequence(transcription, shots);
      outcome != Evaluation::ok) {
    return outcome;
  }
  transcription.renew_guesses();
  const Layout& layout = transcription.layout();
  const ProgramLayout& program = transcription.program();
  const Columns columns = chained_columns(layout);
  const CondensedRow zero{std::vector<double>(layout.quantities.variables())};
  result = {zero, std::vector(program.constraints.size(), zero)};
  for (std::size_t k = 0; k < shots.size(); ++k) {
    for (std::size_t j = 0; j < shots[k].derivatives.size(); ++j) {
      const auto entry_of = [&](CondensedRow& row) -> double& {
        return j < columns[k].size() ? row.gradient[columns[k][j]] : row.offset;
      };
      const std::vector<double>& derivative = shots[k].derivatives[j];
      entry_of(result.objective) += transcription.objective_of(derivative);
      for (const ScaledEntry& output : program.rows[k]) {
        entry_of(result.constraints[output.index]) = output.of(derivative);
      }
    }
  }
  for (std::size_t i = program.first_defect; i < program.constraints.size(); ++i) {
    result.constraints[i].offset += transcription.point().constraints[i];
  }
  const bool ok = is_finite(result.objective) && std::ranges::all_of(result.constraints, is_finite);
  return ok ? Evaluation::ok : transcription.refuse_overflow("a derivative");
}

// With dp = S z and target = -S^T g, g . dp + dp . B dp / 2 is |z - target|^2 / 2 plus a constant.
std::optional<SqpStep> solve_subproblem(const Transcription& transcription,
                                        const CondensedModel& model, const BfgsFactor& bfgs,
                                        const Optimizer& optimiser) {
  const std::size_t size = model.objective.gradient.size();
  const std::size_t rows = transcription.program().first_defect;
  const double slack = 1e-3 * transcription.layout().options.termination.feasibility;
  std::vector<double> target = bfgs.transposed_times(model.objective.gradient);
  base::scale(target, -1);
  std::vector<LinearConstraint> constraints = linear_constraints(transcription, model, bfgs);
  std::optional<Projection> found = project(target, constraints, slack, optimiser);
  const double price = 100 * std::max(1.0, largest_magnitude(target));
  if (!found) {
    add_relaxation(constraints, transcription, model, price);
    target.push_back(0);
    found = project(target, constraints, slack, optimiser);
  }
  if (!found) {
    return std::nullopt;
  }
  const double* const multipliers = found->multipliers.data();
  SqpStep step{.z = {found->z.data(), found->z.data() + size},
               .dx = bfgs.times(found->z),
               .share = found->z.size() > size ? 1 - found->z.back() / price : 1,
               .multipliers = {multipliers, multipliers + rows},
               .bound_multipliers = {multipliers + rows, multipliers + rows + size}};
  const auto change_of = [&, dp = step.dx](const CondensedRow& row) {
    return step.share * row.offset + dot(row.gradient, dp);
  };
  step.objective_change = change_of(model.objective);
  for (std::size_t i = rows; i < model.constraints.size(); ++i) {
    step.dx.push_back(change_of(model.constraints[i]));
  }
  return step;
}

}  // namespace smoothdae::optimal
