// The way back through a run: its stretches, the observations in them, and the jumps between them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "adjoint/backward.hpp"
#include "adjoint/segments.hpp"
#include "api/gradient/adjoint_model.hpp"
#include "api/gradient/forward_sweep.hpp"

namespace smoothdae::api {

class BackwardSweep {
 public:
  /// The forward sweep has been recorded in the segments.
  BackwardSweep(Problem problem, std::vector<Objective> objectives, const Options& options,
                const AdjointOptions& adjoint, ForwardSweep& forward, adjoint::Segments& segments,
                AdjointStatistics& counts);
  BackwardSweep(const BackwardSweep&) = delete;
  BackwardSweep& operator=(const BackwardSweep&) = delete;

  Status run();

  /// After a success.
  [[nodiscard]] std::vector<Gradient> gradients();
  /// After a failure: what was being done, and where.
  [[nodiscard]] const std::string& activity() const { return activity_; }
  [[nodiscard]] double time() { return point_.point().at.t; }
  [[nodiscard]] const Statistics& statistics() const { return backward_.state().statistics; }

 private:
  struct Sighting {
    std::size_t objective;
    std::size_t number;
    const Observation* observation;
  };

  Status sweep();
  Status go_through(const adjoint::Stretch& stretch, bool is_the_last, bool is_the_first);
  Status enter_at_the_end(const adjoint::Stretch& stretch, bool is_the_last);
  Status survey(const adjoint::Stretch& stretch);
  Status end_run(const adjoint::Stretch& stretch);
  Status observe(const adjoint::Stretch& stretch, double t);
  Status add_term(std::size_t objective, Products& term);
  Status settle(const adjoint::Stretch& stretch, double t, bool with_integrands);
  Status advance(const adjoint::Stretch& stretch, double t);
  Status begin_stretch(const adjoint::Stretch& stretch, bool is_the_first);
  Status undo_initialization(const adjoint::Stretch& stretch);
  [[nodiscard]] bool sees(const adjoint::Stretch& stretch, double after) const;
  [[nodiscard]] adjoint::Partials pending(std::size_t objective);
  [[nodiscard]] adjoint::Partials adjoint_of(std::size_t objective);
  // See backward_events.cpp.
  Status undo_jumps(const adjoint::Stretch& stretch, const adjoint::Ending& ending);
  Status undo_jump(Products& jump);
  Status follow_event(const adjoint::Stretch& stretch, std::size_t function);
  Status add_integrands_to_the_shifts(double sign);

  Problem problem_;
  std::vector<Objective> objectives_;
  const Options& options_;
  ForwardSweep& forward_;
  adjoint::Segments& segments_;
  adjoint::Layout layout_;
  ForwardPoint point_;
  ResidualProducts residual_;
  AdjointTolerances tolerances_;
  AdjointModel model_;
  adjoint::Backward backward_;
  std::vector<Sighting> sightings_;  // Those still to come, the next one last.
  std::vector<Products> jumps_;
  Products events_;
  std::vector<std::size_t> of_index_two_;
  std::vector<double> values_;
  // For each objective: the gradient of the terms and jumps at this instant, which the adjoint has
  // yet to take in; and its derivative in the time of this instant.
  std::vector<double> pending_;
  std::vector<double> shifts_;
  bool is_within_a_stretch_ = false;  // Whose rest lies in the segment before.
  std::string activity_;
};

}  // namespace smoothdae::api
