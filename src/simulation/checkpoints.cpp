// How a simulation becomes bytes and files, and comes back from them. docs/checkpoints.md has the
// format.

#include <algorithm>
#include <array>
#include <utility>

#include "simulation/simulation.hpp"
#include "storage/envelope.hpp"
#include "storage/files.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::simulation {
namespace {

// The sizes that a checkpoint must share with the solver that takes it.
auto sizes_of(const Problem& problem) {
  using Size = std::pair<const char*, std::size_t>;
  const auto flag = [](bool is_set) { return is_set ? 1U : 0U; };
  const Band band = problem.band.value_or(Band{});
  return std::to_array<Size>({
      {"the number of ranks", problem.ranks ? problem.ranks->size() : 1},
      {"the rank", problem.ranks ? problem.ranks->rank() : 0},
      {"the number of unknowns", problem.y0.size()},
      {"the number of parameters", problem.parameters.size()},
      {"the number of sensitivities", problem.sensitivities.size()},
      {"the number of quadratures", problem.quadratures.count},
      {"the number of derived quantities", problem.derived.count},
      {"the number of event functions", problem.events.crossings.size()},
      {"the number of jumps", problem.events.jumps.size()},
      {"the number of breakpoints", problem.breakpoints.size()},
      {"whether krylov is set", flag(problem.krylov.has_value())},
      {"whether sparse is set", flag(problem.sparse.has_value())},
      {"whether band is set", flag(problem.band.has_value())},
      {"band.lower", band.lower},
      {"band.upper", band.upper},
  });
}

void require_the_same(const char* name, std::size_t stored, std::size_t size) {
  if (stored != size) {
    throw storage::Misfit("it was made for another problem: there " + std::string(name) + " is " +
                          std::to_string(stored) + ", and here " + std::to_string(size));
  }
}

void match_sizes(auto& archive, const Problem& problem) {
  for (const auto& [name, size] : sizes_of(problem)) {
    std::size_t stored = size;
    archive(stored);
    require_the_same(name, stored, size);
  }
  std::size_t timed_jumps = 0;  // Format 1 had none.
  if (archive.format > 1) {
    archive(timed_jumps = problem.jumps.size());
  }
  require_the_same("the number of timed jumps", timed_jumps, problem.jumps.size());
}

void of_known_lengths(auto& archive, auto& values) {
  archive(values.t);
  archive.of_known_length(values.y, values.yp, values.quadratures, values.derived);
}

void state_fields(auto& archive, State& state) {
  of_known_lengths(archive, state);
  for (Sensitivity& sensitivity : state.sensitivities) {
    of_known_lengths(archive, sensitivity);
  }
}

// Dense and band factors follow from the matrix bit for bit. Sparse ones come along with it.
template <class Archive>
void matrix_fields(Archive& archive, Engine& engine) {
  archive(engine.memory.matrices, engine.last_set_up.t, engine.last_set_up.cj);
  archive.of_known_length(engine.last_set_up.y, engine.last_set_up.yp);
  if (linear::FactorCache& factors = engine.memory.workspace.factors; engine.problem.sparse) {
    archive(factors.source.cj_evaluated, factors.source.cj_factored, factors.source.memory);
    archive.of_known_length(factors.row_scales);
  }
}

bool is_an_order(int order) {
  return order >= 0 && order <= control::highest_order;
}

// With ranks, each has a file of its own.
std::string own_file(const Problem& problem, const std::string& path) {
  return problem.ranks ? path + "." + std::to_string(problem.ranks->rank()) : path;
}

}  // namespace

template <class Archive>
void Simulation::changing_fields(Archive& archive) {
  archive(engine.memory.state, phase_, engine.direction, initializer_, discontinuities_, signs_,
          engine.progress, engine.before_the_restart, engine.augmented.findings, watch_);
  if (engine.options.atol.is_automatic()) {
    engine.allocate_the_scales();
    archive(engine.scales);
  }
  state_fields(archive, engine.state);
  archive.of_known_length(engine.crossed, engine.memory.history, engine.augmented.y,
                          engine.augmented.yp);
}

template void Simulation::changing_fields(storage::Writer&);
template void Simulation::changing_fields(storage::Reader&);

template <class Archive>
void Simulation::fields(Archive& archive) {
  changing_fields(archive);
  archive(lasting_failure_, engine.profile, engine.recording, initializer_.relaxed_over);
  archive.of_known_length(engine.problem.parameters, engine.augmented.scales,
                          engine.augmented.scales_of_values);
  if (!engine.has_stepped()) {
    archive.of_known_length(initializer_.sensitivity_scratch.y,
                            initializer_.sensitivity_scratch.yp);
  }
  matrix_fields(archive, engine);
}

