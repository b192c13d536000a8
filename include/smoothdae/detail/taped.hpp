// The number that ADOL-C records, and the tapes. Users need only smoothdae/reverse.hpp.
#pragma once

#include <adolc/adouble.h>
#include <adolc/taping.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <mutex>
#include <stdexcept>

#include "smoothdae/detail/dual.hpp"

namespace smoothdae::detail {

/// ADOL-C has one state for the whole process, so this has too. All of it needs the lock.
struct Tapes {
  /// Beyond so many, the tape that was used longest ago gives way. ADOL-C allows 32 in all.
  static constexpr std::size_t count = 16;

  struct Slot {
    std::uint64_t recording = 0;  ///< No two recordings have the same number. 0 is none.
    std::uint64_t last_use = 0;
  };

  std::recursive_mutex lock;
  std::array<Slot, count> slots{};
  std::uint64_t clock = 0;
  std::size_t operations = 0;  ///< Of the recording that is under way, or of the last.
  std::size_t capacity = 0;
  std::size_t store = 0;  ///< A bound on the length of ADOL-C's array of live values.

  using Tag = short;  // NOLINT(google-runtime-int): the type is ADOL-C's.

  /// Ours are the highest, which leaves the usual ones to other users of ADOL-C.
  static Tag tag_of(std::size_t slot) {
    return static_cast<Tag>(std::numeric_limits<Tag>::max() - static_cast<int>(slot));
  }

  /// ADOL-C writes a full buffer to a file. So a recording is broken off before one can fill, and
  /// the function goes on unrecorded to show how much room it needs.
  void count_operation() {
    if (++operations == capacity) {
      trace_off();
    }
  }

  [[nodiscard]] bool is_complete() const { return operations < capacity; }

  /// Keeps the values for the way back. Each of our operations is at most four of ADOL-C's, with
  /// three locations, one constant and one overwritten value each. A tape also begins and ends with
  /// a copy of the store, which doubles when it is full.
  void start(std::size_t slot, std::size_t room) {
    measure_the_store();
    const std::size_t entries = 4 * room + slack;
    store = 2 * (store + entries);
    open(tag_of(slot), true, entries, entries + store);
    operations = 0;
    capacity = room;
  }

  void finish() {
    if (is_complete()) {
      trace_off();
    }
    store += 8 * operations;
    capacity = 0;
  }

 private:
  static constexpr std::size_t slack = 256;

  static void open(Tag tag, bool keep, std::size_t entries, std::size_t values) {
    if (std::max(3 * entries, values) > std::numeric_limits<unsigned>::max()) {
      throw std::length_error("The function has too many operations for a tape of ADOL-C.");
    }
    removeTape(tag, ADOLC_REMOVE_FROM_CORE);
    trace_on(tag, keep ? 1 : 0, static_cast<unsigned>(entries), static_cast<unsigned>(3 * entries),
             static_cast<unsigned>(values), static_cast<unsigned>(keep ? values : slack));
  }

  // Only a tape tells its length, so this records an empty one. The margin is for the program's own
  // adoubles, and stays untouched without them.
  void measure_the_store() {
    constexpr std::size_t margin = std::size_t{1} << 20U;
    open(tag_of(count), false, slack, store + margin);
    trace_off();
    std::array<std::size_t, STAT_SIZE> statistics{};
    tapestats(tag_of(count), statistics.data());
    store = statistics[NUM_MAX_LIVES];
  }
};

/// It is visible so that all shared libraries of a program have the same one.
__attribute__((visibility("default"))) inline Tapes tapes;

/// An adouble with the manners and the functions of a Dual. A bare one would not do: its
/// expressions have another type, which `auto` must not hold, and nothing would count them.
class Taped {
 public:
  Taped() : Taped(0.0) {}
  Taped(double value) : x_(value) { tapes.count_operation(); }
  Taped(const Taped& other) : x_(other.x_) { tapes.count_operation(); }
  ~Taped() = default;

  Taped& operator=(const Taped& other) {
    if (this != &other) {
      x_ = other.x_;
      tapes.count_operation();
    }
    return *this;
  }

  [[nodiscard]] double value() const { return x_.value(); }

  void make_independent(double value) {
    x_ <<= value;
    tapes.count_operation();
  }

  void make_dependent() {
    double value = 0;
    x_ >>= value;
    tapes.count_operation();
  }

  friend Taped operator+(const Taped& x) { return x; }
  friend Taped operator-(const Taped& x) { return Taped(-x.x_); }
  friend Taped operator+(const Taped& x, const Taped& y) { return Taped(x.x_ + y.x_); }
  friend Taped operator+(const Taped& x, double y) { return Taped(x.x_ + y); }
  friend Taped operator+(double x, const Taped& y) { return Taped(x + y.x_); }
  friend Taped operator-(const Taped& x, const Taped& y) { return Taped(x.x_ - y.x_); }
  friend Taped operator-(const Taped& x, double y) { return Taped(x.x_ - y); }
  friend Taped operator-(double x, const Taped& y) { return Taped(x - y.x_); }
  friend Taped operator*(const Taped& x, const Taped& y) { return Taped(x.x_ * y.x_); }
  friend Taped operator*(const Taped& x, double y) { return Taped(x.x_ * y); }
  friend Taped operator*(double x, const Taped& y) { return Taped(x * y.x_); }
  friend Taped operator/(const Taped& x, const Taped& y) { return Taped(x.x_ / y.x_); }
  friend Taped operator/(const Taped& x, double y) { return Taped(x.x_ / y); }
  friend Taped operator/(double x, const Taped& y) { return Taped(x / y.x_); }
  Taped& operator+=(const Taped& y) { return *this = *this + y; }
  Taped& operator-=(const Taped& y) { return *this = *this - y; }
  Taped& operator*=(const Taped& y) { return *this = *this * y; }
  Taped& operator/=(const Taped& y) { return *this = *this / y; }

