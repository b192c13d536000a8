// The matrices of a sparse problem. Unlike dense ones they own their memory, since they can grow.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/pattern.hpp"
#include "jacobian/coloured_sampling.hpp"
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

  /// Forgets the entries that a run has found, so that the next run does not depend on them.
  void reset();

  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  /// Fills matrix() by colours. If the check fails, it adds the missing entries to the pattern.
  Status sample(jacobian::Sampler& sampler, jacobian::Increments increments, jacobian::Care care,
                jacobian::ColourState& state);

  /// Those that sample() leaves out. See full_rows.hpp.
  [[nodiscard]] std::span<const std::size_t> full_rows() const { return full_rows_; }

  /// The colouring is made when it is first needed. It takes no notice of the full rows.
  const jacobian::Colouring& colouring();

  MatrixView matrix() { return pattern_.view(matrix_); }
  std::span<double> mass_room() { return mass_; }

  /// Puts matrix() + change m where factor() will find it, and returns that.
  MatrixView shift(double change, const std::optional<MatrixView>& m);
  void forget_pivots() { lu_.forget_pivots(); }
  bool factor(RowScaling scaling) { return lu_.factor(pattern_, scaling); }
  [[nodiscard]] std::size_t factor_width() const { return lu_.width(); }
  bool has_a_negative_determinant() { return lu_.has_a_negative_determinant(pattern_); }
  void solve(const RightSides& b) { lu_.solve(pattern_, b); }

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
  [[nodiscard]] std::vector<std::size_t> ordinary_rows() const;
  jacobian::Finding seek_entries(jacobian::Sampler& sampler, std::span<const std::size_t> rows);
  bool enlarge(const Pattern& found);
  bool take_pattern(std::span<const Position> positions);
  void adopt(Pattern pattern);

  Settings settings_;
  bool awaits_detection_;
  Pattern pattern_;
  std::optional<Pattern> given_;  // The original pattern, once pattern_ has grown.
  std::vector<int> diagonal_;     // The positions of the diagonal entries in matrix_.
  std::vector<std::size_t> full_rows_;
  jacobian::Colouring colouring_;
  std::vector<double> matrix_;
  std::vector<double> mass_;
  SparseLu lu_;
};

}  // namespace smoothdae::linear
