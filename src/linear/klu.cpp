#include "linear/klu.hpp"

#ifdef SMOOTHDAE_HAS_KLU

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <new>
#include <vector>

#include "linear/equilibration.hpp"
#include "linear/kernels/signs.hpp"

namespace smoothdae::linear {
namespace {

// KLU's own row scaling is off, since it recomputes the scales in every refactorisation and divides
// in every solve. Ours are chosen with the pivots, and applied by multiplication.
class Klu final : public Elimination {
 public:
  Klu(const Pattern& pattern, RowScaling scaling)
      : size_(static_cast<int>(pattern.columns())),
        starts_(pattern.starts().begin(), pattern.starts().end()),
        rows_(pattern.rows().begin(), pattern.rows().end()),
        scaling_(scaling),
        scales_(pattern.columns(), 1.0),
        scaled_(pattern.entries()),
        seen_(pattern.columns()) {
    klu_defaults(&common_);
    common_.scale = -1;
    symbolic_ = klu_analyze(size_, starts_.data(), rows_.data(), &common_);
    require_memory();
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;

  ~Klu() override {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  bool factor(std::span<const double> entries) override {
    if (scaling_ == RowScaling::by_the_elimination) {
      choose_scales(entries);
    }
    scale_rows(entries);
    klu_free_numeric(&numeric_, &common_);
    numeric_ = klu_factor(starts_.data(), rows_.data(), scaled_.data(), symbolic_, &common_);
    require_memory();
    if (numeric_ == nullptr) {
      return false;
    }
    first_growth_ = growth();
    return true;
  }

  // A pivot that has become small shows in the growth of U, and each tenfold growth costs a digit.
  // This allows what KLU's own threshold for a pivot allows in one step of the elimination.
  bool refactor(std::span<const double> entries) override {
    scale_rows(entries);
    klu_refactor(starts_.data(), rows_.data(), scaled_.data(), symbolic_, numeric_, &common_);
    return common_.status == KLU_OK && has_no_zero_pivot() &&
           common_.tol * growth() <= first_growth_;
  }

  // KLU solves up to four right sides at once. Scaling only those keeps them in the cache.
  void solve(const RightSides& b) override {
    constexpr std::size_t together = 4;
    const int stride = std::max(size_, static_cast<int>(b.stride));
    for (std::size_t first = 0; first < b.count; first += together) {
      const std::size_t count = std::min(together, b.count - first);
      for (std::size_t k = first; k < first + count; ++k) {
        std::ranges::transform(b[k], scales_, b[k].begin(), std::multiplies());
      }
      klu_solve(symbolic_, numeric_, stride, static_cast<int>(count), b[first].data(), &common_);
    }
  }

  // KLU factors P A Q into blocks, whose L have unit diagonals.
  bool has_a_negative_determinant() override {
    const std::size_t size = scales_.size();
    return (is_odd<int>({numeric_->Pnum, size}, seen_) !=
            is_odd<int>({symbolic_->Q, size}, seen_)) !=
           has_a_negative_product(static_cast<const double*>(numeric_->Udiag), size, 1);
  }

  [[nodiscard]] std::size_t entries() const override {
    return static_cast<std::size_t>(numeric_->lnz) + static_cast<std::size_t>(numeric_->unz);
  }

 private:
  // The largest entry of each row comes near 1. Powers of two leave an exact zero pivot exact.
  void choose_scales(std::span<const double> entries) {
    std::ranges::fill(scales_, 0.0);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      double& largest = scales_[static_cast<std::size_t>(rows_[k])];
      largest = std::max(largest, std::abs(entries[k]));
    }
    for (double& scale : scales_) {
      scale = scale_for(scale);
    }
  }

  void scale_rows(std::span<const double> entries) {
    for (std::size_t k = 0; k < entries.size(); ++k) {
      scaled_[k] = entries[k] * scales_[static_cast<std::size_t>(rows_[k])];
    }
  }

  // The patterns are valid, so lack of memory is the only possible error.
  void require_memory() const {
    if (common_.status < KLU_OK) {
      throw std::bad_alloc();
    }
  }

  // klu_refactor() does not look at blocks of one entry.
  bool has_no_zero_pivot() {
    klu_rcond(symbolic_, numeric_, &common_);
    return common_.rcond > 0;
  }

  // The most by which a column of U exceeds that of the matrix.
  double growth() {
    klu_rgrowth(starts_.data(), rows_.data(), scaled_.data(), symbolic_, numeric_, &common_);
    return 1 / common_.rgrowth;
  }

  int size_;
  std::vector<int> starts_;
  std::vector<int> rows_;
  RowScaling scaling_;
  std::vector<double> scales_;
  std::vector<double> scaled_;  // The entries after row scaling.
  std::vector<char> seen_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
  double first_growth_ = 1;  // growth() when the pivots were chosen.
};

}  // namespace

EliminationMaker klu_maker() {
  return [](const Pattern& pattern, RowScaling scaling) -> std::unique_ptr<Elimination> {
    return std::make_unique<Klu>(pattern, scaling);
  };
}

}  // namespace smoothdae::linear

#else

smoothdae::linear::EliminationMaker smoothdae::linear::klu_maker() {
  return nullptr;
}

#endif
