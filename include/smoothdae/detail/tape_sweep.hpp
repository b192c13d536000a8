// How a function of any scalar becomes a Pullback. Users need only smoothdae/autodiff.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "smoothdae/detail/generic_call.hpp"
#include "smoothdae/detail/taped.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::detail {

/// A function's tape at one point, from which any number of pullbacks follow. A copy is empty.
class Recording {
 public:
  Recording() = default;
  Recording(const Recording& /*other*/) {}
  Recording& operator=(const Recording&) = delete;

  [[nodiscard]] bool is_of(const Point& at, std::size_t results) const {
    const auto has = [&](std::size_t part, ConstVector values) {
      return std::ranges::equal(inputs(part), values, {}, &Taped::value);
    };
    return t_ == at.t && results == results_.size() && has(0, at.y) && has(1, at.yp) &&
           has(2, at.p);
  }

  /// `run(y, yp, p, results)` evaluates the function.
  template <class Run>
  Evaluation make(const Point& at, std::size_t results, Run run) {
    t_.reset();
    seed(at);
    results_.assign(results, Taped());
    const Evaluation outcome = run(inputs(0), inputs(1), inputs(2), std::span(results_));
    t_ = outcome == Evaluation::ok ? std::optional(at.t) : std::nullopt;
    return outcome;
  }

  void pull_back(const Cotangent& c) {
    weights_.assign(tape_.places(), 0.0);
    for (std::size_t i = 0; i < results_.size(); ++i) {
      results_[i].weigh(c.weights[i], weights_);
    }
    tape_.pass_back(weights_);
    const std::array sums = {c.y, c.yp, c.p};
    for (std::size_t part = 0; part < sums.size(); ++part) {
      for (std::size_t j = 0; j < inputs(part).size(); ++j) {
        sums[part][j] += weights_[starts_[part] + j];
      }
    }
  }

 private:
  void seed(const Point& at) {
    const std::array parts = {at.y, at.yp, at.p};
    inputs_.resize(at.y.size() + at.yp.size() + at.p.size());
    tape_.start(inputs_.size());
    std::size_t place = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      for (const double value : parts[part]) {
        inputs_[place] = {value, tape_, static_cast<Tape::Place>(place)};
        ++place;
      }
      starts_[part + 1] = place;
    }
  }

  // Those of y, y' or p.
  [[nodiscard]] std::span<const Taped> inputs(std::size_t part) const {
    return std::span(inputs_).subspan(starts_[part], starts_[part + 1] - starts_[part]);
  }

  Tape tape_;
  std::optional<double> t_;  // It is set while the recording is whole.
  std::array<std::size_t, 4> starts_{};
  std::vector<Taped> inputs_;
  std::vector<Taped> results_;
  std::vector<double> weights_;
};

/// The pullback of f. Each copy has its own f and its own tape.
template <class Function, Takes takes>
class PullbackOf {
 public:
  explicit PullbackOf(Function f) : f_(std::move(f)) {}

  Evaluation operator()(const Point& at, const Cotangent& c) {
    if (c.y.size() != at.y.size() || c.p.size() != at.p.size() ||
        (takes == Takes::y_and_yp && c.yp.size() != at.yp.size())) {
      throw std::invalid_argument("A cotangent must have the sizes of y, yp and p.");
    }
    const auto run = [&](auto... vectors) {
      return run_inlined([&] { return call<takes, Taped>(f_, at.t, vectors...); });
    };
    const Evaluation outcome = recording_.is_of(at, c.weights.size())
                                   ? Evaluation::ok
                                   : recording_.make(at, c.weights.size(), run);
    if (outcome == Evaluation::ok) {
      recording_.pull_back(c);
    }
    return outcome;
  }

 private:
  Function f_;
  Recording recording_;
};

}  // namespace smoothdae::detail
