// The residuals of quadratures and of sensitivities,
//
//   dF/dy s + dF/dy' s' + dF/dp v   for a direction that moves the parameters by v,
//
// from the model or by differences. All calls go through here, and are counted.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "base/vectors.hpp"
#include "jacobian/directional.hpp"
#include "jacobian/increment_search.hpp"
#include "sensitivity/model.hpp"

namespace smoothdae::sensitivity {

struct DifferenceSettings {
  DifferenceFormula formula = DifferenceFormula::central;
  double factor = 1e-3;
  /// If this is set, largest_increment() bounds the increment.
  std::optional<double> least_size{};
  /// Whether a difference that leaves the model's domain is taken to one side instead.
  bool keeps_to_the_domain = false;
  /// The indices of the variables, if known. A model that seeks initial values does not tell them.
  std::span<const int> indices{};
  /// Further factors, which the run adapts: one for each direction, or one for all, or none. A
  /// bounded increment varies widely by itself, so there a share below 1 only caps it, at that
  /// share of its longest.
  std::span<double> shares{};
  double usual_share = 1;
  const Events* events = nullptr;  ///< The equations may switch where these cross zero.
};

/// The rule of Increment::published. `weights` are the state's, `own_weights` the sensitivity's.
double published_increment(double factor, std::span<const double> parameters,
                           std::span<const Entry> moved, std::span<const double> weights,
                           std::span<const double> own_weights, RankGroup ranks = {});

/// The bound of Increment::bounded. No y counts as smaller than `least_size`.
double largest_increment(double factor, double scale, std::span<const double> y,
                         std::span<const double> s, double least_size, RankGroup ranks);

/// The share of |y| / scale below which differences with that factor cannot resolve a sensitivity.
double least_tolerance(double factor);

/// Work space that only differences need.
struct Scratch {
  jacobian::DirectionalScratch differences;
  std::vector<double> weights;  ///< A whole vector, from which the increments follow.
  std::vector<double> bends;
  std::vector<double> counts;  ///< For each entry of a block, 1 if it affects the increment.

  void make_room(const Blocks& blocks, std::size_t parameters);
};

class Equations {
 public:
  /// `state_model` gives the error weights and the ranks.
  Equations(Model& model, const DifferenceSettings& settings, base::Model& state_model,
            const Blocks& blocks, Statistics& statistics, Scratch& scratch)
      : model_(model),
        settings_(settings),
        state_model_(state_model),
        statistics_(statistics),
        blocks_(blocks),
        scratch_(scratch) {}

  // The iterate and r are whole vectors, and only the parts in question are stored.

  Status of_quadratures(const Iterate& whole, std::span<double> r);

  /// `base` is that part of the residual of block 0 at this point, or empty if it is not known.
  Status of_sensitivities(Part part, const Iterate& whole, std::span<const double> base,
                          std::span<double> r);

  /// Whether the residuals of the state's sensitivities need that of the state as their base.
  [[nodiscard]] bool want_a_base() const;
  /// The cost of evaluating those residuals, in calls of F.
  [[nodiscard]] std::size_t cost() const;
  /// The factor by which their round-off exceeds that of F.
  [[nodiscard]] double roughness() const;

  // These serve method/increments.hpp.

  /// See DifferenceSettings::shares. Empty if no differences are taken.
  [[nodiscard]] std::span<double> shares() const;
  [[nodiscard]] jacobian::IncrementRange range_of_the_share(std::size_t k) const;
  /// The usual increment at that point over the longest, or 1 if shares are plain factors.
  double unit_of_the_share(const Iterate& whole, std::size_t k);
  void forget_the_shares() { std::ranges::fill(settings_.shares, settings_.usual_share); }
  [[nodiscard]] bool has_one_factor() const { return !settings_.least_size; }
  [[nodiscard]] bool is_central() const { return settings_.formula == DifferenceFormula::central; }
  /// Stores both parts of the residual of that block for that multiple of the usual increment, or
  /// zeros for an exact one. `base` is as for the state's part in of_sensitivities().
  Status try_a_share(const Iterate& whole, std::size_t block, double share, ConstVector base,
                     Vector r);
  [[nodiscard]] double last_increment() const { return last_increment_; }
  /// For the state's part: see DirectionalDifference::report_bends_in().
  Vector last_bends() { return std::span(scratch_.bends).first(blocks_.stride()); }
  jacobian::DirectionalScratch& scratch() { return scratch_.differences; }

 private:
  struct Share {
    double value;
    bool is_a_cap;
  };

  [[nodiscard]] double longest(const ParameterDirection& direction) const {
    return settings_.factor * direction.scale;
  }
  Status evaluate(Part part, const Iterate& at, std::span<double> values);
  [[nodiscard]] RankGroup ranks() const { return state_model_.ranks(); }
  [[nodiscard]] RankGroup holders_of(Part part) const { return base::holders_of(part, ranks()); }
  Status by_differences(Part part, const Iterate& whole, std::span<const double> base,
                        std::span<double> r);
  Status prepare_increments(const Iterate& whole);
  jacobian::DirectionalDifference differences_of(Part part, const Iterate& whole,
                                                 std::span<const double> base);
  Status take_difference(jacobian::DirectionalDifference& differences, Part part,
                         const Iterate& whole, std::size_t block, Share share, Vector result);
  void mark_those_that_count();
  std::span<const double> counted(std::span<const double> v, Part part, std::size_t block);
  double increment(Part part, const Iterate& whole, std::size_t block,
                   const ParameterDirection& direction);

  Model& model_;
  DifferenceSettings settings_;
  base::Model& state_model_;
  Statistics& statistics_;
  Blocks blocks_;
  Scratch& scratch_;
  double last_increment_ = 1;
};

}  // namespace smoothdae::sensitivity
