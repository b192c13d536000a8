// The integration of one interval, from one start and at one design.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "optimal/frame.hpp"
#include "optimal/layout.hpp"
#include "smoothdae/optimal/result.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::optimal {

/// Where an interval starts. The slopes and the algebraic variables are guesses.
struct Node {
  std::vector<double> y{};
  std::vector<double> yp{};
};

/// A direction: a free quantity moves as its variable does, and the start at these rates.
struct Seed {
  std::optional<std::size_t> quantity{};
  std::vector<Entry> y{};
};

/// What an interval keeps from one integration to the next.
struct Ledger {
  Record record{};
  Statistics statistics{};
};

using Rates = std::vector<std::vector<double>>;

struct Shot {
  smoothdae::Status status = smoothdae::Status::ok;
  std::string message{};
  std::vector<double> yield{};
  std::vector<double> yp{};  ///< At the end.
  Rates rates{};
  std::vector<Sample> samples{};

  [[nodiscard]] bool ok() const { return status == smoothdae::Status::ok; }
  /// It failed in a way that stepping back would not help.
  [[nodiscard]] bool was_stopped() const {
    return status == smoothdae::Status::stopped || status == smoothdae::Status::cancelled ||
           status == smoothdae::Status::out_of_memory;
  }
};

class Leg {
 public:
  /// `values` has one for each quantity. It refers to all its arguments.
  Leg(const Layout& layout, std::size_t interval, ConstVector values, Node& start, Ledger& ledger);

  /// Gives the yield. It may improve the guesses in the start.
  Shot shoot();
  /// Gives the rates of the yield along each seed, by sensitivities or by differences.
  Shot differentiate(const std::vector<Seed>& seeds);
  /// For each list of weights on the yield, gives the rates of that sum: along each influence, and
  /// then along each entry of the start.
  Shot pull_back(const Rates& weights);
  /// As far as the integration gets.
  std::vector<Sample> samples();

 private:
  enum class Renewal { allowed, never };

  smoothdae::Problem problem();
  [[nodiscard]] smoothdae::Options options() const;
  [[nodiscard]] std::optional<std::size_t> state_started_by(const Influence& influence) const;
  [[nodiscard]] double rate_of(std::size_t quantity) const;
  [[nodiscard]] Direction direction_of(const Seed& seed) const;
  [[nodiscard]] Functions stack(const std::vector<Term>& terms) const;
  Functions at_the_stations();

  bool approach_the_start();
  Shot run(const std::vector<Seed>& seeds, Renewal renewal);
  smoothdae::Result integrate(const smoothdae::Problem& problem, Renewal renewal);
  template <class Part>
  std::vector<double> yield_of(const smoothdae::Result& result, Part part) const;
  Shot shoot_along(const Seed& seed, double step);
  Shot take_differences(const std::vector<Seed>& seeds);
  Objective objective_of(ConstVector weights);

  const Layout& layout_;
  std::size_t number_;
  const Interval& interval_;
  ConstVector values_;
  Node& start_;
  Ledger& ledger_;
  Frame frame_;
};

}  // namespace smoothdae::optimal
