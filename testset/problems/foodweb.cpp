// Prey c1 and predators c2 on the unit square, with zero normal derivatives on its edge:
//
//   c1' = Laplacian c1 + c1 (b - c1 - 0.5e-6 c2),
//   0 = 0.05 Laplacian c2 + c2 (-b + 1e4 c1 - c2),   b = 1 + alpha x y + beta sin 4 pi x sin 4 pi
//   y.
//
// The model is P. N. Brown's, SIAM J. Appl. Math. 46 (1986) 376, and the DAE that of Brown,
// A. C. Hindmarsh and L. R. Petzold, SIAM J. Sci. Comput. 15 (1994) 1467. The grid, the start and
// the tolerance are those of chapter 4 of K. Meeker's thesis (Santa Barbara, 2004).
//
// The unknowns are c1 and c2 of each node in turn, row by row.
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "problems/sensitivity_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t side = 20;
constexpr std::size_t unknowns = 2 * side * side;
constexpr double coupling = (side - 1) * (side - 1);  // 1 / h^2
constexpr double predation = 0.5e-6;
constexpr double yield = 1e4;
constexpr double predator_diffusion = 0.05;

struct Node {
  std::size_t prey;                       // The index of its c1.
  std::array<std::size_t, 4> neighbours;  // Those of theirs.
  double ramp;                            // db / d alpha
  double ripple;                          // db / d beta
  double first_prey;

  // Of the prey, species 0, or the predators, species 1.
  [[nodiscard]] auto laplacian(auto c, std::size_t species) const {
    const auto [left, right, below, above] = neighbours;
    return coupling * (c[left + species] + c[right + species] + c[below + species] +
                       c[above + species] - 4.0 * c[prey + species]);
  }
};

// Beyond the edge lies the mirror image of what is inside.
Node node_at(std::size_t i, std::size_t j) {
  const auto index = [](std::size_t column, std::size_t row) { return 2 * (column + side * row); };
  const auto before = [](std::size_t k) { return k == 0 ? 1 : k - 1; };
  const auto after = [](std::size_t k) { return k + 1 == side ? k - 1 : k + 1; };
  const double x = static_cast<double>(i) / (side - 1);
  const double y = static_cast<double>(j) / (side - 1);
  const double hump = 16 * x * (1 - x) * y * (1 - y);
  return {.prey = index(i, j),
          .neighbours = {index(before(i), j), index(after(i), j), index(i, before(j)),
                         index(i, after(j))},
          .ramp = x * y,
          .ripple = std::sin(4 * std::numbers::pi * x) * std::sin(4 * std::numbers::pi * y),
          .first_prey = 10 + hump * hump};
}

const std::vector<Node>& nodes() {
  static const std::vector<Node> all = [] {
    std::vector<Node> list;
    list.reserve(side * side);
    for (std::size_t k = 0; k < side * side; ++k) {
      list.push_back(node_at(k % side, k / side));
    }
    return list;
  }();
  return all;
}

constexpr auto residual = [](double /*t*/, auto c, auto cp, auto p, auto r) {
  for (const Node& node : nodes()) {
    const std::size_t k = node.prey;
    const auto b = 1.0 + p[0] * node.ramp + p[1] * node.ripple;
    r[k] = cp[k] - node.laplacian(c, 0) - c[k] * (b - c[k] - predation * c[k + 1]);
    r[k + 1] = predator_diffusion * node.laplacian(c, 1) + c[k + 1] * (yield * c[k] - b - c[k + 1]);
  }
};

void derivative(double /*t*/, ConstVector c, ConstVector /*cp*/, ConstVector p, Tangents tangents) {
  for (const Tangent& d : tangents) {
    const double d_alpha = d.p[0];
    const double d_beta = d.p[1];
    for (const Node& node : nodes()) {
      const std::size_t k = node.prey;
      const double b = 1 + p[0] * node.ramp + p[1] * node.ripple;
      const double db = d_alpha * node.ramp + d_beta * node.ripple;
      d.result[k] = d.yp[k] - node.laplacian(d.y, 0) - d.y[k] * (b - c[k] - predation * c[k + 1]) -
                    c[k] * (db - d.y[k] - predation * d.y[k + 1]);
      d.result[k + 1] = predator_diffusion * node.laplacian(d.y, 1) +
                        d.y[k + 1] * (yield * c[k] - b - c[k + 1]) +
                        c[k + 1] * (yield * d.y[k] - db - d.y[k + 1]);
    }
  }
}

void pull_back(double /*t*/, ConstVector c, ConstVector /*cp*/, ConstVector p, Cotangent sums) {
  for (const Node& node : nodes()) {
    const std::size_t k = node.prey;
    const double b = 1 + p[0] * node.ramp + p[1] * node.ripple;
    const double v = sums.weights[k];
    const double w = sums.weights[k + 1];
    for (const std::size_t other : node.neighbours) {
      sums.y[other] -= coupling * v;
      sums.y[other + 1] += predator_diffusion * coupling * w;
    }
    sums.y[k] += v * (4 * coupling - b + 2 * c[k] + predation * c[k + 1]) + w * yield * c[k + 1];
    sums.y[k + 1] += v * predation * c[k] +
                     w * (yield * c[k] - b - 2 * c[k + 1] - 4 * predator_diffusion * coupling);
    sums.yp[k] += v;
    const double by_b = -(v * c[k] + w * c[k + 1]);
    sums.p[0] += by_b * node.ramp;
    sums.p[1] += by_b * node.ripple;
  }
}

