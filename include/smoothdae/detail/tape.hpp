// How a function of any scalar becomes a Pullback. Users need only smoothdae/reverse.hpp.
#pragma once

#include <adolc/interfaces.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "smoothdae/detail/dual_sweep.hpp"
#include "smoothdae/detail/taped.hpp"

namespace smoothdae::detail {

/// The recording of one function at one point. A copy starts without one.
class Tape {
 public:
  Tape() = default;
  Tape(const Tape& /*other*/) {}
  Tape& operator=(const Tape&) = delete;
  ~Tape() {
    const std::scoped_lock guard(tapes.lock);
    release();
  }

  /// evaluate(x, out) gets y, y' and p in one vector. It is called only if the point has changed.
  template <class Evaluate>
  Evaluation pull_back(const Point& at, const Cotangent& c, Evaluate evaluate) {
    const std::scoped_lock guard(tapes.lock);
    if (tapes.capacity > 0 || isTaping()) {
      throw std::logic_error("A pullback cannot be called while ADOL-C is recording.");
    }
    if (!holds(at, c.weights.size())) {
      if (const Evaluation outcome = record(at, c.weights.size(), evaluate);
          outcome != Evaluation::ok) {
        return outcome;
      }
    }
    tapes.slots[slot_].last_use = ++tapes.clock;
    sweep_back(c);
    return Evaluation::ok;
  }

 private:
  // Ends the recording even if the function throws.
  struct Recording {
    Recording(std::size_t slot, std::size_t room) { tapes.start(slot, room); }
    Recording(const Recording&) = delete;
    Recording& operator=(const Recording&) = delete;
    ~Recording() { tapes.finish(); }
  };

  [[nodiscard]] bool has_a_slot() const {
    return recording_ != 0 && tapes.slots[slot_].recording == recording_;
  }

  // Bits are compared, since a function can tell 0 from -0.
  [[nodiscard]] bool holds(const Point& at, std::size_t results) const {
    const auto same = [](double a, double b) {
      return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
    };
    return has_a_slot() && results == results_ && same(at.t, t_) &&
           std::ranges::equal(at.y, y_, same) && std::ranges::equal(at.yp, yp_, same) &&
           std::ranges::equal(at.p, p_, same);
  }

  void release() {
    if (has_a_slot()) {
      removeTape(Tapes::tag_of(slot_), ADOLC_REMOVE_FROM_CORE);
      tapes.slots[slot_] = {};
    }
  }

  template <class Evaluate>
  Evaluation record(const Point& at, std::size_t results, Evaluate& evaluate) {
    release();
    t_ = at.t;
    y_.assign(at.y.begin(), at.y.end());
    yp_.assign(at.yp.begin(), at.yp.end());
    p_.assign(at.p.begin(), at.p.end());
    results_ = results;
    gradient_.resize(y_.size() + yp_.size() + p_.size());
    const auto* oldest = std::ranges::min_element(tapes.slots, {}, &Tapes::Slot::last_use);
    slot_ = static_cast<std::size_t>(oldest - tapes.slots.data());
    tapes.slots[slot_] = {};

    Evaluation outcome = record_once(evaluate);
    while (outcome == Evaluation::ok && tapes.operations >= room_) {
      room_ = tapes.operations + tapes.operations / 2;
      outcome = record_once(evaluate);
    }
    if (outcome == Evaluation::ok) {
      tapes.slots[slot_].recording = recording_ = ++tapes.clock;
    }
    return outcome;
  }

  template <class Evaluate>
  Evaluation record_once(Evaluate& evaluate) {
    const Recording recording(slot_, room_);
    std::vector<Taped> x(gradient_.size());
    std::vector<Taped> out(results_);
    auto next = x.begin();
    for (const std::vector<double>* part : {&y_, &yp_, &p_}) {
      for (const double value : *part) {
        (next++)->make_independent(value);
      }
    }
    const Evaluation outcome = evaluate(std::span<const Taped>(x), std::span<Taped>(out));
    for (Taped& result : out) {
      result.make_dependent();
    }
    return outcome;
  }

  void sweep_back(const Cotangent& c) {
    weights_.assign(c.weights.begin(), c.weights.end());
    fos_reverse(Tapes::tag_of(slot_), static_cast<int>(results_),
                static_cast<int>(gradient_.size()), weights_.data(), gradient_.data());
    auto next = gradient_.begin();
    for (const Vector part : {c.y, c.yp.first(yp_.size()), c.p}) {
      for (double& sum : part) {
        sum += *next++;
      }
    }
  }

  std::size_t slot_ = 0;
  std::uint64_t recording_ = 0;
  std::size_t room_ = 1024;  // In operations. It grows to what the function needs.
  double t_ = 0;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::vector<double> p_;
  std::size_t results_ = 0;
  std::vector<double> weights_;
  std::vector<double> gradient_;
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
    return tape_.pull_back(at, c, [&](In x, Out out) {
      const In y = x.first(at.y.size());
      const In p = x.last(at.p.size());
      if constexpr (takes == Takes::y_and_yp) {
        return evaluate(p, out, at.t, y, x.subspan(y.size(), at.yp.size()));
      } else {
        return evaluate(p, out, at.t, y);
      }
    });
  }

 private:
  using In = std::span<const Taped>;
  using Out = std::span<Taped>;

  template <class... First>
  Evaluation evaluate(In p, Out out, First... first) {
    if constexpr (std::is_invocable_v<Function&, First..., In, Out>) {
      return outcome_of(f_, first..., p, out);
    } else {
      return outcome_of(f_, first..., out);
    }
  }

  Function f_;
  Tape tape_;
};

}  // namespace smoothdae::detail