// Format 1 had flags in the place of the phase, and its own order. The memory of the controller and
// of Newton's iteration is not carried over.
void Simulation::read_format_1(storage::Reader& archive) {
  run::State& run = engine.memory.state;
  std::array<double, 20> memories{};
  archive(run.grid, run.step.next_step, run.step.next_order, run.step.last_step,
          run.step.time_scale, memories);
  archive(run.matrix.cj_evaluated, run.matrix.cj_factored, run.matrix.memory, run.roots.t_searched,
          run.roots.at_root, run.statistics);
  run.complete_format_1();
  run.roots.spacing = 0;
  engine.progress = {};
  engine.recording.clear();
  signs_.clear();
  watch_.forget_the_switch();
  engine.augmented.findings.reset(engine.augmented.blocks.directions);

  Discontinuities& log = discontinuities_;
  bool jump_is_due = false;
  bool at_breakpoint = false;  // The next call finds that out for itself.
  std::optional<std::size_t> last_jumper;
  std::array<double, 2> derivable{};  // Whether the state follows an event, and the strictness.
  archive(initializer_.slope_is_given, engine.direction, jump_is_due, log.last_jump, last_jumper,
          log.interval, log.longest, at_breakpoint, log.event, derivable);
  log.last_jumper = last_jumper.value_or(Discontinuities().last_jumper);
  log.start = last_jumper ? log.start : log.last_jump;
  archive(initializer_.natural.time_scale, initializer_.knows_unknowns, lasting_failure_,
          engine.profile, engine.recording);
  phase_ = jump_is_due ? Phase::jump_is_due : Phase::integrating;
  log.is_induced = false;
  log.passed_edge.reset();
  log.restarts_made = 0;
  engine.before_the_restart = {};
  if (lasting_failure_.status != Status::ok) {
    phase_ = engine.has_stepped() ? Phase::halted : Phase::unstarted;
  }

  state_fields(archive, engine.state);
  archive.of_known_length(engine.problem.parameters, engine.crossed, engine.memory.history);
  std::ranges::fill(initializer_.natural.unknowns, Unknown::derivative);
  if (initializer_.knows_unknowns) {
    archive(initializer_.natural.unknowns);
  }
  problem::AugmentedState& augmented = engine.augmented;
  archive.of_known_length(augmented.y, augmented.yp, augmented.scales, augmented.scales_of_values);
  archive(initializer_.relaxed_over);
  if (!engine.has_stepped()) {
    archive.of_known_length(initializer_.sensitivity_scratch.y,
                            initializer_.sensitivity_scratch.yp);
  }
  matrix_fields(archive, engine);
}

Bytes Simulation::checkpoint() const {
  if (phase_ == Phase::refused) {
    return {};
  }
  storage::Writer archive;
  match_sizes(archive, engine.problem);
  archive(engine.options);
  const_cast<Simulation&>(*this).fields(archive);  // The list is the Reader's too.
  return storage::seal(archive.bytes);
}

Status Simulation::read(std::span<const std::byte> checkpoint, const std::string& name,
                        OptionCheck check) {
  Simulation restored = *this;
  Report own;
  try {
    const auto [contents, format] = storage::unseal(checkpoint);
    storage::Reader archive(contents, storage::step_rule_of(engine.options.controller), format);
    linear::FactorCache& factors = restored.engine.memory.workspace.factors;
    factors.source = {};
    factors.colours.stamp.reset();
    match_sizes(archive, engine.problem);
    archive(restored.engine.options);
    format == 1 ? restored.read_format_1(archive) : restored.fields(archive);
    const run::State& run = restored.engine.memory.state;
    const std::size_t size = engine.state.y.size();
    const std::size_t unknowns = restored.initializer_.natural.unknowns.size();
    if (!archive.is_at_the_end() || !is_an_order(run.grid.order) ||
        !is_an_order(run.step.next_order) || restored.event() > engine.crossed.size() ||
        restored.phase_ <= Phase::refused || restored.phase_ > Phase::halted ||
        (unknowns != size && (unknowns != 0 || !initializer_.natural.unknowns.empty())) ||
        check(restored.engine.options, size)) {
      throw storage::Unreadable("its contents make no sense");
    }
  } catch (const storage::Unreadable& error) {
    own = {Status::storage_failed, error.what()};
  } catch (const storage::Misfit& error) {
    own = {Status::invalid_input, error.what()};
  }
  const ranks::Agreement& agreement = engine.agreement;
  if (Complaint complaint = agreement.agree(
          own.status == Status::ok ? Complaint() : name + " cannot be used: " + own.message)) {
    const bool unreadable = engine.ranks().any(own.status == Status::storage_failed);
    return report({unreadable ? Status::storage_failed : Status::invalid_input, *complaint});
  }
  if (agreement) {
    const Engine& next = restored.engine;
    const Bytes common = storage::bytes_of(next.memory.state, next.state.t, restored.phase_,
                                           restored.discontinuities_, next.problem.parameters);
    if (Complaint complaint =
            agreement.compare({{"", storage::crc32(common)}})
                ? "the checkpoints of the ranks were not made at the same moment of one run"
                : agreement.compare(next.options)) {
      return report({Status::storage_failed, *complaint});
    }
  }
  *this = std::move(restored);
  schedule_.arrange(engine.problem);
  engine.adopt_options();
  return repeat_the_set_up();
}

