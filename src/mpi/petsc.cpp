#include "smoothdae/petsc.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "smoothdae/petsc.h"

namespace smoothdae {
namespace {

// The relative tolerance of a linear solve. A matrix at an old cj limits the rate of Newton's
// iteration to about 0.1, and that iteration measures its own rate, so more digits would be wasted.
constexpr double default_tolerance = 1e-3;
// If a solve needs more iterations than this, a shorter step is the better remedy.
constexpr PetscInt max_iterations = 500;

void check(PetscErrorCode code) {
  if (code != 0) {
    const char* text = nullptr;
    PetscErrorMessage(code, &text, nullptr);
    throw std::runtime_error("PETSc failed: " +
                             std::string(text != nullptr ? text : "unknown error"));
  }
}

bool is_running() {
  PetscBool started = PETSC_FALSE;
  PetscBool ended = PETSC_FALSE;
  PetscInitialized(&started);
  PetscFinalized(&ended);
  return started == PETSC_TRUE && ended == PETSC_FALSE;
}

// Owns a PETSc object. It may outlive PetscFinalize() in main(), and must not destroy it then.
template <class Object, PetscErrorCode (*destroy)(Object*)>
struct Owned {
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;

  ~Owned() {
    if (is_running()) {
      destroy(&object);
    }
  }

  Object object = nullptr;
};

bool is_of_type(PC preconditioner, PCType type) {
  PetscBool matches = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(preconditioner), type, &matches));
  return matches == PETSC_TRUE;
}

PC preconditioner_of(KSP ksp) {
  PC preconditioner = nullptr;
  check(KSPGetPC(ksp, &preconditioner));
  return preconditioner;
}

// The solver of this rank's first block, if the preconditioner has blocks.
KSP block_solver_of(KSP ksp) {
  PC preconditioner = preconditioner_of(ksp);
  PetscInt count = 0;
  KSP* blocks = nullptr;
  if (is_of_type(preconditioner, PCBJACOBI)) {
    check(KSPSetUp(ksp));
    check(PCBJacobiGetSubKSP(preconditioner, &count, nullptr, &blocks));
  } else if (is_of_type(preconditioner, PCASM)) {
    check(KSPSetUp(ksp));
    check(PCASMGetSubKSP(preconditioner, &count, nullptr, &blocks));
  }
  return count > 0 ? blocks[0] : nullptr;
}

// Multigrid creates its smoothers and applies them in one call, so they cannot be inspected in
// time. This reads the option that selects them instead.
bool smooths_by_sor(PC preconditioner) {
  if (!is_of_type(preconditioner, PCMG) && !is_of_type(preconditioner, PCGAMG)) {
    return false;
  }
  const char* prefix = nullptr;
  std::array<char, 32> smoother{};
  PetscBool is_set = PETSC_FALSE;
  check(PCGetOptionsPrefix(preconditioner, &prefix));
  check(PetscOptionsGetString(nullptr, prefix, "-mg_levels_pc_type", smoother.data(),
                              smoother.size(), &is_set));
  return is_set == PETSC_TRUE && std::string_view(smoother.data()) == PCSOR;
}

// With a zero on the diagonal, SOR raises an error, and incomplete Cholesky can shift for ever.
bool needs_a_full_diagonal(KSP ksp) {
  for (; ksp != nullptr; ksp = block_solver_of(ksp)) {
    PC preconditioner = preconditioner_of(ksp);
    if (is_of_type(preconditioner, PCSOR) || is_of_type(preconditioner, PCEISENSTAT) ||
        is_of_type(preconditioner, PCICC) || smooths_by_sor(preconditioner)) {
      return true;
    }
  }
  return false;
}

// Whether the predicate holds for any of this rank's entries.
template <class Predicate>
bool any_entry(Vec vector, Predicate holds) {
  PetscInt size = 0;
  const double* entries = nullptr;
  check(VecGetLocalSize(vector, &size));
  check(VecGetArrayRead(vector, &entries));
  const bool found = std::any_of(entries, entries + size, holds);
  check(VecRestoreArrayRead(vector, &entries));
  return found;
}

}  // namespace

