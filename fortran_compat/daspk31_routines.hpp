// The user's routines under DASPK 3.1, and its six ways to find initial values.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "callbacks.hpp"
#include "daspk31.hpp"
#include "daspk31_matrices.hpp"
#include "daspk31_residuals.hpp"
#include "start/sensitivities.hpp"

namespace smoothdae::daspk31 {

class Routines final : public legacy::Callbacks,
                       legacy::KrylovCallbacks,
                       legacy::LinearCallbacks,
                       start::ConstraintDerivatives {
 public:
  Routines(const legacy::Call& call, const Addresses& user);

  void make_room(const legacy::Setup& setup, legacy::RoutineScratch& scratch) override;
  void join(run::Integrator& run, legacy::RoutineScratch& scratch) override;
  void res(double t, double cj, double* delta, int* ires) override;
  void jac(double t, double cj, double* pd) override;
  legacy::InitialValues find_initial_values(run::Integrator& run, double first_step) override;
  Status mend_initial_values(run::Integrator& run) override;

 private:
  void set_up(legacy::KrylovArguments& a) override;
  void psol(legacy::KrylovArguments& a, double* b, double eplin) override;
  int differentiate_matrix(double t, double cj, int form, const MatrixView& a) override;
  void solve_directly(legacy::KrylovArguments& a, double* b) override;
  void multiply(legacy::KrylovArguments& a, int form, const double* v, double* av) override;
  [[nodiscard]] bool seeks_initial_values() const override { return option_ != 0; }
  Evaluation differentiate(const Iterate& at, std::span<double> r) override;

  start::Outcome solve_stage(run::Integrator& run, int option, double h);
  start::Outcome solve_stages(run::Integrator& run, double h, bool& in_derivative_stage);
  Status find_quadrature_slopes(run::Integrator& run, double h);
  [[nodiscard]] int idid_after(const start::Outcome& outcome, bool in_derivative_stage) const;

  const legacy::Call& call_;
  Addresses user_;
  int option_ = 0;  // ICOPT: the option being solved, or 0 while stepping.
  StartSystem system_;
  int order_ = 0;  // N

  // From join() on.
  legacy::RoutineScratch* scratch_ = nullptr;
  Statistics* statistics_ = nullptr;
  std::optional<Residuals> residuals_;
};

}  // namespace smoothdae::daspk31
