// Runs an untidy model through an original solver and through ours, and judges both.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "untidy/models.hpp"

namespace smoothdae::testset::untidy {

enum class Entry { dassl, daspk, native };

struct Path {
  std::vector<std::vector<double>> outputs{};  ///< Fewer than the model has, if the run failed.
  std::int64_t calls = 0;                      ///< Of the residual, for whatever purpose.
};

/// The run fails once it has made this many calls.
inline constexpr std::int64_t most_calls = 1'000'000;

Path run_ours(const Model& model, Entry entry, std::string_view controller);
/// The original behind `native` is DASPK. It needs the peer.
Path run_the_original(const Model& model, Entry entry);

/// The reference version of a model at a thousandth of its tolerance, and with short steps.
Model tightened(const Family& family, std::uint32_t seed);

struct Verdict {
  /// The largest over the outputs, in units of the variable's tolerance at its largest value.
  /// It is infinite if the run failed.
  double error = 0;
  std::int64_t calls = 0;

  /// Local errors add up over a run, and more so across jumps, but not to this.
  [[nodiscard]] bool is_right() const { return error <= 100; }
};

Verdict judge(const Model& model, const Path& path, const Path& reference);

/// One family through one entry point, over many seeds.
struct Tally {
  std::size_t models = 0;
  std::size_t original_right = 0;
  std::size_t ours_right = 0;
  /// The seeds on which the original is right and we are not.
  std::vector<std::uint32_t> losses{};
  /// Ours over the original's, for each model on which that is right.
  std::vector<double> call_ratios{};
  std::vector<double> error_ratios{};

  void add(std::uint32_t seed, const Verdict& ours, const Verdict& original);
};

/// For the seeds from `first` on, one tally for each entry point. It needs the peer.
std::vector<Tally> try_family(const Family& family, std::uint32_t first, std::uint32_t count,
                              std::span<const Entry> entries, std::string_view controller);

}  // namespace smoothdae::testset::untidy
