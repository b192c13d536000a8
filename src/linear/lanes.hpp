// Loops that take four entries at a time, with the same result on every processor.
//
// The width is fixed here and not by the instruction set, so sums are always added up in the same
// order. Only the instructions that carry them out are chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <span>

// Marks a function that is not a template and calls no user code. All that it calls is inlined, and
// GCC compiles it with and without AVX2 for the loader to choose. Without inlining the two would
// pass Lanes to their callees in different ways, and ThreadSanitizer starts too late for the
// choice.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__NO_INLINE__) && \
    !defined(__SANITIZE_THREAD__)
#define SMOOTHDAE_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define SMOOTHDAE_VECTORISED __attribute__((flatten))
#endif

// Lanes are passed only to functions that are inlined, so how they would be passed does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace smoothdae::linear {

using Lanes = double __attribute__((vector_size(4 * sizeof(double))));
using HalfLanes = double __attribute__((vector_size(2 * sizeof(double))));

/// A place in any vector, and as many entries from there on as a Value holds.
template <class Value>
struct Place {
  std::size_t index;

  Value operator()(std::span<const double> v) const {
    Value value;
    std::memcpy(&value, v.data() + index, sizeof value);
    return value;
  }

  void store(std::span<double> v, Value value) const {
    std::memcpy(v.data() + index, &value, sizeof value);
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

template <class Value>
Value magnitude(Value x) {
  return x < 0 ? -x : x;
}

}  // namespace smoothdae::linear
