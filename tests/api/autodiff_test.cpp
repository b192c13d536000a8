// What smoothdae/autodiff.hpp makes of a function, against closed forms.
#include "smoothdae/autodiff.hpp"

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <thread>
#include <vector>

namespace smoothdae::autodiff_test {
namespace {

using testing::ElementsAre;
using Pair = std::array<double, 2>;

constexpr double t = 0.5;
constexpr Pair y{0.3, 2};
constexpr Pair yp{-1, 4};
constexpr std::array<double, 3> p{1.5, 0.7, 3};

const auto model = [](double time, auto x, auto xp, auto k, auto r) {
  using std::exp;
  r[0] = xp[0] * x[1] - k[0] * exp(x[0]);
  r[1] = time * xp[1] + k[2] / x[1] + k[1];
};

Pair closed_form(const Tangent& d) {
  return {d.yp[0] * y[1] + yp[0] * d.y[1] - (d.p[0] + p[0] * d.y[0]) * std::exp(y[0]),
          t * d.yp[1] + d.p[2] / y[1] - p[2] * d.y[1] / (y[1] * y[1]) + d.p[1]};
}

// Tangents that all differ, with none, one or two entries for the parameters.
struct ManyTangents {
  explicit ManyTangents(std::size_t count) : rooms(count) {
    for (std::size_t k = 0; k < count; ++k) {
      const auto x = static_cast<double>(k);
      Room& room = rooms[k];
      room = {.y = {std::sin(x), std::cos(x)}, .yp = {x, 1 - x}, .p = {{{k % 2, x}, {2, -0.5}}}};
      tangents.push_back({room.y, room.yp, {std::span(room.p).first(k % 3)}, room.result});
    }
  }

  void expect_closed_form() const {
    for (const Tangent& d : tangents) {
      EXPECT_THAT(closed_form(d), ElementsAre(testing::DoubleNear(d.result[0], 1e-13),
                                              testing::DoubleNear(d.result[1], 1e-13)));
    }
  }

  struct Room {
    Pair y;
    Pair yp;
    std::array<Entry, 2> p;
    Pair result{};
  };
  std::vector<Room> rooms;
  std::vector<Tangent> tangents;
};

TEST(Autodiff, TakesAnyNumberOfTangents) {
  const Derivative derivative = derivative_of(model);
  for (std::size_t count = 0; count < 27; ++count) {
    const ManyTangents many(count);
    ASSERT_EQ(derivative(t, y, yp, p, many.tangents), Evaluation::ok);
    many.expect_closed_form();
  }
}

TEST(Autodiff, GivesTheSameBitsInEveryWidth) {
  const auto results = []<std::size_t width>(detail::Duals<width> numbers) {
    const ManyTangents many(11);
    detail::Sweep<decltype(numbers), detail::Takes::y_and_yp>()(model, {t, y, yp, p},
                                                                many.tangents);
    return many.rooms[10].result;
  };
  const ManyTangents many(11);
  derivative_of(model)(t, y, yp, p, many.tangents);
  EXPECT_EQ(results(detail::Duals<1>{}), many.rooms[10].result);
  EXPECT_EQ(results(detail::Duals<6>{}), many.rooms[10].result);
  EXPECT_EQ(results(detail::Duals<8>{}), many.rooms[10].result);
}

TEST(Autodiff, CopiesShareNothing) {
  const Derivative original = derivative_of(model);
  original(t, y, yp, p, ManyTangents(9).tangents);
  const auto work = [](const Derivative& own, std::size_t count) {
    const ManyTangents many(count);
    for (int repeat = 0; repeat < 100; ++repeat) {
      own(t, y, yp, p, many.tangents);
      many.expect_closed_form();
    }
  };
  const std::jthread first(work, original, 9);
  const std::jthread second(work, original, 20);
}

TEST(Autodiff, PassesOnARefusalAndForgetsItsSeeds) {
  int calls = 0;
  const Derivative derivative = derivative_of([&](double time, auto x, auto xp, auto k, auto r) {
    model(time, x, xp, k, r);
    if (++calls == 2) {
      throw std::runtime_error("The second call");
    }
    return calls == 1 ? Evaluation::refuse : Evaluation::ok;
  });
  const ManyTangents many(17);
  EXPECT_EQ(derivative(t, y, yp, p, many.tangents), Evaluation::refuse);
  EXPECT_EQ(calls, 1);
  EXPECT_THROW(derivative(t, y, yp, p, Tangents(many.tangents).subspan(1)), std::runtime_error);
  EXPECT_EQ(derivative(t, y, yp, p, many.tangents), Evaluation::ok);
  many.expect_closed_form();
}

TEST(Autodiff, RefusesTangentsOfTheWrongSize) {
  const Derivative derivative = derivative_of(model);
  Pair result{};
  const std::array beyond{Entry{3, 1}};
  for (const Tangent& d : {Tangent{.yp = yp, .result = result}, Tangent{.y = y, .result = result},
                           Tangent{y, yp, {beyond}, result}}) {
    EXPECT_THROW(derivative(t, y, yp, p, {&d, 1}), std::invalid_argument);
  }
}

struct Product {
  template <class T>
  void operator()(double, std::span<const T> x, std::span<const T> xp, std::span<T> out) const {
    out[0] = x[0] * xp[1];
  }
};

TEST(Autodiff, FillsEveryKindOfFunction) {
  const auto expect_product = [](const Callback<Vector>& values, const Derivative& derivative) {
    std::array<double, 1> out{};
    values(t, y, yp, p, out);
    EXPECT_EQ(out[0], y[0] * yp[1]);
    const Tangent d{.y = yp, .yp = y, .result = out};
    derivative(t, y, yp, p, {&d, 1});
    EXPECT_DOUBLE_EQ(out[0], yp[0] * yp[1] + y[0] * y[1]);
  };
  Problem problem{.events = events_of({Crossing::rising}, Product{}),
                  .derived = functions_of(1, Product{})};
  set_residual(problem, Product{});
  const Jump jump = jump_of(Product{});
  expect_product(problem.residual, problem.derivative);
  expect_product(problem.events.values, problem.events.derivative);
  expect_product(problem.derived.values, problem.derived.derivative);
  expect_product(jump.values, jump.derivative);
  EXPECT_THAT(problem.events.crossings, ElementsAre(Crossing::rising));
  EXPECT_EQ(problem.derived.count, 1);
}

TEST(Autodiff, FillsAnExplicitForm) {
  const ExplicitForm with_p =
      explicit_form_of([](double, auto x, auto k, auto f) { f[0] = k[2] * x[1]; }, {{0, 0, 2}});
  const ExplicitForm without_p =
      explicit_form_of([](double, auto x, auto f) { f[0] = x[0] * x[1]; });
  std::array<double, 1> out{};
  const std::array entries{Entry{2, 10}};
  const Tangent d{.y = yp, .p = {entries}, .result = out};
  with_p.f(t, y, p, out);
  EXPECT_EQ(out[0], p[2] * y[1]);
  with_p.derivative(t, y, p, {&d, 1});
  EXPECT_DOUBLE_EQ(out[0], 10 * y[1] + p[2] * yp[1]);
  EXPECT_EQ(with_p.mass.size(), 1);
  without_p.derivative(t, y, p, {&d, 1});
  EXPECT_DOUBLE_EQ(out[0], yp[0] * y[1] + y[0] * yp[1]);
}

}  // namespace
}  // namespace smoothdae::autodiff_test
