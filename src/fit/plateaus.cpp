#include "fit/plateaus.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::fitting {
namespace {

// Where the fitted values begin to change.
struct Edge {
  double decades = HUGE_VAL;
  Point point{};

  [[nodiscard]] bool exists() const { return std::isfinite(decades); }
};

class EdgeSearch {
 public:
  EdgeSearch(Runs& runs, const Ending& ending)
      : runs_(runs),
        here_(ending.point),
        cost_(runs, here_),
        model_(runs, here_, cost_, ending.magnitudes),
        rtol_(std::max(here_.rtol, 0.1 * ToleranceRange(runs.statement()).loosest)),
        visible_(std::max(1e-3 * ToleranceRange(runs.statement()).contrast, 30 * rtol_)),
        restart_(here_.values) {}

  // Returns whether the direction is that of a plateau.
  bool explore(const std::vector<Entry>& direction) {
    Edge up = find(direction, 1, 8);
    Edge down = find(direction, -1, 8);
    // Runs at absurd values can be slow, so they are the last resort.
    if (!up.exists() && !down.exists()) {
      down = find(direction, -1, 32);
      up = down.exists() ? up : find(direction, 1, 32);
    }
    if (!up.exists() && !down.exists()) {
      return false;
    }
    const bool goes_up =
        !down.exists() || (up.exists() && cost_.at(up.point) < cost_.at(down.point));
    const std::vector<double> inland = walk_on(direction, goes_up ? 1 : -1, goes_up ? up : down);
    for (const Entry& each : direction) {
      restart_[each.index] = inland[each.index];
    }
    // A bound may be all that keeps one side from changing anything.
    const auto is_held = [&](const Entry& each) {
      const Bounds bounds = runs_.statement().parameters[each.index].bounds;
      return here_.values[each.index] == bounds.lower || here_.values[each.index] == bounds.upper;
    };
    return std::max(up.decades, down.decades) > 1 && std::ranges::none_of(direction, is_held);
  }

  [[nodiscard]] const std::vector<double>& restart() const { return restart_; }
  [[nodiscard]] const std::optional<Point>& interruption() const { return interruption_; }

 private:
  // Flat valleys of rates follow power laws, so the moves are straight in the logarithms.
  [[nodiscard]] std::vector<double> values_at(const std::vector<Entry>& direction,
                                              double decades) const {
    std::vector<double> values = here_.values;
    double fastest = 0;
    for (const auto& [j, share] : direction) {
      fastest =
          std::max(fastest, values[j] != 0 ? std::abs(share * model_.rate(j) / values[j]) : 0);
    }
    for (const auto& [j, share] : direction) {
      const double change = share * model_.rate(j);
      const double moved =
          values[j] != 0 ? values[j] * std::pow(10, decades * change / values[j] / fastest)
                         : std::copysign(std::pow(10, std::abs(decades) - 1), decades) * change;
      values[j] = runs_.statement().parameters[j].bounds.nearest(moved);
    }
    return values;
  }

  // Returns nothing if the run fails.
  std::optional<bool> changes_at(const std::vector<Entry>& direction, double decades, Edge& edge) {
    if (interruption_) {
      return std::nullopt;
    }
    Point point = runs_.evaluate(values_at(direction, decades), rtol_, Runs::Slopes::left_out);
    if (!point.ok()) {
      interruption_ = is_an_interruption(point.status) ? std::optional(point) : std::nullopt;
      return std::nullopt;
    }
    for (std::size_t i = 0; i < point.fitted.size(); ++i) {
      if (std::abs(point.fitted[i] - here_.fitted[i]) > visible_ * here_.sizes[i]) {
        edge = {std::abs(decades), std::move(point)};
        return true;
      }
    }
    return false;
  }

  // The cost may rise at the edge and fall again beyond it. So this goes on from there, and returns
  // the best point, or if none beats the plateau then that where the fitted values change fastest.
  std::vector<double> walk_on(const std::vector<Entry>& direction, double side, Edge last) {
    constexpr int most_steps = 12;
    std::vector<double> chosen = last.point.values;
    double least = std::min(cost_.at(here_), cost_.at(last.point));
    double fastest = 0;
    for (int k = 0; k < most_steps; ++k) {
      Edge next;
      if (changes_at(direction, side * (last.decades + 0.5), next) != true) {
        break;
      }
      add_multiple(last.point.fitted, -1, next.point.fitted);
      std::ranges::transform(last.point.fitted, here_.sizes, last.point.fitted.begin(),
                             std::divides());
      const double change = largest_magnitude(last.point.fitted);
      const double cost = cost_.at(next.point);
      if (cost < least || (least == cost_.at(here_) && change > fastest)) {
        chosen = next.point.values;
      }
      if (change < 0.3 * fastest || cost > 1e4 * least) {
        break;
      }
      least = std::min(least, cost);
      fastest = std::max(fastest, change);
      last = std::move(next);
    }
    return chosen;
  }

