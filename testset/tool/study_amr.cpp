// A steep front on a mesh that follows it, and a parameter fitted through that. After the end of
// section 3 of Petzold, Serban, Li, Raha and Cao.
#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "harness/adaptive_mesh.hpp"
#include "harness/digits.hpp"
#include "problems/burgers.hpp"
#include "smoothdae/solver.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* amr_note =
    "Viscous Burgers with nu = 0.001, from t = 0 to 1. error is the largest at any node and at "
    "any\n"
    "of 20 times, against the travelling front; sensitivity_error is the same for nu du/dnu, "
    "whose\n"
    "largest value is 0.22. unknowns is the most that any mesh had. warm carries the run over to\n"
    "each new mesh, and cold starts again on it. The fit finds nu from 40 values of the front.";

constexpr double viscosity = 1e-3;
constexpr int output_count = 20;
// The front moves by about its width, 4 nu, from one mesh to the next.
constexpr int usual_meshes = 200;
constexpr std::size_t finest_cells = 8192;

enum class Way { warm, cold, uniform };

struct Plan {
  Way way = Way::warm;
  int meshes = usual_meshes;  // A multiple of the outputs.
  std::size_t cells = finest_cells;
  double viscosity = testset::viscosity;
};

struct MeshRun {
  Status status = Status::ok;
  std::size_t unknowns = 0;
  Statistics statistics{};
  double error = 0;
  double sensitivity_error = 0;
};

using Observer = std::function<void(const Nodes& mesh, const State& state)>;

// Returns the counts of the run that has ended, if one has.
Statistics change_mesh(Solver& solver, const Nodes& from, const Nodes& to, const Plan& plan) {
  Problem problem = burgers::statement(to, plan.viscosity);
  if (plan.way == Way::warm) {
    solver.remesh(std::move(problem), transfer_between(from, to));
    return {};
  }
  const State& state = solver.state();
  problem.t0 = state.t;
  interpolate(from, state.y, to, problem.y0);
  std::vector<double> sensitivity(to.size());
  interpolate(from, state.sensitivities[0].y, to, sensitivity);
  for (Entry& entry : problem.sensitivities[0].y0) {
    entry.value = sensitivity[entry.index];
  }
  const Statistics ended = solver.statistics();
  solver = Solver(std::move(problem), solver.options());
  return ended;
}

MeshRun follow_the_front(const Plan& plan, const Options& options, const Observer& observe) {
  const Refinement refinement{plan.cells, options.atol.values()[0], burgers::speed / plan.meshes};
  Nodes mesh = uniform_mesh(plan.cells);
  if (plan.way != Way::uniform) {
    mesh = mesh_for(mesh, burgers::exact(mesh, 0, plan.viscosity), refinement);
  }
  Solver solver(burgers::statement(mesh, plan.viscosity), options);
  MeshRun run;
  for (int k = 1; k <= plan.meshes && solver.status() == Status::ok; ++k) {
    run.unknowns = std::max(run.unknowns, mesh.size());
    if (solver.advance_to(static_cast<double>(k) / plan.meshes) != Status::ok) {
      break;
    }
    if (k % (plan.meshes / output_count) == 0) {
      observe(mesh, solver.state());
    }
    if (plan.way != Way::uniform && k < plan.meshes) {
      Nodes next = mesh_for(mesh, solver.state().y, refinement);
      run.statistics += change_mesh(solver, mesh, next, plan);
      mesh = std::move(next);
    }
  }
  run.status = solver.status();
  run.statistics += solver.statistics();
  return run;
}

MeshRun measure(const Plan& plan, const Options& options) {
  double error = 0;
  double sensitivity_error = 0;
  MeshRun run = follow_the_front(plan, options, [&](const Nodes& mesh, const State& at) {
    const std::vector<double> rates = burgers::exact_sensitivity(mesh, at.t, viscosity);
    error = std::max(error, largest_difference(at.y, burgers::exact(mesh, at.t, viscosity)));
    sensitivity_error =
        std::max(sensitivity_error, viscosity * largest_difference(at.sensitivities[0].y, rates));
  });
  run.error = error;
  run.sensitivity_error = sensitivity_error;
  return run;
}

