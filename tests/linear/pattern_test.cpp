#include "base/pattern.hpp"

#include <gmock/gmock.h>
#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <stdexcept>
#include <vector>

#include "jacobian/colouring.hpp"
#include "linear/matrix_formats.hpp"
#include "linear/stamp.hpp"

namespace smoothdae::linear::pattern_test {
namespace {

using namespace jacobian;

using testing::ElementsAre;
using Positions = std::vector<Position>;

TEST(Pattern, SortsItsEntriesAndDropsRepeats) {
  const Pattern pattern(3, Positions{{2, 2}, {2, 0}, {0, 0}, {2, 0}, {1, 2}, {2, 2}});
  EXPECT_THAT(pattern.starts(), ElementsAre(0, 2, 2, 4));
  EXPECT_THAT(pattern.rows(), ElementsAre(0, 2, 1, 2));
  EXPECT_EQ(pattern.united_with(Pattern::diagonal(3)).positions(),
            (Positions{{0, 0}, {2, 0}, {1, 1}, {1, 2}, {2, 2}}));
}

TEST(Pattern, GivesAViewThatHoldsItsEntriesOnly) {
  const Pattern pattern(3, Positions{{0, 0}, {2, 0}, {1, 2}});
  std::vector<double> entries(3);
  const MatrixView a = pattern.view(entries);
  EXPECT_EQ(&a(2, 0), &entries[1]);
  EXPECT_EQ(&a(1, 2), &entries[2]);
  EXPECT_THROW(a(1, 0), std::out_of_range);
  EXPECT_THROW(a(1, 1), std::out_of_range);
  EXPECT_THROW(a(2, 2), std::out_of_range);
  EXPECT_THROW(a(0, 3), std::out_of_range);
}

TEST(Pattern, SurvivesInADenseMatrixWhoseEntriesVanish) {
  std::vector<double> entries = {1, 0, 2, 0, 3, 0, 0, 0, 4};
  const MatrixView a(entries, 3);
  Pattern pattern;
  pattern.make_room(3, 4);
  ASSERT_TRUE(pattern.read_from(a));
  a(2, 0) = 0;
  pattern.mark_in(a);
  ASSERT_TRUE(pattern.read_from(a));
  EXPECT_EQ(pattern.positions(), (Positions{{0, 0}, {2, 0}, {1, 1}, {2, 2}}));
  EXPECT_EQ(a(2, 0), 0);
  a(0, 1) = 5;
  EXPECT_FALSE(pattern.read_from(a));
}

// The number of colours, after checking that they do what they must.
std::size_t colours_of(const Pattern& pattern) {
  const std::size_t size = pattern.columns();
  Colouring colouring;
  colouring.make_room(size);
  colouring.colour(pattern);
  std::vector<int> times_coloured(size);
  for (std::size_t colour = 0; colour < colouring.colours(); ++colour) {
    std::vector<int> rows;
    Columns(colouring.columns_of(colour)).for_each([&](std::size_t j) {
      ++times_coloured[j];
      rows.insert(rows.end(), pattern.column(j).begin(), pattern.column(j).end());
    });
    std::ranges::sort(rows);
    EXPECT_EQ(std::ranges::adjacent_find(rows), rows.end());
  }
  EXPECT_THAT(times_coloured, testing::Each(1));
  return colouring.colours();
}

TEST(Colouring, NeverLetsTwoColumnsOfOneColourShareARow) {
  std::mt19937 random(1);  // NOLINT(cert-msc*,*-generator-seed): the same patterns every time.
  for (std::size_t trial = 0; trial < 200; ++trial) {
    const std::size_t size = 1 + random() % 60;
    Positions positions(random() % (6 * size));
    std::ranges::generate(positions, [&] { return Position{random() % size, random() % size}; });
    EXPECT_LE(colours_of({size, positions}), size);
  }
}

TEST(Colouring, NeedsAsManyColoursAsTheLongestRowInSimpleCases) {
  constexpr std::size_t size = 30;
  Positions tridiagonal;
  Positions full_row;
  for (std::size_t i = 1; i < size; ++i) {
    tridiagonal.insert(tridiagonal.end(), {{i, i - 1}, {i - 1, i}});
    full_row.push_back({0, i});
  }
  const Pattern diagonal = Pattern::diagonal(size);
  EXPECT_EQ(colours_of(diagonal), 1);
  EXPECT_EQ(colours_of(diagonal.united_with({size, tridiagonal})), 3);
  EXPECT_EQ(colours_of(diagonal.united_with({size, full_row})), size);
}

TEST(Stamp, ChangesWithAnyTwoSignsAndWithTheOrder) {
  const std::vector<double> values = {1, 0, 2, 0, 0, 1, 0, 2, 1, 0, 3};
  std::vector<std::int64_t> stamps = {stamp_of(values, {})};
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      std::vector<double> changed = values;
      changed[i] = -changed[i];
      changed[j] = -changed[j];
      stamps.push_back(stamp_of(changed, {}));
      if (values[i] != values[j]) {
        changed = values;
        std::swap(changed[i], changed[j]);
        stamps.push_back(stamp_of(changed, {}));
      }
    }
  }
  stamps.push_back(stamp_of({}, values));
  std::ranges::sort(stamps);
  EXPECT_EQ(std::ranges::adjacent_find(stamps), stamps.end());
  EXPECT_LT(stamps.back(), std::int64_t{1} << 52);
}

// The list is address space alone, so the refusal must come before any of it is read.
TEST(Pattern, RefusesMoreEntriesThanAnIntCounts) {
  constexpr std::size_t count = std::size_t{1} << 31U;
  constexpr std::size_t bytes = count * sizeof(Position);
  auto* const list =
      static_cast<Position*>(mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  ASSERT_NE(list, MAP_FAILED);
  EXPECT_THROW(Pattern(1, std::span(list, count)), std::length_error);
  munmap(list, bytes);
}

}  // namespace
}  // namespace smoothdae::linear::pattern_test
