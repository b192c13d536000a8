// RapidCheck's way to the generated DAEs.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include "properties/generated_dae.hpp"

namespace smoothdae::test {

/// Both ends included, and over the whole range from the first case on.
inline rc::Gen<int> from_to(int low, int high) {
  return rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

inline bool chance(int one_in) {
  return *from_to(1, one_in) == one_in;
}

inline Recipe any_recipe() {
  const auto often = [](int most) { return chance(2) ? *from_to(0, most) : 0; };
  const Recipe recipe{.seed = static_cast<std::uint32_t>(*from_to(0, 1'000'000'000)),
                      .further_unknowns = *from_to(0, 11),
                      .stiffness = often(8),
                      .units = often(30),
                      .duration = often(100) * (chance(2) ? -1 : 1),
                      .shift = often(3),
                      .digits = *from_to(0, 6),
                      .reversed = chance(2),
                      .permuted = chance(2)};
  RC_LOG() << recipe << '\n';
  return recipe;
}

/// In tolerances. Each step adds a local error whose root mean square is at most 1, in weights of
/// at most 3 tolerances; but the errors decay, and most steps make far less.
inline constexpr double explained_error = 200;

}  // namespace smoothdae::test
