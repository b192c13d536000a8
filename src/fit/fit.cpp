// A fit from all its starts.
#include "smoothdae/fit.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <utility>

#include "base/threads.hpp"
#include "fit/plateaus.hpp"
#include "fit/uncertainty.hpp"
#include "problem/memory.hpp"

namespace smoothdae {
namespace fitting {
namespace {

// The value at that share of the range in which further starts are drawn. Ranges that keep one sign
// are covered evenly in the logarithm, unless they are bounded and the parameter is linear.
double drawn(const FitParameter& parameter, double guess, double share) {
  constexpr double reach = 100;
  const auto [lower, upper] = parameter.bounds;
  if (!parameter.logarithmic && std::isfinite(upper - lower)) {
    return std::lerp(lower, upper, share);
  }
  if (guess == 0) {
    return std::lerp(std::max(lower, -1.0), std::min(upper, 1.0), share);
  }
  const auto end = [&](double bound, double factor) {
    const double value = std::isfinite(bound) && bound / guess > 0 ? bound : guess * factor;
    return std::log(value / guess);
  };
  const double near = end(guess > 0 ? lower : upper, 1 / reach);
  const double far = end(guess > 0 ? upper : lower, reach);
  return guess * std::exp(std::lerp(near, far, share));
}

// The drawn ones form a Latin hypercube: each parameter visits every slice of its range once. The
// standard fixes the generator's output but not that of std::shuffle, so keys are sorted instead.
std::vector<std::vector<double>> starts_of(const Statement& statement) {
  const std::vector<double> guess = statement.guess();
  std::vector starts(statement.options.starts, guess);
  const std::size_t count = starts.size() - 1;
  // A fit must repeat.
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp,bugprone-random-generator-seed)
  std::mt19937 random;
  std::vector<std::pair<std::mt19937::result_type, std::size_t>> slices(count);
  for (std::size_t j = 0; j < guess.size(); ++j) {
    for (std::size_t k = 0; k < count; ++k) {
      slices[k] = {random(), k};
    }
    std::ranges::sort(slices);
    for (std::size_t k = 0; k < count; ++k) {
      const double share =
          (static_cast<double>(slices[k].second) + 0.5) / static_cast<double>(count);
      starts[k + 1][j] = drawn(statement.parameters[j], guess[j], share);
    }
  }
  starts.insert(starts.end(), statement.options.guesses.begin(), statement.options.guesses.end());
  for (std::vector<double>& start : starts) {
    for (std::size_t j = 0; j < start.size(); ++j) {
      start[j] = statement.parameters[j].bounds.nearest(start[j]);
    }
  }
  return starts;
}

class Starts {
 public:
  explicit Starts(const Statement& statement)
      : statement_(statement), starts_(starts_of(statement)), runs_(statement, 1) {
    result_.starts.resize(starts_.size());
  }

  FitResult run() {
    const std::size_t threads = statement_.options.threads;
    const bool shares_starts = starts_.size() > statement_.experiments.size();
    share_out(starts_.size(), shares_starts ? threads : 1,
              [&](std::size_t k) { run_from(k, shares_starts ? 1 : threads); });
    const Ending& ending = interruption_ ? *interruption_ : best_;
    result_.status = ending.status;
    result_.message = ending.message;
    result_.iterations = best_.iterations;
    if (best_.point.ok()) {
      describe(runs_, best_, result_);
    } else {
      result_.cost = std::nan("");
    }
    return std::move(result_);
  }

 private:
  void run_from(std::size_t k, std::size_t threads) {
    const FitTrace shown = [&](FitProgress progress) {
      const std::scoped_lock lock(mutex_);
      progress.start = k;
      statement_.options.progress(progress);
    };
    Runs runs(statement_, threads);
    Ending ending{.status = Status::cancelled,
                  .point = {.status = Status::cancelled, .values = starts_[k]}};
    if (!is_interrupted_) {
      ending = minimize(runs, starts_[k], statement_.options.progress ? shown : FitTrace());
    }
    const std::scoped_lock lock(mutex_);
    const Point& point = ending.point;
    result_.starts[k] = {ending.status, point.ok() ? Cost(runs, point).at(point) : std::nan(""),
                         point.values};
    result_.solves += runs.solves();
    result_.statistics += runs.statistics();
    if (is_an_interruption(ending.status) && !is_interrupted_.exchange(true)) {
      interruption_ = {ending.status, ending.message};
    }
    // Endings are compared in the order of their starts, whatever order the threads finish in.
    waiting_.emplace(k, std::move(ending));
    while (const auto next = waiting_.extract(compared_)) {
      if (compared_++ == 0 || is_preferred(runs_, next.mapped(), best_)) {
        best_ = std::move(next.mapped());
      }
    }
  }

  const Statement& statement_;
  std::vector<std::vector<double>> starts_;
  Runs runs_;  // For its rows.
  std::atomic<bool> is_interrupted_ = false;

  std::mutex mutex_;  // It guards all that follows.
  FitResult result_;
  std::map<std::size_t, Ending> waiting_;
  std::size_t compared_ = 0;
  Ending best_;
  std::optional<Ending> interruption_;
};

}  // namespace
}  // namespace fitting

FitResult fit(const std::vector<Experiment>& experiments,
              const std::vector<FitParameter>& parameters, const FitOptions& options) {
  const fitting::Statement statement{experiments, parameters, options};
  return problem::unless_memory_runs_out(
      [&] {
        Complaint complaint = statement.check();
        return complaint
                   ? FitResult{.status = Status::invalid_input, .message = std::move(*complaint)}
                   : fitting::Starts(statement).run();
      },
      [] { return FitResult{.status = Status::out_of_memory, .message = "memory ran out"}; });
}

FitResult fit(const Problem& model, const std::vector<Series>& data,
              const std::vector<FitParameter>& parameters, const FitOptions& options) {
  return fit(std::vector{Experiment{model, data}}, parameters, options);
}

}  // namespace smoothdae
