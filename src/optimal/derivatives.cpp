#include "optimal/derivatives.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "base/vectors.hpp"
#include "problem/pullbacks.hpp"

namespace smoothdae::optimal {
namespace {

// The entries of y that the next interval takes over, times a factor.
std::vector<Entry> carried_over(const Layout& layout, ConstVector y, double factor = 1) {
  std::vector<Entry> entries;
  for (const std::size_t state : layout.differential) {
    if (y[state] != 0) {
      entries.push_back({state, factor * y[state]});
    }
  }
  return entries;
}

// The seeds of a late interval are many, but all are combinations of its inputs and its states. If
// those are fewer they are integrated instead, so the work does not grow with the intervals before.
Shot differentiate_along(const Layout& layout, IntervalIntegrator& integrator,
                         const std::vector<Seed>& seeds) {
  const std::vector<Input>& inputs = layout.intervals[integrator.index()].inputs;
  if (seeds.size() <= inputs.size() + layout.differential.size()) {
    return integrator.differentiate(seeds);
  }
  std::vector<double> sizes(layout.states());
  for (const Seed& seed : seeds) {
    for (const auto& [state, rate] : seed.y) {
      sizes[state] = std::max(sizes[state], std::abs(rate));
    }
  }
  std::vector<Seed> basis;
  std::vector<std::size_t> place_of(layout.states());
  std::ranges::transform(inputs, std::back_inserter(basis),
                         [](const Input& input) { return Seed{input.quantity}; });
  for (const Entry& entry : carried_over(layout, sizes)) {
    place_of[entry.index] = basis.size();
    basis.push_back({.y = {entry}});
  }
  Shot shot = integrator.differentiate(basis);
  const Vectors along_the_basis = std::exchange(shot.derivatives, {});
  for (std::size_t s = 0; s < seeds.size() && shot.ok(); ++s) {
    std::vector<double>& sum =
        shot.derivatives.emplace_back(layout.output_count(integrator.index()));
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (seeds[s].quantity == inputs[i].quantity) {
        sum = along_the_basis[i];
      }
    }
    for (const auto& [state, rate] : seeds[s].y) {
      add_multiple(sum, rate / sizes[state], along_the_basis[place_of[state]]);
    }
  }
  return shot;
}

// With nodes an interval depends only on its own inputs, and then on its node.
Columns jacobian_columns(const Transcription& transcription) {
  const Layout& layout = transcription.layout();
  if (!transcription.has_nodes()) {
    return chained_columns(layout);
  }
  Columns all(layout.intervals.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (const Input& input : layout.intervals[k].inputs) {
      all[k].push_back(layout.variable_of(input));
    }
    for (const ScaledEntry& node : transcription.program().nodes[k]) {
      all[k].push_back(node.index);
    }
  }
  return all;
}

// For multiple shooting. The derivatives are in the order of jacobian_columns().
Evaluation differentiate_in_parallel(Transcription& transcription, std::vector<Shot>& shots) {
  const auto task = [&](IntervalIntegrator& integrator) {
    std::vector<Seed> seeds;
    for (const Input& input : transcription.layout().intervals[integrator.index()].inputs) {
      seeds.push_back({input.quantity});
    }
    for (const ScaledEntry& node : transcription.program().nodes[integrator.index()]) {
      seeds.push_back({.y = {{node.entry, node.scale}}});
    }
    return integrator.differentiate(seeds);
  };
  shots.resize(transcription.layout().intervals.size());
  return transcription.run(task, 0, shots);
}

Evaluation differentiate_forward(Transcription& transcription, Vector gradient, Vector jacobian) {
  std::vector<Shot> shots;
  const Evaluation outcome = transcription.has_nodes()
                                 ? differentiate_in_parallel(transcription, shots)
                                 : differentiate_in_sequence(transcription, shots);
  if (outcome != Evaluation::ok) {
    return outcome;
  }
  const Columns columns = jacobian_columns(transcription);
  std::ranges::fill(gradient, 0.0);
  auto next = jacobian.begin();
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (std::size_t j = 0; j < columns[k].size(); ++j) {
      gradient[columns[k][j]] += transcription.objective_of(shots[k].derivatives[j]);
      for (const ScaledEntry& row : transcription.program().rows[k]) {
        *next++ = row.of(shots[k].derivatives[j]);
      }
    }
  }
  std::fill(next, jacobian.end(), -1.0);
  return outcome;
}

