// Loops that take four entries at a time, with the same result on every processor.
//
// The width is fixed here and not by the instruction set, so sums are always added up in the same
// order. Only the instructions that carry them out are chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace smoothdae::inline base {

// These are passed only to functions that are inlined, so warnings about their ABI do not apply.
using Lanes = double __attribute__((vector_size(4 * sizeof(double))));
using HalfLanes = double __attribute__((vector_size(2 * sizeof(double))));

// How a Value lies in a vector: aligned like one entry. Unlike memcpy, access through this type
// tells the compiler that only doubles change.
template <class Value>
struct InMemory {
  using Type __attribute__((aligned(alignof(double)))) = Value;
};

/// An index into any vector, at which one, two or four entries are loaded or stored as a Value.
template <class Value>
struct Place {
  static constexpr Value zero{};

  std::size_t index;

  Value operator()(std::span<const double> v) const {
    return *reinterpret_cast<const typename InMemory<Value>::Type*>(v.data() + index);
  }

  void store(std::span<double> v, Value value) const {
    *reinterpret_cast<typename InMemory<Value>::Type*>(v.data() + index) = value;
  }
};

/// Calls body(place) until the places have covered `size` entries.
template <class Body>
void for_each_place(std::size_t size, Body body) {
  std::size_t i = 0;
  for (; i + 4 <= size; i += 4) {
    body(Place<Lanes>{i});
  }
  if (i + 2 <= size) {
    body(Place<HalfLanes>{i});
    i += 2;
  }
  if (i < size) {
    body(Place<double>{i});
  }
}

/// The sums over all places of the `count` values that terms(place) returns in an array.
template <std::size_t count, class Terms>
std::array<double, count> sums(std::size_t size, Terms terms) {
  const auto add = [&](auto& totals, auto place) {
    const auto values = terms(place);
    for (std::size_t k = 0; k < count; ++k) {
      totals[k] += values[k];
    }
  };
  std::array<Lanes, count> wide{};
  std::size_t i = 0;
  for (; i + 4 <= size; i += 4) {
    add(wide, Place<Lanes>{i});
  }
  std::array<HalfLanes, count> narrow{};
  for (std::size_t k = 0; k < count; ++k) {
    narrow[k] = HalfLanes{wide[k][0], wide[k][1]} + HalfLanes{wide[k][2], wide[k][3]};
  }
  if (i + 2 <= size) {
    add(narrow, Place<HalfLanes>{i});
    i += 2;
  }
  std::array<double, count> totals{};
  for (std::size_t k = 0; k < count; ++k) {
    totals[k] = narrow[k][0] + narrow[k][1];
  }
  if (i < size) {
    add(totals, Place<double>{i});
  }
  return totals;
}

/// The sum over all places of term(place).
template <class Term>
double sum(std::size_t size, Term term) {
  return sums<1>(size, [&](auto place) { return std::array{term(place)}; })[0];
}

/// The number of entries for which the comparison holds(place) is true.
template <class Holds>
std::size_t count_where(std::size_t size, Holds holds) {
  const double total = sum(size, [&](auto at) { return holds(at) ? at.zero + 1 : at.zero; });
  return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(total));
}

template <class Value>
Value magnitude(Value x) {
  return x > -x ? x : -x;
}

template <class Work>
__attribute__((flatten)) auto run_inlined(Work work) {
  return work();
}

#if defined(__x86_64__)
template <class Work>
__attribute__((flatten, target("avx2"))) auto run_inlined_with_avx2(Work work) {
  return work();
}
#endif

/// Returns work(), with all that it calls inlined, in the widest instructions that the processor
/// has.
template <class Work>
auto vectorised(Work work) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) {
    return run_inlined_with_avx2(work);
  }
#endif
  return run_inlined(work);
}

}  // namespace smoothdae::inline base
