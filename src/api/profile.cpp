// Traces and profiles of a run's attempts.
#include <algorithm>
#include <functional>
#include <memory>
#include <mutex>
#include <ostream>
#include <string>

#include "diagnosis/trace.hpp"
#include "diagnosis/wording.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae {
namespace {

// "3 first, 2 second"
template <class Key>
std::string list_of(const std::map<Key, std::int64_t>& counts) {
  std::string list;
  for (const auto& [key, count] : counts) {
    list.append(list.empty() ? "" : ", ").append(std::to_string(count)).append(" ");
    list.append(to_string(key));
  }
  return list;
}

}  // namespace

Trace trace_to(std::ostream& out) {
  out << diagnosis::trace_header;
  return [&out, mutex = std::make_shared<std::mutex>()](const StepAttempt& attempt) {
    const std::string row = diagnosis::trace_row(attempt, 0);
    const std::scoped_lock lock(*mutex);
    out << row;
  };
}

void Profile::add(const StepAttempt& attempt) {
  ++statuses[attempt.status];
  ++matrices[attempt.matrix];
  if (attempt.component) {
    Component& component = components[attempt.component->index];
    component.index = attempt.component->index;
    ++(attempt.status == Status::ok ? component.steps : component.dropped);
  }
}

std::vector<Profile::Component> Profile::ranking() const {
  std::vector<Component> ranked;
  ranked.reserve(components.size());
  for (const auto& [index, component] : components) {
    ranked.push_back(component);
  }
  std::ranges::stable_sort(ranked, std::greater(),
                           [](const Component& each) { return each.steps + each.dropped; });
  return ranked;
}

std::string Profile::report(const Names& names) const {
  if (statuses.empty()) {
    return {};
  }
  constexpr std::size_t most_shown = 5;
  const std::vector<Component> ranked = ranking();
  const diagnosis::Vocabulary vocabulary{.names = &names};
  std::string text = "attempts: " + list_of(statuses) + "\nmatrix: " + list_of(matrices);
  for (std::size_t i = 0; i < std::min(ranked.size(), most_shown); ++i) {
    text.append("\n").append(vocabulary.variable({ranked[i].index}));
    text.append(" limited ").append(std::to_string(ranked[i].steps)).append(" steps and spoiled ");
    text.append(std::to_string(ranked[i].dropped)).append(" attempts");
  }
  return text;
}

}  // namespace smoothdae
