// The backward run: the adjoint equations of all objectives, on the same integrator as the forward
// run and with one matrix. It owns its memory, and is lent a model for each call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/model.hpp"
#include "adjoint/segments.hpp"
#include "adjoint/system.hpp"
#include "run/integrator.hpp"
#include "start/search.hpp"

namespace smoothdae::adjoint {

struct BackwardSettings {
  Layout layout{};
  Shape shape{};                                 ///< The shape of the forward run's matrix.
  std::optional<linear::SparseSystem> sparse{};  ///< With the pattern transposed.
  /// If set, the Krylov method takes the place of the matrix.
  std::optional<linear::GmresSettings> gmres{};
  Controller controller{};
  double strictness = 1;
  int max_order = control::highest_order;
};

/// Where the final values of a backward run are to be made consistent, and what is known of them.
struct FinalValueTask {
  double t = 0;
  bool has_integrands = true;
  /// Whether there may be variables of index 2.
  bool has_index_two = false;
  /// Whether a gradient with respect to such a variable has just been added to mu.
  bool depends_on_index_two = false;
  /// Whether the products are good to round-off.
  bool is_exact = true;
};

struct BackwardRequest {
  double t_out = 0;          ///< A time of the forward run.
  bool stops_there = false;  ///< No step is to pass it.
  bool single_step = false;
  std::int64_t max_steps = std::numeric_limits<std::int64_t>::max();  ///< For the whole run.
};

class Backward {
 public:
  explicit Backward(BackwardSettings settings);

  // The values at time(). Where an objective depends on the solution at this time, add its gradient
  // to mu, mu_of_slope() and q, and then call settle().
  [[nodiscard]] std::span<double> mu(std::size_t k) { return layout().mu(y_, k); }
  [[nodiscard]] std::span<double> mu_of_slope(std::size_t k);
  [[nodiscard]] std::span<double> q(std::size_t k) { return layout().q(y_, k); }
  [[nodiscard]] std::span<double> lambda(std::size_t k) { return layout().lambda(y_, k); }
  /// The whole vectors. The second is the derivative in -t.
  [[nodiscard]] std::span<const double> values() const { return y_; }
  [[nodiscard]] std::span<const double> slopes() const { return yp_; }

  /// Makes the adjoint consistent: projects mu onto the free variables, finds lambda, and restarts
  /// the integrator.
  Status settle(Model& model, const Stretch& stretch, const FinalValueTask& task);

  /// Steps back through the segments to t_out, or to where the forward run last started if that
  /// comes first.
  Status advance(Model& model, Segments& segments, const BackwardRequest& request);

  /// The adjoint of the initialization: passes the gradient in the y that were solved for on to the
  /// values that were given. The gradient in the given y' is left in mu_of_slope().
  Status undo_initialization(Model& model, double t, std::span<const Unknown> unknowns,
                             double time_scale);

  [[nodiscard]] double time() const { return t_; }
  [[nodiscard]] const Layout& layout() const { return settings_.layout; }
  [[nodiscard]] const run::State& state() const { return memory_.state; }

 private:
  class Call;
  friend class ObservationSweep;

  Status advance_within(Model& model, const Stretch& stretch, const BackwardRequest& request);
  [[nodiscard]] double first_step(double way) const;
  // See final_values.cpp.
  Status project(Model& model, const Stretch& stretch, const FinalValueTask& task, double step);
  Status extrapolate(Model& model, const Stretch& stretch, const FinalValueTask& task, double h);
  Status take_euler_steps(Model& model, const FinalValueTask& task, double t, double h,
                          bool time_moves);
  Status take_euler_step(Call& call, const Iterate& at);
  Status solve(Call& call, const Iterate& at);
  start::LinearUpdate update(Call& call, const Iterate& at, std::size_t k,
                             linear::MatrixRequest request);

  BackwardSettings settings_;
  run::OwnedMemory memory_;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::vector<double> of_slope_;
  SystemScratch scratch_;
  double t_ = 0;
  bool has_started_ = false;
};

// The integrator, put together for one call.
class Backward::Call final : run::StepObserver {
 public:
  /// The stretch bounds the steps, if there are to be any.
  Call(Backward& owner, Model& model, Mode mode, const Stretch* stretch = nullptr,
       std::optional<double> t_stop = std::nullopt);

  System system;
  run::Integrator integrator;

 private:
  run::Settings settings(Backward& owner, std::optional<double> t_stop);
  void before_step(std::int64_t steps, const method::DenseOutput& solution,
                   method::StepBounds& bounds) override;

  const Stretch* stretch_;
};

}  // namespace smoothdae::adjoint
