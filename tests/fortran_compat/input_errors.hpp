// What every illegal input must lead to.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test {

/// Calls with this TOUT, expects IDID = -33 with T and Y untouched, and returns the message.
inline std::vector<Line> refusal(Caller& caller, double t_out = 1) {
  const std::vector<double> y = caller.y;
  const double t = caller.t;
  take_messages();
  EXPECT_EQ(caller.call(t_out), -33);
  EXPECT_EQ(caller.info(1), -1);
  EXPECT_EQ(caller.t, t);
  EXPECT_EQ(caller.y, y);
  std::vector<Line> lines = take_messages();
  return lines.empty() ? std::vector<Line>(1) : lines;
}

/// The last line of the message that a first call of a chain of four gets after this change.
inline Line error_after(const std::function<void(Caller&)>& spoil, double t_out = 1) {
  Caller caller = Caller::chain(4);
  spoil(caller);
  return refusal(caller, t_out).back();
}

}  // namespace smoothdae::test
