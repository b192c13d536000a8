#include "slot_map.hpp"

#include <gtest/gtest.h>

namespace smoothdae::legacy::slot_map_test {
namespace {

using linear::JacobianMemory;

TEST(JacobianMemory, FitsInADouble) {
  constexpr int columns = 46'340;  // The square of one more is beyond any LRW.
  const JacobianMemory most{{jacobian::MassForm::unavailable, 15},
                            {.colours = columns, .debt = 2 * columns},
                            {.evaluations = 255, .halvings = 5},
                            true,
                            true};
  const JacobianMemory least{.looks = {.halvings = -jacobian::LookSchedule::longest_rise}};
  for (const JacobianMemory& memory : {most, least, JacobianMemory()}) {
    double slot = 0;
    JacobianMemory read{.prefers_fine = true};
    assign(slot, memory);
    assign(read, slot);
    EXPECT_EQ(read, memory);
  }
}

}  // namespace
}  // namespace smoothdae::legacy::slot_map_test
