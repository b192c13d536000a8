// What a Solver holds and does.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "api/extended_run.hpp"
#include "api/extension.hpp"
#include "api/initialization.hpp"
#include "api/matrices.hpp"
#include "api/memory.hpp"
#include "api/problem_model.hpp"
#include "api/recording.hpp"
#include "api/spread.hpp"
#include "api/state_functions.hpp"
#include "api/validation.hpp"
#include "smoothdae/solver.hpp"
#include "solver/run.hpp"

namespace smoothdae {
namespace api {

/// Where a run stands with its events, jumps and breakpoints.
struct Progress {
  struct JumpLog {
    double t = 0;  ///< Of the last jump, or else of the start.
    std::optional<std::size_t> event{};
    double interval = 0;  ///< Since the jump before, if the same function made both.
    double longest = 0;   ///< Of the times between any jumps.
  };

  bool slope_is_given = false;  ///< An explicit form may start without, and a jump leaves none.
  double direction = 1;         ///< Of the last call that ran.
  bool jump_is_due = false;
  JumpLog jumps{};
  bool at_breakpoint = false;
  std::size_t event = 0;           ///< The function whose crossing sets the time of the last event.
  bool follows_the_event = false;  ///< Whether the state is that event's, with its time moving.

  /// What a checkpoint holds.
  void fields(auto& archive) {
    archive(slope_is_given, direction, jump_is_due, jumps.t, jumps.event, jumps.interval,
            jumps.longest, at_breakpoint, event, follows_the_event);
  }
};

}  // namespace api

// Owns the memory that each call lends to a solver::Run. Every member copies as a value.
// Without the attribute it would be exported, as its outer class is.
class __attribute__((visibility("hidden"))) Solver::Implementation final : bdf::AttemptObserver {
 public:
  Implementation(Problem given_problem, Options given_options);

  /// Returns call(), or Status::out_of_memory.
  template <class Call>
  Status within_the_memory(Call call) {
    return api::unless_memory_runs_out(
        call, [this] { return fail_for_lack_of_memory(); }, static_cast<bool>(spread_));
  }

  Status advance(double t_out, bool single_step);
  Status restart(const State& from, const std::vector<double>& parameters,
                 std::optional<double> stop_time);
  Status set_stop_time(std::optional<double> t);
  Status set_options(Options changed);
  std::optional<State> interpolate(double t);
  Status remesh(Problem next_problem, Transfer transfer, Options next_options);

  // See solver_checkpoints.cpp.
  [[nodiscard]] Bytes checkpoint() const;
  /// `name` is what a message calls the bytes.
  Status restore(std::span<const std::byte> checkpoint, const std::string& name);
  Status save(const std::string& path);
  Status load(const std::string& path);
  template <class Archive>
  void fields(Archive& archive);

  // These are for the forward sweep of a gradient.

  [[nodiscard]] bdf::History history() {
    return {run_state.grid, history_, extension_.blocks.size()};
  }
  /// At an event: the function that sets its time, and whether the state is about to jump.
  [[nodiscard]] std::size_t event() const { return progress_.event; }
  [[nodiscard]] bool jump_is_due() const { return progress_.jump_is_due; }
  /// Drops the matrices, and calls visit(span) for all else that changes as the run goes on.
  template <class Visit>
  void for_each_changing(Visit& visit) {
    run_state.matrix = {};
    matrices.forget_the_past();
    const auto each = [&](auto&... fields) { (visit(std::span(&fields, 1)), ...); };
    each(run_state, state.t, progress_, natural_.time_scale, knows_natural_);
    for (auto* vector :
         {&state.y, &state.yp, &state.quadratures, &extension_.y, &extension_.yp, &history_}) {
      visit(std::span(*vector));
    }
    visit(std::span(crossed));
  }
  solver::StepObserver* observer = nullptr;

  Problem problem;
  Options options;
  State state;
  solver::RunState run_state;
  api::Recording recording;
  api::Matrices matrices;
  std::vector<int> crossed;
  Status status = Status::ok;
  std::string message;
  Diagnosis diagnosis;
  Profile profile;

 private:
  static constexpr const char* bad_initial_weight =
      "an initial error weight rtol*|y| + atol is not a positive number: give a positive atol to "
      "each component that starts at 0, or whose sensitivity does";

  struct Unstarted {};
  Implementation(Problem given_problem, Options given_options, Unstarted tag);

