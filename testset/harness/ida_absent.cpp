// Takes the place of ida.cpp in a build without SUNDIALS.
#include "harness/ida.hpp"

namespace smoothdae::testset {

std::optional<std::string> why_no_ida() {
  return "this build has no IDA; install SUNDIALS 6 and configure with -DSMOOTHDAE_IDA=ON";
}

Solution solve_through_ida(const TestProblem& /*problem*/, double /*tol*/,
                           std::int64_t /*max_steps*/) {
  return {"no_peer"};
}

}  // namespace smoothdae::testset
