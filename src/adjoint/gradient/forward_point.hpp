// The forward solution at one time, where the backward run evaluates the user's functions.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "adjoint/sampled_jacobian.hpp"
#include "adjoint/trajectory.hpp"
#include "smoothdae/options.hpp"

namespace smoothdae::adjoint {

class ForwardPoint {
 public:
  /// `largest` holds the largest magnitude of each component over the run.
  ForwardPoint(std::span<double> parameters, std::span<const double> largest,
               const Options& options, const Events& events);

  void move_to(const Stretch& stretch, double t);
  // Each of these keeps the rest.
  void set_time(double t);
  void set_values(std::span<const double> y);
  void set_slopes(std::span<const double> yp);

  [[nodiscard]] Point point() {
    return {{t_, y_, yp_}, parameters_, scales_, is_tight_, is_for_a_survey, &events_};
  }
  /// It changes whenever the point does.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  /// The forward step at this time, signed.
  [[nodiscard]] double step() const { return step_; }
  /// For each variable and each parameter, its size over the run. It is positive.
  [[nodiscard]] std::span<const double> sizes() const { return sizes_; }
  [[nodiscard]] std::span<const double> parameter_sizes() const { return parameter_sizes_; }
  /// Whether a parameter is so small that it may be so by chance.
  [[nodiscard]] bool has_small_parameters() const;
  /// Whether any of these inverse reaches is news, and may be round-off.
  [[nodiscard]] bool has_a_doubtful(std::span<const double> effects) const;
  /// See problem::scale_for_errors().
  void note_the_reach(std::size_t parameter, double reach);

  bool is_for_a_survey = false;  ///< Differences are then to check their increments every time.

 private:
  void choose_scales();

  double t_ = 0;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::span<double> parameters_;
  std::vector<double> sizes_;
  std::vector<double> least_scales_;
  std::vector<double> parameter_sizes_;
  std::vector<double> reaches_;
  std::vector<double> scales_;
  bool is_tight_;  // The tolerance.
  const Events& events_;
  double step_ = 1;
  std::uint64_t version_ = 0;
};

}  // namespace smoothdae::adjoint
