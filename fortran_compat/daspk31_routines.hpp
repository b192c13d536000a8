// The user's routines under DASPK 3.1, and its six ways to find initial values.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "callbacks.hpp"
#include "daspk31.hpp"

namespace smoothdae::daspk31 {

/// The arguments after IPAR.
struct Addresses {
  Res* res;
  void* jac;
  void* psol;
  double* senpar;
  void* k_res;
  TRes* t_res;
};

class Routines final : public legacy::Callbacks,
                       legacy::KrylovCallbacks,
                       legacy::LinearCallbacks,
                       solver::ConstraintDerivatives {
 public:
  Routines(const legacy::Call& call, const Addresses& user);

  void res(double t, double cj, double* delta, int* ires) override;
  void jac(double t, double cj, double* pd) override;
  legacy::InitialValues find_initial_values(solver::Run& run, double first_step) override;

 private:
  void set_up(legacy::KrylovArguments& a) override;
  void psol(legacy::KrylovArguments& a, double* b, double eplin) override;
  void solve_directly(legacy::KrylovArguments& a, double* b) override;
  void multiply(legacy::KrylovArguments& a, int form, const double* v, double* av) override;
  Evaluation differentiate(const linear::Iterate& at, std::span<double> r) override;

  solver::StartOutcome solve_stage(solver::Run& run, int option, double h);
  [[nodiscard]] int idid_after(const solver::StartOutcome& outcome, bool in_derivative_stage) const;

  const legacy::Call& call_;
  Addresses user_;
  int option_ = 0;  // ICOPT: the option being solved, or 0 while stepping.
  std::vector<std::size_t> constraint_rows_;
};

}  // namespace smoothdae::daspk31
