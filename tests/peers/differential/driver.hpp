// Plays requests to one solver as a user's program would.
#pragma once

#include <string>
#include <vector>

#include "library.hpp"
#include "request.hpp"

namespace smoothdae::peers {

/// The arguments after a call, and what else was seen of it.
struct Return : Arguments {
  int message = 0;
  double t_before = 0;
  double farthest_residual = 0;
  int new_steps = 0;

  [[nodiscard]] int steps() const { return iwork[11]; }
  [[nodiscard]] double tn() const { return rwork[4]; }
};

/// The answer to a request.
struct Answer {
  /// Without those that only report progress, since their number depends on the steps.
  std::vector<Return> returns{};
  int single_steps = 0;
  int step_limits = 0;
  /// The first promise that any call broke, if one did.
  std::string broken_promise{};
};

class Driver {
 public:
  explicit Driver(const Library& library) : library_(library) {}

  /// Calls the solver until it reaches TOUT or fails.
  Answer answer(const Request& request);

 private:
  void write_first_inputs(const Request& r);
  void write_daspk_inputs(const Request& r);
  void write_changing_inputs(const Request& r);
  void call(const Request& request);

  const Library& library_;
  Return now_{};
};

}  // namespace smoothdae::peers
