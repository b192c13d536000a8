// The backward run: the adjoint equations of all objectives, on the same integrator as the forward
// run and with one matrix. It owns its memory, and is lent a model for each call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/model.hpp"
#include "adjoint/system.hpp"
#include "adjoint/trajectory.hpp"
#include "solver/run.hpp"

namespace smoothdae::adjoint {

struct BackwardSettings {
  Layout layout{};
  /// Of the transposed matrix.
  linear::Shape shape{};
  std::optional<linear::SparseSystem> sparse{};
  /// If set, the Krylov method takes the place of the matrix.
  std::optional<linear::GmresSettings> gmres{};
  Controller controller{};
  double strictness = 1;
  int max_order = control::highest_order;
};

/// Where values are to be made consistent, and what is known of them.
struct Settling {
  double t = 0;
  bool has_integrands = true;
  /// Whether there may be variables of index 2.
  bool has_index_two = false;
  /// Whether mu has just been given a part in one of those.
  bool depends_on_index_two = false;
  /// Whether the products are good to round-off.
  bool is_exact = true;
};

/// All times are those of the forward run.
struct Leg {
  double t_stop = 0;  ///< It is never passed.
  double t_out = 0;
  bool single_step = false;
  std::int64_t max_steps = 0;
};

class Backward {
 public:
  explicit Backward(BackwardSettings settings);

  // The values at time(). Wherever an objective looks at the solution, add its gradient there to
  // mu, to mu_of_slope() and to q, and then call settle().
  [[nodiscard]] std::span<double> mu(std::size_t k) { return layout().mu(y_, k); }
  [[nodiscard]] std::span<double> mu_of_slope(std::size_t k);
  [[nodiscard]] std::span<double> q(std::size_t k) { return layout().q(y_, k); }
  [[nodiscard]] std::span<double> lambda(std::size_t k) { return layout().lambda(y_, k); }
  /// The whole vectors. The second is the derivative in -t.
  [[nodiscard]] std::span<const double> values() const { return y_; }
  [[nodiscard]] std::span<const double> slopes() const { return yp_; }

  /// Turns a gradient in any variables into one in those that are free, finds lambda, and makes the
  /// next step a first one.
  Status settle(Model& model, const Stretch& stretch, const Settling& task);

  /// Steps towards leg.t_out, within the stretch.
  Status advance(Model& model, const Stretch& stretch, const Leg& leg);

  /// Where y was solved for at the start, moves its gradient on to what it was solved from. Leaves
  /// the gradient in the y' that were given in mu_of_slope().
  Status undo_initialization(Model& model, double t, std::span<const Unknown> unknowns,
                             double time_scale);

  [[nodiscard]] double time() const { return t_; }
  [[nodiscard]] const Layout& layout() const { return settings_.layout; }
  [[nodiscard]] const solver::RunState& state() const { return state_; }

 private:
  class Call;

  [[nodiscard]] double first_step(const bdf::StepScratch& scratch, double way) const;
  // See final_values.cpp.
  Status project(Model& model, const Stretch& stretch, const Settling& task, double step);
  Status extrapolate(Model& model, const Stretch& stretch, const Settling& task, double h);
  Status take_euler_steps(Model& model, const Settling& task, double t, double h, bool time_moves);
  Status take_euler_step(Call& call, const linear::Iterate& at);
  Status solve(Call& call, const linear::Iterate& at);
  Status iterate(Call& call, const linear::Iterate& at, std::size_t k);
  Status find_update(Call& call, const linear::Iterate& at, std::size_t k);

  BackwardSettings settings_;
  solver::RunState state_;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::vector<double> of_slope_;
  std::vector<double> history_;
  std::vector<double> matrix_;
  std::vector<double> mass_;
  linear::SeedScratch seeds_;
  solver::Workspace workspace_;
  SystemScratch scratch_;
  double t_ = 0;
  bool has_started_ = false;
};

// The integrator, put together for one call.
class Backward::Call final : solver::StepObserver {
 public:
  /// The stretch bounds the steps, if there are to be any.
  Call(Backward& owner, Model& model, Mode mode, const Stretch* stretch = nullptr,
       std::optional<double> t_stop = std::nullopt);

  System system;
  solver::Run run;

 private:
  solver::RunSettings settings(Backward& owner, std::optional<double> t_stop);
  void before_step(std::int64_t steps, bdf::StepBounds& bounds) override;

  const Stretch* stretch_;
  const bdf::Grid& grid_;
};

}  // namespace smoothdae::adjoint
