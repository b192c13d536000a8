// A Problem and its Options, in the form that the core calls.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "base/model.hpp"
#include "base/model_times.hpp"
#include "linear/krylov_solver.hpp"
#include "problem/explicit_form.hpp"
#include "ranks/agreement.hpp"
#include "run/roots.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::problem {

enum class Purpose {
  stepping,
  /// The user's Jacobian and product are those of another system then, so differences serve. Far
  /// from a solution their secants are safer than the slopes of a derivative, too.
  initial_values,
};

/// What the options ask for on any rank, and all ranks must therefore take part in.
struct RankWideOptions {
  bool masks = false;
  bool lower_bounds = false;
  bool attempts = false;  ///< Attempts are to be reported.

  RankWideOptions() = default;
  RankWideOptions(const Options& options, RankGroup ranks);
};

/// The arguments of the last call of Krylov::set_up.
struct SetUpPoint {
  double t = 0;
  double cj = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
};

class ProblemModel final : public base::Model, public linear::KrylovModel, public run::RootModel {
 public:
  /// The problem's indices are empty unless one of them exceeds 1. The mass is that of its explicit
  /// form, or else null.
  ProblemModel(const Problem& problem, const Options& options, const ConstantMass* mass = nullptr,
               Purpose purpose = Purpose::stepping)
      : problem_(problem),
        options_(options),
        mass_(mass),
        rtol_(options.rtol.values()),
        atol_(options.atol.values()),
        stepping_(purpose == Purpose::stepping),
        rank_wide_(options, {}) {}

  /// For a slice. The agreement must outlive the model.
  void join(const ranks::Agreement& agreement, RankWideOptions rank_wide) {
    join_ranks(agreement.ranks());
    agreement_ = &agreement;
    rank_wide_ = rank_wide;
  }

  /// For all callbacks but those of events, which are to find their roots wherever they are.
  void keep_within(const ModelTimes& times, double direction) {
    earliest_ = times.nearest(earliest_, direction);
    latest_ = times.nearest(latest_, direction);
  }
  /// The time that the callbacks are shown.
  [[nodiscard]] double time_of(const Iterate& at) const {
    return std::clamp(at.t, earliest_, latest_);
  }

  /// Its vectors have the problem's size, if the problem has a set-up.
  void note_set_ups_in(SetUpPoint& point) { last_set_up_ = &point; }

  /// For whole vectors that hold more than the state. With `floors`, the weight of a sensitivity is
  /// at least its direction's multiple of |y|.
  void use_tolerances(std::span<const double> rtol, std::span<const double> atol,
                      std::span<const double> floors) {
    floors_ = floors;
    rtol_ = rtol;
    atol_ = atol;
  }

  /// See method::Scales::tolerances(). `per_scale` has the inverse scale of each direction.
  void use_automatic_tolerances(std::span<const double> atol, std::span<const double> per_scale) {
    atol_ = atol;
    per_scale_ = per_scale;
  }

  /// Where to note that Options::cancel, and no other callback, has stopped the run.
  void note_cancellation_in(bool& cancelled) { cancelled_ = &cancelled; }

  Evaluation residual(const Iterate& at, std::span<double> r) override;
  Evaluation jacobian(const Iterate& at, MatrixView a) override;
  [[nodiscard]] bool has_jacobian() const override;
  Evaluation derivative(const Iterate& at, Tangents tangents) override;
  [[nodiscard]] bool has_derivative() const override;
  /// Of the residual, for a problem that has one or whose explicit form has.
  [[nodiscard]] Evaluation pullback(const Iterate& at, const Cotangent& c) const;
  [[nodiscard]] const MatrixView* known_mass() const override;
  [[nodiscard]] bool sees_cj() const override { return false; }
  void weigh(std::span<const double> y, std::span<double> weights) override;
  [[nodiscard]] bool masks() const override { return rank_wide_.masks; }
  void mask(std::span<double> inverse_weights) override;
  [[nodiscard]] std::span<const int> indices() const override;
  bool negative_parts(std::span<const double> y, std::span<double> parts) override;
  [[nodiscard]] bool has_lower_bounds() const override { return rank_wide_.lower_bounds; }

  [[nodiscard]] bool has_set_up() const override;
  Status set_up(const Linearisation& point) override;
  [[nodiscard]] bool has_preconditioner() const override {
    return static_cast<bool>(problem_.krylov->precondition);
  }
  Status precondition(const Linearisation& point, double tolerance, std::span<double> b) override;
  [[nodiscard]] linear::Product product() const override;
  Status multiply(const Linearisation& point, std::span<const double> v,
                  std::span<double> av) override;

  Status evaluate(double t, std::span<const double> y, std::span<const double> yp,
                  std::span<double> g) override;
  /// The event function that was last found not to be finite.
  [[nodiscard]] std::size_t non_finite_event() const { return non_finite_event_; }

 private:
  Evaluation plain_residual(const Iterate& at, std::span<double> r) const;
  Evaluation cancellable_residual(const Iterate& at, std::span<double> r) const;
  Evaluation explicit_residual(const Iterate& at, std::span<double> r) const;

  const Problem& problem_;
  const Options& options_;
  const ConstantMass* mass_;
  std::span<const double> rtol_;
  std::span<const double> atol_;
  std::span<const double> floors_;
  std::span<const double> per_scale_;
  bool stepping_;
  double earliest_ = -HUGE_VAL;
  double latest_ = HUGE_VAL;
  RankWideOptions rank_wide_;
  const ranks::Agreement* agreement_ = nullptr;
  SetUpPoint* last_set_up_ = nullptr;
  bool* cancelled_ = nullptr;
  std::size_t non_finite_event_ = 0;
};

}  // namespace smoothdae::problem
