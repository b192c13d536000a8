// Seeded untidy models, beside the original solvers.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "harness/measures.hpp"
#include "testset/tool_runner.hpp"
#include "testset/with_peer.hpp"
#include "untidy/field.hpp"
#include "untidy/trial.hpp"

namespace smoothdae::testset::untidy::untidy_test {
namespace {

constexpr std::array<Entry, 3> entries = {Entry::dassl, Entry::daspk, Entry::native};

using Untidy = WithPeer;

TEST_F(Untidy, WeAreRightWhereverTheOriginalIsAndMakeNoMoreCalls) {
  constexpr std::uint32_t seeds = 30;
  std::vector<double> all;
  for (const Family& family : families()) {
    const std::vector<Tally> tallies = try_family(family, 1, seeds, entries, "h211b");
    std::vector<double> ratios;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const Tally& tally = tallies[k];
      EXPECT_THAT(tally.losses, testing::IsEmpty()) << family.name << ", entry " << k;
      if (entries.at(k) != Entry::native) {
        ratios.insert(ratios.end(), tally.call_ratios.begin(), tally.call_ratios.end());
      }
    }
    EXPECT_LE(geometric_mean(ratios).value(), 1.5) << family.name;
    all.insert(all.end(), ratios.begin(), ratios.end());
  }
  EXPECT_LE(geometric_mean(all).value(), 1.1);
}

TEST_F(Untidy, ClassicCostsWhatTheOriginalDoesOnSquareRootFlows) {
  for (const Family family : {Family{"tanks", tanks}, Family{"rooms", rooms}}) {
    const Tally tally = try_family(family, 1, 30, std::span(entries).first(1), "classic").front();
    EXPECT_LT(geometric_mean(tally.call_ratios).value(), 1.15) << family.name;
  }
}

// The references are our own, so they are held against the original's tight runs.
TEST_F(Untidy, TheOriginalConfirmsTheReferences) {
  for (const Family& family : families()) {
    const Path ours = run_ours(tightened(family, 1), Entry::daspk, "h211b");
    const Path theirs = run_the_original(tightened(family, 1), Entry::daspk);
    EXPECT_LT(judge(family.model(1), theirs, ours).error, 10) << family.name;
  }
}

TEST_F(Untidy, AWrongOrUnfinishedRunIsALoss) {
  const Model model = families().front().model(1);
  const Path reference = run_ours(tightened(families().front(), 1), Entry::daspk, "h211b");
  Path wrong = reference;
  wrong.outputs.back().front() += 1e3 * (1 + std::abs(wrong.outputs.back().front()));
  Tally tally;
  tally.add(7, judge(model, wrong, reference), judge(model, reference, reference));
  tally.add(8, judge(model, {}, reference), judge(model, reference, reference));
  EXPECT_THAT(tally.losses, testing::ElementsAre(7, 8));
}

TEST_F(Untidy, TheStudyHasARowForEachFamilyAndEntry) {
  const nlohmann::json study = json_from("study untidy tables tanks --seeds 3");
  EXPECT_EQ(study["rows"].size(), 6);
  EXPECT_EQ(study["runs_h211b"], 12);
  EXPECT_EQ(study["losses_h211b"], 0);
  expect_bad_usage("study untidy tidy", "tables");
}

TEST(Field, NearlyAllModelsFinishInAnyUnitsAndNoneIsWrong) {
  constexpr std::uint32_t seeds = 40;
  std::size_t failed = 0;
  for (const FieldFamily& family : field_families()) {
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
      const FieldVerdict verdict = try_in_random_units(family, seed);
      EXPECT_FALSE(verdict.is_wrong()) << family.name << ' ' << seed << ": " << verdict.error;
      failed += verdict.has_finished ? 0U : 1U;
    }
  }
  EXPECT_LE(100 * failed, seeds * field_families().size());
}

TEST(Field, TheStudyHasARowForEachFamily) {
  const nlohmann::json study = json_from("study field seeds washout --seeds 3");
  EXPECT_EQ(study["rows"].size(), 2);
  EXPECT_EQ(study["rows"][1]["finished"], 3);
}

}  // namespace
}  // namespace smoothdae::testset::untidy::untidy_test
