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

  /// Makes the engine's state consistent, with its sensitivities and derived quantities.
  /// `direction` is that of the run, as far as it is known.
  Outcome initialise(Engine& engine, double direction);
  /// Repeats a search that the first output time shows to have been too coarse or too fine.
  Outcome refine(Engine& engine, double t_out);

  /// What changes as a run goes on.
  void fields(auto& archive) { archive(slope_is_given, knows_unknowns, natural.time_scale); }

  bool slope_is_given = false;  ///< An explicit form may start without one, and a jump leaves none.
  /// What to seek where the slope is not given and the problem has no initialization.
  Initialization natural;
  bool knows_unknowns = false;  ///< Those of `natural` have been found.
  double relaxed_over = 0;  ///< The horizon of the sensitivities' start, if that took Euler steps.
  start::SensitivityScratch sensitivity_scratch;

 private:
  Status find_state(Engine& engine);
  Status search(Engine& engine, const Initialization& wish);
  Status classify_variables(Engine& engine);
  Status divide_by_the_mass(Engine& engine);
  Status start_auxiliary(Engine& engine, start::SensitivitySearch& search, double horizon);
  Status find_sensitivities(Engine& engine, start::SensitivitySearch& search, double horizon);
  template <class Work>
  Status with_sensitivity_search(Engine& engine, Work work);

  std::vector<Unknown> unknowns_;
  start::StateScratch state_scratch_;
  Diagnosis findings_;
};

}  // namespace smoothdae::simulation
