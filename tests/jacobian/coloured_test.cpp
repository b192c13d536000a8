// Difference Jacobians by colours, for a matrix that is declared dense, and the detection of
// entries.
#include <gmock/gmock.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

#include "jacobian/detection.hpp"
#include "linear/matrix_formats.hpp"
#include "linear/unweighted_model.hpp"

namespace smoothdae::linear::coloured_test {
namespace {

using namespace jacobian;

using Numbers = std::vector<double>;

struct Term {
  Position at;
  double factor = 1;
};

// F = 2 y' + the sum of the terms, each a multiple of y or of y'.
class SumOfTerms final : public UnweightedModel {
 public:
  Evaluation residual(const Iterate& at, std::span<double> r) override {
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = 2 * at.yp[i];
    }
    for (const auto& [position, factor] : of_y) {
      r[position.row] += factor * at.y[position.column];
    }
    for (const auto& [position, factor] : of_yp) {
      r[position.row] += factor * at.yp[position.column];
    }
    r[0] += roughness * std::sin(1e12 * at.y[0]);
    return --calls_until_the_stop == 0 ? Evaluation::stop : Evaluation::ok;
  }

  Evaluation jacobian(const Iterate& /*at*/, MatrixView /*a*/) override { return Evaluation::stop; }
  [[nodiscard]] bool has_jacobian() const override { return false; }
  [[nodiscard]] bool sees_cj() const override { return false; }

  std::vector<Term> of_y;
  std::vector<Term> of_yp;
  double roughness = 0;
  int calls_until_the_stop = -1;
};

struct Point {
  explicit Point(std::size_t size) : y(size, 1.0), yp(size, 0.5), r(size), weights(size, 1e-6) {}

  Linearisation linearise() {
    model.residual(at, r);
    return {at, r, weights};
  }

  SumOfTerms model;
  Statistics statistics;
  Equations equations{model, statistics};
  Numbers y;
  Numbers yp;
  Numbers r;
  Numbers weights;
  Iterate at{.y = y, .yp = yp, .h = 0.1, .cj = 10};
};

// Each unknown is coupled to the next, around a ring: two colours.
// NOLINTNEXTLINE(misc-multiple-inheritance): a fixture needs GoogleTest's base too.
class DenseByColours : public testing::Test, public Point {
 protected:
  static constexpr std::size_t size = 32;
  static constexpr std::int64_t by_colours = 2 + 1;

  DenseByColours() : Point(size) {
    for (std::size_t i = 0; i < size; ++i) {
      model.of_y.push_back({{i, (i + 1) % size}, 3});
    }
    cache.reshape({size});
  }

  DenseSolver solver() { return {equations, {{size}, matrix, mass}, state, cache, statistics}; }

  // Returns the calls, but for those that check dF/dy'.
  std::int64_t evaluate(MatrixRequest wishes = {.follow_cj = true}) {
    state.memory.mass.constant_for = 2;
    statistics = {};
    EXPECT_EQ(solver().evaluate(linearise(), wishes), Status::ok);
    return statistics.residuals;
  }

  void expect_the_true_matrix() {
    Numbers truth(size * size);
    const MatrixView a(truth, size);
    for (std::size_t i = 0; i < size; ++i) {
      a(i, i) = 2 * at.cj;
    }
    for (const auto& [position, factor] : model.of_y) {
      a(position.row, position.column) += factor;
    }
    EXPECT_THAT(matrix, testing::Pointwise(testing::DoubleNear(1e-5), truth));
  }

