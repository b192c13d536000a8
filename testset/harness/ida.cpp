#include "harness/ida.hpp"

#ifdef SMOOTHDAE_HAS_IDA

#include <utility>

#include "harness/ida_driver.hpp"

namespace smoothdae::testset {

std::optional<std::string> why_no_ida() {
  return std::nullopt;
}

Solution solve_through_ida(const TestProblem& problem, double tol, const Driving& driving) {
  auto [rtol, atol] = problem.tolerances(tol);
  Options options{.rtol = std::move(rtol), .atol = std::move(atol), .max_steps = driving.max_steps};
  const Problem statement = statement_of(problem);
  for (std::size_t i = 0; i < statement.indices.size(); ++i) {
    if (statement.indices[i] > 1) {
      options.excluded_from_error_test.push_back(i);
    }
  }
  return ida::Driver(statement, options).solve(problem, driving.outputs);
}

Solution solve_through_idas(const Problem& problem, const std::vector<Sensitivity>& start,
                            double end, const Options& options) {
  return ida::Driver(problem, options).solve_with_sensitivities(start, end);
}

}  // namespace smoothdae::testset

#else

namespace smoothdae::testset {

std::optional<std::string> why_no_ida() {
  return "this build has no IDA; install SUNDIALS 6 and configure with -DSMOOTHDAE_IDA=ON";
}

Solution solve_through_ida(const TestProblem& /*problem*/, double /*tol*/,
                           const Driving& /*driving*/) {
  return {"no_peer"};
}

Solution solve_through_idas(const Problem& /*problem*/, const std::vector<Sensitivity>& /*start*/,
                            double /*end*/, const Options& /*options*/) {
  return {"no_peer"};
}

}  // namespace smoothdae::testset

#endif