class PetscSolver::Shared {
 public:
  Shared(Mat matrix, PetscJacobian jacobian, const std::string& prefix)
      : jacobian_(std::move(jacobian)) {
    check(PetscObjectGetComm(reinterpret_cast<PetscObject>(matrix), &communicator_));
    check(PetscObjectReference(reinterpret_cast<PetscObject>(matrix)));
    matrix_.object = matrix;
    check(MatSetUp(matrix));
    check(MatCreateVecs(matrix, &solution_.object, &right_side_.object));
    check(KSPCreate(communicator_, &ksp_.object));
    check(KSPSetOptionsPrefix(ksp(), prefix.empty() ? nullptr : prefix.c_str()));
    check(KSPSetOperators(ksp(), matrix, matrix));
    check(KSPSetTolerances(ksp(), default_tolerance, PETSC_DEFAULT, PETSC_DEFAULT, max_iterations));
    check(KSPSetFromOptions(ksp()));
    disable_interpolation_reuse(prefix);
  }

  [[nodiscard]] KSP ksp() const { return ksp_.object; }

  // Assembly is collective, so all ranks assemble the matrix even if the Jacobian fails on one.
  // Then either all of them set up the KSP, or none does.
  Evaluation set_up(double t, ConstVector y, ConstVector yp, ConstVector p, double cj) {
    check(MatZeroEntries(matrix_.object));
    Evaluation own = Evaluation::stop;
    std::exception_ptr exception;
    try {
      check_size(y.size());
      own = jacobian_(t, y, yp, p, cj, matrix_.object);
    } catch (...) {
      exception = std::current_exception();
    }
    const Evaluation answer = worst_of_all_ranks(own);
    // An assembly that is final would give up the room for the entries that have not been set.
    const MatAssemblyType kind = answer == Evaluation::ok ? MAT_FINAL_ASSEMBLY : MAT_FLUSH_ASSEMBLY;
    check(MatAssemblyBegin(matrix_.object, kind));
    check(MatAssemblyEnd(matrix_.object, kind));
    if (exception) {
      std::rethrow_exception(exception);
    }
    return answer == Evaluation::ok ? set_up_ksp() : answer;
  }

  [[nodiscard]] Evaluation solve(Vector b) {
    check(VecPlaceArray(right_side_.object, b.data()));
    const PetscErrorCode code = KSPSolve(ksp(), right_side_.object, solution_.object);
    const PetscErrorCode copied = code == 0 ? VecCopy(solution_.object, right_side_.object) : code;
    check(VecResetArray(right_side_.object));
    check(copied);
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    check(KSPGetConvergedReason(ksp(), &reason));
    preconditioner_failed_ = preconditioner_failed_ || reason == KSP_DIVERGED_PC_FAILED;
    return reason > 0 ? Evaluation::ok : Evaluation::refuse;
  }

 private:
  // PETSc takes a NaN under multigrid, or a zero on the diagonal under SOR, for an error. It raises
  // that on one rank alone, so it cannot be caught. A shorter step may well cure either.
  Evaluation set_up_ksp() {
    if (on_any_rank(has_a_non_finite_entry())) {
      return Evaluation::refuse;
    }
    if (std::exchange(preconditioner_failed_, false)) {
      reset_ksp();
    }
    if (on_any_rank(needs_a_full_diagonal(ksp()) && has_a_zero_on_the_diagonal())) {
      return Evaluation::refuse;
    }
    check(KSPSetUp(ksp()));
    return Evaluation::ok;
  }

  // Such an entry makes the sum of its row non-finite, and any type of matrix can give those sums.
  [[nodiscard]] bool has_a_non_finite_entry() const {
    check(VecSet(right_side_.object, 1));
    check(MatMult(matrix_.object, right_side_.object, solution_.object));
    return any_entry(solution_.object, [](double sum) { return !std::isfinite(sum); });
  }

  [[nodiscard]] bool has_a_zero_on_the_diagonal() const {
    check(MatGetDiagonal(matrix_.object, solution_.object));
    return any_entry(solution_.object, [](double entry) { return entry == 0; });
  }

  // After a zero pivot, an incomplete factorisation keeps its error and never factors again.
  void reset_ksp() const {
    check(KSPReset(ksp()));
    check(PCSetFailedReason(preconditioner_of(ksp()), PC_NOERROR));
    check(KSPSetOperators(ksp(), matrix_.object, matrix_.object));
  }

