// A problem's quadratures and sensitivities, in the form that the core calls.
#pragma once

#include <span>

#include "problem/augmented_state.hpp"
#include "problem/model.hpp"
#include "sensitivity/model.hpp"

namespace smoothdae::problem {

class AuxiliaryModel final : public sensitivity::Model {
 public:
  /// `model` is that of the problem's state.
  AuxiliaryModel(Problem& problem, ProblemModel& model, AugmentedState& augmented,
                 const Statistics& statistics)
      : problem_(problem), model_(model), augmented_(augmented), statistics_(statistics) {}

  Evaluation evaluate(Part part, const Iterate& at, std::span<double> values) override;
  [[nodiscard]] bool differentiates(Part part) const override;
  Evaluation differentiate(Part part, const Iterate& whole, std::span<double> r) override;
  std::span<double> parameters() override { return problem_.parameters; }
  sensitivity::ParameterDirection direction(std::size_t k) override {
    return {problem_.sensitivities[k].parameters, augmented_.scales[k],
            augmented_.findings.scales[k]};
  }

 private:
  Problem& problem_;
  ProblemModel& model_;
  AugmentedState& augmented_;
  const Statistics& statistics_;
};

}  // namespace smoothdae::problem
