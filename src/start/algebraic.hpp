// Finds the algebraic variables: those whose column of dF/dy' is zero, so that even a huge slope of
// them changes no equation.
#pragma once

#include <span>

#include "base/model.hpp"
#include "jacobian/sampler.hpp"
#include "start/state.hpp"

namespace smoothdae::start {

class AlgebraicProbe final : jacobian::DependencyProbe {
 public:
  /// `time_scale` and the error weights tell what a usual slope is.
  AlgebraicProbe(Equations& equations, const Iterate& at, std::span<const double> weights,
                 double time_scale, StateScratch& scratch);

  /// Takes the residual at the point. It must succeed before the others are called.
  Status begin();

  // These two take one residual call.
  /// Whether some equation has no y' at all, which shows a DAE.
  jacobian::Finding has_a_constraint();
  /// Whether all those whose unknown is the value are algebraic.
  jacobian::Finding confirms(std::span<const Unknown> unknowns);

  /// Makes the unknown of each algebraic variable its value, and that of any other its derivative.
  /// If dF/dy' is diagonal, it takes about 2 log2(n) calls for n variables.
  Status classify(std::span<Unknown> unknowns);

 private:
  void prepare_probes(jacobian::Increments increments) override;
  Status probe(const jacobian::Columns& columns) override;
  [[nodiscard]] bool responds(std::size_t row) const override { return scratch_.value[row] != 0; }

  [[nodiscard]] double move_of(std::size_t j) const;
  Status take_the_move();
  [[nodiscard]] jacobian::Finding nothing_responds(Status status) const;

  Equations& equations_;
  Iterate at_;
  std::span<const double> weights_;
  double time_scale_;
  StateScratch& scratch_;
  double largest_residual_ = 0;
  bool moves_far_ = true;
};

}  // namespace smoothdae::start
