// The Störmer-Verlet methods on the problems of Söderlind's talk, with BDF beside them.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "problems/mechanics.hpp"
#include "smoothdae/solver.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

using std::numbers::pi;

// A run, step by step.
struct Track {
  std::string name{};
  bool ok = false;
  std::int64_t forces = 0;
  std::vector<geometric::State> states{};
  std::vector<double> energies{};  // Less that at the start.

  void add(const Mechanics& problem, const geometric::State& state) {
    states.push_back(state);
    energies.push_back(problem.energy(state.q, state.p) - problem.initial_energy());
  }

  [[nodiscard]] double largest(const std::function<double(std::size_t)>& error, double from = 0,
                               double to = 1) const {
    double worst = 0;
    const auto count = static_cast<double>(states.size());
    for (auto i = static_cast<std::size_t>(from * count); static_cast<double>(i) < to * count;
         ++i) {
      worst = std::max(worst, std::abs(error(i)));
    }
    return worst;
  }

  [[nodiscard]] double energy_error(double from = 0, double to = 1) const {
    return largest([&](std::size_t i) { return energies[i]; }, from, to);
  }

  [[nodiscard]] std::vector<Cell> row(double error) const {
    return {name, count(states.size() - 1), forces, Rounded{energy_error()}, Rounded{error}};
  }

  [[nodiscard]] Curve curve(std::size_t colour,
                            const std::function<Point(std::size_t)>& point) const {
    Curve line{name, Style::line, colour};
    for (std::size_t i = 0; i < states.size(); i += 1 + states.size() / 10'001) {
      line.points.push_back(point(i));
    }
    return line;
  }

  [[nodiscard]] Panel orbit(std::size_t colour) const {
    Curve line = curve(colour, [&](std::size_t i) {
      return Point{states[i].q[0], states[i].q[1]};
    });
    line.label.clear();
    return {.title = name,
            .x = {.label = "x", .group = "x"},
            .y = {.label = "y", .group = "y"},
            .curves = {line}};
  }
};

Track by_verlet(const std::string& name, const Mechanics& problem, double step, double end) {
  Track track{name};
  track.add(problem, problem.statement.start);
  const auto observe = [&](const geometric::State& state) { track.add(problem, state); };
  const geometric::Result result =
      geometric::solve(problem.statement, {end}, {.step = step, .trace = observe});
  track.ok = result.ok();
  track.forces = result.statistics.forces;
  return track;
}

Track by_bdf(const Mechanics& problem, double tol, double end) {
  Track track{"BDF, Tol " + text_of(Rounded{tol})};
  track.add(problem, problem.statement.start);
  Solver solver(problem.as_an_ode(), {.rtol = tol, .atol = tol, .stop_time = end});
  while (solver.state().t < end && solver.step_towards(end) == Status::ok) {
    const std::vector<double>& y = solver.state().y;
    const auto middle = y.begin() + std::ssize(y) / 2;
    track.add(problem, {solver.state().t, {y.begin(), middle}, {middle, y.end()}});
  }
  track.ok = solver.status() == Status::ok;
  track.forces = solver.statistics().residuals;
  return track;
}

Panel over_time(const std::string& title, bool logarithmic, const std::vector<Track>& tracks,
                const std::function<double(const Track&, std::size_t)>& figure) {
  Panel panel{.title = title,
              .x = {"t"},
              .y = {.logarithmic = logarithmic},
              .legend = Legend::bottom_right};
  for (const Track& track : tracks) {
    panel.curves.push_back(track.curve(panel.curves.size(), [&](std::size_t i) {
      return Point{track.states[i].t, figure(track, i)};
    }));
  }
  return panel;
}

double energy_error_at(const Track& track, std::size_t i) {
  return std::abs(track.energies[i]);
}

double step_at(const Track& track, std::size_t i) {
  return i > 0 ? track.states[i].t - track.states[i - 1].t : 0;
}

double angular_momentum_error(const Track& track) {
  const auto momentum = [&](std::size_t i) {
    const geometric::State& at = track.states[i];
    return at.q[0] * at.p[1] - at.q[1] * at.p[0];
  };
  return track.largest([&](std::size_t i) { return momentum(i) - momentum(0); });
}

