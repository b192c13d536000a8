#include "problems/fit_problems.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "problems/battery.hpp"
#include "problems/control_problem.hpp"
#include "problems/dice.hpp"
#include "smoothdae/autodiff.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

// By the method of Box and Muller.
double normal_noise(Dice& dice) {
  const double radius = std::sqrt(-2 * std::log(1 - dice.real(0, 1)));
  return radius * std::cos(dice.real(0, 2 * std::numbers::pi));
}

}  // namespace

FitProblem reaction_chain(double first, double second) {
  const auto kinetics = [](double /*t*/, auto y, auto k, auto f) {
    f[0] = -k[0] * y[0];
    f[1] = k[0] * y[0] - k[1] * y[1];
  };
  return {
      "chain",
      {{.explicit_form = explicit_form_of(kinetics), .y0 = {1, 0}, .parameters = {first, second}},
       {{.index = 1,
         .times = {0.5, 1, 2, 3, 4, 6, 8},
         .values = {0.29, 0.44, 0.60, 0.59, 0.55, 0.39, 0.28}}}},
      {{.name = "k1", .index = 0, .logarithmic = true},
       {.name = "k2", .index = 1, .logarithmic = true}}};
}

// The data are those of Box, Hunter and Hunter, Statistics for Experimenters (1978).
FitProblem box_bod(bool from_the_far_start) {
  const auto demand = [](double /*t*/, auto y, auto b, auto f) { f[0] = b[1] * (b[0] - y[0]); };
  return {from_the_far_start ? "boxbod-far" : "boxbod-near",
          {{.explicit_form = explicit_form_of(demand),
            .y0 = {0},
            .parameters = from_the_far_start ? std::vector{1.0, 1.0} : std::vector{100.0, 0.75}},
           {{.times = {1, 2, 3, 5, 7, 10}, .values = {109, 149, 149, 191, 213, 224}}}},
          {{.name = "b1", .index = 0}, {.name = "b2", .index = 1}},
          1168.0088766};
}

FitProblem pinene_fit() {
  const ControlProblem source = pinene();
  FitProblem problem{source.name, {source.statement.model}, {}, source.optimum};
  std::vector<smoothdae::Series>& data = problem.experiment.data;
  data.resize(source.statement.model.y0.size());
  for (const Measurement& each : source.statement.objectives[0].measurements) {
    data[each.index].index = each.index;
    data[each.index].times.push_back(each.t);
    data[each.index].values.push_back(each.value);
  }
  for (const optimal::Parameter& each : source.statement.parameters) {
    problem.parameters.push_back({.index = each.index, .bounds = each.bounds});
  }
  return problem;
}

FitProblem battery_fit() {
  constexpr double deviation = 2e-3;
  const Battery cell;
  FitProblem problem{"battery", {cell.discharge(5, true)}};
  Problem& model = problem.experiment.model;
  smoothdae::Series voltage{.index = cell.voltage(), .standard_deviations = {deviation}};
  for (int i = 0; i < 340; ++i) {
    voltage.times.push_back(5 + 10 * i);
  }
  Dice dice(1);
  for (const State& at : smoothdae::solve(model, voltage.times, {.rtol = 1e-8}).outputs) {
    voltage.values.push_back(at.y[cell.voltage()] + deviation * normal_noise(dice));
  }
  problem.experiment.data = {voltage};
  const std::array names = {"negative diffusivity", "positive diffusivity", "negative rate",
                            "positive rate"};
  const std::array factors = {2.0, 2.0, 0.4, 2.5};
  for (std::size_t j = 0; j < names.size(); ++j) {
    problem.parameters.push_back({.name = names.at(j),
                                  .index = j,
                                  .guess = factors.at(j) * model.parameters[j],
                                  .logarithmic = true});
  }
  return problem;
}

FitProblem noisy_decay(std::uint32_t seed) {
  const auto decay = [](double /*t*/, auto y, auto k, auto f) { f[0] = -k[0] * y[0]; };
  smoothdae::Series data;
  Dice dice(seed);
  for (int i = 1; i <= 20; ++i) {
    data.times.push_back(i / 4.0);
    data.values.push_back(3 * std::exp(-0.7 * data.times.back()) + 0.1 * normal_noise(dice));
  }
  return {"decay",
          {{.explicit_form = explicit_form_of(decay), .y0 = {1}, .parameters = {1}}, {data}},
          {{.name = "k", .index = 0, .logarithmic = true}, {.name = "y0", .initial_value_of = 0}}};
}

}  // namespace smoothdae::testset
