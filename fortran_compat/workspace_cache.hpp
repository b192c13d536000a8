// Scratch and matrix factors, kept from one call to the next so that neither is made twice.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "routine_scratch.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

/// What a workspace has room for.
struct Layout {
  Shape shape{};
  std::optional<std::size_t> krylov_dimension{};
  std::size_t root_functions = 0;
  Blocks blocks{};

  bool operator==(const Layout&) const = default;
};

struct CachedWorkspace {
  const double* rwork = nullptr;  ///< Of the problem that used it last.
  Layout layout;
  run::Workspace workspace;
  RoutineScratch routines;
};

/// Takes a workspace out of this thread's cache for the length of one call. A callback that calls
/// the solver therefore gets another, and a longjmp past the destructor loses this one only.
class WorkspaceLoan {
 public:
  /// `rwork`, an address in the work array, is only a hint as to which workspace holds the right
  /// factors; the stamp in the problem's state decides. Throws if there is no memory.
  WorkspaceLoan(const double* rwork, const Layout& layout);
  WorkspaceLoan(const WorkspaceLoan&) = delete;
  WorkspaceLoan& operator=(const WorkspaceLoan&) = delete;
  ~WorkspaceLoan();

  [[nodiscard]] run::Workspace& workspace() const { return lent_->workspace; }
  [[nodiscard]] RoutineScratch& routines() const { return lent_->routines; }

 private:
  std::unique_ptr<CachedWorkspace> lent_;
};

}  // namespace smoothdae::legacy
