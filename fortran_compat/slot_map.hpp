// Which slot of RWORK or IWORK holds each field of a run's state, and as what number.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <tuple>
#include <type_traits>

#include "call.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

// Every solver has 30 private slots in a row. The originals keep PSI from the 19th on, and so do
// we, since programs hand it to DDATRP.
inline constexpr std::size_t row_length = 30;
inline constexpr std::size_t place_of_psi = 18;

inline std::span<double> private_row(const Call& call) {
  return call.rwork.range(Real{call.dialect.of_the_dassl_family ? 11 : 21}, 0, row_length);
}

// The private slots outside that row. Format 1 did not use the last.
inline std::array<Real, 4> scattered_slots(const Call& call) {
  return {Real{6}, Real{8}, Real{9}, Real{call.dialect.of_the_dassl_family ? 10 : 13}};
}

// Whole numbers stop at the ends of their new type's range, and NaN becomes 0.
template <class To, class From>
To converted(From value) {
  if constexpr (std::is_enum_v<From>) {
    return converted<To>(static_cast<int>(value));
  } else if constexpr (std::is_enum_v<To>) {
    return static_cast<To>(converted<int>(value));
  } else if constexpr (std::is_floating_point_v<To>) {
    return static_cast<To>(value);
  } else if constexpr (std::is_same_v<To, bool>) {
    return value >= 1;
  } else if constexpr (std::is_integral_v<From>) {
    using Limits = std::numeric_limits<To>;
    return static_cast<To>(std::clamp<std::int64_t>(value, Limits::min(), Limits::max()));
  } else {
    constexpr double largest =
        std::min(0x1p53, static_cast<double>(std::numeric_limits<To>::max()));
    if (std::abs(value) <= largest) {
      return static_cast<To>(value);
    }
    return static_cast<To>(std::isnan(value) ? 0 : std::copysign(largest, value));
  }
}

template <class To, class From>
void assign(To& to, From from) {
  to = converted<To>(from);
}

