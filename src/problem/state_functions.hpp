// The user's functions of a State, with their sensitivities: derived quantities, events and jumps.
#pragma once

#include <span>
#include <vector>

#include "problem/augmented_state.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::problem {

struct StateFunctionScratch {
  std::vector<double> values;
  std::vector<double> rates;         ///< The derivatives of the values in time.
  std::vector<double> acceleration;  ///< y''.
  std::vector<double> results;       ///< For each direction, of the event functions or a jump.
  std::vector<double> rates_of_times;
  std::vector<double> finer;  ///< Two differences that are being compared.
  std::vector<jacobian::IncrementSearch> searches;

  void allocate(const Problem& problem);
};

class StateFunctions {
 public:
  /// `step` is the last one taken, which tells how fast things change at an event.
  StateFunctions(Problem& problem, AugmentedState& augmented, StateFunctionScratch& scratch,
                 double step, RankGroup ranks)
      : problem_(problem), augmented_(augmented), scratch_(scratch), step_(step), ranks_(ranks) {}

  /// Finds the derived quantities and their sensitivities. Unless it succeeds, they are NaN.
  Status derive(State& state);

  // For these two the augmented vectors must be those of the state, and acceleration() its y''.
  /// At an event of that function, lets the sensitivities of the state follow its time.
  Status follow_event(std::size_t function, State& state);
  /// After that: the rate along direction k of the time at which any function crosses zero there.
  [[nodiscard]] double rate_of_the_time(std::size_t function, std::size_t k) const {
    return scratch_.rates_of_times[function * augmented_.blocks.directions + k];
  }
  /// Lets the sensitivity along direction k follow a time that moves at the rate dt.
  void move_in_time(State& state, std::size_t k, double dt) const;
  [[nodiscard]] Vector acceleration() const { return scratch_.acceleration; }

  /// Changes y and its sensitivities, or nothing if it fails. The jump is told the time t.
  Status jump(const Jump& jump, double t, State& state);

  /// Stores y and its sensitivities in a state of another size. Unlike the others it allocates.
  Status transfer(const Transfer& map, State& from, State& to);
  /// Stores the rate at which those values change along the solution, by a difference that looks in
  /// that direction of time.
  Status transfer_slope(const Transfer& map, State& from, double direction, Vector slope);

 private:
  jacobian::DirectionalDifference differences_of(const Callback<Vector>& function, double t,
                                                 State& state);
  Status find_derived(State& state);
  Status evaluate(const Callback<Vector>& function, const Derivative& derivative, double t,
                  State& state, Vector values);
  void aim_at_results(std::size_t count);
  Status differentiate(const Callback<Vector>& function, const Derivative& derivative, double t,
                       State& state);
  Status take_difference(jacobian::DirectionalDifference& differences, ConstVector y,
                         std::size_t k);
  Status add_the_effect_of_time(jacobian::DirectionalDifference& differences, const State& state);

  Problem& problem_;
  AugmentedState& augmented_;
  StateFunctionScratch& scratch_;
  double step_;
  RankGroup ranks_;
};

/// Makes the derived quantities and their sensitivities NaN.
void forget_derived(State& state);

}  // namespace smoothdae::problem
