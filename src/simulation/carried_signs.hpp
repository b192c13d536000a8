// Carries the signs of the event functions across a jump or a breakpoint.
//
// The restart may leave a function on the other side of zero, where no search along the steps would
// find its root. That is an event at the same instant, which may have a jump in its turn. Each
// function fires at most once in an instant, so the chain ends.
#pragma once

#include <span>
#include <vector>

#include "simulation/engine.hpp"

namespace smoothdae::simulation {

class CarriedSigns {
 public:
  void allocate(const Problem& problem);
  /// Forgets the instant, for a new run.
  void clear();

  /// Before the restart: takes the functions' values at the engine's state.
  Status remember(Engine& engine);
  /// The restart is under way, and compare() has to follow it.
  void expect_a_restart() { is_pending_ = !before_.empty(); }
  [[nodiscard]] bool is_pending() const { return is_pending_; }
  /// After the restart: returns Status::event if any function has crossed, and tells the engine
  /// which.
  Status compare(Engine& engine);

  /// For each direction of the sensitivities, the rate at which the time of the restart moves.
  [[nodiscard]] std::span<const double> rates_of_the_time() const { return rates_of_the_time_; }
  /// After Status::non_finite: the function at fault.
  [[nodiscard]] std::size_t non_finite_function() const { return non_finite_function_; }

  void fields(auto& archive) {
    archive(is_pending_, t_before_);
    archive.of_known_length(before_, has_fired_, rates_of_the_time_);
  }

 private:
  Status evaluate(Engine& engine, double t, Vector values);

  bool is_pending_ = false;
  double t_before_ = 0;
  std::vector<double> before_;
  std::vector<double> after_;
  std::vector<int> has_fired_;
  std::vector<double> rates_of_the_time_;
  std::size_t non_finite_function_ = 0;
};

}  // namespace smoothdae::simulation
