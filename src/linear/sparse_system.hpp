// The matrices of a sparse problem. Unlike dense ones they own their memory, since they can grow.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "linear/colouring.hpp"
#include "linear/pattern.hpp"
#include "linear/sparse_lu.hpp"

namespace smoothdae::linear {

class SparseSystem {
 public:
  struct Settings {
    bool detects = false;        ///< The pattern given is not meant to be complete.
    bool has_full_mass = false;  ///< dF/dy' gets room for the whole pattern, not just a diagonal.
  };

  /// The pattern always gets the diagonal too.
  SparseSystem(const Pattern& given, Settings settings, EliminationMaker make_elimination);

  /// Forgets what a run has taught it, so that the next does not depend on that.
  void reset();

  [[nodiscard]] const Pattern& pattern() const { return pattern_; }
  [[nodiscard]] bool awaits_detection() const { return awaits_detection_; }
  /// False while the pattern given seems complete.
  [[nodiscard]] bool is_learning() const { return settings_.detects || given_.has_value(); }
  /// Adds what a detection has found. If any of that is new, all entries are lost.
  bool enlarge(const Pattern& found);

  /// It is made when it is first needed.
  const Colouring& colouring();

  MatrixView matrix() { return pattern_.view(matrix_); }
  std::span<double> mass_room() { return mass_; }

  /// Where to put the matrix that factor() is to take.
  MatrixView matrix_to_factor() { return pattern_.view(lu_.entries()); }
  /// Adds a multiple of a diagonal matrix to that one, without a search for the entries.
  void add_to_diagonal(double factor, std::span<const double> diagonal);
  void forget_pivots() { lu_.forget_pivots(); }
  bool factor(RowScaling scaling) { return lu_.factor(pattern_, scaling); }
  [[nodiscard]] std::size_t factor_width() const { return lu_.width(); }
  void solve(std::span<double> b) { lu_.solve(pattern_, b); }
  void solve(const RightSides& b) { lu_.solve(pattern_, b); }

  /// What a checkpoint holds.
  template <class Archive>
  void fields(Archive& archive) {
    std::vector<Position> positions = pattern_.positions();
    archive(positions);
    if constexpr (Archive::reads) {
      archive.require(take_pattern(positions), "it was made for a problem with another pattern");
    }
    archive(awaits_detection_, lu_);
    archive.of_known_length(matrix_, mass_);
  }

 private:
  bool take_pattern(std::span<const Position> positions);
  void adopt(Pattern pattern);

  Settings settings_;
  bool awaits_detection_;
  Pattern pattern_;
  std::optional<Pattern> given_;  // Once pattern_ has outgrown it.
  std::vector<int> diagonal_;     // Which entries lie on it.
  Colouring colouring_;
  std::vector<double> matrix_;
  std::vector<double> mass_;
  SparseLu lu_;
};

}  // namespace smoothdae::linear
