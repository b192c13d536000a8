// Numbers that record how they were computed, for the reverse mode of differentiation.
//
// The tape holds the slopes of each operation, so the way back only multiplies and adds. A number
// stands for a multiple of one place on the tape. An operation on one number, such as exp(x) or 2 x
// + 1, changes only that multiple. So only operations on two different places are recorded.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>
#include <vector>

#include "smoothdae/detail/elementary.hpp"

namespace smoothdae::detail {

/// Its first places are the inputs, and each operation adds one.
class Tape {
 public:
  using Place = std::uint32_t;

  struct Operation {
    Place x;
    Place y;
    double slope_x;
    double slope_y;
  };

  /// It keeps its memory.
  void start(std::size_t inputs) {
    inputs_ = inputs;
    count_ = 0;
  }

  Place record(const Operation& operation) {
    if (count_ == operations_.size()) [[unlikely]] {
      grow();
    }
    operations_[count_] = operation;
    return static_cast<Place>(inputs_ + count_++);
  }

  [[nodiscard]] std::size_t places() const { return inputs_ + count_; }

  /// Passes the weight of each place on to the inputs. A weight of zero passes nothing, even
  /// through an infinite slope.
  void pass_back(std::span<double> weights) const {
    for (std::size_t k = count_; k-- > 0;) {
      if (const double weight = weights[inputs_ + k]; weight != 0) {
        const Operation& operation = operations_[k];
        weights[operation.x] += weight * operation.slope_x;
        weights[operation.y] += weight * operation.slope_y;
      }
    }
  }

 private:
  [[gnu::noinline]] void grow() {
    const std::size_t length = 2 * operations_.size() + 64;
    if (inputs_ + length > std::numeric_limits<Place>::max()) {
      throw std::length_error("A function has more operations than a tape can hold.");
    }
    operations_.resize(length);
  }

  std::vector<Operation> operations_;
  std::size_t inputs_ = 0;
  std::size_t count_ = 0;
};

class Taped : public Elementary<Taped> {
 public:
  /// A constant.
  constexpr Taped(double value = 0) : value_(value) {}
  /// A variable.
  Taped(double value, Tape& tape, Tape::Place place)
      : value_(value), multiple_(1), tape_(&tape), place_(place) {}

  [[nodiscard]] double value() const { return value_; }

  /// Adds to the weight of its place what a weight of this number means for that.
  void weigh(double weight, std::span<double> weights) const {
    if (tape_ != nullptr && weight != 0) {
      weights[place_] += weight * multiple_;
    }
  }

  /// Where x does not change, f does not either, even if its slope is infinite.
  friend Taped chain(const Taped& x, double value, double slope) {
    return x.scaled(value, x.multiple_ == 0 ? 0 : slope);
  }
  friend Taped chain(const Taped& x, const Taped& y, double value, double slope_x, double slope_y) {
    return joined(chain(x, value, slope_x), chain(y, value, slope_y));
  }

  friend Taped operator+(const Taped& x, const Taped& y) {
    return joined(x.scaled(x.value_ + y.value_, 1), y);
  }
  friend Taped operator-(const Taped& x, const Taped& y) { return x + -y; }
  friend Taped operator*(const Taped& x, const Taped& y) {
    return joined(x * y.value_, y * x.value_);
  }
  friend Taped operator/(const Taped& x, const Taped& y) {
    const double quotient = x.value_ / y.value_;
    const double inverse = 1 / y.value_;
    return joined(x.scaled(quotient, inverse), y * (-quotient * inverse));
  }

  friend Taped operator+(const Taped& x) { return x; }
  friend Taped operator-(const Taped& x) { return x.scaled(-x.value_, -1); }

  friend Taped operator+(const Taped& x, double c) { return x.scaled(x.value_ + c, 1); }
  friend Taped operator+(double c, const Taped& x) { return x + c; }
  friend Taped operator-(const Taped& x, double c) { return x.scaled(x.value_ - c, 1); }
  friend Taped operator-(double c, const Taped& x) { return x.scaled(c - x.value_, -1); }
  friend Taped operator*(const Taped& x, double c) { return x.scaled(x.value_ * c, c); }
  friend Taped operator*(double c, const Taped& x) { return x * c; }
  friend Taped operator/(const Taped& x, double c) { return x.scaled(x.value_ / c, 1 / c); }
  friend Taped operator/(double c, const Taped& x) {
    const double quotient = c / x.value_;
    return chain(x, quotient, -quotient / x.value_);
  }

  Taped& operator+=(const auto& other) { return *this = *this + other; }
  Taped& operator-=(const auto& other) { return *this = *this - other; }
  Taped& operator*=(const auto& other) { return *this = *this * other; }
  Taped& operator/=(const auto& other) { return *this = *this / other; }

 private:
  [[nodiscard]] Taped scaled(double value, double factor) const {
    Taped result = *this;
    result.value_ = value;
    result.multiple_ *= factor;
    return result;
  }

  // The number that has the value of x, and changes as x and y do together.
  static Taped joined(const Taped& x, const Taped& y) {
    if (x.tape_ == nullptr || y.tape_ == nullptr) {
      return y.tape_ == nullptr ? x : y.scaled(x.value_, 1);
    }
    Taped result = x;
    if (x.place_ == y.place_) {
      result.multiple_ += y.multiple_;
    } else {
      result.place_ = x.tape_->record({x.place_, y.place_, x.multiple_, y.multiple_});
      result.multiple_ = 1;
    }
    return result;
  }

  double value_;
  double multiple_ = 0;
  Tape* tape_ = nullptr;  // A constant has none.
  Tape::Place place_ = 0;
};

}  // namespace smoothdae::detail

/// Without this, epsilon() and the like would silently be 0.
template <>
// NOLINTNEXTLINE(bugprone-std-namespace-modification,cert-dcl58-cpp): it is for a type of ours.
struct std::numeric_limits<smoothdae::detail::Taped> : std::numeric_limits<double> {};
