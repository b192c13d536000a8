// The chemistry of RIVM's air pollution model, by mass action. J. G. Verwer, SIAM J. Sci.
// Comput. 15 (1994); the third coefficient is the test set's, which mends a misprint there.
#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <utility>

#include "problems/derivatives.hpp"
#include "problems/sensitivity_problem.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

// clang-format off
enum Species : std::size_t {
  no2,  no,  o3p, o3,   ho2,  oh,  hcho, co,  ald, meo2,
  c2o3, co2, pan, ch3o, hno3, o1d, so2,  so4, no3, n2o5,
};
// clang-format on

using Side = std::initializer_list<Species>;

constexpr std::array rate_constants = {0.35,  26.6,   1.23e4, 8.6e-4, 8.2e-4,  1.5e4,  1.3e-4,
                                       2.4e4, 1.65e4, 9.0e3,  0.022,  1.2e4,   1.88,   1.63e4,
                                       4.8e6, 3.5e-4, 0.0175, 1.0e8,  4.44e11, 1.24e3, 2.1,
                                       5.78,  0.0474, 1.78e3, 3.12};

constexpr auto kinetics = [](double /*t*/, auto y, auto k, auto f) {
  const auto react = [&](Side reactants, Side products, auto rate) {
    for (const Species reactant : reactants) {
      rate *= y[reactant];
    }
    for (const Species reactant : reactants) {
      f[reactant] -= rate;
    }
    for (const Species product : products) {
      f[product] += rate;
    }
  };
  std::fill(f.begin(), f.end(), 0.0);
  react({no2}, {no, o3p}, k[0]);
  react({no, o3}, {no2}, k[1]);
  react({ho2, no}, {no2, oh}, k[2]);
  react({hcho}, {ho2, ho2, co}, k[3]);
  react({hcho}, {co}, k[4]);
  react({hcho, oh}, {ho2, co}, k[5]);
  react({ald}, {meo2, ho2, co}, k[6]);
  react({ald, oh}, {c2o3}, k[7]);
  react({c2o3, no}, {no2, meo2, co2}, k[8]);
  react({c2o3, no2}, {pan}, k[9]);
  react({pan}, {c2o3, no2}, k[10]);
  react({meo2, no}, {ch3o, no2}, k[11]);
  react({ch3o}, {hcho, ho2}, k[12]);
  react({no2, oh}, {hno3}, k[13]);
  react({o3p}, {o3}, k[14]);
  react({o3}, {o1d}, k[15]);
  react({o3}, {o3p}, k[16]);
  react({o1d}, {oh, oh}, k[17]);
  react({o1d}, {o3p}, k[18]);
  react({so2, oh}, {so4, ho2}, k[19]);
  react({no3}, {no}, k[20]);
  react({no3}, {no2, o3p}, k[21]);
  react({no2, o3}, {no3}, k[22]);
  react({no3, no2}, {n2o5}, k[23]);
  react({n2o5}, {no3, no2}, k[24]);
};

constexpr auto slope = [](double t, auto y, auto k1, auto f) {
  std::array<decltype(k1), rate_constants.size()> k{};
  std::copy(rate_constants.begin(), rate_constants.end(), k.begin());
  k[0] = k1;
  kinetics(t, y, std::span(std::as_const(k).data(), k.size()), f);
};

}  // namespace

Equations pollu() {
  return {.name = "pollu",
          .title = "Air pollution chemistry",
          .slope = slope,
          .parameter = {"k1", rate_constants[0]},
          .derivative = derivative_of_slope(slope)};
}

SensitivityProblem pollu_with_rates() {
  SensitivityProblem problem = with_sensitivity(*find_problem("pollu"));
  problem.statement.residual = residual_of(kinetics);
  problem.statement.parameters.assign(rate_constants.begin(), rate_constants.end());
  problem.statement.sensitivities = scaled_directions(problem.statement.parameters);
  problem.automatic.residual = derivative_of(residual_of(kinetics));
  return problem;
}

}  // namespace smoothdae::testset