// A JacobianMemory has a single slot, and so becomes one whole number. These are the ranges of its
// fields, in the order of their list. A dense matrix in a work array has fewer than 50,000
// columns, so their product is below 2^54, and with the offset a double holds the number exactly.
struct Digit {
  std::int64_t lowest;
  std::int64_t count;
};
inline constexpr std::array<Digit, 8> digits = {{{0, 5},
                                                 {0, 16},
                                                 {0, 50'000},
                                                 {0, 100'000},
                                                 {0, 256},
                                                 {-jacobian::LookSchedule::longest_rise, 32},
                                                 {0, 2},
                                                 {0, 2}}};
inline constexpr std::int64_t digit_offset = std::int64_t{1} << 53;

inline void assign(double& slot, linear::JacobianMemory memory) {
  std::int64_t number = -digit_offset;
  std::int64_t unit = 1;
  const auto* digit = digits.begin();
  const auto put = [&](auto field) {
    number += (converted<int>(field) - digit->lowest) * unit;
    unit *= digit++->count;
  };
  const auto each = [&](auto... fields) { (put(fields), ...); };
  memory.fields(each);
  assign(slot, number);
}

inline void assign(linear::JacobianMemory& memory, double slot) {
  std::int64_t number = converted<std::int64_t>(slot) + digit_offset;
  const auto* digit = digits.begin();
  const auto take = [&](auto& field) {
    assign(field, number % digit->count + digit->lowest);
    number /= digit++->count;
  };
  const auto each = [&](auto&... fields) { (take(fields), ...); };
  memory.fields(each);
}

// Walks the list of the state's fields, and calls pair(field, slot) for each. A field that the
// original solvers document has their slot, and any other gets the next private one.
template <class Pair>
class SlotMap {
 public:
  SlotMap(run::State& state, const Call& call, Pair pair)
      : state_(state), call_(call), pair_(pair) {}

  void operator()(auto&... fields) { (place(fields), ...); }

  /// Ends the walk. The flags share one slot as its bits, and the slots left over hold zero.
  void finish() {
    int bits = 0;
    for (std::size_t i = 0; i < flag_count_; ++i) {
      bits |= *flags_[i] ? 1 << i : 0;
    }
    pair_(bits, next_private_slot());
    for (std::size_t i = 0; i < flag_count_; ++i) {
      *flags_[i] = (bits & (1 << i)) != 0;
    }
    while (used_ < private_slots) {
      double nothing = 0;
      pair_(nothing, next_private_slot());
    }
  }

 private:
  static constexpr std::size_t private_slots = row_length + 4 - method::highest_degree;

  void place(bool& flag) { flags_.at(flag_count_++) = &flag; }

  template <class Field>
  void place(Field& field) {
    if constexpr (requires { field.fields(*this); } &&
                  !std::is_same_v<Field, linear::JacobianMemory>) {
      field.fields(*this);
    } else {
      pair_(field, next_private_slot());
    }
  }

  void place(double& field) {
    method::StepSizes& step = state_.step;
    if (&field == &state_.grid.t) {
      pair_(field, call_.rwork[Real::t_reached]);
    } else if (&field == &step.next_step || &field == &step.last_step) {
      pair_(field, call_.rwork[&field == &step.next_step ? Real::next_step : Real::last_step]);
    } else if (&field != &step.time_scale) {
      pair_(field, next_private_slot());
    } else if (call_.has_high_index()) {
      pair_(field, call_.rwork[Real::time_scale]);
    }
  }

  void place(int& field) {
    if (&field == &state_.grid.order || &field == &state_.step.next_order) {
      pair_(field,
            call_.iwork[&field == &state_.grid.order ? Integer::last_order : Integer::next_order]);
    } else {
      pair_(field, next_private_slot());
    }
  }

  void place(decltype(method::Grid::psi)& psi) {
    for (std::size_t i = 0; i < psi.size(); ++i) {
      pair_(psi[i], private_row(call_)[place_of_psi + i]);
    }
  }

  void place(StepMemory& memory) { std::apply(std::ref(*this), memory); }

  // Each solver keeps the counts that its original has.
  void place(Statistics& counts) {
    const IntegerArray iwork = call_.iwork;
    const Dialect& dialect = call_.dialect;
    pair_(counts.steps, iwork[Integer::steps]);
    pair_(counts.residuals, iwork[Integer::residuals]);
    pair_(counts.jacobians, iwork[Integer::jacobians]);
    pair_(counts.rejected, iwork[Integer::rejected]);
    pair_(counts.failed, iwork[Integer::failed]);
    pair_(counts.factorizations, call_.rwork[Real::factorizations]);
    if (!dialect.of_the_dassl_family) {
      pair_(counts.linear_failures, iwork[Integer::krylov_failures]);
      pair_(counts.newton_iterations, iwork[Integer::newton_iterations]);
      pair_(counts.linear_iterations, iwork[Integer::krylov_iterations]);
      pair_(counts.preconditioner_solves, iwork[Integer::preconditioner_solves]);
    }
    if (dialect.blocks != nullptr) {
      pair_(counts.sensitivity_evaluations, iwork[Integer::sensitivity_evaluations]);
      pair_(counts.sensitivity_linear_iterations, iwork[Integer::sensitivity_krylov_iterations]);
    }
    if (dialect.roots) {
      pair_(counts.event_evaluations, iwork[dialect.roots->counter]);
    }
  }

  // A list that has outgrown the slots throws, in every test of a legacy solver.
  double& next_private_slot() {
    const std::size_t place = used_ + (used_ < place_of_psi ? 0 : method::highest_degree);
    ++used_;
    return place < row_length ? private_row(call_)[place]
                              : call_.rwork[scattered_slots(call_).at(place - row_length)];
  }

  run::State& state_;
  const Call& call_;
  Pair pair_;
  std::size_t used_ = 0;
  std::array<bool*, 12> flags_{};
  std::size_t flag_count_ = 0;
};

// Inlined whole, the walk comes down to one move for each field.
template <class Pair>
[[gnu::flatten]] void pair_fields_with_slots(run::State& state, const Call& call, Pair pair) {
  SlotMap map(state, call, pair);
  state.fields(map);
  map.finish();
}

}  // namespace smoothdae::legacy
