// Seeded untidy models through our solvers and the originals: who is right, and at what cost.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "harness/peer.hpp"
#include "harness/progress.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "untidy/trial.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::array<untidy::Entry, 3> entries = {untidy::Entry::dassl, untidy::Entry::daspk,
                                                  untidy::Entry::native};
constexpr std::array<const char*, 3> entry_names = {"ddassl", "ddaspk", "native"};

Cell list_of_seeds(const std::vector<std::uint32_t>& seeds) {
  std::string list;
  for (const std::uint32_t seed : seeds) {
    append_item(list, std::to_string(seed));
  }
  return list.empty() ? Cell() : list;
}

std::vector<std::size_t> chosen_families(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const untidy::Family& family : untidy::families()) {
    names.emplace_back(family.name);
  }
  return parse_places(words, names);
}

// One controller through DDASSL and DDASPK, where a tolerance means what it does to the original.
class Relinked {
 public:
  void add(const untidy::Tally& tally) {
    runs_ += tally.models;
    losses_ += tally.losses.size();
    ratios_.insert(ratios_.end(), tally.call_ratios.begin(), tally.call_ratios.end());
    worst_ = std::max(worst_, geometric_mean(tally.call_ratios).value_or(0));
  }

  [[nodiscard]] bool has_lost() const { return losses_ > 0; }

  [[nodiscard]] Figures figures() const {
    return {{"runs", count(runs_)},
            {"losses", count(losses_)},
            {"call_ratio", fixed(geometric_mean(ratios_), 2)},
            {"worst_family_call_ratio", fixed(worst_, 2)}};
  }

 private:
  std::size_t runs_ = 0;
  std::size_t losses_ = 0;
  std::vector<double> ratios_;
  double worst_ = 0;
};

}  // namespace

Report study_untidy(const Request& request) {
  const std::vector<std::size_t> places = chosen_families(request.cases);
  if (const auto reason = why_no_peer()) {
    throw UsageError(*reason);
  }
  Study study{.name = "untidy",
              .table = {.columns = {"family", "controller", "entry", "models", "original_right",
                                    "ours_right", "call_ratio", "error_ratio", "lost_seeds"}},
              .note =
                  "A run is right if no output is off by more than 100 tolerances. A seed is\n"
                  "lost if only the original is right. The ratios are ours over the\n"
                  "original's at the same tolerances, as geometric means where it is right.\n"
                  "The figures for a controller are those of DDASSL and DDASPK."};
  Progress progress(places.size() * request.controllers.size());
  for (const std::string& controller : request.controllers) {
    Relinked relinked;
    for (const std::size_t place : places) {
      const untidy::Family& family = untidy::families()[place];
      progress.begin(std::string(family.name) + ", " + controller);
      const std::vector<untidy::Tally> tallies =
          untidy::try_family(family, 1, request.seeds, entries, controller);
      for (std::size_t i = 0; i < entries.size(); ++i) {
        const untidy::Tally& tally = tallies[i];
        study.table.rows.push_back(
            {std::string(family.name), controller, entry_names.at(i), count(tally.models),
             count(tally.original_right), count(tally.ours_right),
             fixed(geometric_mean(tally.call_ratios), 2),
             fixed(geometric_mean(tally.error_ratios), 2), list_of_seeds(tally.losses)});
        if (entries.at(i) != untidy::Entry::native) {
          relinked.add(tally);
        }
      }
    }
    study.ok = study.ok && !relinked.has_lost();
    study.by_solver.push_back({controller, relinked.figures()});
  }
  return {study};
}

}  // namespace smoothdae::testset
