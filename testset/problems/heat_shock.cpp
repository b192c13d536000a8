// The heat-shock response of E. coli: 11 differential and 20 algebraic variables, in molecules per
// cell and minutes. Which constants make both unfolded protein and chaperones cheap?
//
// The model is that of H. El-Samad, H. Kurata, J. C. Doyle, C. A. Gross and M. Khammash, PNAS 102
// (2005), and the question that of K. Meeker's thesis (Santa Barbara, 2004). Neither gives the
// constants, so this is a reconstruction. It takes the network of StochKit's heat-shock example
// with every binding at equilibrium, and the totals, the folding rates and the step in temperature
// from K. Maeda and H. Kurata, Int. J. Mol. Sci. 24 (2023). The horizon and the bounds are our
// choice. The optima are those of a Radau IIA method with SQP.
#include <array>
#include <cstddef>
#include <map>

#include "problems/control_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

// The mRNAs and the totals of the chaperone DnaK, three proteases and sigma-32; folded protein.
// Then the free amounts of RNA polymerase, sigma-70, those five and unfolded protein; and the
// complexes, where n is non-specific DNA and p a promoter.
// clang-format off
enum Species : std::size_t {
  mD, mF, mH, mQ, mS, Dt, Ft, Ht, Qt, St, N,
  R, G, S, D, F, H, Q, U,
  RG, RS, Rn, RGn, RSn, RGp, RSp, SD, UD, SDF, SDQ, SH
};

enum Constant : std::size_t {
  K1, K2, K3, K4, K5, K6, K7, K8, K9, K10, K11, K12,
  cD, cF, cH, cQ, cS, kT, kS, dm, dp, aF, aH, aQ, n, Rt, Gt, pg, ph,
  is_hot
};

constexpr std::array<double, is_hot + 1> wild_type = {
  2.54, 0.254, 0.00254, 0.000254, 0.000254, 2.54, 2.54, 0.0254, 0.0254, 0.0254, 0.000254, 0.000254,
  // NOLINTNEXTLINE(modernize-use-std-numbers): 0.43333 is not the logarithm of e.
  6.62, 1.67, 1, 0.43333, 0.00625, 20, 7, 0.5, 0.03, 3, 0.7, 0.5, 4645670, 2000, 700, 4000, 30,
  0};

constexpr std::array<double, SH + 1> cool_steady_state = {
  14.83540129, 3.742465279, 2.240997173, 0.971091305, 7.690345632,
  9890.267524, 2494.976853, 1493.998115, 647.3942033, 37.75861023, 1970531.717,
  0.1085584928, 0.259522576, 0.5539752775, 19.77504934, 2477.466969, 1493.787925, 647.348451,
  19615.6246,
  0.07156038441, 0.01527523517, 1280.99041, 84.44126648, 18.02478025, 615.2276506, 1.120498587,
  0.2782541665, 9852.658584, 17.50988387, 0.04575236054, 0.2101904814};
// clang-format on

// These define the stress, so the optimiser leaves them alone.
constexpr double folding_rate = 15000;
constexpr double unfolding_rate = 75;
constexpr double all_protein = 2e6;

// Heat makes the translation of sigma-32 four times as fast, and unfolding twice.
void react(auto y, auto p, auto f) {
  for (std::size_t i = 0; i < 4; ++i) {
    f[mD + i] = p[cD + i] * y[RSp] - p[dm] * y[mD + i];
    f[Dt + i] = p[kT] * y[mD + i] - p[dp] * y[Dt + i];
  }
  f[mS] = p[cS] * y[RGp] - p[dm] * y[mS];
  f[St] = (1 + 3 * p[is_hot]) * p[kS] * y[mS] - p[dp] * y[St] - p[aF] * y[SDF] - p[aH] * y[SH] -
          p[aQ] * y[SDQ];
  f[N] = folding_rate * y[UD] - (1 + p[is_hot]) * unfolding_rate * y[N];
}

