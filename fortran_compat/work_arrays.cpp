#include "work_arrays.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "checksum.hpp"
#include "input_checks.hpp"
#include "ranks.hpp"
#include "slot_map.hpp"

namespace smoothdae::legacy {
namespace {

// IWORK(4) is this plus the format version: a number that arrays are unlikely to hold by chance.
constexpr int format_mark = 537'000'000;
constexpr int versions_per_mark = 1000;

// IWORK(6) holds the choices as decimal digits, with these place values.
enum ChoiceDigit {
  max_order_digit = 1,
  method_digit = 10,
  jacobian_digit = 100,
  mask_digit = 1000,
  constraint_digit = 10'000,
  controller_digits = 100'000,
};

int packed_choices(const Setup& setup) {
  return setup.max_order * max_order_digit + static_cast<int>(setup.method) * method_digit +
         setup.jacobian * jacobian_digit + (setup.masks_algebraic ? mask_digit : 0) +
         setup.constraints * constraint_digit +
         static_cast<int>(setup.controller) * controller_digits;
}

Band band_in(IntegerArray iwork, Integer lower, Integer upper) {
  return {static_cast<std::size_t>(iwork[lower]), static_cast<std::size_t>(iwork[upper])};
}

Setup stored_setup(const Call& call) {
  const IntegerArray iwork = call.iwork;
  const int choices = iwork[Integer::stored_choices];
  const auto digit = [=](ChoiceDigit place) { return choices / place % 10; };
  Setup setup{.blocks = call.blocks(),
              .shape = {call.blocks().state},
              .method = Method{digit(method_digit)},
              .max_order = digit(max_order_digit),
              .controller = static_cast<std::size_t>(choices / controller_digits),
              .jacobian = digit(jacobian_digit),
              .constraints = digit(constraint_digit),
              .masks_algebraic = digit(mask_digit) != 0};
  if (setup.method == Method::band) {
    setup.shape.band = band_in(iwork, Integer::stored_lower_band, Integer::stored_upper_band);
  } else {
    setup.wp_offset = static_cast<std::size_t>(iwork[Integer::stored_wp_offset]);
    setup.iwp_offset = static_cast<std::size_t>(iwork[Integer::stored_iwp_offset]);
  }
  return setup;
}

bool has_the_stored_blocks(const Call& call) {
  return has_the_stored_share(call) &&
         call.info[Info::quadratures] == call.iwork[Integer::stored_quadratures];
}

void store_setup(const Setup& setup, const Call& call) {
  const IntegerArray iwork = call.iwork;
  iwork[Integer::stored_size] = call.neq;
  if (call.dialect.blocks != nullptr) {
    store_share(call);
    iwork[Integer::stored_quadratures] = static_cast<int>(setup.blocks.quadratures);
  }
  iwork[Integer::stored_choices] = packed_choices(setup);
  if (const auto& band = setup.shape.band) {
    iwork[Integer::stored_lower_band] = static_cast<int>(band->lower);
    iwork[Integer::stored_upper_band] = static_cast<int>(band->upper);
  } else {
    iwork[Integer::stored_wp_offset] = static_cast<int>(setup.wp_offset);
    iwork[Integer::stored_iwp_offset] = static_cast<int>(setup.iwp_offset);
  }
}

// Over all that the next step depends on and that the caller has no business to change. That leaves
// out RWORK(3) and the counters.
Checksum checksum_of(const Call& call, int format = format_version) {
  Checksum sum;
  for (const Integer slot : {Integer::stored_choices, Integer::next_order, Integer::last_order,
                             Integer::stored_lower_band, Integer::stored_upper_band}) {
    sum.add(call.iwork[slot]);
  }
  const std::array<Real, 4> scattered = scattered_slots(call);
  for (const Real slot :
       {Real::t_reached, Real::last_step, scattered[0], scattered[1], scattered[2]}) {
    sum.add(call.rwork[slot]);
  }
  for (const double value : private_row(call)) {
    sum.add(value);
  }
  if (format > 1) {
    sum.add(call.rwork[scattered[3]]);
  }
  return sum;
}

int& stored_checksum(const Call& call) {
  return call.iwork[call.dialect.of_the_dassl_family ? Integer::dassl_checksum : Integer::checksum];
}

// The steps back from t have one sign and add up, and the run began behind t.
bool is_sound(const method::Grid& grid) {
  double before = 0;
  for (const double psi : grid.psi) {
    if (!(std::isfinite(psi) && psi != 0 && grid.direction() * psi >= before)) {
      return false;
    }
    before = std::abs(psi);
  }
  return std::isfinite(grid.t) && grid.direction() * (grid.t - grid.origin) >= 0 &&
         std::abs(grid.remainder) <= method::stop_tolerance(grid.t, 0);
}

// Whether everything that sizes or indexes an array is in range.
bool is_sound(const StoredProblem& problem) {
  const Setup& setup = problem.setup;
  const auto& state = problem.state;
  const Band band = setup.shape.band.value_or(Band{});
  const bool orders = 1 <= state.step.next_order && 0 <= state.grid.order &&
                      std::max(state.step.next_order, state.grid.order) <= setup.max_order &&
                      setup.max_order <= control::highest_order;
  return orders && std::max(band.lower, band.upper) < setup.blocks.stride() &&
         setup.method <= Method::krylov && setup.controller < Controller::names().size() &&
         is_sound(state.grid);
}

std::size_t history_length(const Setup& setup) {
  return (static_cast<std::size_t>(setup.max_order) + 1) * setup.blocks.size();
}

// DASPK 2.0 and DDASKR have a further vector before PHI for the Krylov method, and one for
// INFO(16).
std::size_t unused_length(const Call& call, const Setup& setup) {
  if (call.dialect.blocks != nullptr) {
    return 0;
  }
  const std::size_t vectors =
      (setup.method == Method::krylov ? 1U : 0U) + (setup.masks_algebraic ? 1U : 0U);
  return vectors * setup.blocks.size();
}

// DDASSL's count of RES leaves out those, one for each column or group of columns of a matrix, and
// no others. Loading starts the count of differences at zero, so these are the present call's.
std::int64_t calls_for_columns(const StoredProblem& problem) {
  const Statistics& counts = problem.state.statistics;
  const std::size_t each = problem.setup.jacobian == 0 ? problem.setup.shape.column_groups() : 0;
  return std::min(counts.difference_residuals,
                  (counts.jacobians - problem.earlier_jacobians) * static_cast<std::int64_t>(each));
}

// Format 1 had the history right after the header. Its private row began with the origin, the
// remainder and PSI, and ended with the state of the root search. The rest was the memory of the
// controller and of the matrix, which the run can do without.
void read_the_row_of_format_1(const Call& call, run::State& state) {
  const std::span<const double> row = private_row(call);
  state.grid.origin = row[0];
  state.grid.remainder = row[1];
  std::copy_n(row.begin() + 2, state.grid.psi.size(), state.grid.psi.begin());
  state.roots = {row[row_length - 2], row[row_length - 1] >= 1};
  state.matrix = {};
  state.step.time_scale = 0;
  state.complete_format_1();
}

void migrate_from_format_1(const Call& call, StoredProblem& problem) {
  const std::span<double> history = history_storage(call, problem.setup);
  std::ranges::copy_backward(call.vectors(0, history.size()), history.end());
  store(problem, call);
}

}  // namespace

Setup setup_of(const Call& call, std::size_t controller) {
  Setup setup{.blocks = call.blocks(),
              .shape = {call.blocks().state},
              .method = call.is_krylov() ? Method::krylov : Method{call.info[Info::band]},
              .max_order = call.max_order(),
              .controller = controller,
              .jacobian = call.info[Info::jacobian],
              .constraints = call.info[Info::constraints],
              .masks_algebraic = call.has(Info::mask_algebraic)};
  if (setup.method == Method::band) {
    setup.shape.band = band_in(call.iwork, Integer::lower_band, Integer::upper_band);
  } else if (!setup.stores_a_matrix()) {
    // Where a driver can compute them to be: WP at the tail of the minimum length, and IWP after
    // the codes and flags.
    const Lengths least = call.dialect.minimum_lengths(call);
    setup.wp_offset =
        static_cast<std::size_t>(least.reals - call.iwork[Integer::preconditioner_reals]);
    setup.iwp_offset = static_cast<std::size_t>(least.integers - least.trailing_integers -
                                                call.iwork[Integer::preconditioner_integers]);
  }
  return setup;
}

std::optional<Message> load(const Call& call, StoredProblem& problem) {
  const int mark = call.iwork[Integer::format];
  if (mark <= format_mark || mark >= format_mark + versions_per_mark) {
    return Message{cannot_continue,
                   "INFO(1) is 1, but the work arrays hold no problem to continue: they were never "
                   "started, or a callback left the last call. Start with INFO(1) = 0."};
  }
  const int format = mark - format_mark;
  if (format > format_version) {
    return Message{cannot_continue,
                   "The work arrays have format I1, but this library reads up to I2.",
                   {format, format_version}};
  }
  if (const int started = call.iwork[Integer::stored_size]; started != call.neq) {
    return Message{
        cannot_continue, "NEQ is I1, but the problem was started with I2.", {call.neq, started}};
  }
  if (call.dialect.blocks != nullptr && !has_the_stored_blocks(call)) {
    return Message{
        cannot_continue,
        "INFO(19), INFO(26), INFO(27) or INFO(28) has changed since the problem was started."};
  }
  problem.setup = stored_setup(call);
  pair_fields_with_slots(problem.state, call, [](auto& field, auto slot) { assign(field, slot); });
  if (format == 1) {
    read_the_row_of_format_1(call, problem.state);
  }
  problem.earlier_jacobians = problem.state.statistics.jacobians;
  if ((problem.setup.method == Method::krylov) != call.is_krylov()) {
    return Message{cannot_continue, "INFO(12) has changed since the problem was started."};
  }
  if (!checksum_of(call, format).matches(stored_checksum(call)) || !is_sound(problem)) {
    return Message{cannot_continue, "The work arrays have been overwritten since the last call."};
  }
  if (format == 1) {
    migrate_from_format_1(call, problem);
  }
  return std::nullopt;
}

void store(StoredProblem& problem, const Call& call) {
  store_setup(problem.setup, call);
  pair_fields_with_slots(problem.state, call, [](auto field, auto& slot) { assign(slot, field); });
  if (call.dialect.of_the_dassl_family) {
    const Statistics& counts = problem.state.statistics;
    assign(call.iwork[Integer::residuals], counts.residuals - calls_for_columns(problem));
  }
  stored_checksum(call) = checksum_of(call).value();
  call.iwork[Integer::format] = format_mark + format_version;
}

void invalidate(const Call& call) {
  call.iwork[Integer::format] = 0;
}

void initialise_slots(const Call& call, const Setup& setup) {
  call.iwork[Integer::max_order] = setup.max_order;
  if (call.is_krylov() && !call.has(Info::krylov_parameters)) {
    call.iwork[Integer::krylov_dimension] = call.default_krylov_dimension();
    call.iwork[Integer::orthogonalized] = call.default_krylov_dimension();
    call.iwork[Integer::krylov_restarts] = 5;
    call.rwork[Real::linear_tolerance] = 0.05;
  }
  if (call.dialect.initialise_slots != nullptr) {
    call.dialect.initialise_slots(call);
  }
}

// After the header come 3 vectors for dF/dy', MAXORD + 1 of history, and the matrix. That is within
// the minimum LRW of every legacy solver, whose 3 scratch vectors we keep elsewhere. The history
// lies where the originals have PHI.
std::span<double> history_storage(const Call& call, const Setup& setup) {
  return call.vectors(unused_length(call, setup) + spare_vectors(call, setup).size(),
                      history_length(setup));
}

std::span<double> spare_vectors(const Call& call, const Setup& setup) {
  return call.vectors(unused_length(call, setup),
                      jacobian::MassMatrix::narrow_width * setup.blocks.size());
}

// With two blocks or more, dF/dy' ends before the third spare vector.
std::span<double> kept_weights(const Call& call, const Setup& setup) {
  return spare_vectors(call, setup).last(setup.blocks.size());
}

linear::MatrixStorage matrix_storage(const Call& call, const Setup& setup) {
  if (!setup.stores_a_matrix()) {
    return {setup.shape};
  }
  const std::span<double> spare = spare_vectors(call, setup);
  return {.shape = setup.shape,
          .matrix = call.vectors(unused_length(call, setup) + spare.size() + history_length(setup),
                                 setup.shape.padded_storage()),
          .mass = spare.first(jacobian::MassMatrix::narrow_width * setup.shape.size),
          .increments = call.dialect.increments};
}

std::span<const int> type_flags(const Call& call, const Setup& setup) {
  const std::size_t size = setup.blocks.stride();
  return call.iwork.range(Integer::end_of_header, setup.constraints % 2 == 1 ? size : 0, size);
}

}  // namespace smoothdae::legacy
