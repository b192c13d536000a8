// A problem's whole state, kept in the caller's RWORK and IWORK. docs/relinking.md has the map.
//
// The arrays hold no addresses and only ordinary numbers, so callers may copy them or write them
// out as text. Any change to what is stored here needs a new format version.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "base/shape.hpp"
#include "call.hpp"
#include "linear/direct_solver.hpp"
#include "messages.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

inline constexpr int format_version = 2;

/// Work arrays store these values.
enum class Method { dense, band, user_solver, krylov };

/// The choices that a first call fixes for the life of a problem.
struct Setup {
  Blocks blocks{};
  Shape shape{};  ///< Of the state's matrix.
  Method method = Method::dense;
  int max_order = 0;
  std::size_t controller = 0;  ///< Its place in the table of names.
  int jacobian = 0;            ///< INFO(5).
  int constraints = 0;         ///< INFO(10).
  bool masks_algebraic = false;
  /// Where the user's WP and IWP begin in RWORK and IWORK, from 0.
  std::size_t wp_offset = 0;
  std::size_t iwp_offset = 0;

  [[nodiscard]] bool stores_a_matrix() const {
    return method == Method::dense || method == Method::band;
  }
};

struct StoredProblem {
  Setup setup{};
  run::State state{};
  std::int64_t earlier_jacobians = 0;  ///< Those of the calls before this one.
};

/// For a first call that has passed its checks.
Setup setup_of(const Call& call, std::size_t controller);

/// Reads the problem that the arrays hold into a new `problem`, or says why they hold none.
/// Arrays of an earlier format are brought up to the present one.
std::optional<Message> load(const Call& call, StoredProblem& problem);
void store(StoredProblem& problem, const Call& call);

/// Marks the arrays as holding no problem, until the next store().
void invalidate(const Call& call);

/// Fills in the defaults of the inputs that are in use and were not given.
void initialise_slots(const Call& call, const Setup& setup);

std::span<double> history_storage(const Call& call, const Setup& setup);
/// Three whole vectors. They hold dF/dy' beside a stored matrix, and are otherwise scratch.
std::span<double> spare_vectors(const Call& call, const Setup& setup);
/// Where a problem with sensitivities leaves the error weights of its last step, for DSENSD.
std::span<double> kept_weights(const Call& call, const Setup& setup);
linear::MatrixStorage matrix_storage(const Call& call, const Setup& setup);
/// Negative for an algebraic variable.
std::span<const int> type_flags(const Call& call, const Setup& setup);

}  // namespace smoothdae::legacy
