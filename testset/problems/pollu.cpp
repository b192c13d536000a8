// The chemistry of RIVM's air pollution model, by mass action. J. G. Verwer, SIAM J. Sci.
// Comput. 15 (1994); the third coefficient is the test set's, which mends a misprint there.
#include <algorithm>
#include <cstddef>
#include <initializer_list>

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

void slope(double /*t*/, ConstVector y, double k1, Vector f) {
  const auto react = [&](Side reactants, Side products, double coefficient) {
    double rate = coefficient;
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
  std::ranges::fill(f, 0.0);
  react({no2}, {no, o3p}, k1);
  react({no, o3}, {no2}, 26.6);
  react({ho2, no}, {no2, oh}, 1.23e4);
  react({hcho}, {ho2, ho2, co}, 8.6e-4);
  react({hcho}, {co}, 8.2e-4);
  react({hcho, oh}, {ho2, co}, 1.5e4);
  react({ald}, {meo2, ho2, co}, 1.3e-4);
  react({ald, oh}, {c2o3}, 2.4e4);
  react({c2o3, no}, {no2, meo2, co2}, 1.65e4);
  react({c2o3, no2}, {pan}, 9.0e3);
  react({pan}, {c2o3, no2}, 0.022);
  react({meo2, no}, {ch3o, no2}, 1.2e4);
  react({ch3o}, {hcho, ho2}, 1.88);
  react({no2, oh}, {hno3}, 1.63e4);
  react({o3p}, {o3}, 4.8e6);
  react({o3}, {o1d}, 3.5e-4);
  react({o3}, {o3p}, 0.0175);
  react({o1d}, {oh, oh}, 1.0e8);
  react({o1d}, {o3p}, 4.44e11);
  react({so2, oh}, {so4, ho2}, 1.24e3);
  react({no3}, {no}, 2.1);
  react({no3}, {no2, o3p}, 5.78);
  react({no2, o3}, {no3}, 0.0474);
  react({no3, no2}, {n2o5}, 1.78e3);
  react({n2o5}, {no3, no2}, 3.12);
}

}  // namespace

Equations pollu() {
  return {.name = "pollu",
          .title = "Air pollution chemistry",
          .slope = slope,
          .parameter = {"k1", 0.35}};
}

}  // namespace smoothdae::testset
