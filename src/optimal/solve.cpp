#include "smoothdae/optimal/solve.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "base/vectors.hpp"
#include "optimal/checks.hpp"
#include "optimal/convergence.hpp"
#include "optimal/derivatives.hpp"
#include "optimal/results.hpp"
#include "optimal/setup.hpp"
#include "optimal/sqp.hpp"
#include "problem/memory.hpp"
#include "ranks/agreement.hpp"

namespace smoothdae::optimal {
namespace {

void require_length(const char* name, ConstVector given, std::size_t size, const char* things) {
  if (const Complaint complaint = check_length(name, given.size(), size, things)) {
    throw std::invalid_argument(*complaint);
  }
}

// The program's functions refer to the transcription, which must have started.
Program program_of(Transcription& transcription) {
  Program program{.guess = transcription.guess(),
                  .bounds = transcription.program().bounds,
                  .constraints = transcription.program().constraints,
                  .pattern = jacobian_pattern(transcription)};
  program.values = [&transcription](ConstVector x, double& objective, Vector constraints) {
    require_length("x", x, transcription.guess().size(), "variables");
    require_length("c", constraints, transcription.program().constraints.size(), "constraints");
    const Evaluation outcome = transcription.evaluate(x);
    if (outcome == Evaluation::ok) {
      objective = transcription.point().objective;
      std::ranges::copy(transcription.point().constraints, constraints.begin());
    }
    return outcome;
  };
  const std::size_t entries = program.pattern.size();
  program.derivatives = [&transcription, entries](ConstVector x, Vector gradient, Vector jacobian) {
    require_length("x", x, transcription.guess().size(), "variables");
    require_length("the gradient", gradient, x.size(), "variables");
    require_length("the Jacobian", jacobian, entries, "in its pattern");
    if (const Evaluation outcome = transcription.evaluate(x); outcome != Evaluation::ok) {
      return outcome;
    }
    transcription.renew_guesses();
    const Evaluation outcome = differentiate(transcription, gradient, jacobian);
    const bool overflows =
        outcome == Evaluation::ok && !(all_finite(gradient) && all_finite(jacobian));
    return overflows ? transcription.refuse_overflow("a derivative") : outcome;
  };
  return program;
}

bool was_interrupted(const Result& result) {
  return result.status == Status::stopped || result.status == Status::cancelled ||
         result.status == Status::out_of_memory;
}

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
  return optimiser.minimize(program_of(transcription), options.termination, observer);
}

// An objective that ends far below its scale may have vanished, as that of a perfect fit does. Or
// the scale came from a poor guess, and has made the termination too easy. So the optimiser starts
// again with a scale that suits the point, and the verdict stands if the design does not move.
// It also starts again after a stall, which a spoilt quasi-Newton matrix often causes.
class RescalingLoop {
 public:
  RescalingLoop(Problem problem, const Optimizer& optimiser, Options options)
      : problem_(std::move(problem)), optimiser_(optimiser), options_(std::move(options)) {}

  Result run() {
    constexpr int most_rounds = 6;
    const bool may_rescale = !problem_.objective_scale;
    Result result = run_round();
    for (int round = 1; round < most_rounds && may_rescale && is_in_doubt(result); ++round) {
      // Noise can keep the slope from following a small objective down.
      const bool has_passed = result.ok() || is_met_at_size(small);
      const std::size_t iterates = history_.size();
      problem_.guess = result.design;
      problem_.objective_scale = scale_ * std::max(std::abs(last_.objective), last_.slope);
      Result again = run_round();
      if (!has_moved_) {
        history_.resize(iterates);
        conclude(result, again, has_passed);
        break;
      }
      result = std::move(again);
    }
    result.history = std::move(history_);
    result.statistics = statistics_;
    return result;
  }

 private:
  static constexpr double small = 0.1;

  // Whether the last iterate would pass the test if its objective had that size.
  [[nodiscard]] bool is_met_at_size(double size) const {
    const Quality at_that_size{1, last_.violation, last_.slope / size, last_.gap / size};
    return options_.termination.is_met_by(at_that_size);
  }

