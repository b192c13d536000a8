// Consistent initial values of sensitivities and quadratures, where the state has its own already.
//
// The equations of the sensitivities are linear and have the state's matrix, so one matrix and a
// few whole steps solve them, for the same unknowns as the state's search had.
#pragma once

#include <span>
#include <vector>

#include "sensitivity/equations.hpp"
#include "solver/consistent_start.hpp"
#include "solver/run.hpp"

namespace smoothdae::sensitivity {

struct StartScratch {
  std::vector<double> y;  ///< With yp, the values given.
  std::vector<double> yp;
  std::vector<double> slopes;
  std::vector<Unknown> unknowns;
  DifferenceScratch in_time;

  /// A search calls this itself. After it, none allocates.
  void make_room(const linear::Blocks& blocks, bool for_hidden_constraints);
};

/// Works on the run's y and yp in place.
class Start final : Function {
 public:
  Start(Equations& equations, const solver::RunParts& run, StartScratch& scratch)
      : equations_(equations), run_(run), blocks_(run.scratch.blocks), scratch_(scratch) {}

  /// Signs do not apply. The derivatives of hidden constraints, if the task has them, are called
  /// with whole vectors, just after the equations of the sensitivities. A failure changes nothing.
  Status solve(const solver::StartTask& task);

  /// For a problem of index 2 at most whose algebraic variables are not known. The signed `horizon`
  /// is a time over which the model may be evaluated.
  Status relax(double t, double horizon, std::span<const int> indices);

  /// Puts back the values that the last search was given.
  void undo();

  /// Takes their residuals off y': for the state's quadratures, or for their sensitivities.
  Status find_quadrature_slopes(double t, double cj);
  Status find_quadrature_sensitivity_slopes(double t, double cj);

  [[nodiscard]] linear::Team team() const { return run_.model.team(); }

 private:
  struct Measure {
    double norm = 0;     ///< Of the update.
    bool noise = false;  ///< Whether it is small enough to be round-off.
  };

  [[nodiscard]] double time_of_change(double horizon) const;
  template <class Attempt>
  Status search(const solver::StartTask& task, Attempt attempt);
  Status make_matrix();
  Status make_passes();
  Status make_euler_steps(std::span<const int> indices);
  [[nodiscard]] bool are_euler_steps_short(std::span<const int> indices) const;
  void return_to_the_start();
  Status iterate();
  Status find_update();
  Status differentiate_constraints();
  Evaluation evaluate(const linear::Iterate& at, std::span<double> values) override;
  void move();
  [[nodiscard]] Measure measure() const;
  Status take_off_slopes(std::size_t first, std::size_t end);
  [[nodiscard]] linear::Linearisation linearisation() const;

  Equations& equations_;
  solver::RunParts run_;
  linear::Blocks blocks_;
  StartScratch& scratch_;
  solver::StartTask task_;
  bool has_constraints_ = false;  // Hidden ones, on any rank.
  linear::Iterate whole_;
  linear::Iterate state_;
  double least_step_ = 0;  // If positive, the steps are ones that t can make.
};

}  // namespace smoothdae::sensitivity