  // By default GAMG keeps the coarse spaces of its first matrix. That matrix is nearly diagonal,
  // because the first step is very short, so its coarse spaces fail once the step has grown.
  void disable_interpolation_reuse(const std::string& prefix) const {
    PetscBool is_set = PETSC_FALSE;
    const std::string option = "-" + prefix + "pc_gamg_reuse_interpolation";
    check(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &is_set));
    if (is_set == PETSC_FALSE) {
      check(PCGAMGSetReuseInterpolation(preconditioner_of(ksp()), PETSC_FALSE));
    }
  }

  void check_size(std::size_t unknowns) const {
    PetscInt rows = 0;
    PetscInt columns = 0;
    check(MatGetLocalSize(matrix_.object, &rows, &columns));
    if (std::cmp_not_equal(rows, unknowns) || columns != rows) {
      throw std::invalid_argument("PETSc's matrix has " + std::to_string(rows) + " rows and " +
                                  std::to_string(columns) + " columns on this rank, but y has " +
                                  std::to_string(unknowns) + " entries");
    }
  }

  // The enumerators of Evaluation are ordered by severity.
  [[nodiscard]] Evaluation worst_of_all_ranks(Evaluation own) const {
    int code = static_cast<int>(own);
    MPI_Allreduce(MPI_IN_PLACE, &code, 1, MPI_INT, MPI_MAX, communicator_);
    return static_cast<Evaluation>(code);
  }

  [[nodiscard]] bool on_any_rank(bool own) const {
    return worst_of_all_ranks(own ? Evaluation::refuse : Evaluation::ok) != Evaluation::ok;
  }

  PetscJacobian jacobian_;
  bool preconditioner_failed_ = false;  // Since the last reset of the KSP.
  MPI_Comm communicator_ = MPI_COMM_NULL;
  Owned<Mat, MatDestroy> matrix_;
  Owned<Vec, VecDestroy> right_side_;
  Owned<Vec, VecDestroy> solution_;
  Owned<KSP, KSPDestroy> ksp_;
};

PetscSolver::PetscSolver(Mat matrix, PetscJacobian jacobian, const std::string& prefix) {
  if (!is_running()) {
    throw std::invalid_argument("PETSc is not running: call PetscInitialize() first");
  }
  if (matrix == nullptr || !jacobian) {
    throw std::invalid_argument(matrix == nullptr ? "matrix is NULL" : "jacobian is not set");
  }
  shared_ = std::make_shared<Shared>(matrix, std::move(jacobian), prefix);
}

Krylov PetscSolver::krylov() const {
  const auto set_up = [shared = shared_](double t, ConstVector y, ConstVector yp, ConstVector p,
                                         double cj) { return shared->set_up(t, y, yp, p, cj); };
  const auto solve = [shared = shared_](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                        double /*cj*/, Vector b) { return shared->solve(b); };
  return {.set_up = set_up, .precondition = solve, .dimension = 0};
}

KSP PetscSolver::ksp() const {
  return shared_->ksp();
}

}  // namespace smoothdae

namespace api = smoothdae::api;

// This has a guard of its own, because libsmoothdae does not export that of the other C functions.
smoothdae_status smoothdae_set_petsc(smoothdae_solver* solver, Mat matrix,
                                     smoothdae_petsc_jacobian_fn* jacobian, const char* prefix,
                                     KSP* ksp) {
  if (solver == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  try {
    solver->message.clear();
    const auto fill =
        api::wrap<smoothdae::PetscJacobian>(api::not_null(jacobian, "jacobian"), solver->data);
    const smoothdae::PetscSolver petsc(matrix, fill, prefix != nullptr ? prefix : "");
    solver->problem.krylov = petsc.krylov();
    solver->problem_changed = true;
    solver->can_restart = false;
    if (ksp != nullptr) {
      *ksp = petsc.ksp();
    }
    return SMOOTHDAE_OK;
  } catch (const std::bad_alloc&) {
    return api::record(*solver, SMOOTHDAE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return api::record(*solver, SMOOTHDAE_INVALID_INPUT, error.what());
  }
}
