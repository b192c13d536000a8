#include "work_arrays.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <tuple>
#include <type_traits>

#include "checksum.hpp"
#include "input_checks.hpp"
#include "ranks.hpp"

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

// Every solver has 30 private slots in a row. The originals keep PSI from the 19th on, and so do
// we, since programs hand it to DDATRP. Format 1 had the same fields, turned by so many places.
constexpr std::size_t row_length = 30;
constexpr std::ptrdiff_t turn_since_format_1 = 16;

std::span<double> private_row(const Call& call) {
  return call.rwork.range(Real{call.dialect.of_the_dassl_family ? 11 : 21}, 0, row_length);
}

double& recent_span(const Call& call) {
  return call.rwork[call.dialect.of_the_dassl_family ? Real::dassl_recent_span : Real::recent_span];
}

// Over all that the next step depends on and that the caller has no business to change. That leaves
// out RWORK(3) and the counters.
Checksum checksum_of(const Call& call, int format = format_version) {
  Checksum sum;
  for (const Integer slot : {Integer::stored_choices, Integer::next_order, Integer::last_order,
                             Integer::stored_lower_band, Integer::stored_upper_band}) {
    sum.add(call.iwork[slot]);
  }
  for (const Real slot : {Real::t_reached, Real::last_step, Real::suspect_stretch,
                          Real::noise_level, Real::noise_evidence}) {
    sum.add(call.rwork[slot]);
  }
  for (const double value : private_row(call)) {
    sum.add(value);
  }
  if (format > 1) {
    sum.add(recent_span(call));
  }
  return sum;
}

int& stored_checksum(const Call& call) {
  return call.iwork[call.dialect.of_the_dassl_family ? Integer::dassl_checksum : Integer::checksum];
}

// Calls pair(field, slot) for every field of a RunState. This one list serves both directions.
template <class State, class Pair>
void pair_fields_with_slots(State& state, const Call& call, std::span<double> row, Pair pair) {
  pair(state.step.next_step, call.rwork[Real::next_step]);
  pair(state.grid.t, call.rwork[Real::t_reached]);
  pair(state.step.last_step, call.rwork[Real::last_step]);
  pair(state.step.next_order, call.iwork[Integer::next_order]);
  pair(state.grid.order, call.iwork[Integer::last_order]);
  pair(state.statistics.steps, call.iwork[Integer::steps]);
  pair(state.statistics.residuals, call.iwork[Integer::residuals]);
  pair(state.statistics.jacobians, call.iwork[Integer::jacobians]);
  pair(state.statistics.rejected, call.iwork[Integer::rejected]);
  pair(state.statistics.failed, call.iwork[Integer::failed]);
  pair(state.statistics.factorizations, call.rwork[Real::factorizations]);
  pair(state.control.suspect_stretch, call.rwork[Real::suspect_stretch]);
  pair(state.control.noise.level, call.rwork[Real::noise_level]);
  pair(state.control.noise.evidence, call.rwork[Real::noise_evidence]);
  const Dialect& dialect = call.dialect;
  if (!dialect.of_the_dassl_family) {
    pair(state.statistics.linear_failures, call.iwork[Integer::krylov_failures]);
    pair(state.statistics.newton_iterations, call.iwork[Integer::newton_iterations]);
    pair(state.statistics.linear_iterations, call.iwork[Integer::krylov_iterations]);
    pair(state.statistics.preconditioner_solves, call.iwork[Integer::preconditioner_solves]);
  }
  if (dialect.blocks != nullptr) {
    pair(state.statistics.sensitivity_evaluations, call.iwork[Integer::sensitivity_evaluations]);
    pair(state.statistics.sensitivity_linear_iterations,
         call.iwork[Integer::sensitivity_krylov_iterations]);
  }
  if (dialect.roots) {
    pair(state.statistics.event_evaluations, call.iwork[dialect.roots->counter]);
  }

  pair(state.step.recent_span, recent_span(call));
  if (call.has_high_index()) {
    pair(state.step.time_scale, call.rwork[Real::time_scale]);
    pair(state.step.index_scale, call.rwork[Real::index_scale]);
  }

  std::size_t place = turn_since_format_1;
  const auto next = [&](auto&... fields) { (pair(fields, row[place++ % row_length]), ...); };
  next(state.grid.origin, state.grid.remainder);
  std::apply(next, state.grid.psi);
  std::apply(next, state.control.step);
  auto& order = state.control.order;
  next(order.raise_signal, order.lower_signal, order.stall_signal, order.step_drift);
  next(order.oscillates, order.steady_steps, order.settled);
  next(state.newton.rate_factor, state.newton.last_cj, state.newton.wasted_iterations,
       state.newton.standing);
  next(state.matrix.cj_evaluated, state.matrix.cj_factored, state.matrix.stamp,
       state.matrix.experience);
  next(state.roots.t_searched, state.roots.at_root);
}

