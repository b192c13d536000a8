// A Solver as the forward run of a gradient.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adjoint/segments.hpp"
#include "smoothdae/gradient.hpp"
#include "smoothdae/solver.hpp"
#include "solver/run.hpp"

namespace smoothdae::api {

class ForwardSweep final : public adjoint::ForwardRun, solver::StepObserver {
 public:
  /// Its quadratures are the integrals of the objectives, if any has one. Those must outlive it.
  ForwardSweep(const Problem& problem, double t_end, const std::vector<Objective>& objectives,
               const Options& options);
  ForwardSweep(const ForwardSweep&) = delete;
  ForwardSweep& operator=(const ForwardSweep&) = delete;

  Status advance(adjoint::Trajectory& trajectory, std::size_t bytes) override;
  [[nodiscard]] bool has_ended() const override;
  void save(adjoint::Writer write) override;
  void load(adjoint::Reader read) override;

  [[nodiscard]] const Solver& solver() const { return solver_; }
  /// Of all that it has done.
  [[nodiscard]] Statistics statistics() const;

 private:
  void before_step(std::int64_t steps, bdf::StepBounds& bounds) override;
  bool after_step() override;

  Solver solver_;
  double t_end_;
  std::int64_t max_steps_;
  Statistics earlier_;  // Since the first load(), the solver counts only its own segment.
  adjoint::Trajectory* trajectory_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace smoothdae::api
