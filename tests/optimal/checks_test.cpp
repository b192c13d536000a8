// Bad statements and options are refused by name.
#include <cmath>
#include <stdexcept>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::checks_test {
namespace {

using testing::HasSubstr;
const double not_a_number = std::nan("");

class BadInput : public testing::Test {
 protected:
  // Then puts the sound problem back.
  void expect(const std::string& words) {
    Discretization discretisation(problem, options);
    const Result result = discretisation.result({});
    EXPECT_FALSE(discretisation.ok()) << words;
    EXPECT_EQ(result.status, Status::invalid_input) << words;
    EXPECT_THAT(result.message, HasSubstr(words));
    problem = sound();
    options = {};
  }

  static Problem sound() {
    Problem made = cart();
    made.model.parameters = {0, 1};
    made.parameters = {{.index = 1}};
    return made;
  }

  Problem problem = sound();
  Options options;
};

TEST_F(BadInput, OfTheModel) {
  ASSERT_TRUE(Discretization(problem, options).ok());
  problem.model.y0[1] = not_a_number;
  expect("in the model, y0[1] is nan");
  problem.model.indices = {1, 3};
  expect("index 2 at most");
  problem.model.indices = {1, 2};
  expect("differentiated_equations must list");
  problem.model.events = {half_square_of_u().values, {Crossing::either}, true};
  expect("events.terminal is set");
  problem.model.breakpoints = {0.5};
  problem.stages[0].free_duration = Bounds{0.5, 2};
  expect("model.breakpoints has a time after 0");
}

TEST_F(BadInput, OfTheStages) {
  problem.stages.clear();
  expect("stages is empty");
  problem.stages[0].duration = -1;
  expect("stages[0].duration is -1");
  problem.stages[0].intervals = 0;
  expect("stages[0].intervals is 0");
  problem.stages[0].free_duration = Bounds{0, 2};
  expect("stages[0].free_duration.lower is 0");
  problem.stages[0].settings = {{2, 0}};
  expect("stages[0].settings[0].index is 2");
  problem.stages[0].settings = {{1, 0}};
  expect("parameters[0].index is 1, but must be one that no other");
  problem.stages[0].jump.values = half_square_of_u().values;
  expect("the last stage has a jump");
  problem.model.t0 = 1e20;
  expect("lost in the round-off");
}

TEST_F(BadInput, OfParametersAndControls) {
  problem.parameters[0].index = 7;
  expect("parameters[0].index is 7");
  problem.parameters[0].bounds = {1, 0};
  expect("parameters[0].bounds.upper is 0, but must be at least 1");
  problem.parameters[0].bounds.lower = not_a_number;
  expect("parameters[0].bounds.lower is nan");
  problem.parameters[0].scale = 0;
  expect("parameters[0].scale is 0");
  problem.parameters[0] = {.index = 1, .bounds = {-2, -1}, .logarithmic = true};
  expect("since it is logarithmic");
  problem.parameters[0].initial_value_of = 2;
  expect("parameters[0].initial_value_of is 2");
  problem.parameters[0].initial_value_of = 1;
  problem.model.explicit_form->mass = {{0, 0, 1}};
  expect("initial_value_of is 1, but the equations determine");
  problem.controls[0].index = 1;
  expect("controls[0].index is 1");
  problem.controls[0].degree = 0;
  expect("controls[0].degree is 0, but must be from 1 to 20, since it is continuous");
  problem.controls[0].initial = not_a_number;
  expect("controls[0].initial is nan");
}

TEST_F(BadInput, OfObjectivesAndConstraints) {
  problem.objectives.clear();
  expect("objectives is empty");
  problem.objectives = {{}};
  expect("objectives[0] has no term");
  problem.objectives[0].measurements = {{1.5, 0, 0}};
  expect("objectives[0].measurements[0].t is 1.5, but must be from 0 to 1");
  problem.objectives[0].measurements = {{0.5, 0, 0}};
  problem.stages[0].free_duration = Bounds{0.5, 2};
  expect("where the first free stage starts");
  problem.weights = {1, 1};
  expect("weights has 2 entries");
  problem.constraints[1].functions = half_square_of_u();
  expect("constraints[1] needs either functions or states");
  problem.constraints[0].states = {2};
  expect("constraints[0].states[0] is 2");
  problem.constraints[0].where = AtTheEnd{1};
  expect("constraints[0].where.stage is 1");
  problem.constraints[0].where = AtTime{not_a_number};
  expect("constraints[0].where.t is nan");
  problem.constraints[0].where = AlongThePath{{0.5, 2}};
  expect("constraints[0].where.shares[1] is 2");
}

TEST_F(BadInput, OfScalesAndGuesses) {
  problem.objective_scale = -1;
  expect("objective_scale is -1");
  problem.state_scales = {1, 0};
  expect("state_scales[1] is 0");
  problem.guess.parameters = {1, 2};
  expect("guess.parameters has 2 entries");
  problem.guess.controls = {{1, 2, 3}};
  expect("guess.controls[0] has 3 entries, but the problem has 4");
  problem.guess.states = {{0, 0}};
  expect("guess.states has 1 entries");
  problem.parameters[0].logarithmic = true;
  problem.guess.parameters = {0};
  expect("guess.parameters[0] is 0");
}

TEST_F(BadInput, OfTheOptions) {
  options = {.shooting = Shooting::modified, .gradients = Gradients::adjoint};
  expect("single shooting only");
  options.termination.optimality = not_a_number;
  expect("termination.optimality is nan");
  options.termination.max_iterations = -1;
  expect("termination.max_iterations is -1");
  options.integration.rtol = -1;
  expect("in integration, rtol is -1");
  options.integration.stop_time = 1;
  expect("each interval sets its own");
  options.integration.quadratures.atol = -1;
  expect("quadratures.atol is -1");
  options.samples = 0;
  expect("samples is 0");
}

TEST_F(BadInput, ToTheFunctionsOfAProgram) {
  Discretization discretisation(problem, options);
  const Program& program = discretisation.program();
  std::vector<double> short_one(1);
  double objective = 0;
  EXPECT_THROW(program.values(short_one, objective, short_one), std::invalid_argument);
  EXPECT_THROW(program.derivatives(program.guess, short_one, short_one), std::invalid_argument);
  EXPECT_THAT(discretisation.result({.x = short_one}).message, HasSubstr("x has 1 entries"));

  std::vector<double> constraints(program.constraints.size());
  const std::vector<double> lost(program.guess.size(), not_a_number);
  EXPECT_EQ(program.values(lost, objective, constraints), Evaluation::refuse);
}

}  // namespace
}  // namespace smoothdae::optimal::test::checks_test
