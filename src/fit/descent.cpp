#include "fit/descent.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::fitting {
namespace {

double contrast_of(const Series& series) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const double value : series.values) {
    least = std::fmin(least, value);
    most = std::fmax(most, value);
  }
  return most > least ? 30 * (most - least) / std::max(most, -least) : 1;
}

class Descent {
 public:
  Descent(Runs& runs, int iterations, const FitTrace& progress)
      : runs_(runs),
        options_(runs.statement().options),
        progress_(progress),
        rtol_(runs.statement()),
        best_{.iterations = iterations} {}

  Ending run(std::vector<double> start) {
    for (const double value : start) {
      best_.magnitudes.push_back(std::abs(value));
    }
    best_.point = runs_.evaluate(std::move(start), rtol_.loosest);
    if (best_.point.ok() && !std::isfinite(Cost(runs_, best_.point).at(best_.point))) {
      best_.point.status = Status::non_finite;
      best_.point.message = "the sum of squares overflows";
    }
    std::optional<Status> status;
    if (!best_.point.ok()) {
      status = best_.point.status;
      best_.message = "at the guess, " + best_.point.message;
    }
    while (!status) {
      status = iterate();
    }
    best_.status = *status;
    return std::move(best_);
  }

 private:
  static constexpr double largest_radius = 3;

  // Returns nothing if it has found a better point.
  std::optional<Status> iterate() {
    const Point& here = best_.point;
    const Cost cost(runs_, here);
    const LinearModel model(runs_, here, cost, best_.magnitudes);
    const Step newton = model.step(HUGE_VAL);
    const double distance = largest_magnitude(newton);
    if (progress_) {
      progress_({0, best_.iterations, cost.at(here), distance, runs_.solves(), here.values});
    }
    // The iteration converges linearly, so what is left may be several times the next step.
    const bool is_near = distance <= 0.1 * options_.accuracy || model.effect(newton) <= here.rtol;
    if (is_near && here.rtol <= rtol_.tightest) {
      best_.flat = model.spectrum().flat;
      return Status::ok;
    }
    if (best_.iterations >= options_.max_iterations) {
      best_.message = "max_iterations was used up. To go on, give the estimates as the guess.";
      return Status::too_many_iterations;
    }
    for (int misses = 0; misses < 3 && radius_ > 0.01 * options_.accuracy && !is_near;) {
      const Step step = std::sqrt(dot(newton, newton)) <= radius_ ? newton : model.step(radius_);
      Point trial = evaluate(model.values_after(step), 1e-4 * largest_magnitude(step));
      if (is_an_interruption(trial.status)) {
        return interrupted_by(trial);
      }
      const double noise = cost.uncertainty(here);
      if (is_better(trial, cost, model, step, distance)) {
        move_to(std::move(trial), model, step);
        return std::nullopt;
      }
      if (model.gain(step) < noise) {
        misses += here.rtol > rtol_.tightest ? 3 : 1;
      }
    }
    return here.rtol > rtol_.tightest ? tighten(model, is_near) : verdict(cost, model, newton);
  }

  // The tolerance follows the length of the steps down. If a model cannot be integrated so
  // accurately, the last tolerance that it could serves to the end.
  Point evaluate(const std::vector<double>& values, double wanted) {
    const double last = best_.point.rtol;
    const double rtol = wanted < 3 * rtol_.tightest ? rtol_.tightest : std::min(wanted, last);
    Point trial = runs_.evaluate(values, rtol);
    if (!trial.ok() && !is_an_interruption(trial.status) && rtol < last) {
      trial = runs_.evaluate(values, last);
      rtol_.tightest = trial.ok() ? last : rtol_.tightest;
    }
    last_failure_ = trial.ok() ? last_failure_ : trial.message;
    return trial;
  }