  Status prepare();
  Status make_usable();
  void note_options() { anywhere_ = {options, team()}; }
  [[nodiscard]] linear::Team team() const { return spread_.team(); }
  api::Complaint take_the_problem();
  api::Complaint allocate();
  void release();
  void forget_the_controller();
  void choose_strictness();
  [[nodiscard]] api::Complaint check(const Options& wanted) const;
  [[nodiscard]] api::Complaint check(std::optional<double> stop_time) const;

  // See solver_start.cpp.
  void take_over(const State& from);
  Status initialise();
  Status initialise(double direction);
  Status make_state_consistent();
  Status make_consistent(const Initialization& wish);
  Status find_slope();
  Status find_slope_by(const Initialization& wish);
  Status start_extension(double direction);
  template <class Search>
  Status search_extension(Search search);
  Status refine_start(double t_out);
  Status find_natural_unknowns();

  // See solver_discontinuities.cpp.
  Status jump();
  [[nodiscard]] bool jumps_pile_up() const;
  [[nodiscard]] double first_goal(double t_out) const;
  [[nodiscard]] std::optional<double> next_breakpoint(double direction) const;
  Status cross_breakpoint();
  Status go_on();

  // See solver_remeshing.cpp.
  Status inherit(Implementation& old, const Transfer& transfer);
  Status inherit_history(Implementation& old, const Transfer& transfer);
  Status transfer(const Transfer& map, State& from, State& to);
  Status settle();

  // See solver_checkpoints.cpp.
  Status read(std::span<const std::byte> checkpoint, std::string& why);
  [[nodiscard]] api::Complaint compare_runs() const;
  Status repeat_the_set_up();
  [[nodiscard]] std::string own_file(const std::string& path) const;
  api::Complaint save_with_the_others(const std::string& file);
  api::Complaint adopt_the_draft();
  Status load_file(const std::string& file);

  // See solver_failure.cpp.
  [[nodiscard]] Status as_cancelled(Status cause) const;
  [[nodiscard]] std::string with_explanation(std::string words, Status cause) const;
  Status fail_for_lack_of_memory();
  Status fail_to_start(Status cause, std::string_view what);
  void fail_to_start_by_an_exception(std::string_view what);
  Status fail(Status cause, double excess_accuracy);
  Status fail_at_the_events(Status cause, std::size_t function);
  Status fail_by_chattering();
  Status repeat_the_failure();
  void after_attempt(const StepAttempt& attempt) override;

  // See solver_advancing.cpp.
  [[nodiscard]] api::Complaint check_request(double t_out, bool single_step) const;
  api::ProblemModel make_model(api::Purpose purpose);
  solver::Run make_run(api::ProblemModel& model, std::optional<double> stop_time);
  void extend(solver::Run& run, std::optional<api::ExtendedRun>& extended);
  Status get_ready(double t_out);
  Status run(double t_out, bool single_step, std::int64_t max_steps);
  solver::Outcome advance(solver::Run& run, const solver::Request& request);

  // See solver_output.cpp.
  void note_event();
  Status present(bool at_event);
  Status present_again(bool at_event);
  api::StateFunctions state_functions();
  Status conclude(const solver::Outcome& outcome, double t_out);
  void derive_with_own_scratch(State& output) const;
  void clip(State& output) const;
  Status arrive();

  void report_an_exception();
  Status report(Status outcome);
  Status report(Status outcome, std::string explanation);
  [[nodiscard]] linear::Shape shape() const { return api::shape_of(problem); }
  [[nodiscard]] bool failed_to_start() const {
    return lasting_status_ != Status::ok && !has_stepped();
  }
  [[nodiscard]] bool has_stepped() const { return run_state.grid.order > 0; }

  api::Spread spread_;
  api::Complaint bad_problem_;
  api::Complaint unusable_;  // Why no run can be made, if that is so.
  // A failure that every call repeats, until something changes: of the start, or a blow-up.
  Status lasting_status_ = Status::ok;
  std::string lasting_message_;
  Diagnosis findings_;  // Of the last failure that was examined.
  bool cancelled_ = false;
  double strictness_ = 1;  // Follows from the tolerances and the controller.
  api::Anywhere anywhere_;
  api::Progress progress_;
  Initialization natural_;  // For after a jump or a breakpoint, if the problem has none.
  bool knows_natural_ = false;
  api::SetUpPoint last_set_up_;
  std::string awaits_its_draft_;  // The file of a save that is not finished, if there is one.
  std::vector<double> history_;
  api::Extension extension_;
  api::StateFunctionScratch function_scratch_;
  solver::Workspace workspace_;
  api::InitializationScratch initialization_scratch_;
};

}  // namespace smoothdae
