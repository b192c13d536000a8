// Consistent initial values by a damped Newton iteration, as in Brown, Hindmarsh and Petzold, SIAM
// J. Sci. Comput. 19 (1998) 1495.
//
// Each component has one unknown d, which adds d to y, or cj d to y', or both. Here cj = 1/h for an
// artificial step h, so that the matrix of the integrator and the user's preconditioner for it
// come near the matrix wanted. Time does not move.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bdf/stepper.hpp"
#include "linear/linear_solver.hpp"
#include "smoothdae/initialization.hpp"
#include "solver/start_equations.hpp"

namespace smoothdae::solver {

/// The defaults are DASPK's for the direct method.
struct StartControls {
  int iterations_per_matrix = 5;
  int matrices = 6;
  int artificial_steps = 5;
  double step_factor = 0.1;  ///< From one artificial step to the next.
  /// A new matrix is worth its cost if the last iteration shrank the norm by this factor.
  double slowest_progress = 0.8;
  /// For the norm of the Newton step, as a share of the corrector's classic tolerance. An iterative
  /// linear solver's tolerance is scaled by it too.
  double accuracy = 0.01;
  double least_newton_step = 3.7e-11;  ///< u^(2/3)
  bool line_search = true;
  /// Whether a trial point outside the model's domain shortens the step instead of failing.
  bool backs_off = false;
  /// Over a short enough h any y' passes the test. This also asks that y' has stopped changing.
  bool derivatives_must_settle = false;
};

class StartTrace {
 public:
  virtual void tried(double share, double norm, bool accepted) = 0;

 protected:
  ~StartTrace() = default;
};

struct StartTask {
  double t = 0;
  double h = 0;        ///< The first artificial step, signed.
  double horizon = 0;  ///< The signed time ahead that the run covers.
  std::span<const Unknown> unknowns{};
  std::span<const Sign> signs{};
  HiddenConstraints hidden{};
  StartControls controls{};
  bool at_zero_cj = false;  ///< For unknown values only: cj = 0, and no artificial step.
  /// Whether the error of y' is judged over the horizon instead of over h.
  bool judged_over_horizon = false;
  /// 2 repeats the search with the weights of the values found.
  int passes = 2;
  /// Where both are unknown, each pass carries y along by h y'. This takes that back, and so leaves
  /// the algebraic variables to a further search.
  bool takes_back_the_drift = false;
  StartTrace* trace = nullptr;
  /// With ConsistentStart::scratch_vectors entries for each unknown, the search allocates nothing.
  std::span<double> scratch{};
};

struct StartOutcome {
  Status status = Status::ok;
  double h = 0;                 ///< The last artificial step.
  bool in_line_search = false;  ///< Where the failure came.
};

/// Whether y has that sign.
bool has_sign(double y, Sign sign);

class ConsistentStart {
 public:
  static constexpr std::size_t scratch_vectors = StartEquations::scratch_vectors + 5;

  ConsistentStart(const StartTask& task, linear::Model& model, linear::Equations& equations,
                  linear::LinearSolver& solver, bdf::StepScratch& scratch, Statistics& statistics);

  /// Works in place on the state in these whole vectors. A failure leaves the last iterate.
  StartOutcome solve(std::span<double> y, std::span<double> yp);

 private:
  struct Point {
    std::span<double> y;
    std::span<double> yp;
  };

  [[nodiscard]] std::span<double> scratch_vector(std::size_t index) const;

  Status pass();
  void take_back_the_drift(double elapsed) const;
  Status attempt();
  std::optional<Status> iterate_with_one_matrix();
  [[nodiscard]] double noise() const;
  Status find_newton_step();
  Status search_line();
  Status polish();
  Status measure();
  [[nodiscard]] Status verdict_on_the_last_step() const;
  [[nodiscard]] double share_within_signs() const;
  void move(double share);
  void save(const Point& point) const;
  void restore(const Point& point) const;
  [[nodiscard]] linear::Linearisation linearisation() const;
  [[nodiscard]] double norm_scale() const;

  const StartTask& task_;
  const StartControls& controls_;
  linear::Model& model_;
  std::vector<double> own_room_;  // Unless the task brings some.
  std::span<double> room_;
  StartEquations equations_;
  linear::LinearSolver& solver_;
  bdf::StepScratch& scratch_;
  Statistics& statistics_;

  std::span<const double> whole_y_;
  linear::Iterate at_;
  Point start_;               // Of the pass.
  Point base_;                // Where the Newton step starts.
  std::span<double> step_;    // To be subtracted.
  double norm_ = 0;           // Of the preconditioned equations at the iterate.
  bool merely_slow_ = false;  // The attempt failed while it was still making progress.
  bool in_line_search_ = false;
};

}  // namespace smoothdae::solver