void balance(auto y, auto p, auto f) {
  const auto with_70 = y[RG] + y[RGn] + y[RGp];
  const auto with_32 = y[RS] + y[RSn] + y[RSp];
  const auto held = y[SD] + y[SDF] + y[SDQ];
  f[R] = y[R] + y[Rn] + with_70 + with_32 - p[Rt];
  f[G] = y[G] + with_70 - p[Gt];
  f[S] = y[S] + with_32 + held + y[SH] - y[St];
  f[D] = y[D] + held + y[UD] - y[Dt];
  f[F] = y[F] + y[SDF] - y[Ft];
  f[H] = y[H] + y[SH] - y[Ht];
  f[Q] = y[Q] + y[SDQ] - y[Qt];
  f[U] = y[N] + y[U] + y[UD] - all_protein;
}

void bind(auto y, auto p, auto f) {
  f[RG] = y[RG] - p[K1] * y[R] * y[G];
  f[RS] = y[RS] - p[K2] * y[R] * y[S];
  f[Rn] = y[Rn] - p[K3] * y[R] * p[n];
  f[RGn] = y[RGn] - p[K4] * y[RG] * p[n];
  f[RSn] = y[RSn] - p[K5] * y[RS] * p[n];
  f[RGp] = y[RGp] - p[K6] * y[RG] * (p[pg] - y[RGp]);
  f[RSp] = y[RSp] - p[K7] * y[RS] * (p[ph] - y[RSp]);
  f[SD] = y[SD] - p[K8] * y[S] * y[D];
  f[UD] = y[UD] - p[K9] * y[U] * y[D];
  f[SDF] = y[SDF] - p[K10] * y[SD] * y[F];
  f[SDQ] = y[SDQ] - p[K11] * y[SD] * y[Q];
  f[SH] = y[SH] - p[K12] * y[S] * y[H];
}

constexpr auto cell = [](double /*t*/, auto y, auto p, auto f) {
  react(y, p, f);
  balance(y, p, f);
  bind(y, p, f);
};

Objective cost_of(Species species) {
  return {.integrand =
              functions_of(1, [species](double /*t*/, auto y, auto /*yp*/, auto p, auto f) {
                f[0] = p[is_hot] * (y[species] / 1e6) * (y[species] / 1e6);
              })};
}

// It starts 100 minutes early, so that the cell adjusts to its constants before the heat comes.
Problem model() {
  std::vector<MassEntry> mass;
  Initialization wish{.unknowns = std::vector(SH + 1, Unknown::value),
                      .signs = std::vector(SH + 1, Sign::positive)};
  for (std::size_t i = 0; i <= N; ++i) {
    mass.push_back({i, i, 1});
    wish.unknowns[i] = Unknown::derivative;
  }
  return {.explicit_form = explicit_form_of(cell, mass),
          .t0 = -100,
          .y0 = {cool_steady_state.begin(), cool_steady_state.end()},
          .parameters = {wild_type.begin(), wild_type.end()},
          .initialization = wish};
}

}  // namespace

ControlProblem heat_shock(double alpha) {
  ControlProblem problem{
      .name = "heat-shock",
      .statement = {.model = model(),
                    .stages = {{.duration = 100}, {.duration = 100, .settings = {{is_hot, 1}}}},
                    .objectives = {cost_of(U), cost_of(Dt)},
                    .weights = {1, alpha}},
      .pass_mark = 1e-4,
      .tol = 1e-7};
  for (std::size_t i = 0; i < is_hot; ++i) {
    problem.statement.parameters.push_back(
        {.index = i, .bounds = {wild_type[i] / 2, wild_type[i] * 2}, .logarithmic = true});
  }
  const std::map<double, double> optima = {{20, 1.36959}, {100, 4.73486}, {2000, 66.6529}};
  if (optima.contains(alpha)) {
    problem.optimum = optima.at(alpha);
  }
  return problem;
}

}  // namespace smoothdae::testset
