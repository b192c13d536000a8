// The integration of one shooting interval, from one start and at one design.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "optimal/layout.hpp"
#include "optimal/transform.hpp"
#include "smoothdae/optimal/result.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::optimal {

/// Where an interval starts. The slopes and the algebraic variables are only guesses.
struct Node {
  std::vector<double> y{};
  std::vector<double> yp{};
};

/// The direction of a sensitivity. A free quantity moves as its variable does, and the entries of
/// the node's y move at the given rates.
struct Seed {
  std::optional<std::size_t> quantity{};
  std::vector<Entry> y{};
};

/// What an interval keeps from one integration to the next.
struct IntervalHistory {
  Record record{};
  Statistics statistics{};
};

using Vectors = std::vector<std::vector<double>>;

/// Where a path constraint lies farther beyond its bounds than before and after.
struct Peak {
  std::size_t constraint = 0;
  double time = 0;
  double violation = 0;  ///< As a share of its scale.

  void fields(auto& archive) { archive(constraint, time, violation); }
};

/// The result of integrating an interval. Each kind of integration fills only its own fields.
struct Shot {
  smoothdae::Status status = smoothdae::Status::ok;
  std::string message{};
  std::vector<double> outputs{};
  std::vector<double> yp{};  ///< The slopes at the end.
  Vectors derivatives{};
  std::vector<Sample> samples{};
  std::vector<Peak> peaks{};

  [[nodiscard]] bool ok() const { return status == smoothdae::Status::ok; }
  /// Whether it failed in a way that a shorter step of the optimiser would not help.
  [[nodiscard]] bool was_stopped() const {
    return status == smoothdae::Status::stopped || status == smoothdae::Status::cancelled ||
           status == smoothdae::Status::out_of_memory;
  }
};

class IntervalIntegrator {
 public:
  /// `values` has one entry for each quantity. The object refers to all its arguments.
  IntervalIntegrator(const Layout& layout, std::size_t interval, ConstVector values, Node& start,
                     IntervalHistory& history);

  [[nodiscard]] std::size_t index() const { return index_; }

  /// Finds the outputs. It may improve the guesses in the start.
  Shot shoot();
  /// Finds the derivative of the outputs along each seed, by sensitivities or by differences.
  Shot differentiate(const std::vector<Seed>& seeds);
  /// For each vector of weights on the outputs, finds the gradient of the weighted sum by the
  /// adjoint method. It has an entry for each input, and then for each entry of the start's y.
  Shot pull_back(const Vectors& weights);
  /// Samples the trajectory as far as the integration gets.
  Shot sample();
  /// Finds the worst few peaks of each of Layout::path_terms.
  Shot find_peaks();

 private:
  // Whether the record of the steps may be replaced, which the runs of a difference must not do.
  enum class Recording { renew, keep };

  smoothdae::Problem problem();
  [[nodiscard]] smoothdae::Options options() const;
  [[nodiscard]] Direction direction_of(const Seed& seed) const;
  smoothdae::Result integrate(const smoothdae::Problem& problem, Recording recording);
  template <class Part>
  std::vector<double> outputs_of(const smoothdae::Result& result, Part part) const;
  Shot run(const std::vector<Seed>& seeds, Recording recording);
  bool initialize_by_continuation();
  Shot shoot_along(const Seed& seed, double step);
  Objective objective_of(ConstVector weights);

  const Layout& layout_;
  std::size_t index_;
  const Interval& interval_;
  ConstVector values_;
  Node& start_;
  IntervalHistory& history_;
  Transform transform_;
};

}  // namespace smoothdae::optimal
