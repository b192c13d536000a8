// One problem through the C++, the C or the legacy interface.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

enum class Interface { cpp, c, legacy };

enum class Ending { arrived, stop_time, event, failed };

/// It takes the problem's residual, start, dense Jacobian, events and the unknowns of its
/// initialization, and the options' tolerances, stop time, max_steps and non_negative.
class Runner {
 public:
  virtual ~Runner() = default;

  /// After a failure it goes on as the interface's manual says.
  virtual Ending advance(double t_out) = 0;

  /// What messages call them.
  [[nodiscard]] virtual std::string variable(std::size_t i) const;
  [[nodiscard]] virtual std::string equation(std::size_t i) const;

  double t = 0;
  std::vector<double> y;
  std::string message;  ///< Of the last call.
  int code = 0;         ///< Its status, or IDID.
  long steps = 0;
  long calls = 0;  ///< Of the residual.
};

std::unique_ptr<Runner> make_runner(Interface way_in, const Problem& problem,
                                    const Options& options = {});

}  // namespace smoothdae::test
