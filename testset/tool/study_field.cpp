// Seeded models from the field, in random units: how many finish, and whether any is wrong.

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "harness/measures.hpp"
#include "harness/progress.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "untidy/field.hpp"

namespace smoothdae::testset {

Report study_field(const Request& request) {
  std::vector<std::string> names;
  for (const untidy::FieldFamily& family : untidy::field_families()) {
    names.emplace_back(family.name);
  }
  const std::vector<std::size_t> places = parse_places(request.cases, names);
  Study study{
      .name = "field",
      .table = {.columns = {"family", "models", "finished", "wrong", "largest_error", "calls",
                            "failed_seeds"}},
      .note =
          "Each model is stated in random units, and solved under default options. One that\n"
          "finishes is wrong if an output is off by more than 0.001 of its variable's size.\n"
          "calls is a geometric mean."};
  Progress progress(places.size());
  for (const std::size_t place : places) {
    progress.begin(names[place]);
    std::vector<double> calls;
    std::string failed;
    std::size_t wrong = 0;
    double largest = 0;
    for (std::uint32_t seed = 1; seed <= request.seeds; ++seed) {
      const untidy::FieldVerdict verdict =
          untidy::try_in_random_units(untidy::field_families()[place], seed);
      if (verdict.has_finished) {
        calls.push_back(static_cast<double>(verdict.calls));
        largest = std::max(largest, verdict.error);
        wrong += verdict.is_wrong() ? 1U : 0U;
      } else {
        append_item(failed, std::to_string(seed));
      }
    }
    study.ok = study.ok && wrong == 0;
    study.table.rows.push_back({names[place], count(request.seeds), count(calls.size()),
                                count(wrong), fixed(largest, 6), fixed(geometric_mean(calls), 0),
                                failed.empty() ? Cell() : failed});
  }
  return {study};
}

}  // namespace smoothdae::testset
