// The user's routines. Each entry point knows the argument lists of its own.
#pragma once

#include "call.hpp"
#include "routine_scratch.hpp"
#include "run/integrator.hpp"
#include "work_arrays.hpp"

namespace smoothdae::legacy {

/// What IRES says.
inline Evaluation evaluation_of(int ires) {
  if (ires >= 0) {
    return Evaluation::ok;
  }
  return ires == -1 ? Evaluation::refuse : Evaluation::stop;
}

inline Status status_after(int ires) {
  return status_of(evaluation_of(ires));
}

/// What JAC, PSOL and K_RES are given beyond the arguments of the call. The scalars are copies,
/// since Fortran lets a routine write to any argument.
struct KrylovArguments {
  double t;
  double h;
  double cj;
  double* weights;  ///< REWT for JAC, and WGHT for PSOL.
  double* savr;
  double* wk;
  double* wp;
  int* iwp;
  int ires = 0;
  int ier = 0;

  [[nodiscard]] Status status_of_set_up() const {
    if (ires < 0) {
      return status_after(ires);
    }
    return ier == 0 ? Status::ok : Status::preconditioner_failed;
  }

  [[nodiscard]] Status status_of_psol() const {
    if (ier < 0) {
      return Status::stopped;
    }
    return ier == 0 ? Status::ok : Status::linear_solver_failed;
  }
};

class KrylovCallbacks {
 public:
  virtual void set_up(KrylovArguments& a) = 0;
  virtual void psol(KrylovArguments& a, double* b, double eplin) = 0;

 protected:
  ~KrylovCallbacks() = default;
};

/// DASPK 3.1's further routines for the linear system.
class LinearCallbacks {
 public:
  /// For a direct method whose INFO(5), `form`, is 2 or 3. Returns IRES.
  virtual int differentiate_matrix(double t, double cj, int form, const MatrixView& a) = 0;
  virtual void solve_directly(KrylovArguments& a, double* b) = 0;
  /// `form` is INFO(5).
  virtual void multiply(KrylovArguments& a, int form, const double* v, double* av) = 0;
  [[nodiscard]] virtual bool seeks_initial_values() const = 0;

 protected:
  ~LinearCallbacks() = default;
};

class RootCallbacks {
 public:
  virtual void evaluate(double t, double* g) = 0;

 protected:
  ~RootCallbacks() = default;
};

/// How a search for initial values ended.
struct InitialValues {
  Status status = Status::ok;
  /// What to return: after a failure, or after a success if INFO(14) asks for a return.
  int idid = 4;
  double h = 0;                  ///< For RWORK(3).
  bool h_is_last_step = false;   ///< It goes into RWORK(7) too.
  bool h_is_first_step = false;  ///< The integration must start with it.
};

class Callbacks {
 public:
  // These two come first in every call, and are for DASPK 3.1. The first throws if there is no
  // memory, and the second adds the quadratures and sensitivities to the run.
  virtual void make_room(const Setup& /*setup*/, RoutineScratch& /*scratch*/) {}
  virtual void join(run::Integrator& /*run*/, RoutineScratch& /*scratch*/) {}

  virtual void res(double t, double cj, double* delta, int* ires) = 0;
  virtual void jac(double t, double cj, double* pd) = 0;

  /// Does what INFO(11) asks for. `first_step` is the one that the given values call for.
  virtual InitialValues find_initial_values(run::Integrator& run, double first_step) = 0;

  /// Removes a flaw of Y and YPRIME that is not the user's fault. Unless that succeeds, they stay.
  virtual Status mend_initial_values(run::Integrator& /*run*/) { return Status::refused; }

  /// Null where the solver has no such routines.
  KrylovCallbacks* krylov = nullptr;
  LinearCallbacks* linear = nullptr;
  RootCallbacks* roots = nullptr;

 protected:
  ~Callbacks() = default;
};

}  // namespace smoothdae::legacy
