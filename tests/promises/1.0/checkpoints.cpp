// Takes up checkpoints that release 1.0 has written at t = 0.5.
//
//   checkpoints load|save FOLDER CASE
#include <string>

#include "model.hpp"

namespace {

using namespace smoothdae;

// At y0 = 0.5, which comes after the checkpoint, y0 doubles.
void extend(Problem& problem) {
  problem.sensitivities = each_parameter(1);
  problem.quadratures = problem.derived = functions_of(1, first_value);
  const auto half = [](double /*t*/, auto y, auto /*yp*/, auto g) { g[0] = y[0] - 0.5; };
  const auto doubling = [](double /*t*/, auto y, auto /*yp*/, auto after) {
    after[0] = 2 * y[0];
    after[1] = 4 * y[1];
  };
  problem.events = events_of({Crossing::falling}, half);
  problem.events.jumps = {jump_of(doubling)};
}

Problem problem_for(const std::string& name) {
  Problem problem = model();
  if (name == "band") {
    problem.band = Band{1, 0};
  } else if (name == "sparse") {
    problem.sparse = Sparse{};
  } else if (name == "krylov") {
    problem.krylov = Krylov{};
  } else if (name == "extended") {
    extend(problem);
  }
  return problem;
}

void go_on(Solver& solver, const std::string& name) {
  const bool jumps = name == "extended";
  EXPECT(solver.state().t == 0.5 && solver.statistics().steps > 10);
  EXPECT(solver.options().rtol.values()[0] == 1e-8 && solver.last_order() > 2);
  EXPECT((solver.record().steps() > 0) == (name == "dense"));
  EXPECT(solver.advance_to(1) == (jumps ? Status::event : Status::ok));
  EXPECT(solver.advance_to(1) == Status::ok);
  const State& end = solver.state();
  EXPECT(std::abs(end.y[0] - (jumps ? 2 : 1) * inverse_e) < 1e-7);
  if (jumps) {
    EXPECT_NEAR(end.quadratures.at(0), 1.5 - 2 * inverse_e);
    EXPECT_NEAR(end.sensitivities.at(0).derived.at(0), -2 * inverse_e);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    return 2;
  }
  const std::string name = argv[3];
  const std::string path = std::string(argv[2]) + "/" + name + ".checkpoint";
  Solver solver(problem_for(name));
  if (std::string(argv[1]) == "save") {
    solver.set_options({.rtol = 1e-8, .atol = 1e-10, .record = name == "dense"});
    EXPECT(solver.advance_to(0.5) == Status::ok && solver.save(path) == Status::ok);
  } else {
    EXPECT(solver.load(path) == Status::ok);
  }
  go_on(solver, name);
  return failures;
}
