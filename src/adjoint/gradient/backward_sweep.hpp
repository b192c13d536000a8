// The way back through a run: its stretches, the observations in them, and the jumps between them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "adjoint/backward.hpp"
#include "adjoint/gradient/problem_model.hpp"
#include "adjoint/observations.hpp"
#include "adjoint/segments.hpp"
#include "simulation/simulation.hpp"

namespace smoothdae::adjoint {

class BackwardSweep {
 public:
  /// The forward run has been recorded in the segments.
  BackwardSweep(Problem problem, std::vector<Objective> objectives, const Options& options,
                const AdjointOptions& adjoint, const simulation::Simulation& forward,
                Segments& segments, AdjointStatistics& counts);
  BackwardSweep(const BackwardSweep&) = delete;
  BackwardSweep& operator=(const BackwardSweep&) = delete;

  Status run();

  /// After a success.
  [[nodiscard]] std::vector<Gradient> gradients();
  /// After a failure: what was being done, and where.
  [[nodiscard]] const std::string& activity() const { return activity_; }
  /// Whether jumps of one event have proved to coincide by chance, which takes another forward run.
  [[nodiscard]] bool has_jumps_to_separate() const { return has_jumps_to_separate_; }
  [[nodiscard]] double time() { return point_.point().at.t; }
  [[nodiscard]] const Statistics& statistics() const { return backward_.state().statistics; }

 private:
  struct DueObservation {
    std::size_t objective;
    std::size_t number;
    const Observation* observation;
  };

  /// The derivative of an objective in the time at which an event function crosses zero.
  struct FurtherShift {
    std::size_t objective;
    std::size_t function;
    double rate;
  };

  Status sweep();
  Status go_through_a_smooth_part();
  Status survey();
  Status measure_the_parameters();
  Status end_run();
  Status observe_and_settle(double t);
  Status enter_the_stretch(bool needs_a_restart);
  Status settle(double t, bool with_integrands);
  Status begin_stretch();
  Status undo_initialization();
  [[nodiscard]] const Stretch& stretch() const { return segments_.stretch(); }
  [[nodiscard]] Partials pending(std::size_t objective);
  [[nodiscard]] Partials adjoint_of(std::size_t objective);
  // See backward_observations.cpp.
  [[nodiscard]] std::optional<double> next_observation() const;
  Status observe(double t);
  Status differentiate(const DueObservation& due, double& value, const Partials& sums);
  Status observe_on_a_grid(bool& has_tried);
  Status find_the_sources(std::span<const DueObservation> due, std::span<double> values,
                          std::vector<Source>& sources);
  void add_the_result_of_the_grid();
  // See backward_events.cpp.
  Status undo_jumps(const Ending& ending);
  Status undo_jump(Products& jump);
  Status follow_the_time(const Ending& ending);
  double along_the_solution(const Partials& gradient, ConstVector acceleration);
  Status differentiate_the_time(std::size_t function, ConstVector acceleration,
                                std::vector<double>& gradient);
  Status follow_event(const Ending& ending, ConstVector acceleration);
  Status add_integrands_to_the_shifts(double sign);

  Problem problem_;
  std::vector<Objective> objectives_;
  const Options& options_;
  bool ends_at_an_event_;
  Segments& segments_;
  Layout layout_;
  ForwardPoint point_;
  ResidualProducts residual_;
  AdjointTolerances tolerances_;
  AdjointModel model_;
  Backward backward_;
  std::vector<DueObservation> observations_;  // Those still to come, the next one last.
  std::vector<Products> jumps_;
  Products events_;
  std::vector<std::size_t> of_index_two_;
  std::vector<double> values_;
  // For each objective: the gradient of the terms and jumps at this instant, which the adjoint has
  // yet to take in; and its derivative in the time of this instant.
  std::vector<double> pending_;
  std::vector<double> shifts_;
  std::vector<FurtherShift> further_shifts_;  // They wait for the values before the first jump.
  bool has_jumps_to_separate_ = false;
  std::vector<double> from_the_grid_;  // See ObservationSweep::result(). It waits for the start.
  std::string activity_;
};

}  // namespace smoothdae::adjoint
