// Scratch and matrix factors, kept from one call to the next so that neither is made twice.
#pragma once

#include <memory>

#include "solver/run.hpp"

namespace smoothdae::legacy {

/// Takes a workspace out of this thread's cache for the length of one call. A callback that calls
/// the solver therefore gets another, and a longjmp past the destructor loses this one only.
class WorkspaceLoan {
 public:
  /// `rwork`, an address in the work array, is only a hint as to which workspace holds the right
  /// factors; the stamp in the problem's state decides.
  explicit WorkspaceLoan(const double* rwork);
  WorkspaceLoan(const WorkspaceLoan&) = delete;
  WorkspaceLoan& operator=(const WorkspaceLoan&) = delete;
  ~WorkspaceLoan();

  [[nodiscard]] solver::Workspace& workspace() const { return *workspace_; }

 private:
  const double* rwork_;
  std::unique_ptr<solver::Workspace> workspace_;
};

}  // namespace smoothdae::legacy
