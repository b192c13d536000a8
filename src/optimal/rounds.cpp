#include "optimal/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#include "base/vectors.hpp"
#include "optimal/checks.hpp"
#include "optimal/convergence.hpp"
#include "optimal/curvature.hpp"
#include "optimal/plateaus.hpp"
#include "optimal/program_functions.hpp"
#include "optimal/results.hpp"
#include "optimal/setup.hpp"
#include "optimal/sqp.hpp"
#include "ranks/agreement.hpp"

namespace smoothdae::optimal {
namespace {

// A problem without free variables is solved if its guess is feasible.
Minimum test_the_guess(const Transcription& transcription, const Observer& observer) {
  const Transcription::Point& at = transcription.point();
  const Quality quality{at.objective,
                        largest_violation(at.constraints, transcription.program().constraints)};
  observer(quality);
  const bool is_feasible = transcription.layout().options.termination.is_met_by(quality);
  return {.status = is_feasible ? Status::converged : Status::infeasible};
}

// If the trace throws on one rank, all ranks must leave the optimiser.
void call_trace(const Options& options, const Iteration& iteration) {
  Complaint thrown;
  try {
    if (options.trace) {
      options.trace(iteration);
    }
  } catch (...) {
    if (!options.ranks) {
      throw;
    }
    thrown = ranks::words_of_the_exception();
  }
  if (const auto first = on_all_ranks(thrown, options)) {
    throw std::runtime_error(*first);
  }
}

Minimum minimize(Transcription& transcription, const Optimizer& optimiser,
                 const Observer& observer) {
  const Options& options = transcription.layout().options;
  if (transcription.guess().empty()) {
    return test_the_guess(transcription, observer);
  }
  if (options.shooting == Shooting::modified) {
    return minimise_by_sqp(transcription, optimiser, observer);
  }
  return optimiser.minimize(program_with_short_steps(transcription), options.termination, observer);
}

struct Round {
  Result result{};
  std::unique_ptr<Transcription> transcription{};
  std::vector<double> x{};
  PathFindings path{};
  Quality last{};
  double at_the_guess = 0;  ///< The objective.
  /// It has ended better than it started, and somewhere else.
  bool has_moved = false;
};

class Rounds {
 public:
  Rounds(const Problem& problem, const Optimizer& optimiser, const Options& options)
      : stated_(problem), problem_(problem), optimiser_(optimiser), options_(options) {}

  Result run() {
    constexpr int most_restarts = 3;
    Round best = hold_the_path();
    for (int restarts = 0; best.result.ok(); ++restarts) {
      const std::optional<Plateau> plateau = examine(best, [&](Transcription& transcription) {
        return find_a_plateau(transcription, best.x);
      });
      if (!plateau) {
        break;
      }
      best.result.status = Status::plateau;
      best.result.message = plateau->finding +
                            "The objective is flat there, and no better minimum was found nearby. "
                            "Fix it or give it bounds, or try another guess.";
      if (restarts < most_restarts) {
        leave(*plateau, best);
      }
    }
    best.result.history = std::move(history_);
    best.result.statistics = statistics_;
    return std::move(best.result);
  }

 private:
  static constexpr double small = 0.1;

  // Runs a test that evaluates the program again after the round. Returns nothing if a callback
  // has ended it.
  template <class Test>
  auto examine(Round& round, Test test) -> decltype(test(*round.transcription)) {
    Transcription& transcription = *round.transcription;
    transcription.forget_the_statistics();
    transcription.exchange_cancel(options_.integration.cancel);
    auto finding = test(transcription);
    statistics_ += transcription.statistics();
    if (transcription.failure().was_stopped()) {
      round.result.status = status_of(transcription.failure());
      round.result.message = transcription.failure().message;
      return {};
    }
    return finding;
  }

  // An objective that is below the square of the integration's error, beside its first size, has
  // vanished.
  void judge_a_stall(Round& round, double first_size) {
    const double error = 100 * largest_magnitude(rtol_of(options_).values());
    const bool has_vanished =
        std::abs(round.result.objective) < error * error * first_size &&
        round.last.violation <= options_.termination.feasibility &&
        std::max(round.last.slope, round.last.gap) * round.transcription->objective_scale() <
            std::sqrt(error) * first_size;
    if (has_vanished || examine(round, [&](Transcription& transcription) {
          return has_nothing_to_gain(program_of(transcription), round.x, options_.termination);
        })) {
      round.result.status = Status::converged;
      round.result.message.clear();
    }
  }

  // The history keeps a restart only if its result is kept.
  void leave(const Plateau& plateau, Round& best) {
    const std::size_t iterates = history_.size();
    problem_.guess = plateau.edge;
    Round again = hold_the_path();
    const double scale = best.transcription->objective_scale();
    const Quality gain{.objective = best.result.objective / scale,
                       .slope = (best.result.objective - again.result.objective) / scale};
    if (again.result.ok() && gain.optimality() > 10 * options_.termination.optimality) {
      best = std::move(again);
      return;
    }
    history_.resize(iterates);
    if (was_interrupted(again.result)) {
      best.result.status = again.result.status;
      best.result.message = again.result.message;
    }
  }