// For the objective and each constraint, the weights on the outputs of interval k. They are those
// of its own share in that function, and the function's gradient in the next interval's y.
Vectors adjoint_weights(const Transcription& transcription, std::size_t k,
                        const Vectors& by_next_y) {
  const Layout& layout = transcription.layout();
  Vectors weights(by_next_y.size(), std::vector<double>(layout.output_count(k)));
  for (std::size_t i = 0; i < layout.objectives(); ++i) {
    weights[0][i] = layout.weight(i) / transcription.objective_scale();
  }
  for (const ScaledEntry& row : transcription.program().rows[k]) {
    weights[1 + row.index][row.entry] = 1 / row.scale;
  }
  for (std::size_t f = 0; f < weights.size(); ++f) {
    for (const auto& [state, weight] : carried_over(layout, by_next_y[f])) {
      weights[f][layout.intervals[k].next_y.output_of(state)] = weight;
    }
  }
  return weights;
}

// For single shooting. Function 0 is the objective, and the constraints follow.
Evaluation differentiate_backward(Transcription& transcription, Vector gradient, Vector jacobian) {
  const Layout& layout = transcription.layout();
  const std::size_t functions = 1 + transcription.program().constraints.size();
  Vectors gradients(functions, std::vector<double>(gradient.size()));
  Vectors by_y(functions, std::vector<double>(layout.states()));
  const auto task = [&](IntervalIntegrator& integrator) {
    return integrator.pull_back(adjoint_weights(transcription, integrator.index(), by_y));
  };
  for (std::size_t k = layout.intervals.size(); k-- > 0;) {
    Shot shot;
    if (const Evaluation outcome = transcription.run(task, k, {&shot, 1});
        outcome != Evaluation::ok) {
      return outcome;
    }
    const std::vector<Input>& inputs = layout.intervals[k].inputs;
    for (std::size_t f = 0; f < functions; ++f) {
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        gradients[f][layout.variable_of(inputs[i])] += shot.derivatives[f][i];
      }
      base::copy(layout.y_in(shot.derivatives[f]), by_y[f]);
    }
  }
  std::ranges::copy(gradients[0], gradient.begin());
  std::ranges::transform(jacobian_pattern(transcription), jacobian.begin(),
                         [&](const Position& at) { return gradients[1 + at.row][at.column]; });
  return Evaluation::ok;
}

}  // namespace

std::vector<Position> jacobian_pattern(const Transcription& transcription) {
  const ProgramLayout& program = transcription.program();
  const Columns columns = jacobian_columns(transcription);
  std::vector<Position> all;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (const std::size_t variable : columns[k]) {
      for (const ScaledEntry& row : program.rows[k]) {
        all.push_back({row.index, variable});
      }
    }
  }
  for (std::size_t i = 0; i < program.defects(); ++i) {
    all.push_back({program.first_defect + i, transcription.layout().quantities.variables() + i});
  }
  return all;
}

// An adjoint that the user has not insisted on falls back on forward sensitivities if it fails.
Evaluation differentiate(Transcription& transcription, Vector gradient, Vector jacobian) {
  if (choose_gradients(transcription.layout()) == Gradients::adjoint) {
    const Evaluation outcome = differentiate_backward(transcription, gradient, jacobian);
    if (outcome != Evaluation::refuse ||
        transcription.layout().options.gradients == Gradients::adjoint) {
      return outcome;
    }
  }
  return differentiate_forward(transcription, gradient, jacobian);
}

