// The optimisers of this build, and small problems with known optima.
#pragma once

#include <gmock/gmock.h>

#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "smoothdae/optimal.hpp"
#include "smoothdae/optimal/ipopt.hpp"
#include "smoothdae/optimal/slsqp.hpp"

namespace smoothdae::optimal::test {

struct Choice {
  std::string name;
  std::shared_ptr<const Optimizer> optimiser;
};

inline std::vector<Choice> optimisers() {
  std::vector<Choice> all;
#ifdef SMOOTHDAE_HAS_SLSQP
  all.push_back({"slsqp", std::make_shared<Slsqp>()});
#endif
#ifdef SMOOTHDAE_HAS_IPOPT
  all.push_back({"ipopt", std::make_shared<Ipopt>()});
#endif
  return all;
}

/// Each kind of shooting with each optimiser.
class EveryWay : public testing::TestWithParam<std::tuple<Choice, Shooting>> {
 public:
  static auto all() {
    using enum Shooting;
    return testing::Combine(testing::ValuesIn(optimisers()),
                            testing::Values(single, multiple, modified));
  }

  static std::string name(const testing::TestParamInfo<ParamType>& info) {
    const std::vector<std::string> kinds = {"single", "multiple", "modified"};
    return std::get<0>(info.param).name + "_" +
           kinds[static_cast<std::size_t>(std::get<1>(info.param))];
  }

 protected:
  static const Optimizer& optimiser() { return *std::get<0>(GetParam()).optimiser; }
  [[nodiscard]] Result run(const Problem& problem) const {
    return solve(problem, optimiser(), options);
  }

  Options options{.shooting = std::get<1>(GetParam()), .termination = {.optimality = 1e-6}};
};

inline Functions half_square_of_u() {
  return {1, [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, Vector f) {
            f[0] = p[0] * p[0] / 2;
          }};
}

/// x'' = u from rest at 0 to rest at 1 in unit time, with the least integral of u^2 / 2. That is 6,
/// by u = 6 - 12 t.
inline Problem cart() {
  const auto motion = [](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = y[1];
    f[1] = p[0];
  };
  return {.model = {.explicit_form = ExplicitForm{motion}, .y0 = {0, 0}, .parameters = {0}},
          .stages = {{.duration = 1, .intervals = 3}},
          .controls = {{.index = 0, .degree = 1, .continuous = true}},
          .objectives = {{.integrand = half_square_of_u()}},
          .constraints = {{.states = {0}, .bounds = Bounds::equal_to(1)}, {.states = {1}}}};
}

}  // namespace smoothdae::optimal::test
