// How a simulation comes to consistent values: at its start, and after each discontinuity.
#pragma once

#include <string_view>
#include <vector>

#include "simulation/engine.hpp"
#include "start/sensitivities.hpp"
#include "start/state.hpp"

namespace smoothdae::simulation {

class Initializer {
 public:
  struct Outcome {
    Status cause = Status::ok;
    std::string_view what{};  ///< What could not be done.
    Diagnosis findings{};
  };

  static constexpr std::string_view no_values = "no consistent initial values were found";

  /// After this, the searches that the problem is sure to need allocate nothing.
  void allocate(const Problem& problem);
  void release() {
    sensitivity_scratch = {};
    state_scratch_ = {};
  }

  /// For a new start, whose results must not depend on the run before.
  void forget_the_run();

  /// Makes the engine's state consistent, with its sensitivities and derived quantities.
  Outcome initialise(Engine& engine, bool follows_a_discontinuity);
  /// For a consistent state from which no step has been taken: stores y'' if there is room, and
  /// gives the algebraic variables and their sensitivities their true slopes.
  Status find_rates(Engine& engine, Vector acceleration);
  /// As far as the last search has shown.
  [[nodiscard]] bool has_algebraic_variables(const Engine& engine) const;
  /// Repeats a search that the first output time shows to have been too coarse or too fine.
  Outcome refine(Engine& engine, double t_out);

  /// What changes as a run goes on.
  void fields(auto& archive) {
    archive(slope_is_given, knows_unknowns, natural.time_scale, natural.unknowns);
  }

  bool slope_is_given = false;  ///< An explicit form may start without one, and a jump leaves none.
  /// What to seek where the problem does not say. If that is `both`, only Euler steps will do.
  Initialization natural;
  bool knows_unknowns = false;  ///< Those of `natural` have been found.
  double relaxed_over = 0;  ///< The horizon of the sensitivities' start, if that took Euler steps.
  start::SensitivityScratch sensitivity_scratch;

 private:
  [[nodiscard]] const Initialization& wish_of(const Engine& engine) const;
  [[nodiscard]] bool needs_euler_steps(const Engine& engine) const;
  Status find_state(Engine& engine, bool follows_a_discontinuity);
  Status find_natural_unknowns(Engine& engine);
  Status classify_variables(Engine& engine, bool thoroughly);
  Status resume_or_search(Engine& engine);
  Status search(Engine& engine);
  Status relax(Engine& engine, bool may_take_an_impulse);
  template <class Work>
  Status with_the_state(Engine& engine, problem::Purpose purpose, Work work);
  Status divide_by_the_mass(Engine& engine);
  Status start_auxiliary(Engine& engine, start::SensitivitySearch& search, double horizon);
  Status find_sensitivities(Engine& engine, start::SensitivitySearch& search, double horizon);
  template <class Work>
  Status with_sensitivity_search(Engine& engine, Work work);
  // See initial_scales.cpp.
  Status find_state_and_scales(Engine& engine);
  Status repeat_at_the_scales_found(Engine& engine);
  Status start_from_sized_guesses(Engine& engine, ConstVector y, ConstVector yp);

  std::vector<Unknown> unknowns_;
  start::StateScratch state_scratch_;
  Diagnosis findings_;
};

}  // namespace smoothdae::simulation
