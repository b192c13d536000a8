// The user's routines under DASPK 3.1, and its six ways to find initial values.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "callbacks.hpp"
#include "daspk31.hpp"
#include "daspk31_matrices.hpp"
#include "daspk31_residuals.hpp"
#include "sensitivity/forward.hpp"
#include "sensitivity/start.hpp"

namespace smoothdae::daspk31 {

class Routines final : public legacy::Callbacks,
                       legacy::KrylovCallbacks,
                       legacy::LinearCallbacks,
                       solver::ConstraintDerivatives {
 public:
  Routines(const legacy::Call& call, const Addresses& user);

  void make_room(const legacy::Setup& setup, legacy::RoutineScratch& scratch) override;
  void join(solver::Run& run, legacy::RoutineScratch& scratch) override;
  void res(double t, double cj, double* delta, int* ires) override;
  void jac(double t, double cj, double* pd) override;
  legacy::InitialValues find_initial_values(solver::Run& run, double first_step) override;
  Status mend_initial_values(solver::Run& run) override;

 private:
  void set_up(legacy::KrylovArguments& a) override;
  void psol(legacy::KrylovArguments& a, double* b, double eplin) override;
  int differentiate_matrix(double t, double cj, int form, const MatrixView& a) override;
  void solve_directly(legacy::KrylovArguments& a, double* b) override;
  void multiply(legacy::KrylovArguments& a, int form, const double* v, double* av) override;
  [[nodiscard]] bool seeks_initial_values() const override { return option_ != 0; }
  Evaluation differentiate(const linear::Iterate& at, std::span<double> r) override;

  solver::StartOutcome solve_stage(solver::Run& run, int option, double h);
  solver::StartOutcome solve_stages(solver::Run& run, double h, bool& in_derivative_stage);
  Status find_quadrature_slopes(solver::Run& run, double h);
  [[nodiscard]] int idid_after(const solver::StartOutcome& outcome, bool in_derivative_stage) const;

  const legacy::Call& call_;
  Addresses user_;
  int option_ = 0;  // ICOPT: the option being solved, or 0 while stepping.
  StartSystem system_;
  int order_ = 0;  // N

  // From join() on.
  legacy::RoutineScratch* scratch_ = nullptr;
  Statistics* statistics_ = nullptr;
  std::optional<Residuals> residuals_;
  std::optional<sensitivity::Equations> equations_;
  std::optional<sensitivity::Forward> forward_;
};

}  // namespace smoothdae::daspk31
