#include "diagnosis/trace.hpp"

#include <array>

#include "base/complaints.hpp"

namespace smoothdae {

std::string_view to_string(MatrixWork work) {
  constexpr std::array<std::string_view, 7> names = {
      "kept",          "refactored", "first", "step_changed", "slow_convergence",
      "after_failure", "demanded"};
  const auto place = static_cast<std::size_t>(work);
  return place < names.size() ? names[place] : "unknown";
}

std::string diagnosis::trace_row(const StepAttempt& attempt, std::size_t first_index) {
  const auto index = [=](std::optional<std::size_t> i) {
    return i ? std::to_string(*i + first_index) : "";
  };
  const std::optional<Suspect>& component = attempt.component;
  std::string row;
  for (const std::string& cell :
       {text(attempt.t), text(attempt.step), std::to_string(attempt.order),
        std::string(to_string(attempt.status)), text(attempt.error),
        std::to_string(attempt.iterations), std::string(to_string(attempt.matrix)),
        component ? index(component->index) : "", component ? index(component->direction) : ""}) {
    row += cell + ",";
  }
  row.back() = '\n';
  return row;
}

}  // namespace smoothdae