  Numbers matrix = Numbers(size * size, std::nan(""));
  Numbers mass = Numbers(size * size);
  MatrixState state;
  FactorCache cache;
};

TEST_F(DenseByColours, TakeOneCallForEachColourAndOneToCheck) {
  EXPECT_GT(evaluate(), size);
  EXPECT_EQ(solver().age().cost, by_colours);
  EXPECT_EQ(evaluate(), by_colours);
  expect_the_true_matrix();
}

TEST_F(DenseByColours, AreNotUsedByTheClassicRulesOrAfterAFailure) {
  evaluate();
  EXPECT_GE(evaluate({.follow_cj = true, .other_increments = true}), size);
  EXPECT_EQ(evaluate({}), size);
  EXPECT_EQ(evaluate({}), size);
  EXPECT_EQ(solver().age().cost, size);
}

TEST_F(DenseByColours, FindAWeakEntryWhereverItAppears) {
  for (std::size_t column = 7; column < size; ++column) {
    state = {};
    evaluate();
    model.of_y.push_back({{5, column}, 0.2});
    EXPECT_EQ(evaluate(), by_colours + size);
    expect_the_true_matrix();
    model.of_y.pop_back();
  }
}

TEST_F(DenseByColours, FindAnEntryTooWeakForTheCheckAtTheEighthEvaluation) {
  evaluate();
  model.of_y.push_back({{5, 20}, 1e-5});
  for (int count = 2; count < 8; ++count) {
    EXPECT_EQ(evaluate(), by_colours);
  }
  EXPECT_EQ(evaluate(), size);
  EXPECT_NEAR(MatrixView(matrix, size)(5, 20), 1e-5, 1e-6);
}

TEST_F(DenseByColours, TakeAllColumnsWhenCjHasFallenFarBelowAnyBefore) {
  evaluate();
  for (const auto& [cj, calls] : {std::pair<double, std::int64_t>{1, by_colours},
                                  {0.1, size},
                                  {10, by_colours},
                                  {0.1, by_colours}}) {
    at.cj = cj;
    EXPECT_EQ(evaluate(), calls) << cj;
  }
}

TEST_F(DenseByColours, RememberAnEntryThatVanishesForAWhile) {
  model.of_y.push_back({{5, 20}, 1});
  evaluate();
  const std::int64_t calls = evaluate();
  model.of_y.back().factor = 0;
  evaluate();
  evaluate({.follow_cj = true, .other_increments = true});
  cache = {};
  cache.reshape({size});
  model.of_y.back().factor = 1;
  EXPECT_EQ(evaluate(), calls);
  expect_the_true_matrix();
}

TEST_F(DenseByColours, DoNotTakeAnotherProblemsColoursFromTheCache) {
  evaluate();
  const FactorCache of_the_other = cache;
  model.of_y.push_back({{5, 20}, 1});
  evaluate();
  const std::int64_t calls = evaluate();
  cache = of_the_other;
  EXPECT_EQ(evaluate(), calls);
  expect_the_true_matrix();
}

TEST_F(DenseByColours, StartAfreshAfterAnEvaluationWasCutShort) {
  evaluate();
  model.calls_until_the_stop = 3;
  EXPECT_EQ(solver().evaluate(linearise(), {.follow_cj = true}), Status::stopped);
  EXPECT_EQ(evaluate(), size);
  EXPECT_EQ(evaluate(), by_colours);
  expect_the_true_matrix();
}

TEST_F(DenseByColours, CostLittleMoreThanAllColumnsIfEveryCheckFails) {
  for (std::size_t j = 2; j < 16; ++j) {
    model.of_y.push_back({{0, j}, 1});
  }
  model.roughness = 1e-7;
  evaluate();
  std::int64_t calls = 0;
  for (int count = 0; count < 100; ++count) {
    calls += evaluate();
  }
  EXPECT_GT(calls, 100 * size);
  EXPECT_LT(calls, 110 * size);
}

TEST_F(DenseByColours, ServeAFullMassMatrixToo) {
  model.of_yp.push_back({{size - 1, 0}, 1});
  evaluate();
  ASSERT_EQ(state.memory.mass.form, MassForm::full);
  model.of_yp.back().factor = 1.5;
  state.memory.mass.constant_for = 0;
  statistics = {};
  ASSERT_EQ(solver().evaluate(linearise(), {.follow_cj = true}), Status::ok);
  EXPECT_EQ(statistics.residuals, by_colours + 1 + by_colours);
  EXPECT_NEAR(MatrixView(mass, size)(size - 1, 0), 1.5, 1e-6);
}

TEST_F(DenseByColours, AConstantMassMatrixIsCheckedLessAndLessButAChangeIsSeen) {
  const auto evaluate_plainly = [&] { solver().evaluate(linearise(), {.follow_cj = true}); };
  evaluate_plainly();
  statistics = {};
  for (int count = 0; count < 32; ++count) {
    evaluate_plainly();
  }
  // Two evaluations take all columns. The checks are at updates 1, 2, 4, 8, 16, 24 and 32.
  EXPECT_EQ(statistics.residuals, 30 * by_colours + 2 * size + 7);
  model.of_yp.push_back({{0, 0}, 1});
  for (int count = 0; count < 8; ++count) {
    evaluate_plainly();
  }
  EXPECT_NEAR(mass[0], 3, 1e-6);
}

Pattern detect_all(Point& point) {
  const std::size_t size = point.y.size();
  std::vector<std::size_t> rows(size);
  std::iota(rows.begin(), rows.end(), 0);
  DifferenceScratch scratch;
  scratch.resize_for_matrices(size);
  const Linearisation linearisation = point.linearise();
  Differences differences(point.equations, linearisation, scratch);
  Pattern found;
  EXPECT_EQ(detect_entries(differences, size, rows, found), Status::ok);
  return found;
}

TEST(Detection, FindsExactlyTheEntriesOfGeneratedSystems) {
  std::mt19937 random(2);  // NOLINT(cert-msc*,*-generator-seed): the same systems every time.
  for (std::size_t size = 1; size < 70; ++size) {
    Point point(size);
    std::vector<Position> positions(3 * size);
    for (Position& position : positions) {
      position = {random() % size, random() % size};
      (random() % 4 == 0 ? point.model.of_yp : point.model.of_y).push_back({position});
    }
    EXPECT_EQ(detect_all(point).positions(),
              Pattern(size, positions).united_with(Pattern::diagonal(size)).positions());
    EXPECT_EQ(point.y, Numbers(size, 1.0));
  }
}

TEST(Detection, TakesCallsThatGrowAsTheLogarithmOfTheSize) {
  constexpr std::size_t size = 4096;
  Point point(size);
  for (std::size_t i = 1; i < size; ++i) {
    point.model.of_y.push_back({{i, i - 1}, 1});
    point.model.of_y.push_back({{i - 1, i}, -1});
  }
  EXPECT_EQ(detect_all(point).entries(), 3 * size - 2);
  EXPECT_LE(point.statistics.residuals, 4 * 3 * 6);
}

}  // namespace
}  // namespace smoothdae::linear::coloured_test
