// A fixture whose tests are skipped without the original solvers.
#pragma once

#include <gtest/gtest.h>

#include "harness/peer.hpp"

namespace smoothdae::testset {

class WithPeer : public testing::Test {
 protected:
  void SetUp() override {
    if (const auto reason = why_no_peer()) {
      GTEST_SKIP() << *reason;
    }
  }
};

}  // namespace smoothdae::testset
