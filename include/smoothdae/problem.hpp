// The statement of an initial value problem F(t, y, y', p) = 0.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/ranks.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae {

/// (t, y, yp, [p,] r): stores F in every entry of r.
using Residual = Callback<Vector>;

/// (t, y, yp, [p,] cj, a): stores dF/dy + cj dF/dy' in a, which is zero on entry.
using Jacobian = Callback<double, MatrixView>;

struct MassEntry {
  std::size_t row = 0;
  std::size_t column = 0;
  double value = 0;
};

/// The equations M y' = f(t, y) with a constant M. They stand for F = M y' - f.
struct ExplicitForm {
  /// (t, y, [p,] f): stores every entry of f.
  ExplicitCallback<Vector> f{};
  /// In any order; entries at the same place add up. Without any, M is the identity. It may be
  /// singular.
  std::vector<MassEntry> mass{};
  /// (t, y, [p,] a): stores df/dy in a, which is zero on entry. Optional.
  ExplicitCallback<MatrixView> jacobian{};
  /// (t, y, [p,] tangents): stores df/dy d.y + df/dp d.p. See Problem::derivative.
  ExplicitDerivative derivative{};
  /// (t, y, [p,] c): adds w^T df/dy to c.y and w^T df/dp to c.p. See Problem::pullback.
  ExplicitCallback<Cotangent> pullback{};
};

/// Stores only the entries of the matrix that can be non-zero, and factors it by KLU.
struct Sparse {
  /// Where dF/dy or dF/dy' has entries, in any order and with repeats. The diagonal and the entries
  /// of an explicit form's M go without saying. A Jacobian needs the whole pattern. Without one the
  /// solver finds whatever is missing, so the list may be empty.
  std::vector<Position> pattern{};
};

/// Solves with A = dF/dy + cj dF/dy' by preconditioned, restarted GMRES, without storing A.
struct Krylov {
  /// (t, y, yp, [p,] cj): prepares a preconditioner P near A. Optional.
  Callback<double> set_up{};
  /// (t, y, yp, [p,] cj, b): overwrites b with the solution of P x = b. Without one P = I.
  Callback<double, Vector> precondition{};
  /// (t, y, yp, [p,] cj, v, av): stores A v. Without one the solver takes a difference.
  Callback<double, ConstVector, Vector> multiply{};
  /// Like precondition, but solves P^T x = b, for gradient(). Without one P must serve there too,
  /// as it does if it is symmetric.
  Callback<double, Vector> precondition_transposed{};

  /// Iterations between restarts. 0 means no GMRES at all: P is your own direct solver for A.
  std::size_t dimension = 5;
  /// Each basis vector is made orthogonal to this many before it. Without a number, to all.
  std::optional<std::size_t> orthogonalized{};
  int restarts = 5;
  /// For the preconditioned residual, in the norm of the error test.
  double tolerance = 0.0165;
};

/// The way in which a function passes through zero, read along the run, whichever way that goes.
enum class Crossing { falling = -1, either = 0, rising = 1 };

/// What an event does to the state.
struct Jump {
  /// (t, y, yp, [p,] after): stores every entry of the y that the run goes on from.
  Callback<Vector> values{};
  /// Without one, sensitivities take differences.
  Derivative derivative{};
};

/// A jump at a given time, such as a dose.
struct TimedJump {
  double t = 0;
  Jump jump{};
  /// The index of a parameter that is added to t. Sensitivities and gradients follow it.
  std::optional<std::size_t> lag{};
};

/// Carries the unknowns from one mesh to another: its values are all of y on the new mesh.
using Transfer = Jump;

/// An event is a change of sign of one of these functions, or its arrival at zero. That includes a
/// change which a jump or a breakpoint makes.
struct Events {
  /// (t, y, yp, [p,] g): stores every function's value in g.
  Callback<Vector> values{};
  /// One for each function: the crossings that count.
  std::vector<Crossing> crossings{};
  /// Whether solve() ends at the first event. A Solver always returns at each.
  bool terminal = false;
  /// Of the functions. Without one, sensitivities take differences.
  Derivative derivative{};
  /// None, or one for each function, which may be empty. On going on from an event, the solver
  /// makes the jumps of the functions that crossed, in order, and starts again from consistent
  /// values.
  std::vector<Jump> jumps{};
  /// The numbers of the functions whose events end solve(), even if `terminal` is not set.
  std::vector<std::size_t> terminal_functions{};
};

struct Problem {
  Residual residual{};
  /// Instead of a residual and its Jacobian.
  std::optional<ExplicitForm> explicit_form{};
  double t0 = 0;
  /// The initial values must satisfy F(t0, y0, yp0, p) = 0, unless there is an initialization.
  std::vector<double> y0{};
  /// With an explicit form it may be left empty, here and in a restart.
  std::vector<double> yp0{};
  std::vector<double> parameters{};
  /// Without one the solver takes differences of the residual.
  Jacobian jacobian{};
  /// The band that holds both dF/dy and dF/dy'. Without one they are dense.
  std::optional<Band> band{};
  /// Instead of a band.
  std::optional<Sparse> sparse{};
  /// Instead of a Jacobian and any matrix.
  std::optional<Krylov> krylov{};
  /// Makes the values consistent at the start and at every restart.
  std::optional<Initialization> initialization{};
  Events events{};
  /// The index of each variable, 1, 2 or 3, if any exceeds 1. For a mechanism with constraints on
  /// its positions, positions have 1, velocities 2 and multipliers 3.
  std::vector<int> indices{};

  /// Of the residual. It serves the sensitivities, and takes the place of a Jacobian or a Krylov
  /// product that is not given. Without one the solver takes differences.
  Derivative derivative{};
  /// Of the residual, for gradient(). Without one the products come from the derivative, or else
  /// from the Jacobian, or else from differences.
  Pullback pullback{};
  /// The directions along which the solution is to be differentiated.
  std::vector<Direction> sensitivities{};
  /// These are integrated from t0 on. Nothing else may depend on them.
  Functions quadratures{};
  /// These are evaluated for each State that the solver returns.
  Functions derived{};

  /// Times at which the equations jump, in any order. A step ends at each, and the run starts again
  /// just beyond it from consistent values.
  std::vector<double> breakpoints{};
  /// Each is made when the run goes on from its time, which may be t0. They may come in any order,
  /// and those of one instant are made as they are listed.
  std::vector<TimedJump> jumps{};
  Names names{};

  /// If set, this is one rank's slice of a problem, which needs `krylov`. Vectors and indices are
  /// those of the slice. Quadratures, derived quantities and event functions store this rank's
  /// share of each value, and the solver adds those up. All ranks make the same calls of their
  /// solvers and get the same statuses; the solvers in turn call each callback on all ranks at
  /// once.
  Ranks ranks{};
};

}  // namespace smoothdae