  Round hold_the_path() {
    constexpr int most_rounds = 16;
    const Design start = problem_.guess;
    Round round = settle();
    const auto has_ended_well = [&] {
      return round.result.ok() || round.result.status == Status::stalled;
    };
    for (int k = 1; k < most_rounds && has_ended_well() && !round.path.further.empty(); ++k) {
      further_.insert(further_.end(), round.path.further.begin(), round.path.further.end());
      problem_.guess = round.result.design;
      Round again = settle();
      // An answer that has jumped a wall between two points may have no way back.
      if (again.result.status == Status::infeasible ||
          again.result.status == Status::optimizer_failed) {
        problem_.guess = start;
        again = settle();
      }
      if (again.result.objectives.empty()) {
        round.result.status = again.result.status;
        round.result.message = again.result.message;
        return round;
      }
      round = std::move(again);
    }
    if (round.result.ok() && round.path.violation > options_.termination.feasibility) {
      round.result.status = Status::infeasible;
      round.result.message =
          "the constraints hold at their points, but not between them. An equality along the path "
          "belongs in the model. Or set only_at_the_shares if the points are enough.";
    }
    return round;
  }

  // An objective that ends far below its scale may have vanished, as that of a perfect fit does. Or
  // the scale came from a poor guess, and has made the termination too easy. So the optimiser
  // starts again with a scale that suits the point, and the verdict stands if the design does not
  // move. It also starts again after a stall, which noise or a spoilt quasi-Newton matrix often
  // causes.
  Round settle() {
    constexpr int most_rounds = 6;
    problem_.objective_scale = stated_.objective_scale;
    Round round = run_round();
    const double first_size = std::abs(round.at_the_guess);
    for (int k = 1; k < most_rounds && is_in_doubt(round); ++k) {
      // Noise can keep the slope from following a small objective down.
      const bool has_passed = round.result.ok() || is_met_at_size(round.last, small);
      const std::size_t iterates = history_.size();
      problem_.guess = round.result.design;
      problem_.objective_scale = stated_.objective_scale.value_or(
          round.transcription->objective_scale() *
          std::max(std::abs(round.last.objective), round.last.slope));
      if (!has_passed && options_.integration.rtol.is_automatic()) {
        tightening_ = 0.01;
      }
      Round again = run_round();
      if (!again.has_moved) {
        history_.resize(iterates);
        conclude(round.result, again.result, has_passed);
        break;
      }
      round = std::move(again);
    }
    if (round.result.status == Status::stalled) {
      judge_a_stall(round, first_size);
    }
    return round;
  }

  // Whether the iterate would pass the test if its objective had that size.
  [[nodiscard]] bool is_met_at_size(const Quality& last, double size) const {
    return options_.termination.is_met_by({1, last.violation, last.slope / size, last.gap / size});
  }

  [[nodiscard]] bool is_in_doubt(const Round& round) const {
    const double size = std::abs(round.last.objective);
    if (std::max(size, round.last.slope) == 0 || std::isinf(round.last.slope)) {
      return false;
    }
    return round.result.ok()
               ? !stated_.objective_scale && size < small && !is_met_at_size(round.last, size)
               : round.result.status == Status::stalled;
  }

  static void conclude(Result& result, const Result& again, bool has_passed) {
    if (was_interrupted(again) || again.ok()) {
      result.status = again.status;
      result.message = again.message;
    } else if (has_passed) {
      result.status = Status::converged;
      result.message.clear();
    }
  }

  Round run_round() {
    Options own = options_;
    own.termination.max_iterations -= history_.empty() ? 0 : history_.back().number;
    if (tightening_ < 1) {
      own.integration.rtol = std::max(tightening_ * rtol_of(own).values()[0], least_rtol);
    }
    Round round;
    round.transcription = transcribe(problem_, own, round.result, further_);
    if (round.transcription) {
      optimise(round);
    }
    statistics_ += round.result.statistics;
    return round;
  }

  void optimise(Round& round) {
    Transcription& transcription = *round.transcription;
    const double scale = transcription.objective_scale();
    round.at_the_guess = transcription.point().objective * scale;
    bool repeats_the_last = !history_.empty();
    Minimum found = minimize(transcription, optimiser_, [&](const Quality& point) {
      round.last = point;
      if (!std::exchange(repeats_the_last, false)) {
        history_.push_back({static_cast<int>(history_.size()), point.objective * scale,
                            point.violation, point.optimality(),
                            statistics_.shots + transcription.statistics().shots});
        call_trace(options_, history_.back());
      }
    });
    transcription.exchange_cancel({});
    const bool has_ended = found.status == Status::converged || found.status == Status::infeasible;
    if (std::optional<std::vector<double>> better = transcription.better_than(found.x, has_ended)) {
      found = {has_ended ? Status::stalled : found.status, found.message, std::move(*better)};
      // The optimiser has overshot. A steep slope makes the first step of the next round short.
      round.last = {.objective = transcription.best_objective(), .slope = 30};
    }
    round.result = result_of(transcription, found, round.path);
    round.x = std::move(found.x);
    const auto design_step = [&] {
      const std::size_t variables = transcription.layout().quantities.variables();
      return max_distance(ConstVector(round.x).first(variables), transcription.guess());
    };
    round.has_moved = !round.result.objectives.empty() &&
                      round.result.objective < round.at_the_guess &&
                      (round.result.ok() || design_step() > 10 * options_.termination.optimality);
  }

  const Problem& stated_;
  Problem problem_;  // With the guess and the scale of the next round.
  const Optimizer& optimiser_;
  const Options& options_;
  std::vector<PathPoint> further_;
  double tightening_ = 1;  // Of an automatic rtol.
  std::vector<Iteration> history_;
  Statistics statistics_;
};

}  // namespace

Result solve_in_rounds(const Problem& problem, const Optimizer& optimiser, const Options& options) {
  return Rounds(problem, optimiser, options).run();
}

}  // namespace smoothdae::optimal