// The predators and y' are only guesses.
Problem statement_of(Web web) {
  Problem problem{.residual = residual,
                  .yp0 = std::vector<double>(unknowns),
                  .parameters = {50, web == Web::strong_contrast ? 1000.0 : 100.0},
                  .band = Band{2 * side, 2 * side}};
  Initialization wish;
  for (const Node& node : nodes()) {
    problem.y0.insert(problem.y0.end(), {node.first_prey, web == Web::no_predators ? 100 : 1e5});
    wish.unknowns.insert(wish.unknowns.end(), {Unknown::derivative, Unknown::value});
  }
  problem.initialization = wish;
  problem.sensitivities = scaled_directions(problem.parameters);
  return problem;
}

constexpr std::size_t first_prey = 0;
constexpr std::size_t first_predators = 1;
constexpr std::size_t last_prey = unknowns - 2;
constexpr std::size_t last_predators = unknowns - 1;

// These two sets were computed by fifth-order Radau IIA on the equations and those of their
// sensitivities. Halving its steps changed none by more than 1e-8 of itself.
std::vector<Reference> with_living_predators() {
  using enum Quantity;
  return {{0, y, last_predators, 99949.0019, {-0.999961976, -9.82979e-8}},
          {0.01, y, first_prey, 11.9621866, {6.82018598e-4, 0.0323213097}},
          {0.01, y, last_predators, 178586.545, {1429.80279, 470.162418}},
          {0.1, y, first_prey, 19.9755840, {0.0401330247, 0.251196779}},
          {0.1, y, last_predators, 605207.613, {9193.43322, 3272.44526}},
          {0.1, derived, 0, 2.34174418e13, {6.13601211e11, 3.01822519e11}},
          {0.1, quadrature, 0, 6694682.50, {63962.0992, 34852.8310}},
          {5, y, first_prey, 22.3509559, {0.0556211348, 0.272910655}},
          {5, y, last_prey, 61.8903248, {0.881986870, 0.310312281}},
          {5, y, first_predators, 223509.632, {556.214143, 2729.12026}},
          {5, y, last_predators, 618852.809, {8818.86302, 3103.13841}},
          {5, derived, 0, 2.67988358e13, {6.40156338e11, 3.25450523e11}},
          {5, quadrature, 0, 4.64569022e8, {5027845.73, 2909288.96}}};
}

std::vector<Reference> with_no_predators() {
  using enum Quantity;
  return {{5, y, first_prey, 22.4626948, {0.0558992518, 0.274274988}},
          {5, derived, 0, 270726.843, {6467.01572, 3287.73287}},
          {5, quadrature, 0, 46685.3715, {505.299196, 292.353696}}};
}

// The published output of SUNDIALS' example idaFoodWeb_bnd, good to one unit in its last digit.
std::vector<Reference> with_strong_contrast() {
  using enum Quantity;
  return {{0.001, y, first_prey, 10.318},
          {0.001, y, last_prey, 10.827},
          {0.001, y, first_predators, 1.0319e5},
          {0.001, y, last_predators, 1.0822e5},
          {0.01, y, first_prey, 161.88},
          {0.01, y, last_prey, 197.35},
          {0.01, y, first_predators, 1.6189e6},
          {0.01, y, last_predators, 1.9734e6},
          {1, y, first_prey, 240.19},
          {1, y, last_prey, 270.72},
          {1, y, first_predators, 2.4019e6},
          {1, y, last_predators, 2.7072e6}};
}

}  // namespace

SensitivityProblem foodweb(Web web) {
  SensitivityProblem problem{
      .name = "foodweb",
      .statement = statement_of(web),
      .by_hand = {derivative},
      .automatic = {derivative_of(residual)},
      .pulled_by_hand = {pull_back},
      .times = {1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 2, 3, 4, 5},
      .tol = 1e-5,
      .references = with_living_predators(),
      .reference_error = 1e-8};
  add_sums(problem);
  for (const Node& node : nodes()) {
    const std::size_t k = node.prey;
    problem.excluded_from_error_test.push_back(k + 1);
    problem.pattern.insert(problem.pattern.end(), {{k, k + 1}, {k + 1, k}});
    for (const std::size_t other : node.neighbours) {
      problem.pattern.insert(problem.pattern.end(), {{k, other}, {k + 1, other + 1}});
    }
  }
  if (web == Web::no_predators) {
    problem.name = "foodweb_prey";
    problem.references = with_no_predators();
  } else if (web == Web::strong_contrast) {
    problem.name = "foodweb_1000";
    problem.references = with_strong_contrast();
    problem.reference_error = 1e-4;
  }
  return problem;
}

}  // namespace smoothdae::testset