// The mean of -dH/dt under a weight w that vanishes smoothly at both ends, which hides the
// oscillation of H. By parts, it is the integral of H w' over that of w.
double rate_of_loss(const Track& track) {
  const double end = track.states.back().t;
  const auto weight = [&](std::size_t i) {
    const double share = track.states[i].t / end;
    return share > 0 && share < 1 ? std::exp(-1 / (share * (1 - share))) : 0;
  };
  double loss = 0;
  double time = 0;
  for (std::size_t i = 1; i < track.states.size(); ++i) {
    const double mean = (weight(i - 1) + weight(i)) / 2;
    loss += mean * (track.energies[i - 1] - track.energies[i]);
    time += mean * step_at(track, i);
  }
  return loss / time;
}

bool all_ok(const std::vector<Track>& tracks) {
  return std::ranges::all_of(tracks, &Track::ok);
}

constexpr double pendulum_end = 1000;
constexpr double pendulum_step = 0.1;

Picture picture_of_the_pendulum(const Panel& rates, double tol) {
  const Mechanics problem = elastic_pendulum(1e-4);
  Panel by_step{.title = "rate of energy loss, at the damping 1e-4",
                .x = {.label = "mean step", .logarithmic = true},
                .y = {.logarithmic = true},
                .curves = {{"dissipative Verlet", Style::line_with_dots, 0},
                           {"BDF", Style::line_with_dots, 1}}};
  for (int k = 0; k < 6; ++k) {
    const std::vector tracks = {by_verlet("", problem, std::ldexp(0.8, -k), pendulum_end),
                                by_bdf(problem, std::pow(10.0, -3 - k), pendulum_end)};
    for (std::size_t side = 0; side < tracks.size(); ++side) {
      by_step.curves[side].points.push_back(
          {pendulum_end / static_cast<double>(tracks[side].states.size()),
           std::abs(rate_of_loss(tracks[side]))});
    }
  }
  const std::vector tracks = {by_verlet("dissipative Verlet", problem, pendulum_step, pendulum_end),
                              by_bdf(problem, tol, pendulum_end)};
  const auto energy = [](const Track& track, std::size_t i) { return track.energies[i]; };
  return {{tracks[0].orbit(0), tracks[1].orbit(1)},
          {over_time("change of energy, at the damping 1e-4", false, tracks, energy),
           over_time("step", true, tracks, step_at)},
          {rates, by_step}};
}

}  // namespace

Report study_kepler(const Request& request) {
  constexpr double alpha = 1.5;
  const auto orbits = [](const char* name, double exponent, double count, double steps) {
    return by_verlet(name, kepler(exponent), kepler_step(exponent, steps / count), 2 * pi * count);
  };
  const std::vector tracks = {orbits("constant steps", 0, 30, 1e4),
                              orbits("adaptive", alpha, 30, 1e4),
                              by_bdf(kepler(0), request.tol, 2 * pi * 30)};
  const Track longer = orbits("adaptive, 400 orbits", alpha, 400, 1e5);
  const Track finer = orbits("adaptive, 4 orbits", alpha, 4, 1e4);
  Study study{.name = "kepler",
              .ok = all_ok(tracks) && longer.ok && finer.ok,
              .table = {{"run", "steps", "forces", "energy_error", "angular_momentum_error"}},
              .note =
                  "Eccentricity 0.8, and 30 orbits unless stated. Errors are the largest of any\n"
                  "step. The drift is the energy error of the last tenth of 400 orbits over that\n"
                  "of the first. The order is that of the energy error, from 4 and 400 orbits."};
  for (const Track& track : {tracks[0], tracks[1], tracks[2], longer, finer}) {
    study.table.rows.push_back(track.row(angular_momentum_error(track)));
  }
  study.figures = {{"energy_error", Rounded{tracks[1].energy_error()}},
                   {"energy_error_constant_step", Rounded{tracks[0].energy_error()}},
                   {"energy_error_400_orbits", Rounded{longer.energy_error()}},
                   {"drift", Fixed{longer.energy_error(0.9, 1) / longer.energy_error(0, 0.1), 4}},
                   {"angular_momentum_error", Rounded{angular_momentum_error(longer)}},
                   {"order", Fixed{std::log10(longer.energy_error() / finer.energy_error()), 2}}};
  return {study,
          {{tracks[0].orbit(0), tracks[1].orbit(1), tracks[2].orbit(2)},
           {over_time("energy error", true, tracks, energy_error_at),
            over_time("step", true, tracks, step_at),
            over_time("energy error over 400 orbits", false, {longer}, energy_error_at)}}};
}

