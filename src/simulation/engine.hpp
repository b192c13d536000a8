// A Problem with its options and all the memory that integrating it takes. It copies as a value.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "method/scales.hpp"
#include "problem/augmented_state.hpp"
#include "problem/auxiliary_model.hpp"
#include "problem/model.hpp"
#include "problem/recording.hpp"
#include "problem/state_functions.hpp"
#include "ranks/agreement.hpp"
#include "run/integrator.hpp"

namespace smoothdae::simulation {

/// What a run remembers of its steps across a discontinuity. Before the first it is all zero.
struct RecentSteps {
  double step = 0;  ///< The magnitude of one of the last.
  double span = 0;  ///< See method::StepSizes::recent_span.

  void fields(auto& archive) { archive(step, span); }
};

class Engine final : method::AttemptObserver {
 public:
  Engine(Problem given_problem, Options given_options);

  /// For a problem and options that have passed their checks. It throws if there is no memory, and
  /// then holds none, since the caller may need it to go on.
  void allocate();
  /// The part of that which only an automatic atol needs.
  void allocate_the_scales();
  /// Works out what follows from the options and the parameters. All ranks call it together.
  void adopt_options();
  /// If atol is automatic, these two take it from the state alone, or from the whole vector too.
  void start_the_scales();
  void note_the_sizes();
  [[nodiscard]] double atol_of(std::size_t j) const;
  /// See AugmentedState::reach(). This is over all ranks.
  [[nodiscard]] double reach(ConstVector y, ConstVector s) const;
  /// Makes the next run independent of the entries that a sparse pattern has gained.
  void forget_the_pattern();

  problem::ProblemModel make_model(problem::Purpose purpose);

  /// Returns work(integrator, model), where the integrator has been lent this memory.
  template <class Work>
  auto with_integrator(problem::Purpose purpose, std::optional<double> stop_time, Work work) {
    problem::ProblemModel model = make_model(purpose);
    problem::AuxiliaryModel auxiliary(problem, model, augmented, statistics());
    run::Integrator integrator(model, settings(model, stop_time),
                               memory.lend(whole_y(), whole_yp()));
    if (!augmented.blocks.is_plain()) {
      extend(integrator, auxiliary);
    }
    return work(integrator, model);
  }

  /// The vectors that the integrator works on. For a plain problem they are those of the state.
  std::span<double> whole_y() { return augmented.blocks.is_plain() ? state.y : augmented.y; }
  std::span<double> whole_yp() { return augmented.blocks.is_plain() ? state.yp : augmented.yp; }

  /// Makes the state from those vectors.
  void unpack() { unpack(augmented.y, augmented.yp, state); }
  /// The solution at a time within the last step. Several threads may call this at once.
  [[nodiscard]] std::optional<State> interpolate(double t) const;

  [[nodiscard]] method::DenseOutput solution() const {
    return {memory.state.grid, memory.history, augmented.blocks.size()};
  }
  problem::StateFunctions state_functions(std::optional<double> step = {}) {
    return {problem, augmented, function_scratch_, step ? *step : typical_step(), ranks()};
  }
  /// A signed step that tells how fast things change, even if none has been taken since a restart.
  [[nodiscard]] double typical_step() const;
  /// The time of the state, as the model is to see it.
  [[nodiscard]] double model_time() const { return model_times.nearest(state.t, direction); }
  /// The time that no search for consistent values may pass, if there is one.
  [[nodiscard]] std::optional<double> next_stop() const;
  /// The signed time, of that length at most, over which a search may evaluate the model. It lies
  /// behind the state if there is no room ahead.
  [[nodiscard]] double horizon(double time_scale) const;
  [[nodiscard]] RankGroup ranks() const { return agreement.ranks(); }
  [[nodiscard]] bool has_stepped() const { return memory.state.grid.has_stepped(); }
  [[nodiscard]] double strictness() const { return strictness_; }
  Statistics& statistics() { return memory.state.statistics; }

  Problem problem;
  Options options;
  State state;           ///< Where the last call has left the solution.
  double direction = 1;  ///< That of the last call that ran.
  ModelTimes model_times;
  RecentSteps before_the_restart;
  ranks::Agreement agreement;
  run::OwnedMemory memory;
  problem::AugmentedState augmented;
  method::Scales scales;                              ///< They serve if atol is automatic.
  std::shared_ptr<const problem::ConstantMass> mass;  ///< That of an explicit form, or null.
  problem::Recording recording;
  problem::SetUpPoint last_set_up;
  std::vector<int> crossed;
  run::ProgressWatch progress;
  Profile profile;
  bool cancelled = false;  ///< Options::cancel has stopped the present call.
  run::StepObserver* observer = nullptr;

 private:
  run::Settings settings(problem::ProblemModel& model, std::optional<double> stop_time);
  void extend(run::Integrator& integrator, problem::AuxiliaryModel& model);
  void unpack(ConstVector y, ConstVector yp, State& output) const;
  void after_attempt(const StepAttempt& attempt) override;

  double strictness_ = 1;
  problem::RankWideOptions rank_wide_;
  problem::StateFunctionScratch function_scratch_;
};

}  // namespace smoothdae::simulation
