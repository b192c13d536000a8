// How a Solver becomes bytes and files, and comes back from them. docs/checkpoints.md has the
// format.
#include <algorithm>
#include <array>
#include <utility>

#include "api/solver_implementation.hpp"
#include "solver/causes.hpp"
#include "storage/envelope.hpp"
#include "storage/files.hpp"
#include "storage/run_fields.hpp"

namespace smoothdae {
namespace {

using api::Complaint;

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

void match_sizes(auto& archive, const Problem& problem) {
  for (const auto& [name, size] : sizes_of(problem)) {
    std::size_t stored = size;
    archive(stored);
    if (stored != size) {
      throw storage::Misfit("it was made for another problem: there " + std::string(name) + " is " +
                            std::to_string(stored) + ", and here " + std::to_string(size));
    }
  }
}

void of_known_lengths(auto& archive, auto& values) {
  archive(values.t);
  archive.of_known_length(values.y, values.yp, values.quadratures, values.derived);
}

bool is_an_order(int order) {
  return order >= 0 && order <= control::highest_order;
}

Complaint check_path(const std::string& path) {
  if (path.empty()) {
    return "the path is empty";
  }
  return path.find('\0') == std::string::npos ? Complaint() : "the path holds a null character";
}

}  // namespace

template <class Archive>
void Solver::Implementation::fields(Archive& archive) {
  match_sizes(archive, problem);
  archive(options, run_state, progress_, strictness_, natural_.time_scale, knows_natural_);
  archive(lasting_status_, lasting_message_, findings_, profile, recording);
  of_known_lengths(archive, state);
  for (Sensitivity& sensitivity : state.sensitivities) {
    of_known_lengths(archive, sensitivity);
  }
  archive.of_known_length(problem.parameters, crossed, history_);
  if (knows_natural_) {
    natural_.unknowns.resize(state.y.size());
    archive.of_known_length(natural_.unknowns);
  }
  archive.of_known_length(extension_.y, extension_.yp, extension_.scales,
                          extension_.scales_of_values);
  archive(extension_.relaxed_over);
  if (!has_stepped()) {
    archive.of_known_length(extension_.start.y, extension_.start.yp);
  }
  archive(matrices, last_set_up_.t, last_set_up_.cj);
  archive.of_known_length(last_set_up_.y, last_set_up_.yp);
  // Dense and band factors follow from the matrix bit for bit. Sparse ones come along with it.
  if (problem.sparse) {
    archive(workspace_.factors.source);
    archive.of_known_length(workspace_.factors.row_scales);
  }
}

Bytes Solver::Implementation::checkpoint() const {
  return unusable_ ? Bytes() : storage::seal(storage::bytes_of(*this));
}

// After a failure this object is of no further use.
Status Solver::Implementation::read(std::span<const std::byte> checkpoint, std::string& why) {
  try {
    const auto [contents, format] = storage::unseal(checkpoint);
    storage::Reader reader(contents, storage::step_rule_of(options.controller), format);
    workspace_.factors.source = {};
    workspace_.factors.colours.stamp.reset();
    reader(*this);
    if (!reader.is_at_the_end() || !is_an_order(run_state.grid.order) ||
        !is_an_order(run_state.step.next_order) || progress_.event > crossed.size() ||
        api::check_options(options, shape().size)) {
      throw storage::Unreadable("its contents make no sense");
    }
    return Status::ok;
  } catch (const storage::Unreadable& error) {
    why = error.what();
    return Status::storage_failed;
  } catch (const storage::Misfit& error) {
    why = error.what();
    return Status::invalid_input;
  }
}

Status Solver::Implementation::restore(std::span<const std::byte> checkpoint,
                                       const std::string& name) {
  if (unusable_) {
    return report(Status::invalid_input, *unusable_);
  }
  Implementation restored = *this;
  std::string why;
  const Status own = restored.read(checkpoint, why);
  if (Complaint complaint =
          spread_.agree(own == Status::ok ? Complaint() : name + " cannot be used: " + why)) {
    const bool unreadable = team().any(own == Status::storage_failed);
    return report(unreadable ? Status::storage_failed : Status::invalid_input,
                  std::move(*complaint));
  }
  if (Complaint complaint = restored.compare_runs()) {
    return report(Status::storage_failed, std::move(*complaint));
  }
  *this = std::move(restored);
  note_options();
  extension_.choose_tolerances(options, team());
  return repeat_the_set_up();
}

Complaint Solver::Implementation::compare_runs() const {
  if (!spread_) {
    return std::nullopt;
  }
  const Bytes common = storage::bytes_of(run_state, state.t, progress_, problem.parameters);
  if (spread_.compare({{"", storage::crc32(common)}})) {
    return "the checkpoints of the ranks were not made at the same moment of one run";
  }
  return spread_.compare(options);
}

// The preconditioner lives in the user's memory, so it is made again from the same arguments.
Status Solver::Implementation::repeat_the_set_up() {
  if (last_set_up_.y.empty() || run_state.matrix.cj_factored == 0) {
    return report(Status::ok);
  }
  const double cj_factored = std::exchange(run_state.matrix.cj_factored, 0);
  cancelled_ = false;
  spread_.forget_exceptions();
  api::ProblemModel model = make_model(api::Purpose::stepping);
  Statistics uncounted;
  api::SetUpPoint at = last_set_up_;
  const linear::Iterate point{.t = at.t, .y = at.y, .yp = at.yp, .cj = at.cj};
  Status cause = linear::Equations(model, uncounted).residual(point, workspace_.step.residual);
  if (cause == Status::ok) {
    cause = team().agree(model.set_up({point, workspace_.step.residual, {}}));
  }
  if (cause != Status::ok) {
    return report(as_cancelled(cause),
                  "the run is restored, but its preconditioner could not be set up as before, "
                  "so it will not go on bit for bit");
  }
  run_state.matrix.cj_factored = cj_factored;
  return report(Status::ok);
}

std::string Solver::Implementation::own_file(const std::string& path) const {
  return problem.ranks ? path + "." + std::to_string(problem.ranks->rank()) : path;
}

Status Solver::Implementation::save(const std::string& path) {
  if (Complaint complaint = unusable_ ? unusable_ : spread_.agree(check_path(path))) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  Complaint failure = spread_ ? save_with_the_others(own_file(path))
                              : storage::replace_file(own_file(path), checkpoint());
  return failure ? report(Status::storage_failed, std::move(*failure)) : report(Status::ok);
}

// No rank replaces its file before all have a complete draft.
Complaint Solver::Implementation::save_with_the_others(const std::string& file) {
  Complaint failure = spread_.agree(adopt_the_draft());
  if (!failure) {
    failure = spread_.agree(storage::write_draft(file, checkpoint()));
    if (failure) {
      storage::discard_draft(file);
    } else {
      awaits_its_draft_ = file;
      failure = spread_.agree(adopt_the_draft());
    }
  }
  return failure;
}

// Other ranks may have replaced their files already. Then the draft belongs to the only complete
// set, and no new one may be written before it is in its place.
Complaint Solver::Implementation::adopt_the_draft() {
  const bool waits = !awaits_its_draft_.empty() && storage::has_draft(awaits_its_draft_);
  Complaint failure = waits ? storage::adopt_draft(awaits_its_draft_) : std::nullopt;
  if (!failure) {
    awaits_its_draft_.clear();
  }
  return failure;
}

Status Solver::Implementation::load(const std::string& path) {
  const std::string file = own_file(path);
  const Status outcome = load_file(file);
  if (outcome != Status::storage_failed || !spread_) {
    return outcome;
  }
  // If a save was cut off after some ranks had replaced their files, the others still have their
  // drafts. Those make a complete set, and the save is finished here, or else by the next.
  const bool has_draft = storage::has_draft(file);
  std::string first_message = message;
  if (!team().any(has_draft) ||
      load_file(has_draft ? storage::draft_of(file) : file) != Status::ok) {
    return report(outcome, std::move(first_message));
  }
  awaits_its_draft_ = file;
  adopt_the_draft();
  return status;
}

Status Solver::Implementation::load_file(const std::string& file) {
  Bytes bytes;
  if (Complaint failure = spread_.agree(storage::read_file(file, bytes))) {
    return report(Status::storage_failed, std::move(*failure));
  }
  return restore(bytes, "\"" + file + "\"");
}

}  // namespace smoothdae
