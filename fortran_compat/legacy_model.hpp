// A legacy program's RES, JAC and DDAWTS, in the form that the core calls.
#pragma once

#include <span>

#include "call.hpp"
#include "linear/model.hpp"
#include "work_arrays.hpp"

namespace smoothdae::legacy {

/// Each entry point knows the argument lists of its own callbacks.
class Callbacks {
 public:
  virtual void res(const double* t, const double* cj, double* delta, int* ires) const = 0;
  virtual void jac(const double* t, const double* cj, double* pd) const = 0;

 protected:
  ~Callbacks() = default;
};

void weigh_by_ddawts(const Call& call, std::span<const double> y, std::span<double> weights);

class LegacyModel final : public linear::Model {
 public:
  LegacyModel(const Call& call, const Setup& setup, const Callbacks& callbacks)
      : call_(call), setup_(setup), callbacks_(callbacks) {}

  Evaluation residual(const linear::Iterate& at, std::span<double> r) override;
  Evaluation jacobian(const linear::Iterate& at, MatrixView a) override;
  [[nodiscard]] bool has_jacobian() const override { return setup_.has_jacobian; }
  [[nodiscard]] bool sees_cj() const override { return true; }
  void weigh(std::span<const double> y, std::span<double> weights) override;
  void mask(std::span<double> inverse_weights) override;

 private:
  const Call& call_;
  const Setup& setup_;
  const Callbacks& callbacks_;
};

}  // namespace smoothdae::legacy
