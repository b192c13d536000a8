#include "untidy/field.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::testset::untidy {
namespace {

using Numbers = std::vector<double>;

// A number that the solver sees is the natural one times its unit.
struct Units {
  double time;
  Numbers values;
  Numbers rows;

  [[nodiscard]] Numbers natural(ConstVector v, double factor = 1) const {
    Numbers result(v.size());
    for (std::size_t j = 0; j < v.size(); ++j) {
      result[j] = v[j] * factor / values[j];
    }
    return result;
  }
};

// The points of a grid share their unit.
Units draw_units(Dice& dice, const Problem& problem, double decades) {
  const auto draw = [&] { return std::pow(10.0, dice.real(-decades, decades)); };
  const std::size_t size = problem.y0.size();
  const std::size_t without_a_band = problem.krylov ? 1 : size;
  const std::size_t kinds =
      problem.band ? std::max<std::size_t>(problem.band->lower, 1) : without_a_band;
  Units units{std::sqrt(draw()), Numbers(size), Numbers(size)};
  for (std::size_t j = 0; j < size; ++j) {
    units.values[j] = j < kinds ? draw() : units.values[j - kinds];
    units.rows[j] = j < kinds ? draw() : units.rows[j - kinds];
  }
  return units;
}

void convert_the_matrices(const Problem& natural, const Units& u, Problem& problem) {
  if (natural.jacobian) {
    problem.jacobian = [=](double t, ConstVector y, ConstVector yp, double cj, MatrixView a) {
      natural.jacobian(t / u.time, u.natural(y), u.natural(yp, u.time), {}, cj * u.time, a);
      for (std::size_t j = 0; j < y.size(); ++j) {
        a.for_each_in_column(
            j, [&](std::size_t i, double& entry) { entry *= u.rows[i] / u.values[j]; });
      }
    };
  }
  if (natural.krylov) {
    problem.krylov->precondition = [=](double t, ConstVector y, ConstVector yp, double cj,
                                       Vector b) {
      natural.krylov->precondition(t / u.time, u.natural(y), u.natural(yp, u.time), {}, cj * u.time,
                                   b);
      std::ranges::transform(b, b.begin(),
                             [&](double entry) { return entry * u.values[0] / u.rows[0]; });
    };
  }
}

Problem in_units(const Problem& natural, const Units& u) {
  Problem problem = natural;
  problem.residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    natural.residual(t / u.time, u.natural(y), u.natural(yp, u.time), {}, r);
    std::ranges::transform(r, u.rows, r.begin(), std::multiplies());
  };
  convert_the_matrices(natural, u, problem);
  for (std::size_t j = 0; j < problem.y0.size(); ++j) {
    problem.y0[j] *= u.values[j];
    problem.yp0[j] *= u.values[j] / u.time;
  }
  for (double& t : problem.breakpoints) {
    t *= u.time;
  }
  return problem;
}

double largest_error(const FieldModel& model, const Numbers& times,
                     const std::vector<Numbers>& found) {
  const std::vector<Numbers> truth = model.truth(times);
  double worst = 0;
  for (std::size_t j = 0; j < truth.front().size(); ++j) {
    double size = std::max(std::abs(model.problem.y0[j]), model.least_size);
    for (const Numbers& values : truth) {
      size = std::max(size, std::abs(values[j]));
    }
    for (std::size_t k = 0; k < times.size(); ++k) {
      const double miss = std::abs(found[k][j] - truth[k][j]);
      const double error =
          miss == 0 ? 0 : miss / (model.is_relative ? std::abs(truth[k][j]) : size);
      worst = error <= worst ? worst : error;
    }
  }
  return worst;
}

}  // namespace

std::span<const FieldFamily> field_families() {
  static constexpr auto all = std::to_array<FieldFamily>({{"from-rest", driven_from_rest},
                                                          {"seeds", seeded_growth},
                                                          {"column", filling_column},
                                                          {"titration", titration},
                                                          {"pipes", pipes},
                                                          {"flat-guess", flat_guess},
                                                          {"washout", washout},
                                                          {"saturation", saturation},
                                                          {"poor-matrix", poor_matrix},
                                                          {"mechanism", mechanism}});
  return all;
}

FieldVerdict try_in_random_units(const FieldFamily& family, std::uint32_t seed, double decades) {
  constexpr int outputs = 20;
  constexpr std::int64_t most_steps = 100'000;
  Dice dice(seed);
  const FieldModel model = family.draw(dice);
  const Units units = draw_units(dice, model.problem, decades);
  Solver solver(in_units(model.problem, units), {.max_steps = most_steps});
  Numbers times;
  std::vector<Numbers> found;
  for (int k = 1; k <= outputs && solver.status() == Status::ok; ++k) {
    for (const double share : model.gap > 0 ? Numbers{0, model.gap} : Numbers{0}) {
      times.push_back(model.end * (static_cast<double>(k) / outputs + share));
      solver.set_stop_time(model.gap > 0 ? std::optional(times.back() * units.time) : std::nullopt);
      solver.advance_to(times.back() * units.time);
      found.push_back(units.natural(solver.state().y));
    }
  }
  const bool has_finished = solver.status() == Status::ok;
  return {has_finished, has_finished ? largest_error(model, times, found) : HUGE_VAL,
          solver.statistics().residuals, solver.message()};
}

}  // namespace smoothdae::testset::untidy
