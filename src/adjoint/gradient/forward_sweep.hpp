// A simulation as the forward run of a gradient.
#pragma once

#include <cstdint>
#include <vector>

#include "adjoint/segments.hpp"
#include "simulation/simulation.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::adjoint {

/// Makes the quadratures of the problem the integrals of the objectives, which must outlive it.
void prepare_the_forward_run(Problem& problem, Options& options, double t_end,
                             const std::vector<Objective>& objectives);

/// After the forward run: the options with its automatic tolerances filled in, and with any
/// variables of index 2 that the user has not declared left out of the error test.
Options options_for_the_way_back(Options options, simulation::Engine& forward);

class ForwardSweep final : public ForwardRun, run::StepObserver {
 public:
  /// The simulation is one of a problem that has been prepared so.
  /// If it `separates_jumps`, a restart comes between those of one event.
  ForwardSweep(simulation::Simulation& simulation, double t_end, bool separates_jumps);
  ForwardSweep(const ForwardSweep&) = delete;
  ForwardSweep& operator=(const ForwardSweep&) = delete;

  Status advance(Trajectory& trajectory, std::size_t bytes) override;
  [[nodiscard]] bool has_ended() const override;
  void save(storage::Writer& archive) override;
  void load(storage::Reader& archive) override;

  /// Those of all that it has done.
  [[nodiscard]] Statistics statistics() const {
    return Statistics(earlier_) += engine_.memory.state.statistics;
  }

 private:
  void before_step(std::int64_t steps, const method::DenseOutput& solution,
                   method::StepBounds& bounds) override;
  bool after_step(const method::DenseOutput& solution) override;
  [[nodiscard]] Ending ending_at_the_event(Ending::Cause cause, std::size_t function) const;
  Status end_the_stretch(Ending ending, bool time_moves);
  void drop_the_matrices();

  simulation::Simulation& simulation_;
  simulation::Engine& engine_;
  double t_end_;
  std::int64_t max_steps_;
  Statistics earlier_;  // Since the first load(), the simulation counts only its own segment.
  Trajectory* trajectory_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace smoothdae::adjoint
