// A Problem and its Options, in the form that the core calls.
#pragma once

#include <cstddef>
#include <span>

#include "linear/model.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::api {

class ProblemModel final : public linear::Model {
 public:
  ProblemModel(const Problem& problem, const Options& options)
      : problem_(problem), options_(options) {}

  Evaluation residual(const linear::Iterate& at, std::span<double> r) override {
    return problem_.residual(at.t, at.y, at.yp, problem_.parameters, r);
  }

  Evaluation jacobian(const linear::Iterate& at, MatrixView a) override {
    return problem_.jacobian(at.t, at.y, at.yp, problem_.parameters, at.cj, a);
  }

  [[nodiscard]] bool has_jacobian() const override { return static_cast<bool>(problem_.jacobian); }
  [[nodiscard]] bool sees_cj() const override { return false; }

  void weigh(std::span<const double> y, std::span<double> weights) override {
    linear::standard_weights(options_.rtol.values(), options_.atol.values(), y, weights);
  }

  void mask(std::span<double> inverse_weights) override {
    for (const std::size_t index : options_.excluded_from_error_test) {
      inverse_weights[index] = 0;
    }
  }

 private:
  const Problem& problem_;
  const Options& options_;
};

}  // namespace smoothdae::api
