// Quadratures and forward sensitivities, as further stages of the step.
//
// The correction e to a sensitivity solves a linear system with the state's matrix,
//
//   (dF/dy + cj dF/dy') e = -(the residual of its prediction),
//
// so the state's factors serve in an iteration like the state's. For the three ways to arrange
// that, see Petzold, Serban, Li, Raha and Cao, section 2.1.
#pragma once

#include <optional>

#include "bdf/stages.hpp"
#include "newton/corrector.hpp"
#include "sensitivity/equations.hpp"
#include "solver/run.hpp"

namespace smoothdae::newton {
struct Correction;
}

namespace smoothdae::sensitivity {

class Forward final : public bdf::Stages, newton::Companion {
 public:
  /// For the staggered direct corrector, the run must evaluate a matrix for every attempt.
  Forward(Equations& equations, const solver::RunParts& run, SensitivityCorrector corrector,
          bdf::Tested tested)
      : equations_(equations),
        run_(run),
        blocks_(run.scratch.blocks),
        corrector_(corrector),
        tested_(tested) {}

  [[nodiscard]] bdf::Tested tested() const override { return tested_; }
  newton::Companion* begin(const linear::Iterate& whole) override;
  Status integrate() override;
  bdf::StageOutcome differentiate(std::optional<int> iterations) override;

 private:
  void put_on_the_prediction() override;
  newton::Update update(const linear::Linearisation& point) override;
  newton::Update update(const linear::Linearisation& point, std::span<const double> base,
                        double tolerance);

  bdf::StageOutcome iterate(std::optional<int> iterations);
  bdf::StageOutcome iterate(const linear::Linearisation& point, std::span<const double> base,
                            std::optional<int> iterations);
  [[nodiscard]] double noise() const;
  Status correct_quadratures(std::size_t first, std::size_t end);
  [[nodiscard]] newton::Correction correction(std::size_t first, std::size_t count) const;

  Equations& equations_;
  solver::RunParts run_;
  linear::Blocks blocks_;
  SensitivityCorrector corrector_;
  bdf::Tested tested_;
  linear::Iterate whole_;
  std::optional<double> unit_;  // What the updates of this attempt are measured in.
};

/// Overwrites the state's part of every block of b but the first, and counts the work.
Status solve_for_all(const solver::RunParts& run, const linear::Linearisation& point,
                     std::span<double> b);

}  // namespace smoothdae::sensitivity
