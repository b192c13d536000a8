// The user's functions of a State, with their sensitivities: derived quantities, events and jumps.
#pragma once

#include <span>
#include <vector>

#include "api/extension.hpp"
#include "bdf/history.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::api {

struct StateFunctionScratch {
  std::vector<double> values;
  std::vector<double> rates;         ///< Of the values in time.
  std::vector<double> acceleration;  ///< y'', as a whole vector.
  std::vector<double> results;       ///< For each direction, of the event functions or a jump.
  std::vector<double> finer;         ///< Two differences with short increments.

  void allocate(const Problem& problem);
};

class StateFunctions {
 public:
  /// `step` is the last one taken, which tells how fast things change at an event.
  StateFunctions(Problem& problem, Extension& extension, StateFunctionScratch& scratch, double step,
                 linear::Team team)
      : problem_(problem), extension_(extension), scratch_(scratch), step_(step), team_(team) {}

  /// Finds the derived quantities and their sensitivities. Unless it succeeds, they are NaN.
  Status derive(State& state);

  /// At an event of that function, lets the sensitivities of the state follow its time. The
  /// extension's vectors are those of the state, and are used up.
  Status follow_event(std::size_t function, const bdf::History& history, State& state);

  /// Changes y and its sensitivities, or nothing if it fails.
  Status jump(const Jump& jump, State& state);

  /// Stores y and its sensitivities in a state of another size. Unlike the others it allocates.
  Status transfer(const Transfer& map, State& from, State& to);
  /// Stores the rate at which those values change along the solution, by a difference that looks in
  /// that direction of time.
  Status transfer_slope(const Transfer& map, State& from, double direction, Vector slope);

 private:
  class Adapter;

  Status find_derived(State& state);
  Status evaluate(const Callback<Vector>& function, const Derivative& derivative, State& state,
                  Vector values);
  Status find_event_rates(const bdf::History& history, State& state);
  void aim_at_results(std::size_t count);
  Status differentiate(const Callback<Vector>& function, const Derivative& derivative,
                       State& state);
  Status take_difference(sensitivity::Differences& differences, ConstVector y, std::size_t k);
  Status add_the_effect_of_time(sensitivity::Differences& differences, const State& state);
  [[nodiscard]] double time_increment(double t) const;

  Problem& problem_;
  Extension& extension_;
  StateFunctionScratch& scratch_;
  double step_;
  linear::Team team_;
};

/// Makes the derived quantities and their sensitivities NaN.
void forget_derived(State& state);

}  // namespace smoothdae::api
