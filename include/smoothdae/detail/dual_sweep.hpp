// How a function of any scalar becomes a Derivative. Users need only smoothdae/autodiff.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/detail/dual.hpp"
#include "smoothdae/detail/generic_call.hpp"
#include "smoothdae/sensitivity.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::detail {

/// How a Sweep reaches into a Number. The benchmark has others, for the types of other libraries.
template <std::size_t count>
struct Duals {
  using Number = Dual<count>;
  static constexpr std::size_t width = count;

  static void seed(Number& x, double value, auto rates) { x = Number::variable(value, rates); }
  static double rate(const Number& x, std::size_t k) { return x.rate(k); }
  static void set_rate(Number& x, std::size_t k, double rate) { x.set_rate(k, rate); }
};

/// Evaluates a function on numbers that carry a chunk of tangents at once.
template <class Numbers, Takes takes>
class Sweep {
  using Number = typename Numbers::Number;
  static constexpr std::size_t width = Numbers::width;

 public:
  /// Makes room without touching it, so a Sweep that is never run occupies no memory.
  void reserve(const Point& at, std::size_t results) {
    y_.reserve(at.y.size());
    yp_.reserve(at.yp.size());
    p_.reserve(at.p.size());
    out_.reserve(results);
  }

  /// There must be at least one tangent.
  template <class Function>
  Evaluation operator()(Function& f, const Point& at, Tangents tangents) {
    y_.resize(at.y.size());
    yp_.resize(at.yp.size());
    out_.resize(tangents.front().result.size());
    if constexpr (takes_parameters<takes, Number, Function>) {
      p_.resize(at.p.size());
      for (std::size_t i = 0; i < at.p.size(); ++i) {
        Numbers::seed(p_[i], at.p[i], [](std::size_t /*k*/) { return 0.0; });
      }
    }
    for (std::size_t first = 0; first < tangents.size(); first += width) {
      const Tangents chunk = tangents.subspan(first, std::min(width, tangents.size() - first));
      if (const Evaluation outcome = differentiate(f, at, chunk); outcome != Evaluation::ok) {
        return outcome;
      }
    }
    return Evaluation::ok;
  }

 private:
  using In = std::span<const Number>;
  using Out = std::span<Number>;

  template <class Function>
  Evaluation differentiate(Function& f, const Point& at, Tangents chunk) {
    seed(y_, at.y, columns(chunk, &Tangent::y));
    if constexpr (takes == Takes::y_and_yp) {
      seed(yp_, at.yp, columns(chunk, &Tangent::yp));
    }
    if constexpr (takes_parameters<takes, Number, Function>) {
      seed_parameters(chunk, [](const Entry& entry) { return entry.value; });
    }
    const Evaluation outcome = call<takes, Number>(f, at.t, y_, yp_, p_, out_);
    if constexpr (takes_parameters<takes, Number, Function>) {
      seed_parameters(chunk, [](const Entry& /*entry*/) { return 0.0; });
    }
    unpack(columns(chunk, &Tangent::result));
    return outcome;
  }

  // One vector of each tangent. A short chunk repeats its last, so that loops have a fixed length.
  template <class Value>
  static std::array<Value*, width> columns(Tangents chunk, std::span<Value> Tangent::*vector) {
    std::array<Value*, width> starts{};
    unrolled<width>(
        [&](std::size_t k) { starts[k] = (chunk[std::min(k, chunk.size() - 1)].*vector).data(); });
    return starts;
  }

  static void seed(Out x, ConstVector values, const std::array<const double*, width>& rates) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      Numbers::seed(x[i], values[i], [&](std::size_t k) { return rates[k][i]; });
    }
  }

  // It touches only the parameters that change, so a chunk's cost is independent of their number.
  template <class Rate>
  void seed_parameters(Tangents chunk, Rate rate) {
    for (std::size_t k = 0; k < chunk.size(); ++k) {
      for (const Entry& entry : chunk[k].p.entries) {
        Numbers::set_rate(p_[entry.index], k, rate(entry));
      }
    }
  }

  // Backwards, so that the last tangent of a short chunk overwrites its repeats.
  void unpack(const std::array<double*, width>& results) const {
    const In out(out_);
    for (std::size_t i = 0; i < out.size(); ++i) {
      unrolled<width>([&](std::size_t j) {
        const std::size_t k = width - 1 - j;
        results[k][i] = Numbers::rate(out[i], k);
      });
    }
  }

  std::vector<Number> y_;
  std::vector<Number> yp_;
  std::vector<Number> p_;
  std::vector<Number> out_;
};

#if defined(__x86_64__)
inline bool has_avx2() {
  return __builtin_cpu_supports("avx2");
}

/// AVX2 has no fused multiply-add, so the result is the same as without it.
template <class Work>
__attribute__((flatten, noinline, target("avx2"))) Evaluation run_with_avx2(Work work) {
  return work();
}
#else
constexpr bool has_avx2() {
  return false;
}

template <class Work>
Evaluation run_with_avx2(Work /*work*/) {
  throw std::logic_error("This processor has no AVX2.");
}
#endif

/// The derivative of f. Each copy has its own f and its own scratch space.
template <class Function, Takes takes>
class DerivativeOf {
 public:
  explicit DerivativeOf(Function f) : f_(std::move(f)) {}

  Evaluation operator()(const Point& at, Tangents tangents) {
    if (tangents.empty()) {
      return Evaluation::ok;
    }
    check(at, tangents);
    if (has_avx2()) {
      return differentiate(in_fours_, at, tangents, [](auto work) { return run_with_avx2(work); });
    }
    return differentiate(in_pairs_, at, tangents, [](auto work) { return run_inlined(work); });
  }

 private:
  template <class Numbers, class Run>
  Evaluation differentiate(Sweep<Numbers, takes>& sweep, const Point& at, Tangents tangents,
                           Run run) {
    sweep.reserve(at, tangents.front().result.size());
    singly_.reserve(at, tangents.front().result.size());
    // A lone tangent, such as that of a Krylov product, is not worth a chunk.
    const bool has_lone = tangents.size() % Numbers::width == 1;
    const Tangents chunks = tangents.first(tangents.size() - (has_lone ? 1 : 0));
    const Evaluation outcome =
        chunks.empty() ? Evaluation::ok : run([&] { return sweep(f_, at, chunks); });
    return has_lone && outcome == Evaluation::ok ? differentiate_last(at, tangents) : outcome;
  }

  Evaluation differentiate_last(const Point& at, Tangents tangents) {
    return run_inlined([&] { return singly_(f_, at, tangents.last(1)); });
  }

  static void check(const Point& at, Tangents tangents) {
    for (const Tangent& d : tangents) {
      const bool fits = d.y.size() == at.y.size() &&
                        (takes == Takes::y_alone || d.yp.size() == at.yp.size()) &&
                        (d.p.entries.empty() || d.p.entries.back().index < at.p.size()) &&
                        d.result.size() == tangents.front().result.size();
      if (!fits) {
        throw std::invalid_argument(
            "A tangent must have the sizes of y, yp and p, and all results must have one size.");
      }
    }
  }

  Function f_;
  // Packs must fit the registers. docs/autodiff.md has the measurements behind these widths.
  Sweep<Duals<8>, takes> in_fours_;
  Sweep<Duals<6>, takes> in_pairs_;
  Sweep<Duals<1>, takes> singly_;
};

}  // namespace smoothdae::detail
