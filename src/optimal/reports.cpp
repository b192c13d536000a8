// An optimisation in words.
#include <array>
#include <iomanip>
#include <ostream>
#include <sstream>

#include "base/complaints.hpp"
#include "diagnosis/trace.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 11> names = {
      "converged", "too_many_iterations", "stalled",       "infeasible",       "evaluation_failed",
      "stopped",   "cancelled",           "invalid_input", "optimizer_failed", "out_of_memory",
      "plateau"};
  const auto place = static_cast<std::size_t>(status);
  return place < names.size() ? names[place] : "unknown";
}

std::string Result::report() const {
  using std::to_string;
  std::string first_line = std::string(optimal::to_string(status)) + (ok() ? "" : ": " + message);
  if (objectives.empty()) {
    return first_line;
  }
  return first_line + "\nobjective " + base::rounded(objective) + ", violation " +
         base::rounded(violation) + "; " + to_string(iterations()) + " iterations, " +
         to_string(statistics.shots) + " shots, " + to_string(statistics.failed_shots) + " failed";
}

Trace trace_to(std::ostream& out) {
  return [&out](const Iteration& now) {
    std::ostringstream line;
    line.imbue(std::locale::classic());
    if (now.number == 0) {
      line << "iteration         objective  violation  optimality     shots\n";
    }
    line << std::scientific << std::setw(9) << now.number << std::setprecision(9) << std::setw(18)
         << now.objective << std::setprecision(2) << std::setw(11) << now.violation << std::setw(12)
         << now.optimality << std::setw(10) << now.shots << '\n';
    out << line.str() << std::flush;
  };
}

}  // namespace smoothdae::optimal