struct Fit {
  bool converged = false;
  int iterations = 0;
  double viscosity = 0;
};

// Gauss-Newton in log nu, from three times the true value. The data lie on both flanks of the
// front.
Fit fit_viscosity(const Options& options) {
  constexpr int most_iterations = 12;
  Fit fit{.viscosity = 3 * viscosity};
  while (!fit.converged && fit.iterations++ < most_iterations) {
    double gradient = 0;
    double curvature = 0;
    const auto compare = [&](const Nodes& mesh, const State& at) {
      const double middle = 0.25 + burgers::speed * at.t;
      const Nodes sensors = {middle - 4 * viscosity, middle + 4 * viscosity};
      const std::vector<double> data = burgers::exact(sensors, at.t, viscosity);
      std::vector<double> u(sensors.size());
      std::vector<double> s(sensors.size());
      interpolate(mesh, at.y, sensors, u);
      interpolate(mesh, at.sensitivities[0].y, sensors, s);
      for (std::size_t i = 0; i < sensors.size(); ++i) {
        gradient += (u[i] - data[i]) * fit.viscosity * s[i];
        curvature += std::pow(fit.viscosity * s[i], 2);
      }
    };
    if (follow_the_front({.viscosity = fit.viscosity}, options, compare).status != Status::ok) {
      break;
    }
    const double step = -gradient / curvature;
    fit.viscosity *= std::exp(step);
    fit.converged = std::abs(step) < 1e-4;
  }
  return fit;
}

double ratio(auto a, auto b) {
  return static_cast<double>(a) / static_cast<double>(b);
}

}  // namespace

Report study_amr(const Request& request) {
  const Options options{.rtol = request.tol,
                        .atol = request.tol,
                        .controller = *Controller::named(request.controllers.front())};
  Study study{.name = "amr",
              .table = {.columns = {"mesh", "meshes", "status", "unknowns", "error",
                                    "sensitivity_error", "steps", "rejected", "residuals"}},
              .note = amr_note};
  const auto add_row = [&](const char* name, const Plan& plan) {
    const MeshRun run = measure(plan, options);
    study.ok = study.ok && run.status == Status::ok;
    study.table.rows.push_back({name, std::int64_t{plan.way == Way::uniform ? 1 : plan.meshes},
                                std::string(to_string(run.status)), count(run.unknowns),
                                Rounded{run.error}, Rounded{run.sensitivity_error},
                                run.statistics.steps, run.statistics.rejected,
                                run.statistics.residuals});
    return run;
  };
  const MeshRun warm = add_row("warm", {});
  const MeshRun cold = add_row("cold", {Way::cold});
  for (const int meshes : {usual_meshes / 5, 5 * usual_meshes}) {
    add_row("warm", {Way::warm, meshes});
    add_row("cold", {Way::cold, meshes});
  }
  // The finest uniform mesh that is no more accurate than the adaptive one.
  MeshRun uniform;
  for (std::size_t cells = finest_cells; cells >= finest_cells / 8 && uniform.error < warm.error;
       cells /= 2) {
    uniform = add_row("uniform", {Way::uniform, output_count, cells});
  }
  const Fit fit = fit_viscosity(options);
  study.ok = study.ok && fit.converged;
  study.figures = {
      {"error", Rounded{warm.error}},
      {"sensitivity_error", Rounded{warm.sensitivity_error}},
      {"steps", warm.statistics.steps},
      {"steps_with_cold_restarts", cold.statistics.steps},
      {"unknowns", count(warm.unknowns)},
      {"uniform_unknowns", count(uniform.unknowns)},
      {"uniform_error", Rounded{uniform.error}},
      {"share_of_the_steps", Rounded{ratio(warm.statistics.steps, cold.statistics.steps)}},
      {"share_of_the_unknowns", Rounded{ratio(warm.unknowns, uniform.unknowns)}},
      {"fit_iterations", std::int64_t{fit.iterations}},
      {"fit_error", Rounded{std::abs(fit.viscosity / viscosity - 1)}}};
  return {study};
}

}  // namespace smoothdae::testset
