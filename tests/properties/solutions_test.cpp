// What must hold of every generated DAE, through every interface.
#include <cmath>
#include <limits>
#include <optional>

#include "hard_inputs/runner.hpp"
#include "properties/generators.hpp"

namespace smoothdae::test::solutions_test {
namespace {

Interface any_interface() {
  return static_cast<Interface>(*from_to(0, 2));
}

RC_GTEST_PROP(Generated, AreSolvedInAnyUnitsOrderAndDirectionOfTime, ()) {
  const GeneratedDae dae(any_recipe());
  const auto run = make_runner(any_interface(), dae.problem(), dae.options());
  for (const double s : {0.125, 0.5, 1.0}) {
    const Ending ending = run->advance(dae.time(s));
    RC_LOG() << run->message << '\n';
    RC_ASSERT(ending == Ending::arrived);
    RC_ASSERT(dae.error(run->t, run->y) < explained_error);
  }
}

RC_GTEST_PROP(Generated, AreSolvedWithAnyOptions, ()) {
  Recipe recipe = any_recipe();
  recipe.constrained = chance(4);
  RC_LOG() << recipe << '\n';
  const GeneratedDae dae(recipe);
  Problem problem = dae.problem();
  Options options = dae.options();
  const auto last_name = static_cast<int>(Controller::names().size()) - 1;
  options.controller =
      Controller::named(Controller::names()[static_cast<std::size_t>(*from_to(0, last_name))])
          .value_or(Controller());
  options.max_order = *from_to(4, 5);
  options.stop_time = chance(2) ? std::optional(dae.time(1)) : std::nullopt;
  problem.band =
      chance(3) ? std::optional(Band{problem.y0.size() - 1, problem.y0.size() - 1}) : std::nullopt;
  problem.sparse = !problem.band && chance(2) ? std::optional(Sparse()) : std::nullopt;
  if (!problem.band && !problem.sparse && !recipe.constrained && chance(2)) {
    problem.krylov = {.precondition = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                          double cj, Vector b) { dae.precondition(cj, b); }};
  }
  problem.breakpoints.resize(chance(3) ? 1 : 0, dae.time(0.25));
  const Result result = solve(problem, {dae.time(1)}, options);
  RC_PRE(result.message.find("without KLU") == std::string::npos);
  RC_LOG() << result.report() << '\n';
  RC_ASSERT(result.ok());
  RC_ASSERT(dae.error(result.last.t, result.last.y) < explained_error);
}

RC_GTEST_PROP(Generated, HaveTheirSensitivitiesInAnyUnits, ()) {
  const GeneratedDae dae(any_recipe());
  Problem problem = dae.problem();
  problem.parameters = {1};
  problem.sensitivities = each_parameter(1);
  for (std::size_t i = 0; i < problem.y0.size(); ++i) {
    problem.sensitivities[0].y0.push_back({i, problem.y0[i]});
  }
  Options options = dae.options();
  options.sensitivities.corrector = static_cast<SensitivityCorrector>(*from_to(0, 2));

  const Result result = solve(problem, {dae.time(1)}, options);
  RC_LOG() << result.report() << '\n';
  RC_ASSERT(result.ok());
  RC_ASSERT(dae.error(result.last.t, result.last.y) < explained_error);
  RC_ASSERT(dae.error(result.last.t, result.last.sensitivities[0].y) < explained_error);
}

// Without scaled rows, the pivots of these are round-off.
TEST(Generated, InWildUnitsTakeNoMoreSteps) {
  for (const Recipe& recipe : {Recipe{456173997, 6, 0, 19, 51, 0, 5, true, true},
                               Recipe{230738442, 6, 0, 25, -20, 0, 5, false, true}}) {
    for (const Interface way_in : {Interface::cpp, Interface::legacy}) {
      const auto steps_in = [&](int units) {
        Recipe scaled = recipe;
        scaled.units = units;
        const GeneratedDae dae(scaled);
        const auto run = make_runner(way_in, dae.problem(), dae.options());
        EXPECT_EQ(run->advance(dae.time(1)), Ending::arrived);
        return run->steps;
      };
      EXPECT_LT(steps_in(recipe.units), 2 * steps_in(0));
    }
  }
}

TEST(Generated, AtIndexTwoNeitherDoThoseInWildUnits) {
  const GeneratedDae dae({713684141, 7, 0, 28, 0, 1, 5, true, false, true});
  Problem problem = dae.problem();
  problem.band = {8, 8};
  for (const std::string_view name : Controller::names()) {
    Options options = dae.options();
    options.controller = Controller::named(name).value_or(Controller());
    options.max_order = 4;
    const Result result = solve(problem, {dae.time(1)}, options);
    EXPECT_TRUE(result.ok()) << name << ": " << result.report();
  }
}

// From some time on, one call in so many goes wrong.
RC_GTEST_PROP(Generated, WithAFaultyResidualNeverEndInAWrongSuccess, ()) {
  const GeneratedDae dae(any_recipe());
  Problem problem = dae.problem();
  const int kind = *from_to(0, 3);
  const int period = chance(4) ? 1 : *from_to(2, 60);
  const double onset = *from_to(0, 4) / 5.0;
  const auto row = static_cast<std::size_t>(*from_to(0, static_cast<int>(problem.y0.size()) - 1));
  problem.residual = [&, inner = problem.residual, calls = 0](double t, ConstVector y,
                                                              ConstVector yp, Vector r) mutable {
    inner(t, y, yp, {}, r);
    if ((t - dae.time(0)) / (dae.time(1) - dae.time(0)) < onset || ++calls % period != 0) {
      return Evaluation::ok;
    }
    r[row] = kind == 0 ? std::nan("") : std::numeric_limits<double>::infinity();
    return kind < 2 ? Evaluation::ok : static_cast<Evaluation>(kind - 1);
  };
  const auto run = make_runner(any_interface(), problem, dae.options());
  const Ending ending = run->advance(dae.time(1));
  const bool is_explained = ending == Ending::arrived ? period > 1 : !run->message.empty();
  RC_ASSERT(is_explained);
  RC_ASSERT(dae.error(run->t, run->y) <
            explained_error * (1 + static_cast<double>(run->steps) / 1000));
}

}  // namespace
}  // namespace smoothdae::test::solutions_test
