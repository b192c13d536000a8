// The Fortran border: one solver in a shared library, and the callbacks that it is given.
#pragma once

#include <array>
#include <vector>

#include "request.hpp"

namespace smoothdae::peers {

/// What a driver holds from call to call.
struct Arguments {
  double t = 0;
  std::vector<double> y{}, yprime{}, rtol{}, atol{};
  std::array<int, 21> info{};  ///< From index 1, as are the work arrays.
  std::vector<double> rwork = std::vector<double>(500);
  std::vector<int> iwork = std::vector<int>(100);
  int lrw = 0, liw = 0, idid = 0;
  std::array<int, 8> jroot{};
};

class Library {
 public:
  /// Throws if the file cannot be loaded or lacks the solver.
  Library(const char* path, Solver solver);

  /// Calls the solver once. Returns the farthest time at which it evaluated the residual, or T.
  double call(const Request& request, Arguments& arguments) const;

 private:
  void* entry_ = nullptr;
};

}  // namespace smoothdae::peers
