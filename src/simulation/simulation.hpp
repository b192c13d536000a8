// The run of a Problem, through its outputs, events, jumps and breakpoints.
//
// Between two discontinuities a run::Integrator takes the steps. After each, the Initializer finds
// consistent values and the integrator starts afresh. The input has passed its checks.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "problem/memory.hpp"
#include "simulation/carried_signs.hpp"
#include "simulation/derivative_watch.hpp"
#include "simulation/discontinuities.hpp"
#include "simulation/engine.hpp"
#include "simulation/initializer.hpp"
#include "simulation/reports.hpp"
#include "simulation/schedule.hpp"
#include "storage/archive.hpp"

namespace smoothdae::simulation {

/// What the next call must do before it can step. Checkpoints store these values.
enum class Phase {
  refused,        ///< Nothing: the problem or the options are invalid.
  unstarted,      ///< The search for consistent values has failed, or was broken off.
  integrating,    ///< The run can go on as it is.
  jump_is_due,    ///< The last event has a jump, which is made when the run goes on.
  at_breakpoint,  ///< The run has reached an instant of its schedule, and has yet to cross it.
  halted,         ///< No step can follow. After a blow-up, other options may allow one.
};

/// It copies as a value. Each function that returns a Status leaves its explanation in report().
class Simulation {
 public:
  Simulation(Problem problem, Options options);

  /// Returns call(), or Status::out_of_memory.
  template <class Call>
  Status within_the_memory(Call call) {
    return problem::unless_memory_runs_out(
        call, [this] { return fail_for_lack_of_memory(); }, static_cast<bool>(engine.agreement));
  }

  /// Takes the memory, or says that there is none.
  Complaint allocate();
  /// Makes every further call fail with that complaint, until start() succeeds.
  Status refuse(std::string complaint);
  /// Finds consistent values for the engine's state.
  Status start();
  Status start_from(const State& from, const std::vector<double>& parameters,
                    std::optional<double> stop_time);
  /// For a run that has started.
  void change_options(Options options);

  /// Goes on to t_out, or to the stop time or an event if that comes first.
  Status run_to(double t_out, bool single_step);

  /// Takes the run over from one on another mesh. See remeshing.cpp.
  Status inherit(Simulation& old, const Transfer& transfer);

  // See checkpoints.cpp.
  /// All that changes as a run goes on, but for its matrices. Its size stays the same.
  template <class Archive>
  void changing_fields(Archive& archive);
  [[nodiscard]] Bytes checkpoint() const;
  /// Checks the options that a checkpoint holds, for a problem of that size.
  using OptionCheck = Complaint (*)(const Options&, std::size_t);
  /// `name` is what a message calls the bytes.
  Status read(std::span<const std::byte> checkpoint, const std::string& name, OptionCheck check);
  Status write_file(const std::string& path);
  Status read_file(const std::string& path, OptionCheck check);

  Status report(Report outcome);
  [[nodiscard]] const Report& report() const { return report_; }
  /// Reports again what has put the run into a phase that cannot step.
  Status repeat_the_failure() { return report(lasting_failure_); }
  [[nodiscard]] Phase phase() const { return phase_; }
  /// At an event: the function whose crossing sets its time.
  [[nodiscard]] std::size_t event() const { return discontinuities_.event; }
  /// At an event: whether a restart has brought it about, whose time it then shares.
  [[nodiscard]] bool event_is_induced() const { return discontinuities_.is_induced; }
  /// Stores y'' at the state. If no step has been taken since a restart, that also gives the
  /// algebraic variables their true slopes.
  Status find_acceleration(Vector acceleration);
  /// For the forward run of a gradient: attends to switches as if it had sensitivities.
  void watch_for_switches() { watch_.begin(engine.problem); }
  [[nodiscard]] bool is_at_a_switch() const { return watch_.is_at_a_switch(engine); }
  [[nodiscard]] double typical_step() const { return watch_.typical_step(engine); }

  Engine engine;
  /// If set, it is called before each restart of the schedule, with the index of its jump if any.
  std::function<Status(std::optional<std::size_t>)> before_crossing;
  /// If set, a restart comes between the jumps of one event, and this is called after it with the
  /// function whose jump is next.
  std::function<Status(std::size_t)> between_jumps;

 private:
  static constexpr std::string_view threw = " a callback threw an exception";

  // Returns work(). If a callback throws, the report says so, and the exception goes on.
  template <class Work>
  auto guarded(Work work) {
    try {
      return work();
    } catch (...) {
      problem::forget_derived(engine.state);
      report(failure(engine, Status::stopped, threw));
      throw;
    }
  }
  void take_the_place_of(const Simulation& old);
  Status initialise();
  Status fail_to_start(const Initializer::Outcome& outcome);
  Status fail_for_lack_of_memory();
  Status halt(Report cause);
  Status get_ready(double t_out);
  void prepare_the_steps(double t_out);
  Status integrate(double t_out, bool single_step, std::int64_t max_steps);
  run::Outcome advance(run::Integrator& integrator, const run::Request& request);
  Status explain_the_failure(run::Integrator& integrator, Status cause, double t_out,
                             std::optional<double> stop_time);
  Status conclude(const run::Outcome& outcome, double t_out);
  Status present(bool at_event);
  Status present_again(bool at_event);
  [[nodiscard]] bool follows_the_event() const;

  // See restarts.cpp.
  [[nodiscard]] std::optional<Schedule::Instant> next_instant() const;
  [[nodiscard]] std::optional<double> next_stop(
      const std::optional<Schedule::Instant>& instant) const;
  [[nodiscard]] double later(double t, double other) const;
  void limit_the_model_time();
  [[nodiscard]] Phase phase_without_a_jump() const;
  Status jump(double t_out);
  Status make_the_jumps();
  Status give_its_own_time(std::size_t function);
  Status cross_the_instant();
  Status make_timed_jump(std::size_t index);
  void note_the_users_restart(double t, bool goes_on);
  Status remember_signs();
  Status start_afresh();
  Status look_again(double t_out);
  Status fail_in_the_events(Status cause);
  Status check_the_event();
  Status follow_the_event();
  Status find_slopes_for_a_jump();

  template <class Archive>
  void fields(Archive& archive);
  void read_format_1(storage::Reader& archive);
  Status repeat_the_set_up();
  Complaint adopt_the_draft();

  Phase phase_ = Phase::unstarted;
  Initializer initializer_;
  Discontinuities discontinuities_;
  Schedule schedule_;
  CarriedSigns signs_;
  DerivativeWatch watch_;
  Report report_;
  Report lasting_failure_;
  std::string awaits_its_draft_;  // The file of a save that is not finished, if there is one.
};

}  // namespace smoothdae::simulation
