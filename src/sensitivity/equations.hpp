// The residuals of quadratures and of sensitivities,
//
//   dF/dy s + dF/dy' s' + dF/dp v   for a direction that moves the parameters by v,
//
// from the model or by differences. All calls go through here, and are counted.
#pragma once

#include <optional>
#include <span>

#include "sensitivity/differences.hpp"
#include "sensitivity/model.hpp"
#include "solver/run.hpp"

namespace smoothdae::sensitivity {

struct DifferenceSettings {
  DifferenceFormula formula = DifferenceFormula::central;
  double factor = 1e-3;
  /// If set, the increment is bounded: see largest_increment().
  std::optional<double> least_size{};
  /// Whether a difference that leaves the model's domain is taken to one side instead.
  bool keeps_to_the_domain = false;
  /// Of the variables, if known. A model that is seeking initial values does not tell them.
  std::span<const int> indices{};
};

class Equations {
 public:
  /// Unless the model differentiates all parts, `scratch` needs make_room_for_blocks().
  Equations(Model& model, const DifferenceSettings& settings, const solver::RunParts& run,
            DifferenceScratch& scratch)
      : model_(model),
        settings_(settings),
        run_(run),
        blocks_(run.scratch.blocks),
        scratch_(scratch) {}

  // The iterate and r are whole vectors, and only the parts in question are stored.

  Status of_quadratures(const linear::Iterate& whole, std::span<double> r);

  /// `base` is that part of the residual of block 0 at this point, or empty if it is not known.
  Status of_sensitivities(linear::Part part, const linear::Iterate& whole,
                          std::span<const double> base, std::span<double> r);

  /// Whether the equations for the state's sensitivities have a use for a base.
  [[nodiscard]] bool want_a_base() const;
  /// What evaluating them costs, in residual calls.
  [[nodiscard]] std::size_t cost() const;
  /// By how much their round-off exceeds that of the residual.
  [[nodiscard]] double roughness() const;

 private:
  class Rows;

  [[nodiscard]] linear::Team team() const { return run_.model.team(); }
  [[nodiscard]] linear::Team holders_of(linear::Part part) const {
    return linear::holders_of(part, team());
  }
  Status by_differences(linear::Part part, const linear::Iterate& whole,
                        std::span<const double> base, std::span<double> r);
  void mark_those_that_count();
  std::span<const double> counted(std::span<const double> v, linear::Part part, std::size_t block);
  double increment(linear::Part part, const linear::Iterate& whole, std::size_t block,
                   const Heading& heading);

  Model& model_;
  DifferenceSettings settings_;
  solver::RunParts run_;
  linear::Blocks blocks_;
  DifferenceScratch& scratch_;
};

}  // namespace smoothdae::sensitivity