// The preconditioner lives in the user's memory, so it is made again from the same arguments.
Status Simulation::repeat_the_set_up() {
  double& cj_factored = engine.memory.state.matrix.cj_factored;
  if (engine.last_set_up.y.empty() || cj_factored == 0) {
    return report({});
  }
  const double stored = std::exchange(cj_factored, 0);
  engine.cancelled = false;
  engine.agreement.forget_exceptions();
  problem::ProblemModel model = engine.make_model(problem::Purpose::stepping);
  Statistics uncounted;
  problem::SetUpPoint at = engine.last_set_up;
  const Iterate point{.t = at.t, .y = at.y, .yp = at.yp, .cj = at.cj};
  const std::span<double> residual = engine.memory.workspace.step.residual;
  Status cause = Equations(model, uncounted).residual(point, residual);
  cause = cause == Status::ok ? engine.ranks().agree(model.set_up({point, residual, {}})) : cause;
  if (cause != Status::ok) {
    return report(failure(engine, cause,
                          " the run is restored, but its preconditioner could not be set up as "
                          "before, so it will not go on bit for bit"));
  }
  cj_factored = stored;
  return report({});
}

// Among ranks, none replaces its file before all have a complete draft.
Status Simulation::write_file(const std::string& path) {
  const ranks::Agreement& agreement = engine.agreement;
  const std::string file = own_file(engine.problem, path);
  Complaint failed =
      agreement ? agreement.agree(adopt_the_draft()) : storage::replace_file(file, checkpoint());
  if (agreement && !failed) {
    failed = agreement.agree(storage::write_draft(file, checkpoint()));
    if (failed) {
      storage::discard_draft(file);
    } else {
      awaits_its_draft_ = file;
      failed = agreement.agree(adopt_the_draft());
    }
  }
  return report(failed ? Report{Status::storage_failed, *failed} : Report{});
}

// Other ranks may have replaced their files already. Then the draft belongs to the only complete
// set, and no new one may be written before it is in its place.
Complaint Simulation::adopt_the_draft() {
  const bool waits = !awaits_its_draft_.empty() && storage::has_draft(awaits_its_draft_);
  Complaint failed = waits ? storage::adopt_draft(awaits_its_draft_) : std::nullopt;
  if (!failed) {
    awaits_its_draft_.clear();
  }
  return failed;
}

Status Simulation::read_file(const std::string& path, OptionCheck check) {
  const auto load_file = [&](const std::string& file) {
    Bytes bytes;
    const Complaint failed = engine.agreement.agree(storage::read_file(file, bytes));
    if (failed || phase_ == Phase::refused) {
      return failed ? report({Status::storage_failed, *failed}) : repeat_the_failure();
    }
    return read(bytes, "\"" + file + "\"", check);
  };
  const std::string file = own_file(engine.problem, path);
  if (load_file(file) != Status::storage_failed || !engine.agreement) {
    return report_.status;
  }
  // If a save was cut off after some ranks had replaced their files, the others still have their
  // drafts. Those make a complete set, and the save is finished here, or else by the next.
  const bool has_draft = storage::has_draft(file);
  Report first = report_;
  if (!engine.ranks().any(has_draft) ||
      load_file(has_draft ? storage::draft_of(file) : file) != Status::ok) {
    return report(std::move(first));
  }
  awaits_its_draft_ = file;
  adopt_the_draft();
  return report_.status;
}

}  // namespace smoothdae::simulation
