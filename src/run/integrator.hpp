// The loop around a method: its first step, and the steps up to an output time, a stop time or a
// root.
//
// An Integrator owns no memory. Each interface lends it the state of one problem for the length of
// one call: a Solver from an OwnedMemory, and a legacy entry point from the caller's work arrays.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "linear/krylov_solver.hpp"
#include "linear/matrix_formats.hpp"
#include "method/selection.hpp"
#include "run/progress.hpp"
#include "run/roots.hpp"

namespace smoothdae::run {

/// The scalars of a problem. With the history and the matrices, they are all that lasts between
/// calls.
struct State : method::State {
  RootState roots{};

  void fields(auto& visit) {
    method::State::fields(visit);
    visit(roots);
  }
  /// The counts stay too.
  void clear_all_but_the_matrix() { *this = {{.matrix = matrix, .statistics = statistics}}; }
};

/// Scratch and factors. No result depends on what it held before a call.
struct Workspace {
  method::Scratch step;
  linear::FactorCache factors;
  linear::KrylovScratch krylov;
  RootScratch roots;

  /// For a matrix of that shape, or else for the Krylov method with that dimension.
  void reshape(const Shape& shape, const Blocks& blocks,
               std::optional<std::size_t> krylov_dimension = {}, std::size_t root_functions = 0);
};

struct Memory {
  State& state;
  std::span<double> history;
  linear::MatrixStorage matrices;
  /// The iterate during a call, and the result after it. Like the history they are whole vectors,
  /// in the layout of the workspace.
  std::span<double> y;
  std::span<double> yp;
  Workspace& workspace;
};

struct OwnedMemory {
  State state;
  std::vector<double> history;
  linear::OwnedMatrices matrices;
  Workspace workspace;

  /// For the shape that the matrices have been given.
  void allocate(const Blocks& blocks, std::optional<std::size_t> krylov_dimension,
                std::size_t root_functions = 0) {
    history.resize(method::history_length(blocks.size()));
    workspace.reshape(matrices.shape, blocks, krylov_dimension, root_functions);
  }
  Memory lend(std::span<double> y, std::span<double> yp) {
    return {state, history, matrices.lend(), y, yp, workspace};
  }
};

class StepObserver {
 public:
  /// `steps` have been taken in this call so far. The bounds may be changed.
  virtual void before_step(std::int64_t steps, const method::DenseOutput& solution,
                           method::StepBounds& bounds) = 0;
  /// Returns whether the call is to end with this step.
  virtual bool after_step(const method::DenseOutput& /*solution*/) { return false; }
  /// Whether the model has asked to stop in the last of those calls.
  virtual bool was_stopped() { return false; }

 protected:
  ~StepObserver() = default;
};

struct Settings {
  method::Settings method;
  method::StepBounds bounds{};
  /// If this is set, the Krylov method takes the place of the matrices.
  linear::KrylovModel* krylov = nullptr;
  linear::GmresSettings gmres{};
  RootSettings roots{};
  const CustomNorm* custom_norm = nullptr;
  StepObserver* observer = nullptr;
  /// One that outlasts the call. Without it each call is judged by its own steps alone.
  ProgressWatch* progress = nullptr;
  /// Whether a stop time that lies just beyond the last step may be reached without another.
  bool bridges_gaps = false;
};

/// What is reported when a step ends exactly on the output time. Callers differ in this.
enum class Tie {
  output_time,
  stop_time,    ///< The stop time, if it is there too.
  end_of_step,  ///< The end of the step, if that is still owed from the call before.
  not_reached,  ///< The output time counts only once it has been passed.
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
  method::StepOutcome last_step{};

  [[nodiscard]] Status status() const { return last_step.status; }
};

class Integrator {
 public:
  Integrator(base::Model& model, const Settings& settings, const Memory& memory);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  /// Vectors that hold more than the state need equations for the rest, before anything else.
  void extend(sensitivity::Model& model, const sensitivity::DifferenceSettings& differences,
              sensitivity::Scratch& scratch, SensitivityCorrector corrector, method::Tested tested);

  /// Starts from y and yp at time t, towards t_out. `first_step` is a magnitude. The statistics
  /// go on counting. It fails, with bad_weight, only if an initial weight is not positive.
  /// After a discontinuity, `span_before` is the recent span of the steps that led to it. The
  /// matrix is then kept.
  Status start(double t, double t_out, std::optional<double> first_step, double span_before = 0);

  /// Lets the last step stand for the rest of the way to the stop time, which must be next to
  /// nothing.
  void take_no_more_steps() { takes_steps_ = false; }

  /// Leaves the solution in y and yp. After a failure it is that at the farthest time reached.
  Outcome advance(const Request& request);

  /// Puts the solution at a time within the last step into y and yp.
  void interpolate(double t) const { solution().interpolate(t, context_.y, context_.yp); }

  /// Whether a root function is zero both where the search stands and a little further on:
  /// by round-off, or by `at_least`. This overwrites y and yp.
  bool root_function_stays_zero(double at_least);

  /// After too_much_accuracy: the factor by which the tolerances lie below round-off.
  [[nodiscard]] double excess_accuracy() const;
  /// After `stalled`: whether attempts kept being dropped.
  [[nodiscard]] bool chatters() const { return progress_.chatters(); }

  [[nodiscard]] const method::Context& context() const { return context_; }
  [[nodiscard]] method::SelectedMethod& method() { return method_; }
  [[nodiscard]] const method::DenseOutput& solution() const { return method_->dense_output(); }

 private:
  using AnySolver = std::variant<linear::DenseSolver, linear::SparseSolver, linear::KrylovSolver>;

  AnySolver make_solver(const Settings& settings, const Memory& memory);
  [[nodiscard]] double automatic_first_step(double t, double t_out, double share) const;
  method::StepOutcome take_a_step(std::int64_t steps, double t_out);
  Outcome step_until_answered(const Request& request);
  [[nodiscard]] Outcome stop_for_the_observer(const Request& request) const;
  [[nodiscard]] double root_tolerance() const;
  [[gnu::noinline]] std::optional<Outcome> look_for_a_root(const Request& request);
  [[gnu::noinline]] Outcome end_at_a_failure(const method::StepOutcome& failure);
  [[nodiscard]] double distance_past(double t) const;
  [[nodiscard]] bool at_stop_time() const;
  std::optional<Outcome> answer_without_a_step(const Request& request);
  std::optional<Outcome> answer_after_a_step(const Request& request);
  [[nodiscard]] Outcome arrive_at_the_stop(const Request& request) const;
  [[nodiscard, gnu::noinline]] Outcome arrive(Arrival arrival, double t,
                                              method::StepOutcome last_step = {}) const;

  State& state_;
  method::StepBounds bounds_;
  double strictness_;
  double resolution_;
  StepObserver* observer_;
  bool has_roots_;
  bool takes_steps_ = true;
  bool bridges_gaps_;
  bool screens_for_singularity_;
  base::Equations equations_;
  std::optional<sensitivity::Equations> auxiliary_equations_;
  AnySolver linear_solver_;
  method::Context context_;
  method::SelectedMethod method_;
  RootFinder roots_;
  ProgressWatch own_progress_;
  ProgressWatch& progress_;
};

}  // namespace smoothdae::run
