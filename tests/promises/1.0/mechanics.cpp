// A program for smoothdae/structure.hpp and smoothdae/geometric.hpp of release 1.0.
#include <smoothdae/geometric.hpp>
#include <smoothdae/structure.hpp>

#include "model.hpp"

namespace {

namespace geometric = smoothdae::geometric;
namespace structure = smoothdae::structure;

void find_the_index() {
  smoothdae::Problem problem = model();
  problem.y0[1] = 3;
  const structure::Analysis analysis = structure::analyze(problem);
  EXPECT(analysis.status == structure::Status::ok && !analysis.report().empty());
  EXPECT(analysis.index == 1 && analysis.degrees_of_freedom == 1 && !analysis.differential[1]);
  EXPECT(structure::configure(problem, analysis).ok());
  EXPECT_NEAR(solve(problem, {1}).last.y[1], inverse_e * inverse_e);
}

// y0 = sin t, so y2 = -sin t.
void reduce_the_index() {
  const auto chain = [](auto t, auto y, auto yp, auto r) {
    using std::sin;
    r[0] = y[0] - sin(t);
    r[1] = yp[0] - y[1];
    r[2] = yp[1] - y[2];
  };
  const structure::Reduction reduced =
      structure::reduce({.y0 = {0, 0, 0}}, chain, structure::TargetIndex::two);
  EXPECT(reduced.ok() && reduced.analysis.index == 3);
  EXPECT_NEAR(solve(reduced.problem, {1}).last.y[2], -std::sin(1.0));
}

void place_a_constraint() {
  const structure::PathModel path{.t0 = 0,
                                  .states = {1},
                                  .algebraic = {0},
                                  .roles = {structure::Role::physical},
                                  .interval = 1};
  const auto decay = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = w[0];
    g[0] = w[0] + s[0];
  };
  const structure::Partition found = structure::partition(path, decay);
  EXPECT(found.ok() && found.decisions.at(0).placement == structure::Placement::index_1);
  EXPECT_NEAR(solve(structure::formulate(path, found, decay).dae, {1}).last.y[0], inverse_e);
}

void circle() {
  const auto spring = [](smoothdae::ConstVector q, smoothdae::Vector f) {
    f[0] = -q[0];
    f[1] = -q[1];
  };
  const geometric::Problem problem{.force = spring,
                                   .start = {.t = 0, .q = {1, 0}, .p = {0, 1}, .density = 1},
                                   .masses = {1, 1},
                                   .step_control = geometric::inverse_distance(1)};
  std::int64_t seen = 0;
  const geometric::Options options{
      .step = 1e-3, .max_steps = 10000, .trace = [&](const geometric::State& /*end*/) { ++seen; }};
  const geometric::Result result = geometric::solve(problem, {1}, options);
  EXPECT(result.ok() && result.statistics.steps == seen && !result.report().empty());
  EXPECT_NEAR(result.outputs.at(0).q[0], std::cos(1.0));
  EXPECT_NEAR(geometric::take_steps(problem, -1000, options).last.q[1], -std::sin(1.0));
}

}  // namespace

int main() {
  find_the_index();
  reduce_the_index();
  place_a_constraint();
  circle();
  return failures;
}