Columns chained_columns(const Layout& layout) {
  Columns all;
  std::vector<std::size_t> so_far;
  std::vector<bool> is_known(layout.quantities.variables());
  for (const Interval& interval : layout.intervals) {
    for (const Input& input : interval.inputs) {
      if (const std::size_t variable = layout.variable_of(input); !is_known[variable]) {
        is_known[variable] = true;
        so_far.push_back(variable);
      }
    }
    all.push_back(so_far);
  }
  return all;
}

// The change of the nodes that closes the defects is w(k+1) = end(k) - node(k+1) + G(k) w(k), with
// G = d end / d node. Its seed is scaled to the size 1, which a sensitivity's tolerance assumes.
Evaluation differentiate_in_sequence(Transcription& transcription, std::vector<Shot>& shots) {
  const Layout& layout = transcription.layout();
  const Transcription::Point& at = transcription.point();
  const Columns columns = chained_columns(layout);
  const auto task = [&](IntervalIntegrator& integrator) {
    const std::size_t k = integrator.index();
    std::vector<Seed> seeds;
    for (const std::size_t variable : columns[k]) {
      seeds.push_back({layout.quantities.of_variable(variable)});
    }
    for (std::size_t j = 0; k > 0 && j < columns[k - 1].size(); ++j) {
      seeds[j].y = carried_over(layout, layout.y_in(shots[k - 1].derivatives[j]));
    }
    std::vector<double> w(layout.states());
    double size = 0;
    for (const auto& [state, variable, scale] : transcription.program().nodes[k]) {
      const Vectors& before = shots[k - 1].derivatives;
      w[state] = layout.y_in(at.shots[k - 1].outputs)[state] - at.starts[k].y[state];
      w[state] += before.size() > columns[k - 1].size() ? layout.y_in(before.back())[state] : 0;
      size = std::max(size, std::abs(w[state]) / scale);
    }
    if (std::isnormal(size)) {
      seeds.push_back({.y = carried_over(layout, w, 1 / size)});
    }
    Shot shot = differentiate_along(layout, integrator, seeds);
    if (shot.derivatives.size() > columns[k].size()) {
      base::scale(shot.derivatives.back(), size);
    }
    return shot;
  };
  shots.resize(columns.size());
  Evaluation outcome = Evaluation::ok;
  for (std::size_t k = 0; k < shots.size() && outcome == Evaluation::ok; ++k) {
    outcome = transcription.run(task, k, {&shots[k], 1});
  }
  return outcome;
}

// The costs are in plain solves of an interval, from docs/adjoint-figures.md. The backward run
// starts again at each output time.
Gradients choose_gradients(const Layout& layout) {
  const Options& options = layout.options;
  const smoothdae::Problem& model = layout.problem.model;
  if (options.gradients != Gradients::automatic) {
    return options.gradients;
  }
  const bool lacks_transpose = model.krylov && !model.krylov->precondition_transposed;
  if (options.shooting != Shooting::single || options.replay || lacks_transpose) {
    return Gradients::forward;
  }
  const double backward_run = smoothdae::problem::has_pullback(model) ? 2.5 : 5.5;
  const Columns columns = chained_columns(layout);
  double forward = 0;
  double adjoint = 0;
  double functions = 1;
  for (std::size_t k = columns.size(); k-- > 0;) {
    const Interval& interval = layout.intervals[k];
    const auto restarts = static_cast<double>(interval.output_times.size() - 1);
    functions += static_cast<double>(interval.rows.size());
    forward +=
        2 + 0.25 * static_cast<double>(std::min(
                       columns[k].size(), interval.inputs.size() + layout.differential.size()));
    adjoint += 1 + backward_run * functions * (1 + 0.2 * restarts);
  }
  return adjoint < forward ? Gradients::adjoint : Gradients::forward;
}

}  // namespace smoothdae::optimal
