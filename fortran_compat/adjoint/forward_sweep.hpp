// The forward run of an adjoint problem: DDASPK on the caller's arrays, with its steps recorded.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/adjoint_options.hpp"
#include "adjoint/segments.hpp"
#include "call.hpp"
#include "work_arrays.hpp"

namespace smoothdae::daspk31 {

class ForwardSweep final : public adjoint::ForwardRun, run::StepObserver {
 public:
  /// With a limit on its steps, the run is made in one piece.
  ForwardSweep(const AdjointCall& call, const AdjointOptions& options,
               std::optional<int> most_steps);

  /// After a failure it returns `stopped`. IDID is then set, and the message printed.
  Status advance(adjoint::Trajectory& trajectory, std::size_t bytes) override;
  [[nodiscard]] bool has_ended() const override { return t_ == options_.tf; }
  void save(storage::Writer& archive) override;
  void load(storage::Reader& archive) override;

  /// Where the run stands.
  [[nodiscard]] double time() const { return t_; }
  [[nodiscard]] legacy::Call ddaspk() { return call_.of_ddaspk(info_.data(), t_, options_.tf); }
  /// Once the run has started.
  [[nodiscard]] legacy::Setup setup();

  // Computing a segment again overwrites the headers of the work arrays, Y and YPRIME.
  void keep_the_end();
  void restore_the_end();

 private:
  void before_step(std::int64_t steps, const method::DenseOutput& solution,
                   method::StepBounds& bounds) override;
  bool after_step(const method::DenseOutput& solution) override;

  template <class Archive>
  void changing_fields(Archive& archive, std::size_t vectors);
  void drop_the_matrix();

  const AdjointCall& call_;
  const AdjointOptions& options_;
  std::optional<int> most_steps_;
  int steps_left_;
  InfoCopy info_;
  double t_;
  std::size_t history_vectors_;
  std::size_t integers_;  // The header, and the codes after it.
  Bytes end_;

  // During advance().
  adjoint::Trajectory* trajectory_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace smoothdae::daspk31
