#include "smoothdae/optimal/solve.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "optimal/assembly.hpp"
#include "optimal/quality.hpp"
#include "optimal/reading_off.hpp"
#include "optimal/sqp.hpp"
#include "optimal/start.hpp"

namespace smoothdae::optimal {
namespace {

// Where nothing is free, the guess is all there is.
Minimum take_the_guess(const Transcription& transcription, const Observer& observer) {
  const Transcription::Point& at = transcription.point();
  const Quality quality{at.objective,
                        largest_violation(at.constraints, transcription.conditions().constraints)};
  observer(quality);
  const bool is_feasible = transcription.layout().options.termination.is_met_by(quality);
  return {.outcome = is_feasible ? Outcome::converged : Outcome::infeasible};
}

Minimum minimise(Transcription& transcription, const Optimiser& optimiser,
                 const Observer& observer) {
  const Options& options = transcription.layout().options;
  if (transcription.guess().empty()) {
    return take_the_guess(transcription, observer);
  }
  if (options.shooting == Shooting::modified) {
    return minimise_by_sqp(transcription, optimiser, observer);
  }
  return optimiser.minimise(program_of(transcription), options.termination, observer);
}

// An objective that ends far below its scale may have vanished, as that of a perfect fit does. Or
// the scale came from a poor guess, and has made the termination too easy. So the optimiser starts
// again with a scale that suits the point, and the verdict stands if the design then stays where it
// is.
class Rounds {
 public:
  Rounds(Problem problem, const Optimiser& optimiser, Options options)
      : problem_(std::move(problem)), optimiser_(optimiser), options_(std::move(options)) {}

  Result run() {
    constexpr int most_rounds = 6;
    const bool may_rescale = !problem_.objective_scale;
    Result result = run_one();
    for (int round = 1; round < most_rounds && may_rescale && is_in_doubt(result); ++round) {
      const bool has_passed = passes_for_now(result);
      const std::size_t iterates = history_.size();
      problem_.guess = result.design;
      problem_.objective_scale = scale_ * std::max(std::abs(last_.objective), last_.slope);
      Result again = run_one();
      if (!has_moved_) {
        history_.resize(iterates);
        conclude(result, again, has_passed);
        break;
      }
      result = std::move(again);
    }
    result.history = std::move(history_);
    result.work = work_;
    return result;
  }

 private:
  static constexpr double small = 0.1;

  [[nodiscard]] bool is_met_at_size(double size) const {
    const Quality at_that_size{1, last_.violation, last_.slope / size, last_.gap / size};
    return options_.termination.is_met_by(at_that_size);
  }

  [[nodiscard]] bool is_in_doubt(const Result& result) const {
    const double size = std::abs(last_.objective);
    if (size >= small || std::max(size, last_.slope) == 0 || std::isinf(last_.slope)) {
      return false;
    }
    return result.ok() ? !is_met_at_size(size) : result.outcome == Outcome::stalled;
  }

  // Noise can keep the slope from following a small objective down.
  [[nodiscard]] bool passes_for_now(const Result& result) const {
    return result.ok() || is_met_at_size(small);
  }

  static void conclude(Result& result, const Result& again, bool has_passed) {
    if (again.outcome == Outcome::stopped || again.ok()) {
      result.outcome = again.outcome;
      result.message = again.message;
    } else if (has_passed) {
      result.outcome = Outcome::converged;
      result.message.clear();
    }
  }

  Result run_one() {
    Options own = options_;
    own.termination.max_iterations -= history_.empty() ? 0 : history_.back().number;
    Result result;
    const std::unique_ptr<Transcription> transcription = start(problem_, own, result);
    has_moved_ = false;
    if (transcription) {
      scale_ = transcription->objective_scale();
      bool repeats_the_last = !history_.empty();
      const Minimum found = minimise(*transcription, optimiser_, [&](const Quality& point) {
        last_ = point;
        if (!std::exchange(repeats_the_last, false)) {
          note(point, transcription->work());
        }
      });
      result = result_of(*transcription, found);
      has_moved_ = has_moved(*transcription, found, result);
    }
    work_ += result.work;
    return result;
  }

  // A round that ends no better than it started does not count.
  [[nodiscard]] bool has_moved(const Transcription& transcription, const Minimum& found,
                               const Result& result) const {
    if (result.objectives.empty() || result.objective >= transcription.objective_at_the_guess()) {
      return false;
    }
    double distance = 0;
    for (std::size_t j = 0; j < transcription.layout().quantities.variables(); ++j) {
      distance = std::max(distance, std::abs(found.x[j] - transcription.guess()[j]));
    }
    return result.ok() || distance > 10 * options_.termination.optimality;
  }

  void note(const Quality& point, const Work& of_this_round) {
    history_.push_back({static_cast<int>(history_.size()), point.objective * scale_,
                        point.violation, point.optimality(), work_.shots + of_this_round.shots});
    if (options_.progress) {
      options_.progress(history_.back());
    }
  }

  Problem problem_;
  const Optimiser& optimiser_;
  Options options_;
  std::vector<Iteration> history_;
  Work work_;
  // Of the last round.
  Quality last_;
  double scale_ = 1;
  bool has_moved_ = false;
};

}  // namespace

Result solve(const Problem& problem, const Optimiser& optimiser, const Options& options) {
  return Rounds(problem, optimiser, options).run();
}

std::vector<Result> pareto_front(const Problem& problem,
                                 const std::vector<std::vector<double>>& weights,
                                 const Optimiser& optimiser, const Options& options) {
  std::vector<Result> front;
  Problem weighted = problem;
  for (const std::vector<double>& own : weights) {
    weighted.weights = own;
    const bool was_stopped = !front.empty() && front.back().outcome == Outcome::stopped;
    front.push_back(was_stopped ? Result{Outcome::stopped, "an earlier point was stopped"}
                                : solve(weighted, optimiser, options));
    if (front.back().ok() || front.back().outcome == Outcome::stalled) {
      weighted.guess = front.back().design;
    }
  }
  return front;
}

Discretisation::Discretisation(Problem problem, const Options& options) {
  transcription_ = start(std::move(problem), options, failure_);
  if (transcription_) {
    program_ = program_of(*transcription_);
  }
}

Discretisation::Discretisation(Discretisation&& other) noexcept = default;
Discretisation& Discretisation::operator=(Discretisation&& other) noexcept = default;
Discretisation::~Discretisation() = default;

bool Discretisation::ok() const {
  return transcription_ != nullptr;
}

const Program& Discretisation::program() const {
  return program_;
}

Result Discretisation::result(const Minimum& minimum) {
  return ok() ? result_of(*transcription_, minimum) : failure_;
}

}  // namespace smoothdae::optimal