// Whole numbers stop at the ends of their new type's range, and NaN becomes 0.
template <class To, class From>
To converted(From value) {
  if constexpr (std::is_enum_v<From>) {
    return converted<To>(static_cast<int>(value));
  } else if constexpr (std::is_enum_v<To>) {
    return static_cast<To>(converted<int>(value));
  } else if constexpr (std::is_floating_point_v<To>) {
    return static_cast<To>(value);
  } else if constexpr (std::is_same_v<To, bool>) {
    return value >= 1;
  } else if constexpr (std::is_integral_v<From>) {
    using Limits = std::numeric_limits<To>;
    return static_cast<To>(std::clamp<std::int64_t>(value, Limits::min(), Limits::max()));
  } else {
    constexpr double largest =
        std::min(0x1p53, static_cast<double>(std::numeric_limits<To>::max()));
    if (std::abs(value) <= largest) {
      return static_cast<To>(value);
    }
    return static_cast<To>(std::isnan(value) ? 0 : std::copysign(largest, value));
  }
}

template <class To, class From>
void assign(To& to, From from) {
  to = converted<To>(from);
}

void assign(double& slot, const linear::Experience& experience) {
  assign(slot, experience.packed());
}

void assign(linear::Experience& experience, double slot) {
  experience = linear::Experience::unpacked(converted<std::int64_t>(slot));
}

// The steps back from t have one sign and add up, and the run began behind t.
bool is_sound(const bdf::Grid& grid) {
  double before = 0;
  for (const double psi : grid.psi) {
    if (!(std::isfinite(psi) && psi != 0 && grid.direction() * psi >= before)) {
      return false;
    }
    before = std::abs(psi);
  }
  return std::isfinite(grid.t) && grid.direction() * (grid.t - grid.origin) >= 0 &&
         std::abs(grid.remainder) <= bdf::stop_tolerance(grid.t, 0);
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

// Format 1 had the history first, then the spare vectors, and then the matrix.
void migrate_from_format_1(const Call& call, StoredProblem& problem) {
  const Setup& setup = problem.setup;
  const std::size_t history = history_length(setup);
  const std::size_t vectors = history + spare_vectors(call, setup).size();
  const std::size_t matrix = setup.stores_a_matrix() ? setup.shape.padded_storage() : 0;
  const std::span<double> old = call.vectors(0, vectors + matrix);
  std::ranges::rotate(old.first(vectors), old.begin() + static_cast<std::ptrdiff_t>(history));
  if (const std::size_t shift = unused_length(call, setup); shift > 0) {
    std::ranges::copy_backward(old, call.vectors(shift, old.size()).end());
  }
  problem.state.step.time_scale = 0;
  bdf::complete_format_1(problem.state.grid, problem.state.step);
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
  std::span<double> row = private_row(call);
  std::array<double, row_length> turned;  // NOLINT(*-member-init): only format 1 pays for it.
  if (format == 1) {
    std::ranges::rotate_copy(row, row.end() - turn_since_format_1, turned.begin());
    row = turned;
  }
  pair_fields_with_slots(problem.state, call, row,
                         [](auto& field, auto slot) { assign(field, slot); });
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

void store(const StoredProblem& problem, const Call& call) {
  store_setup(problem.setup, call);
  pair_fields_with_slots(problem.state, call, private_row(call),
                         [](auto field, auto& slot) { assign(slot, field); });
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
                      linear::MassMatrix::narrow_width * setup.blocks.size());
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
          .mass = spare.first(linear::MassMatrix::narrow_width * setup.shape.size),
          .increments = call.dialect.increments};
}

std::span<const int> type_flags(const Call& call, const Setup& setup) {
  const std::size_t size = setup.blocks.stride();
  return call.iwork.range(Integer::end_of_header, setup.constraints % 2 == 1 ? size : 0, size);
}

}  // namespace smoothdae::legacy
