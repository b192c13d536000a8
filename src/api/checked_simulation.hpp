// A simulation whose functions check their arguments first.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/simulation.hpp"

namespace smoothdae::api {

class CheckedSimulation : public simulation::Simulation {
 public:
  /// Checks the problem alone. Nothing can be done with it before prepare().
  CheckedSimulation(Problem problem, Options options);

  /// Checks the options, takes the memory, and finds consistent values.
  Status prepare() { return make_usable() == Status::ok ? start() : report().status; }

  Status advance(double t_out, bool single_step);
  [[nodiscard]] std::optional<State> interpolate(double t) const;
  Status restart(const State& from, const std::vector<double>& parameters,
                 std::optional<double> stop_time);
  Status set_stop_time(std::optional<double> t);
  Status set_options(Options options);
  Status remesh(Problem problem, Transfer transfer, Options options);
  Status restore(std::span<const std::byte> checkpoint);
  Status save(const std::string& path);

 private:
  Status make_usable();
  [[nodiscard]] bool is_refused() const { return phase() == simulation::Phase::refused; }
  [[nodiscard]] bool has_yet_to_start() const {
    return is_refused() || phase() == simulation::Phase::unstarted;
  }
  Status complain(std::string complaint) {
    return report({Status::invalid_input, std::move(complaint)});
  }
  [[nodiscard]] Complaint check(const Options& options) const;
  [[nodiscard]] Complaint check(std::optional<double> stop_time) const;
  [[nodiscard]] Complaint check_request(double t_out, bool single_step) const;

  Complaint bad_problem_;
};

}  // namespace smoothdae::api
