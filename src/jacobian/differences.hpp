// Derivatives of the residual by one-sided differences.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/model.hpp"
#include "jacobian/colouring.hpp"
#include "jacobian/sampler.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::jacobian {

struct DifferenceScratch {
  std::vector<double> y;  ///< y and yp save the point while the iterate is moved.
  std::vector<double> yp;
  std::vector<double> increments;  ///< The increment of each column.
  std::vector<double> direction;   ///< The increments of a check, a probe or a second pass.
  std::vector<double> moved_residual;
  std::vector<double> row_sizes;
  std::vector<double> constraints;  ///< Sized when initial values need it.

  /// Makes room for products only.
  void resize(std::size_t size);
  void resize_for_matrices(std::size_t size);
};

/// Differences around one point. The iterate is moved in place, and put back after every call of
/// the residual.
class Differences final : public Sampler {
 public:
  Differences(Equations& equations, const Linearisation& point, DifferenceScratch& scratch);

  /// av = A v, for a v of about one error weight. One residual call.
  Status product(std::span<const double> v, std::span<double> av);

  [[nodiscard]] bool is_exact() const override { return false; }
  Status iteration_matrix(const MatrixView& a, Increments increments,
                          const Colouring* colouring) override;
  Finding is_iteration_matrix(const MatrixView& a) override;
  Status mass_matrix(const MatrixView& m, const Colouring* colouring) override;
  Finding is_mass_matrix(const MatrixView& m) override;
  [[nodiscard]] bool fits(std::size_t row) const override;
  /// Two residual calls.
  Finding ignores_cj() override;
  void prepare_probes(Increments increments) override;
  Status probe(const Columns& columns) override;
  [[nodiscard]] bool responds(std::size_t row) const override {
    return scratch_.moved_residual[row] != point_.residual[row];
  }

 private:
  /// In each of the columns, y moves by y * d and y' by yp * d.
  struct Move {
    Columns columns;
    std::span<const double> d;
    double y;
    double yp;
  };

  [[nodiscard]] Move like_a_correction(std::span<const double> d) const;
  [[nodiscard]] Move of_yp(std::span<const double> d) const;
  [[nodiscard]] double scale(std::size_t j) const;
  [[nodiscard]] double floor(std::size_t j) const;
  void find_largest_scale();
  void choose_y_increments(Increments increments);
  void suit_increments_to_unknowns();
  void choose_yp_increments();
  void scatter_increments();
  bool enlarge_lost_increments(const MatrixView& a);
  Status seek_lost_entries(const MatrixView& a, const Colouring* colouring, bool in_all_columns);
  void take_lost_entries(const MatrixView& a, std::size_t j) const;
  Status seek_lost_columns(const MatrixView& a, const Colouring* colouring);
  bool reach_further(const MatrixView& a);
  [[nodiscard]] bool is_lost(const MatrixView& a, std::size_t j, double share) const;
  [[nodiscard]] double visible_increment(const MatrixView& a, std::size_t j, double share) const;
  Status fill_columns(const MatrixView& a, const Colouring* colouring, Move move);
  Status fill_group(const MatrixView& a, const Move& move);
  Finding predicts(const MatrixView& a, const Move& move);
  Status evaluate_moved(const Move& move, std::span<double> r);
  Status differentiate_constraints(const Move& move, std::span<double> r);
  void displace(const Move& move) const;
  Status evaluate_and_put_back(const Iterate& moved, const Columns& columns, std::span<double> r);
  [[nodiscard]] Unknown unknown(std::size_t j) const;

  Equations& equations_;
  const Linearisation& point_;
  DifferenceScratch& scratch_;
  std::size_t size_;
  double largest_scale_ = 0;
};

}  // namespace smoothdae::jacobian
