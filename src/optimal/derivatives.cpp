#include "optimal/derivatives.hpp"

#include <algorithm>
#include <cmath>

#include "linear/vectors.hpp"

namespace smoothdae::optimal {
namespace {

// The differential entries of a y, times a factor.
std::vector<Entry> carried_over(const Layout& layout, ConstVector y, double factor = 1) {
  std::vector<Entry> entries;
  for (const std::size_t state : layout.restart.differential) {
    if (y[state] != 0) {
      entries.push_back({state, factor * y[state]});
    }
  }
  return entries;
}

// The change w of node k that closes the defects before it: w = (end - node) + (d end / d node) w.
std::vector<double> closing_change(const Transcription& transcription, std::size_t k,
                                   const Shot& before, std::size_t columns_before) {
  const Layout& layout = transcription.layout();
  const ConstVector end = layout.y_in(transcription.point().shots[k - 1].yield);
  std::vector<double> change(end.begin(), end.end());
  linear::add_multiple(change, -1, transcription.point().starts[k].y);
  if (before.rates.size() > columns_before) {
    linear::add_multiple(change, 1, layout.y_in(before.rates.back()));
  }
  return change;
}

double scaled_size(const Layout& layout, const Nodes& nodes, ConstVector y) {
  double size = 0;
  for (const std::size_t state : layout.restart.differential) {
    size = std::max(size, std::abs(y[state]) / nodes.scale(state));
  }
  return size;
}

// The weights on interval k's yield: of its share in each function, and of what follows from its y.
Rates weights_on(const Transcription& transcription, std::size_t k, const Rates& by_next_y) {
  const Layout& layout = transcription.layout();
  Rates weights(by_next_y.size(), std::vector<double>(layout.yield_size(k)));
  for (std::size_t i = 0; i < layout.objectives(); ++i) {
    weights[0][i] = layout.weight(i) / transcription.objective_scale();
  }
  for (const Reading& reading : transcription.conditions().readings[k]) {
    weights[1 + reading.index][reading.entry] = 1 / reading.scale;
  }
  for (std::size_t f = 0; f < weights.size(); ++f) {
    for (const auto& [state, weight] : carried_over(layout, by_next_y[f])) {
      weights[f][layout.intervals[k].onward.entry(state)] = weight;
    }
  }
  return weights;
}

}  // namespace

Columns chained_columns(const Layout& layout) {
  Columns all;
  std::vector<std::size_t> so_far;
  std::vector<bool> is_known(layout.quantities.variables());
  for (const Interval& interval : layout.intervals) {
    for (const Influence& influence : interval.influences) {
      if (const std::size_t variable = layout.variable_of(influence); !is_known[variable]) {
        is_known[variable] = true;
        so_far.push_back(variable);
      }
    }
    all.push_back(so_far);
  }
  return all;
}

Columns own_columns(const Layout& layout, const Nodes& nodes) {
  Columns all(layout.intervals.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (const Influence& influence : layout.intervals[k].influences) {
      all[k].push_back(layout.variable_of(influence));
    }
    for (std::size_t d = 0; d < nodes.width() && k > 0; ++d) {
      all[k].push_back(nodes.variable(k, d));
    }
  }
  return all;
}

Evaluation differentiate_apart(Transcription& transcription, std::vector<Shot>& shots) {
  const Layout& layout = transcription.layout();
  const auto task = [&](Leg& leg, std::size_t k) {
    std::vector<Seed> seeds;
    for (const Influence& influence : layout.intervals[k].influences) {
      seeds.push_back({influence.quantity});
    }
    for (std::size_t d = 0; d < layout.restart.differential.size() && k > 0; ++d) {
      const std::size_t state = layout.restart.differential[d];
      seeds.push_back({.y = {{state, transcription.nodes()->scale(state)}}});
    }
    return leg.differentiate(seeds);
  };
  return transcription.run_all(task, shots);
}

// The closing change is taken at the size 1, since a sensitivity's tolerance assumes that.
Evaluation differentiate_in_turn(Transcription& transcription, std::vector<Shot>& shots) {
  const Layout& layout = transcription.layout();
  const Columns columns = chained_columns(layout);
  shots.resize(columns.size());
  const auto task = [&](Leg& leg, std::size_t k) {
    std::vector<Seed> seeds;
    for (const std::size_t variable : columns[k]) {
      seeds.push_back({layout.quantities.of_variable(variable)});
    }
    for (std::size_t j = 0; k > 0 && j < columns[k - 1].size(); ++j) {
      seeds[j].y = carried_over(layout, layout.y_in(shots[k - 1].rates[j]));
    }
    double size = 0;
    if (k > 0 && transcription.nodes()) {
      const auto change = closing_change(transcription, k, shots[k - 1], columns[k - 1].size());
      if (size = scaled_size(layout, *transcription.nodes(), change); std::isnormal(size)) {
        seeds.push_back({.y = carried_over(layout, change, 1 / size)});
      }
    }
    Shot shot = leg.differentiate(seeds);
    if (shot.rates.size() > columns[k].size()) {
      linear::scale(shot.rates.back(), size);
    }
    return shot;
  };
  Evaluation outcome = Evaluation::ok;
  for (std::size_t k = 0; k < shots.size() && outcome == Evaluation::ok; ++k) {
    outcome = transcription.run(k, task, shots[k]);
  }
  return outcome;
}

Evaluation pull_back_in_turn(Transcription& transcription, Rates& gradients) {
  const Layout& layout = transcription.layout();
  const std::size_t functions = 1 + transcription.conditions().constraints.size();
  gradients.assign(functions, std::vector<double>(layout.quantities.variables()));
  Rates by_y(functions, std::vector<double>(layout.states()));
  const auto task = [&](Leg& leg, std::size_t k) {
    return leg.pull_back(weights_on(transcription, k, by_y));
  };
  for (std::size_t k = layout.intervals.size(); k-- > 0;) {
    Shot shot;
    if (const Evaluation outcome = transcription.run(k, task, shot); outcome != Evaluation::ok) {
      return outcome;
    }
    const std::vector<Influence>& influences = layout.intervals[k].influences;
    for (std::size_t f = 0; f < functions; ++f) {
      for (std::size_t i = 0; i < influences.size(); ++i) {
        gradients[f][layout.variable_of(influences[i])] += shot.rates[f][i];
      }
      linear::copy(layout.y_in(shot.rates[f]), by_y[f]);
    }
  }
  return Evaluation::ok;
}

// The costs are in plain solves of an interval, from docs/adjoint-figures.md. The way back starts
// again at each station.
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
  const bool has_pullback =
      model.pullback || (model.explicit_form && model.explicit_form->pullback);
  const double way_back = has_pullback ? 2.5 : 5.5;
  const Columns columns = chained_columns(layout);
  double forward = 0;
  double adjoint = 0;
  double functions = 1;
  for (std::size_t k = columns.size(); k-- > 0;) {
    const Interval& interval = layout.intervals[k];
    const auto restarts = static_cast<double>(interval.stations.size() - 1);
    functions += static_cast<double>(interval.rows.size());
    forward += 2 + 0.25 * static_cast<double>(columns[k].size());
    adjoint += 1 + way_back * functions * (1 + 0.2 * restarts);
  }
  return adjoint < forward ? Gradients::adjoint : Gradients::forward;
}

}  // namespace smoothdae::optimal
