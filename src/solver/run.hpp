// A run of the integrator: its start, and the steps up to an output time.
//
// A Run owns no memory. Each interface lends it the state of one problem for the length of one
// call: the C++ Solver from its own vectors, the legacy entry points from RWORK and IWORK.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "bdf/history.hpp"
#include "bdf/stepper.hpp"
#include "control/planner.hpp"
#include "linear/direct_solver.hpp"
#include "linear/model.hpp"
#include "newton/corrector.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::solver {

/// The scalars of a problem. With the history and the matrices, they are all that lasts between
/// calls.
struct RunState {
  bdf::Grid grid{};
  bdf::StepState step{};
  control::Memory control{};
  newton::Memory newton{};
  linear::MatrixState matrix{};
  Statistics statistics{};
};

/// Scratch and factors. No result depends on what it held before a call.
struct Workspace {
  bdf::StepScratch step;
  linear::FactorCache factors;

  void reshape(const linear::Shape& shape);
};

struct RunMemory {
  RunState& state;
  std::span<double> history;
  linear::MatrixStorage matrices;
  /// The iterate during a call, and the result after it.
  std::span<double> y;
  std::span<double> yp;
  Workspace& workspace;
};

struct RunSettings {
  const Controller& controller;
  bdf::StepBounds bounds{};
  bool new_matrix_every_attempt = false;
  /// If set, the largest step is read from here before each one: legacy callbacks may change it.
  const double* max_step_source = nullptr;
};

struct Request {
  double t_returned = 0;  ///< Where the call before left the caller.
  double t_out = 0;
  bool single_step = false;
  std::int64_t max_steps = 0;
  /// Whether a step that ends exactly on t_out has yet to reach it, as in DASPK 3.1.
  bool must_pass_t_out = false;
};

enum class Arrival { end_of_step, stop_time, output_time };

struct Outcome {
  double t = 0;  ///< The time that y and yp now belong to.
  Arrival arrival = Arrival::end_of_step;
  bdf::StepOutcome last_step{};

  [[nodiscard]] Status status() const { return last_step.status; }
};

class Run {
 public:
  Run(linear::Model& model, const RunSettings& settings, const RunMemory& memory);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  /// Starts from y and yp at time t, towards t_out. `first_step` is a magnitude. The statistics
  /// go on counting. Fails, with bad_weight, only if an initial weight is not positive.
  Status start(double t, double t_out, std::optional<double> first_step);

  /// Leaves the solution in y and yp; after a failure, that at the farthest time reached.
  Outcome advance(const Request& request);

  /// After too_much_accuracy: the factor by which the tolerances lie below round-off.
  [[nodiscard]] double excess_accuracy() const;

  /// Puts the solution at a time within the last step into y and yp.
  void interpolate(double t) { history_.interpolate(t, memory_.y, memory_.yp); }

 private:
  Status weigh(std::span<const double> y);
  bdf::StepOutcome step();
  [[nodiscard]] double distance_past(double t) const;
  [[nodiscard]] bool at_stop_time() const;
  std::optional<Outcome> answer_without_a_step(const Request& request);
  std::optional<Outcome> answer_after_a_step(const Request& request);
  Outcome arrive(Arrival arrival, double t);

  linear::Model& model_;
  bdf::StepBounds bounds_;
  const double* max_step_source_;
  RunMemory memory_;
  RunState& state_;
  linear::Equations equations_;
  linear::DirectSolver linear_solver_;
  newton::Corrector corrector_;
  control::Planner planner_;
  bdf::History history_;
  bdf::Stepper stepper_;
};

}  // namespace smoothdae::solver
