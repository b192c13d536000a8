// Matrices from a derivative, entry by entry against those that the model is made of.
#include "jacobian/exact_sampler.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "jacobian/detection.hpp"
#include "linear/unweighted_model.hpp"

namespace smoothdae::linear::exact_sampler_test {
namespace {

using namespace jacobian;

struct Term {
  Position at;
  double of_y;
  double of_yp;
};

// F = K y + M y', where K is tridiagonal and M bidiagonal. All sums of their entries are exact.
// NOLINTNEXTLINE(misc-multiple-inheritance): a fixture needs GoogleTest's base too.
class Exact : public testing::Test, public UnweightedModel {
 public:
  static constexpr double cj = 8;

  void make(const Shape& shape) {
    size = shape.size;
    for (std::size_t i = 0; i < size; ++i) {
      const auto x = static_cast<double>(i + 1);
      terms.push_back({{i, i}, x, 1});
      if (i > 0) {
        terms.push_back({{i, i - 1}, -2 * x, 0.25});
        terms.push_back({{i - 1, i}, 3, 0});
      }
    }
    ones.assign(size, 1);
    scratch.reshape(shape);
    colouring.make_room(size);
    room.assign(shape.sparse ? 4 * size : shape.storage(), -1);
  }

  Evaluation residual(const Iterate&, std::span<double>) override { return Evaluation::stop; }
  Evaluation jacobian(const Iterate&, MatrixView) override { return Evaluation::stop; }
  [[nodiscard]] bool has_jacobian() const override { return false; }
  [[nodiscard]] bool sees_cj() const override { return false; }

  Evaluation derivative(const Iterate&, Tangents tangents) override {
    calls.push_back(tangents.size());
    for (const Tangent& d : tangents) {
      std::ranges::fill(d.result, 0.0);
      for (const auto& [at, of_y, of_yp] : terms) {
        d.result[at.row] += of_y * d.y[at.column] + of_yp * d.yp[at.column];
      }
    }
    return Evaluation::ok;
  }

  void with_sampler(auto test) {
    Statistics statistics;
    Equations equations(*this, statistics);
    const Iterate at{.y = ones, .yp = ones, .cj = cj};
    const Linearisation point{at, ones, ones};
    ExactSampler sampler(equations, point, scratch);
    test(sampler);
  }

  [[nodiscard]] Pattern pattern() const {
    std::vector<Position> positions(terms.size());
    std::ranges::transform(terms, positions.begin(), &Term::at);
    return {size, positions};
  }

  void expect_matrix(const MatrixView& a, double share_of_k, double share_of_m) const {
    for (const auto& [at, of_y, of_yp] : terms) {
      ASSERT_EQ(a(at.row, at.column), share_of_k * of_y + share_of_m * of_yp);
      a(at.row, at.column) = 0;
    }
    for (std::size_t j = 0; j < size; ++j) {
      ASSERT_EQ(std::ranges::count(a.column(j), 0.0), a.column(j).size());
    }
  }

  void expect_both_matrices(const MatrixView& a, const Colouring* colours = nullptr) {
    with_sampler([&](Sampler& sampler) {
      ASSERT_EQ(sampler.iteration_matrix(a, Increments::fine, colours), Status::ok);
      EXPECT_TRUE(colours == nullptr || sampler.is_iteration_matrix(a).holds);
      expect_matrix(a, 1, cj);
      EXPECT_FALSE(sampler.is_mass_matrix(a).holds);
      ASSERT_EQ(sampler.mass_matrix(a, colours), Status::ok);
      EXPECT_TRUE(sampler.is_mass_matrix(a).holds);
      expect_matrix(a, 0, 1);
    });
  }

  std::size_t size = 0;
  std::vector<Term> terms;
  std::vector<double> ones;
  std::vector<double> room;
  std::vector<std::size_t> calls;  // The tangents of each.
  SeedScratch scratch;
  Colouring colouring;
};

TEST_F(Exact, ASmallDenseMatrixTakesOneCall) {
  make({20});
  expect_both_matrices({room, size});
  EXPECT_EQ(calls[0], 20);
}

TEST_F(Exact, ALargerOneTakesSeveral) {
  make({203});
  expect_both_matrices({room, size});
  EXPECT_THAT(std::span(calls).first(3), testing::ElementsAre(80, 80, 43));
}

TEST_F(Exact, ABandTakesATangentForEachDiagonal) {
  make({50, Band{1, 2}});
  expect_both_matrices({room, size, Band{1, 2}});
  EXPECT_EQ(calls[0], 4);
  EXPECT_EQ(scratch.y.size(), 4 * size);
}

TEST_F(Exact, ALargeSparseMatrixTakesItsColoursAndACheckInBoundedRoom) {
  make({5000, {}, true});
  for (std::size_t j = 2; j < 8; ++j) {
    terms.push_back({{0, j}, 0.5, 2});
  }
  const Pattern whole = pattern();
  colouring.colour(whole);
  ASSERT_EQ(colouring.colours(), 8);
  expect_both_matrices(whole.view(room), &colouring);
  EXPECT_THAT(std::span(calls).first(2), testing::ElementsAre(8, 1));
  EXPECT_EQ(scratch.y.size(), 8 * size);
}

TEST_F(Exact, AWeakEntryOutsideThePatternIsNoticedAndFound) {
  make({100, {}, true});
  const Pattern incomplete = pattern();
  colouring.colour(incomplete);
  terms.push_back({{4, 70}, 1e-8, 0});
  with_sampler([&](Sampler& sampler) {
    const MatrixView a = incomplete.view(room);
    ASSERT_EQ(sampler.iteration_matrix(a, Increments::fine, &colouring), Status::ok);
    EXPECT_FALSE(sampler.is_iteration_matrix(a).holds);
    for (std::size_t row = 0; row < size; ++row) {
      EXPECT_EQ(sampler.fits(row), row != 4);
    }
    std::vector<std::size_t> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    Pattern found;
    ASSERT_EQ(detect_entries(sampler, size, rows, found), Status::ok);
    EXPECT_EQ(found.positions(), pattern().positions());
  });
}

}  // namespace
}  // namespace smoothdae::linear::exact_sampler_test
