// An optimisation in words.
#include <array>
#include <iomanip>
#include <ostream>
#include <sstream>

#include "diagnosis/trace.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

std::string_view to_string(Outcome outcome) {
  constexpr std::array<std::string_view, 8> names = {
      "converged",         "iteration_limit", "stalled",       "infeasible",
      "evaluation_failed", "stopped",         "invalid_input", "optimiser_failed"};
  const auto place = static_cast<std::size_t>(outcome);
  return place < names.size() ? names[place] : "unknown";
}

std::string Result::report() const {
  using std::to_string;
  std::string outcome_line =
      std::string(optimal::to_string(outcome)) + (ok() ? "" : ": " + message);
  if (objectives.empty()) {
    return outcome_line;
  }
  return outcome_line + "\nobjective " + diagnosis::rounded(objective) + ", violation " +
         diagnosis::rounded(violation) + "; " + to_string(iterations()) + " iterations, " +
         to_string(work.shots) + " shots, " + to_string(work.failed_shots) + " failed";
}

Progress progress_to(std::ostream& out) {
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
