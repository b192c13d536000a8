// Consistent initial values of sensitivities and quadratures, where the state has its own already.
//
// The equations of the sensitivities are linear and have the state's matrix, so one matrix and a
// few whole steps solve them, for the same unknowns as the state's search had.
#pragma once

#include <span>
#include <vector>

#include "method/method.hpp"
#include "start/search.hpp"

namespace smoothdae::start {

struct SensitivityScratch {
  std::vector<double> y;  ///< y and yp save the values given.
  std::vector<double> yp;
  std::vector<double> slopes;
  std::vector<Unknown> unknowns;
  jacobian::DirectionalScratch in_time;

  /// A search calls this itself, and allocates nothing if it has been called before.
  void make_room(const Blocks& blocks, bool for_hidden_constraints);
};

/// Works on the context's y and yp in place.
class SensitivitySearch {
 public:
  SensitivitySearch(const method::Context& context, SensitivityScratch& scratch)
      : equations_(*context.auxiliary.equations),
        context_(context),
        blocks_(context.scratch.blocks),
        scratch_(scratch) {}

  /// Signs do not apply. The derivatives of hidden constraints, if the task has them, are called
  /// with whole vectors, just after the equations of the sensitivities. A failure changes nothing.
  Status solve(const Task& task);

  /// Finds the values by short Euler steps, for a problem of index 2 at most whose algebraic
  /// variables are not known. The model may be evaluated over the signed `horizon`.
  Status relax(double t, double horizon, std::span<const int> indices);

  /// Puts back the values that the last search was given.
  void undo();

  /// These set y' of the quadratures, or of their sensitivities, so that their residuals vanish.
  Status find_quadrature_slopes(double t, double cj);
  Status find_quadrature_sensitivity_slopes(double t, double cj);

  [[nodiscard]] RankGroup ranks() const { return context_.model.ranks(); }

 private:
  [[nodiscard]] double time_of_change(double horizon) const;
  template <class Attempt>
  Status search(const Task& task, Attempt attempt);
  template <class Solve>
  Status review_the_increments(Status outcome, Solve solve);
  Status make_matrix();
  Status make_passes();
  Status make_euler_steps(std::span<const int> indices);
  [[nodiscard]] bool are_euler_steps_short(std::span<const int> indices) const;
  void return_to_the_start();
  Status iterate();
  Status find_update();
  Status differentiate_constraints();
  void move();
  [[nodiscard]] LinearUpdate measure(Status status) const;
  Status take_off_slopes(std::size_t first, std::size_t end);
  [[nodiscard]] Linearisation linearisation() const;

  sensitivity::Equations& equations_;
  const method::Context& context_;
  Blocks blocks_;
  SensitivityScratch& scratch_;
  Task task_;
  bool has_constraints_ = false;  // Some rank has hidden constraints.
  Iterate whole_;
  Iterate state_;
  double least_step_ = 0;  // If positive, steps are at least this, and exact in t.
};

}  // namespace smoothdae::start