  // A tape serves only the point of its recording, so it need not hold the branches.
  friend bool operator==(const Taped& x, const Taped& y) { return x.value() == y.value(); }
  friend std::partial_ordering operator<=>(const Taped& x, const Taped& y) {
    return x.value() <=> y.value();
  }
  friend bool isnan(const Taped& x) { return std::isnan(x.value()); }
  friend bool isinf(const Taped& x) { return std::isinf(x.value()); }
  friend bool isfinite(const Taped& x) { return std::isfinite(x.value()); }

  // For the same reason a function is recorded as its tangent there. Dual gives the slopes, so both
  // modes have the same functions and take the same side of a kink.
  friend Taped abs(const Taped& x) { return chain(abs(x.local(0)), x); }
  friend Taped fabs(const Taped& x) { return chain(fabs(x.local(0)), x); }
  friend Taped sqrt(const Taped& x) { return chain(sqrt(x.local(0)), x); }
  friend Taped cbrt(const Taped& x) { return chain(cbrt(x.local(0)), x); }
  friend Taped exp(const Taped& x) { return chain(exp(x.local(0)), x); }
  friend Taped exp2(const Taped& x) { return chain(exp2(x.local(0)), x); }
  friend Taped expm1(const Taped& x) { return chain(expm1(x.local(0)), x); }
  friend Taped log(const Taped& x) { return chain(log(x.local(0)), x); }
  friend Taped log2(const Taped& x) { return chain(log2(x.local(0)), x); }
  friend Taped log10(const Taped& x) { return chain(log10(x.local(0)), x); }
  friend Taped log1p(const Taped& x) { return chain(log1p(x.local(0)), x); }
  friend Taped sin(const Taped& x) { return chain(sin(x.local(0)), x); }
  friend Taped cos(const Taped& x) { return chain(cos(x.local(0)), x); }
  friend Taped tan(const Taped& x) { return chain(tan(x.local(0)), x); }
  friend Taped asin(const Taped& x) { return chain(asin(x.local(0)), x); }
  friend Taped acos(const Taped& x) { return chain(acos(x.local(0)), x); }
  friend Taped atan(const Taped& x) { return chain(atan(x.local(0)), x); }
  friend Taped sinh(const Taped& x) { return chain(sinh(x.local(0)), x); }
  friend Taped cosh(const Taped& x) { return chain(cosh(x.local(0)), x); }
  friend Taped tanh(const Taped& x) { return chain(tanh(x.local(0)), x); }
  friend Taped asinh(const Taped& x) { return chain(asinh(x.local(0)), x); }
  friend Taped acosh(const Taped& x) { return chain(acosh(x.local(0)), x); }
  friend Taped atanh(const Taped& x) { return chain(atanh(x.local(0)), x); }
  friend Taped erf(const Taped& x) { return chain(erf(x.local(0)), x); }
  friend Taped erfc(const Taped& x) { return chain(erfc(x.local(0)), x); }
  friend Taped floor(const Taped& x) { return chain(floor(x.local(0)), x); }
  friend Taped ceil(const Taped& x) { return chain(ceil(x.local(0)), x); }
  friend Taped round(const Taped& x) { return chain(round(x.local(0)), x); }
  friend Taped trunc(const Taped& x) { return chain(trunc(x.local(0)), x); }
  friend Taped pow(const Taped& x, const Taped& y) {
    return chain(pow(x.local(0), y.local(1)), x, y);
  }
  friend Taped atan2(const Taped& x, const Taped& y) {
    return chain(atan2(x.local(0), y.local(1)), x, y);
  }
  friend Taped hypot(const Taped& x, const Taped& y) {
    return chain(hypot(x.local(0), y.local(1)), x, y);
  }
  friend Taped fmod(const Taped& x, const Taped& y) {
    return chain(fmod(x.local(0), y.local(1)), x, y);
  }
  friend Taped copysign(const Taped& x, const Taped& y) {
    return chain(copysign(x.local(0), y.local(1)), x, y);
  }
  friend Taped min(const Taped& x, const Taped& y) {
    return chain(min(x.local(0), y.local(1)), x, y);
  }
  friend Taped max(const Taped& x, const Taped& y) {
    return chain(max(x.local(0), y.local(1)), x, y);
  }
  friend Taped fmin(const Taped& x, const Taped& y) {
    return chain(fmin(x.local(0), y.local(1)), x, y);
  }
  friend Taped fmax(const Taped& x, const Taped& y) {
    return chain(fmax(x.local(0), y.local(1)), x, y);
  }

 private:
  using Local = Dual<2>;

  explicit Taped(const adub& result) : x_(result) { tapes.count_operation(); }

  [[nodiscard]] Local local(std::size_t argument) const {
    return Local::variable(value(),
                           [argument](std::size_t k) { return k == argument ? 1.0 : 0.0; });
  }

  // A slope of zero cuts the link, or sqrt(max(x, 0)) would send back zero times infinity.
  static Taped term(double slope, const Taped& x) { return slope == 0 ? Taped() : slope * x; }

  static Taped chain(const Local& f, const Taped& x) {
    Taped result = term(f.rate(0), x);
    result.x_.setValue(value_of(f));
    return result;
  }

  static Taped chain(const Local& f, const Taped& x, const Taped& y) {
    Taped result = term(f.rate(0), x) + term(f.rate(1), y);
    result.x_.setValue(value_of(f));
    return result;
  }

  adouble x_;
};

}  // namespace smoothdae::detail

namespace smoothdae {

inline double value_of(const detail::Taped& x) {
  return x.value();
}

}  // namespace smoothdae