  // It also sets the next radius. Near the minimum the integration's errors hide the gain, but the
  // derivatives still show whether the minimum has come nearer.
  bool is_better(const Point& trial, const Cost& cost, const LinearModel& model, const Step& step,
                 double distance) {
    const double length = std::sqrt(dot(step, step));
    const double noise = cost.uncertainty(best_.point);
    const double expected = model.gain(step);
    const double gain = trial.ok() ? cost.at(best_.point) - cost.at(trial) : -HUGE_VAL;
    double ratio = gain / expected;
    if (expected < noise && gain > -noise && !(ratio > 0.25 && ratio < 2)) {
      const LinearModel there(runs_, trial, cost, best_.magnitudes);
      ratio = largest_magnitude(there.step(HUGE_VAL)) < 0.9 * distance ? 0.5 : 0;
    }
    if (ratio > 0.75) {
      radius_ = std::min(std::max(radius_, 2 * length), largest_radius);
    } else if (!(ratio > 0.25)) {
      radius_ = (ratio > -1 ? 0.5 : 0.25) * length;
    }
    return ratio > 1e-4;
  }

  // A parameter that has gone far without a change in its derivatives acts linearly, so it may go
  // farther next time.
  void move_to(Point trial, const LinearModel& model, const Step& step) {
    for (std::size_t j = 0; j < step.size(); ++j) {
      const ConstVector before = best_.point.slopes.column(j);
      const ConstVector after = trial.slopes.column(j);
      const bool is_linear =
          std::abs(step[j]) > 0.3 && std::abs(dot(before, after) / dot(before, before) - 1) < 0.2;
      double& magnitude = best_.magnitudes[j];
      magnitude = std::max({magnitude, model.rate(j), std::abs(trial.values[j])});
      magnitude = is_linear ? std::max(magnitude, 10 * std::abs(trial.values[j])) : magnitude;
    }
    best_.point = std::move(trial);
    ++best_.iterations;
  }

  // Nothing more can be learnt at the present tolerance.
  std::optional<Status> tighten(const LinearModel& model, bool is_near) {
    const Step step = is_near ? model.step(1e-2) : Step(best_.magnitudes.size());
    Point trial = evaluate(model.values_after(step), 0);
    if (is_an_interruption(trial.status)) {
      return interrupted_by(trial);
    }
    if (trial.ok()) {
      best_.point = std::move(trial);
      ++best_.iterations;
    }
    rtol_.tightest = best_.point.rtol;
    radius_ = std::max(radius_, 0.01);
    return std::nullopt;
  }

  // No step helps. That is as good as convergence if what is left to gain is within a hundredth of
  // a standard error, or lost in the integration's errors.
  Status verdict(const Cost& cost, const LinearModel& model, const Step& newton) {
    const Point& here = best_.point;
    const double negligible = 1e-4 * cost.at(here) / static_cast<double>(here.fitted.size());
    best_.flat = model.spectrum().flat;
    if (model.gain(newton) <= negligible || model.effect(newton) <= 100 * here.rtol) {
      return Status::ok;
    }
    if (largest_magnitude(newton) > 1 &&
        model.gain(model.step(0.1)) <= std::max(negligible, cost.uncertainty(here))) {
      best_.flat.push_back(newton);
      return Status::ok;
    }
    best_.message =
        "no step lowers the cost, though its derivatives say that one should. The cost may have a "
        "kink or a jump here, as where an event passes the time of a measurement, or a derivative "
        "of the model may be wrong.";
    if (!last_failure_.empty()) {
      best_.message += " Runs that fail may be in the way. The last was " + last_failure_;
    }
    return Status::stalled;
  }

  Status interrupted_by(const Point& trial) {
    best_.message = trial.message;
    return trial.status;
  }

  Runs& runs_;
  const FitOptions& options_;
  const FitTrace& progress_;
  ToleranceRange rtol_;
  Ending best_;
  double radius_ = 1;
  std::string last_failure_;
};

}  // namespace

ToleranceRange::ToleranceRange(const Statement& statement)
    : loosest(std::max(largest_magnitude(statement.options.integration.rtol.values()), 1e-13)),
      tightest(loosest) {
  for (const Experiment& experiment : statement.experiments) {
    for (const Series& series : experiment.data) {
      contrast = std::min(contrast, contrast_of(series));
    }
  }
  if (statement.options.integration.rtol.is_automatic()) {
    loosest = std::max(1e-5 * contrast, 1e-11);
    tightest = std::clamp(statement.options.accuracy / 100 * contrast, 1e-13, loosest);
  }
}

Ending descend(Runs& runs, std::vector<double> start, int iterations, const FitTrace& progress) {
  return Descent(runs, iterations, progress).run(std::move(start));
}

}  // namespace smoothdae::fitting
