// A run of the integrator: its start, and the steps up to an output time.
//
// A Run owns no memory. Each interface lends it the state of one problem for the length of one
// call: the C++ Solver from its own vectors, the legacy entry points from RWORK and IWORK.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <variant>

#include "bdf/history.hpp"
#include "bdf/stepper.hpp"
#include "control/planner.hpp"
#include "linear/direct_solver.hpp"
#include "linear/krylov_solver.hpp"
#include "linear/model.hpp"
#include "newton/corrector.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/status.hpp"
#include "solver/consistent_start.hpp"
#include "solver/roots.hpp"

namespace smoothdae::solver {

/// The scalars of a problem. With the history and the matrices, they are all that lasts between
/// calls.
struct RunState {
  bdf::Grid grid{};
  bdf::StepState step{};
  control::Memory control{};
  newton::Memory newton{};
  linear::MatrixState matrix{};
  RootState roots{};
  Statistics statistics{};
};

/// Scratch and factors. No result depends on what it held before a call.
struct Workspace {
  bdf::StepScratch step;
  linear::FactorCache factors;
  linear::KrylovScratch krylov;
  RootScratch roots;

  /// For a matrix of that shape, or else for the Krylov method with that dimension.
  void reshape(const linear::Shape& shape, std::optional<std::size_t> krylov_dimension = {},
               std::size_t root_functions = 0, std::size_t quadratures = 0,
               std::size_t directions = 0);
};

struct RunMemory {
  RunState& state;
  std::span<double> history;
  linear::MatrixStorage matrices;
  /// The iterate during a call, and the result after it. Like the history they are whole vectors,
  /// in the layout of the workspace.
  std::span<double> y;
  std::span<double> yp;
  Workspace& workspace;
};

/// What further stages of a step share with the run.
struct RunParts {
  linear::Model& model;
  linear::Equations& equations;
  linear::LinearSolver& solver;
  newton::Corrector& corrector;
  bdf::StepScratch& scratch;
  Statistics& statistics;
  std::span<double> y;
  std::span<double> yp;
};

class StepObserver {
 public:
  /// `steps` have been taken in this call so far. The bounds may be changed.
  virtual void before_step(std::int64_t steps, bdf::StepBounds& bounds) = 0;
  /// Returns whether the call is to end with this step.
  virtual bool after_step() { return false; }

 protected:
  ~StepObserver() = default;
};

struct RunSettings {
  const Controller& controller;
  bdf::StepBounds bounds{};
  /// If set, the Krylov method takes the place of the matrices.
  linear::KrylovModel* krylov = nullptr;
  linear::GmresSettings gmres{};
  RootSettings roots{};
  const linear::CustomNorm* custom_norm = nullptr;
  StepObserver* observer = nullptr;
  bool new_matrix_every_attempt = false;
  /// The share of the tolerance to work to, as far as noise allows.
  double strictness = 1;
  bdf::Records records{};
  bdf::AttemptObserver* attempts = nullptr;
};

/// What is reported when a step ends exactly on the output time. The legacy solvers differ.
enum class Tie {
  output_time,
  stop_time,    ///< The stop time, if it is there too. DDASKR.
  end_of_step,  ///< The end of the step, if that is still owed from the call before. DDASSL.
  not_reached,  ///< The output time counts only once it has been passed. DASPK 3.1.
};

struct Request {
  double t_returned = 0;  ///< Where the call before left the caller.
  double t_out = 0;
  bool single_step = false;
  std::int64_t max_steps = 0;
  Tie tie = Tie::output_time;
};

enum class Arrival { end_of_step, stop_time, output_time, root };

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

  RunParts parts();
  [[nodiscard]] linear::Team team() const { return model_.team(); }

  /// A run whose vectors hold more than the state needs stages for the rest, before it starts.
  void extend(bdf::Stages& stages);

  /// Starts from y and yp at time t, towards t_out. `first_step` is a magnitude. The statistics
  /// go on counting. Fails, with bad_weight, only if an initial weight is not positive.
  Status start(double t, double t_out, std::optional<double> first_step);

  /// Makes the state consistent. start() must follow.
  StartOutcome make_consistent(const StartTask& task);

  /// For a history that has come from another mesh. See bdf::Stepper::settle().
  Status settle();

  /// Whether a root function is zero both where the search stands and a little further on:
  /// by round-off, or by `at_least`. This overwrites y and yp.
  bool root_function_stays_zero(double at_least);

  /// The state's norm in the error test, with the weights last taken.
  [[nodiscard]] linear::WeightedNorm norm() const { return memory_.workspace.step.error_norm(); }

  /// Leaves the solution in y and yp; after a failure, that at the farthest time reached.
  Outcome advance(const Request& request);

  /// After too_much_accuracy: the factor by which the tolerances lie below round-off.
  [[nodiscard]] double excess_accuracy() const;

  /// After `stalled`: whether attempts kept being dropped.
  [[nodiscard]] bool chatters() const { return chatters_; }

  [[nodiscard]] const bdf::History& history() const { return history_; }
  [[nodiscard]] bdf::Tested tested() const { return stepper_.tested(); }

  /// Puts the solution at a time within the last step into y and yp.
  void interpolate(double t) { history_.interpolate(t, memory_.y, memory_.yp); }

 private:
  using AnySolver = std::variant<linear::DirectSolver, linear::KrylovSolver>;

  AnySolver make_solver(const RunSettings& settings);
  linear::LinearSolver& linear_solver();
  [[nodiscard]] double automatic_first_step(double t, double t_out) const;
  [[nodiscard, gnu::noinline]] double largest_further_norm(std::span<const double> v,
                                                           std::span<const double> inverse_weights,
                                                           bdf::Tested counted) const;
  Outcome step_until_answered(const Request& request);
  bdf::StepOutcome step(std::int64_t steps_so_far);
  Status take_weights();
  bool look_for_a_stall(std::int64_t steps_so_far);
  [[nodiscard]] double root_tolerance() const;
  [[gnu::noinline]] std::optional<Outcome> look_for_a_root(const Request& request);
  [[nodiscard]] double distance_past(double t) const;
  [[nodiscard]] bool at_stop_time() const;
  std::optional<Outcome> answer_without_a_step(const Request& request);
  std::optional<Outcome> answer_after_a_step(const Request& request);
  [[gnu::noinline]] Outcome arrive(Arrival arrival, double t);

  linear::Model& model_;
  bdf::StepBounds bounds_;
  double strictness_;
  bdf::Records records_;
  StepObserver* observer_;
  bool has_roots_;
  RunMemory memory_;
  RunState& state_;
  linear::Equations equations_;
  AnySolver linear_solver_;
  newton::Corrector corrector_;
  control::Planner planner_;
  bdf::History history_;
  bdf::Stepper stepper_;
  RootFinder roots_;
  const bdf::Stages* stages_ = nullptr;
  double t_at_last_look_ = 0;
  std::int64_t dropped_at_last_look_ = 0;
  bool chatters_ = false;
};

}  // namespace smoothdae::solver