  // It doubles the distance until something changes or fails, and then bisects.
  Edge find(const std::vector<Entry>& direction, double side, double farthest) {
    constexpr double nearest = 0.5;
    Edge edge;
    double flat = 0;
    double beyond = nearest;
    while (changes_at(direction, side * beyond, edge) == false) {
      flat = std::exchange(beyond, 2 * beyond);
      if (flat >= farthest ||
          values_at(direction, side * flat) == values_at(direction, side * beyond)) {
        return edge;
      }
    }
    while (beyond - flat > nearest) {
      const double middle = (flat + beyond) / 2;
      (changes_at(direction, side * middle, edge) == false ? flat : beyond) = middle;
    }
    return edge;
  }

  Runs& runs_;
  const Point& here_;
  Cost cost_;
  LinearModel model_;
  double rtol_;
  double visible_;  // A relative change of a fitted value.
  std::vector<double> restart_;
  std::optional<Point> interruption_;
};

// Marks the ending if it is on a plateau. Returns where to start again, if anywhere.
std::optional<std::vector<double>> examine(Runs& runs, Ending& ending) {
  EdgeSearch search(runs, ending);
  std::string lost;
  for (const std::vector<Entry>& direction : simplest_basis(ending.flat)) {
    if (search.explore(direction)) {
      lost += names_in(runs.statement(), direction) +
              (direction.size() == 1 ? " has lost its effect. " : " have run off together. ");
    }
  }
  if (const std::optional<Point>& interruption = search.interruption()) {
    ending.status = interruption->status;
    ending.message = interruption->message;
    return std::nullopt;
  }
  if (!lost.empty()) {
    ending.status = Status::plateau;
    ending.message = lost +
                     "The cost is flat there, and no better minimum was found nearby. The data may "
                     "bound such a parameter from one side only. Fix it or give it bounds, or try "
                     "more starts.";
  }
  return search.restart() != ending.point.values ? std::optional(search.restart()) : std::nullopt;
}

}  // namespace

Ending minimize(Runs& runs, std::vector<double> start, const FitTrace& progress) {
  constexpr int most_restarts = 4;
  Ending best = descend(runs, std::move(start), 0, progress);
  for (int restarts = 0; !best.flat.empty(); ++restarts) {
    std::optional<std::vector<double>> restart = examine(runs, best);
    if (!restart || restarts == most_restarts) {
      break;
    }
    Ending again = descend(runs, std::move(*restart), best.iterations + 1, progress);
    const Status status = again.status;
    const std::string message = again.message;
    best.iterations = again.iterations;
    // What ends flat again has yet to be examined, so only a lower cost speaks for it.
    again.status = again.flat.empty() ? status : Status::plateau;
    const bool has_gained = is_preferred(runs, again, best);
    again.status = status;
    if (has_gained) {
      best = std::move(again);
    }
    if (is_an_interruption(status)) {
      best.status = status;
      best.message = message;
    }
    if (!has_gained || is_an_interruption(status)) {
      break;
    }
  }
  return best;
}

bool is_preferred(const Runs& runs, const Ending& a, const Ending& b) {
  if (!a.point.ok() || !b.point.ok()) {
    return a.point.ok();
  }
  // A robust loss compares them at the lower level of noise.
  const Cost of_a(runs, a.point);
  const Cost of_b(runs, b.point);
  const Cost& cost = of_a.at(a.point) < of_b.at(b.point) ? of_a : of_b;
  const double gain = cost.at(b.point) - cost.at(a.point);
  const double noise = cost.uncertainty(a.point) + cost.uncertainty(b.point);
  return gain > noise || (gain >= -noise && a.status == Status::ok && b.status != Status::ok);
}

// This is Gauss-Jordan elimination, with the largest entry of each direction as its pivot.
std::vector<std::vector<Entry>> simplest_basis(std::vector<Step> directions) {
  const auto magnitude = [](double value) { return std::abs(value); };
  for (Step& own : directions) {
    scale(own, 1 / std::max(largest_magnitude(own), 1e-300));
  }
  for (Step& own : directions) {
    const auto pivot =
        static_cast<std::size_t>(std::ranges::max_element(own, {}, magnitude) - own.begin());
    scale(own, std::abs(own[pivot]) > 1e-3 ? 1 / own[pivot] : 0);
    for (Step& other : directions) {
      if (&other != &own) {
        add_multiple(other, -other[pivot], own);
      }
    }
  }
  std::vector<std::vector<Entry>> basis;
  for (const Step& own : directions) {
    const double largest = *std::ranges::max_element(own, {}, magnitude);
    std::vector<Entry> entries;
    for (std::size_t j = 0; j < own.size(); ++j) {
      if (std::abs(own[j]) > 0.02 * std::abs(largest)) {
        entries.push_back({j, own[j] / largest});
      }
    }
    if (!entries.empty()) {
      basis.push_back(std::move(entries));
    }
  }
  return basis;
}

std::string names_in(const Statement& statement, const std::vector<Entry>& direction) {
  std::string names;
  for (std::size_t k = 0; k < direction.size(); ++k) {
    if (k > 0) {
      names += k + 1 == direction.size() ? " and " : ", ";
    }
    names += statement.name_of(direction[k].index);
  }
  return names;
}

}  // namespace smoothdae::fitting