  [[nodiscard]] bool is_in_doubt(const Result& result) const {
    const double size = std::abs(last_.objective);
    if (std::max(size, last_.slope) == 0 || std::isinf(last_.slope)) {
      return false;
    }
    return result.ok() ? size < small && !is_met_at_size(size) : result.status == Status::stalled;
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

  Result run_round() {
    Options own = options_;
    own.termination.max_iterations -= history_.empty() ? 0 : history_.back().number;
    Result result;
    const std::unique_ptr<Transcription> transcription = transcribe(problem_, own, result);
    has_moved_ = false;
    if (transcription) {
      scale_ = transcription->objective_scale();
      const double at_the_guess = transcription->point().objective * scale_;
      bool repeats_the_last = !history_.empty();
      const Minimum found = minimize(*transcription, optimiser_, [&](const Quality& point) {
        last_ = point;
        if (!std::exchange(repeats_the_last, false)) {
          add_to_history(point, transcription->statistics());
        }
      });
      result = result_of(*transcription, found);
      // A round that ends no better than it started does not count.
      const bool has_gained = !result.objectives.empty() && result.objective < at_the_guess;
      has_moved_ = has_gained && (result.ok() || design_step(*transcription, found) >
                                                     10 * options_.termination.optimality);
    }
    statistics_ += result.statistics;
    return result;
  }

  static double design_step(const Transcription& transcription, const Minimum& found) {
    const std::size_t variables = transcription.layout().quantities.variables();
    return max_distance(ConstVector(found.x).first(variables), transcription.guess());
  }

  void add_to_history(const Quality& point, const Statistics& of_this_round) {
    history_.push_back({static_cast<int>(history_.size()), point.objective * scale_,
                        point.violation, point.optimality(),
                        statistics_.shots + of_this_round.shots});
    call_trace(options_, history_.back());
  }

  Problem problem_;
  const Optimizer& optimiser_;
  Options options_;
  std::vector<Iteration> history_;
  Statistics statistics_;
  // These describe the last round.
  Quality last_;
  double scale_ = 1;
  bool has_moved_ = false;
};

}  // namespace

Result solve(const Problem& problem, const Optimizer& optimiser, const Options& options) {
  return problem::unless_memory_runs_out(
      [&] { return RescalingLoop(problem, optimiser, options).run(); },
      [&] { return lack_of_memory(problem, options); }, options.ranks != nullptr);
}

std::vector<Result> pareto_front(const Problem& problem,
                                 const std::vector<std::vector<double>>& weights,
                                 const Optimizer& optimiser, const Options& options) {
  std::vector<Result> front;
  Problem weighted = problem;
  for (const std::vector<double>& own : weights) {
    weighted.weights = own;
    const bool has_ended = !front.empty() && was_interrupted(front.back());
    front.push_back(has_ended ? Result{front.back().status, "an earlier point has ended the front"}
                              : solve(weighted, optimiser, options));
    if (front.back().ok() || front.back().status == Status::stalled) {
      weighted.guess = front.back().design;
    }
  }
  return front;
}

Discretization::Discretization(Problem problem, const Options& options) {
  Result without_memory = lack_of_memory(problem, options);
  problem::unless_memory_runs_out(
      [&] {
        transcription_ = transcribe(std::move(problem), options, failure_);
        if (transcription_) {
          program_ = program_of(*transcription_);
        }
      },
      [&] {
        transcription_.reset();
        failure_ = std::move(without_memory);
      },
      options.ranks != nullptr);
}

Discretization::Discretization(Discretization&& other) noexcept = default;
Discretization& Discretization::operator=(Discretization&& other) noexcept = default;
Discretization::~Discretization() = default;

bool Discretization::ok() const {
  return transcription_ != nullptr;
}

const Program& Discretization::program() const {
  return program_;
}

Result Discretization::result(const Minimum& minimum) {
  if (!ok()) {
    return failure_;
  }
  const Layout& layout = transcription_->layout();
  return problem::unless_memory_runs_out(
      [&] { return result_of(*transcription_, minimum); },
      [&] { return lack_of_memory(layout.problem, layout.options); },
      layout.options.ranks != nullptr);
}

}  // namespace smoothdae::optimal