Report study_damped_pendulum(const Request& request) {
  Study study{.name = "damped-pendulum",
              .table = {{"damping", "verlet", "bdf", "accurate"}},
              .note =
                  "The mean rate of energy loss up to t = 1000, over the damping: by dissipative\n"
                  "Verlet with steps of 0.1, by BDF at the Tol given, and by BDF at 1e-12. The\n"
                  "exponent is that of Verlet's rate in the damping, from 1e-6 to 1e-8."};
  Panel rates{.title = "rate of energy loss",
              .x = {.label = "damping", .logarithmic = true},
              .y = {.logarithmic = true},
              .curves = {{"dissipative Verlet", Style::line_with_dots, 0},
                         {"BDF", Style::line_with_dots, 1}}};
  for (int decade = 2; decade <= 8; ++decade) {
    const double damping = std::pow(10.0, -decade);
    const Mechanics problem = elastic_pendulum(damping);
    const std::vector tracks = {by_verlet("", problem, pendulum_step, pendulum_end),
                                by_bdf(problem, request.tol, pendulum_end),
                                by_bdf(problem, 1e-12, pendulum_end)};
    study.ok = study.ok && all_ok(tracks);
    study.table.rows.push_back({Rounded{damping}});
    for (std::size_t k = 0; k < tracks.size(); ++k) {
      const double rate = rate_of_loss(tracks[k]);
      study.table.rows.back().emplace_back(Fixed{rate / damping, 5});
      if (k < rates.curves.size()) {
        rates.curves[k].points.push_back({damping, std::abs(rate)});
      }
    }
  }
  const std::vector<Point>& found = rates.curves[0].points;
  study.figures = {{"exponent", Fixed{std::log10(found[4].y / found[6].y) / 2, 3}}};
  if (!request.plot) {
    return {study};
  }
  return {study, picture_of_the_pendulum(rates, request.tol)};
}

Report study_contact_spring(const Request& request) {
  constexpr double end = 30;
  const Mechanics adaptive = contact_spring();
  Mechanics constant = adaptive;
  constant.statement.step_control = nullptr;
  std::vector tracks = {by_verlet("adaptive", adaptive, 0.02, end)};
  const auto steps = static_cast<double>(tracks[0].states.size() - 1);
  tracks.push_back(by_verlet("constant steps", constant, end / steps, end));
  tracks.push_back(by_bdf(adaptive, request.tol, end));
  const auto error_of = [](const Track& track) {
    return track.largest(
        [&](std::size_t i) { return track.states[i].q[0] - contact_spring_at(track.states[i].t); });
  };
  Study study{
      .name = "contact-spring",
      .ok = all_ok(tracks),
      .table = {{"run", "steps", "forces", "energy_error", "error"}},
      .figures = {{"error", Rounded{error_of(tracks[0])}},
                  {"error_constant_step", Rounded{error_of(tracks[1])}},
                  {"energy_error", Rounded{tracks[0].energy_error()}},
                  {"energy_error_constant_step", Rounded{tracks[1].energy_error()}}},
      .note =
          "Nine bounces, with as many constant steps as adaptive ones. error is the largest\n"
          "distance from the exact solution."};
  for (const Track& track : tracks) {
    study.table.rows.push_back(track.row(error_of(track)));
  }
  const auto place = [](const Track& track, std::size_t i) { return track.states[i].q[0]; };
  return {study,
          {{over_time("q", false, tracks, place), over_time("step", true, tracks, step_at),
            over_time("energy error", true, tracks, energy_error_at)}}};
}

}  // namespace smoothdae::testset
