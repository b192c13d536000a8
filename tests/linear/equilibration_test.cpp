#include "linear/equilibration.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace smoothdae::linear::equilibration_test {
namespace {

constexpr std::size_t size = 6;
using Exponents = std::array<int, size>;

// Entries of size 1, a third of them missing, in units that are powers of two.
std::vector<double> in_units(const Exponents& of_rows, const Exponents& of_columns) {
  std::vector<double> storage(size * size);
  const MatrixView a(storage, size);
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < size; ++i) {
      const bool is_missing = (i + 2 * j) % 3 == 1;
      a(i, j) = is_missing ? 0 : std::ldexp(i < j ? -1.0 : 1.0, of_rows[i] + of_columns[j]);
    }
  }
  return storage;
}

std::vector<double> scales_that_balance(std::vector<double>& storage) {
  std::vector<double> scales(size);
  std::vector<double> scratch(2 * size, std::numeric_limits<double>::quiet_NaN());
  balance_rows(MatrixView(storage, size), scales, scratch);
  return scales;
}

// A scaling by the largest entry of each row would be misled by the units of the columns.
TEST(Balancing, TakesOutTheUnitsOfTheEquationsWhateverThoseOfTheVariables) {
  const Exponents of_rows{0, 400, -300, 17, -450, 90};
  for (const Exponents& of_columns : {Exponents{}, Exponents{500, -200, 0, -480, 33, 250}}) {
    std::vector<double> storage = in_units(of_rows, of_columns);
    const std::vector<double> scales = scales_that_balance(storage);
    Exponents left{};
    for (std::size_t i = 0; i < size; ++i) {
      left[i] = of_rows[i] + std::ilogb(scales[i]);
    }
    const auto [least, most] = std::ranges::minmax(left);
    EXPECT_LE(most - least, 2);
  }
}

TEST(Balancing, MultipliesEachRowByItsScaleAndBearsAnEmptyRowAndColumn) {
  std::vector<double> storage = in_units({0, 40, -30, 17, -45, 9}, {50, -20, 0, -48, 3, 25});
  const MatrixView a(storage, size);
  for (std::size_t k = 0; k < size; ++k) {
    a(2, k) = 0;
    a(k, 4) = 0;
  }
  const std::vector<double> before = storage;
  const std::vector<double> scales = scales_that_balance(storage);
  EXPECT_EQ(scales[2], 1);
  for (std::size_t place = 0; place < storage.size(); ++place) {
    EXPECT_TRUE(std::isnormal(scales[place % size]));
    EXPECT_EQ(storage[place], before[place] * scales[place % size]);
  }
}

}  // namespace
}  // namespace smoothdae::linear::equilibration_test
