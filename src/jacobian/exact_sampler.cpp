#include "jacobian/exact_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"

namespace smoothdae::jacobian {
namespace {

// The error that the check allows, relative to a row's terms. Round-off is far smaller, but the
// terms within one entry may have cancelled unseen.
constexpr double tolerated_round_off = 1e-11;

// Automatic differentiation takes tangents in chunks, so a call gets whole ones: as many as keep
// the seeds in the cache, and on a large problem just one.
std::size_t tangents_per_call(std::size_t size) {
  constexpr std::size_t chunk = 8;
  constexpr std::size_t cached_entries = 1U << 14U;
  return chunk * std::max<std::size_t>(cached_entries / (chunk * size), 1);
}

}  // namespace

void SeedScratch::reshape(const Shape& shape) {
  const std::size_t most_needed = shape.band ? shape.column_groups() : shape.size + 1;
  tangents.resize(std::min(most_needed, tangents_per_call(shape.size)));
  for (auto* vectors : {&y, &yp, &results}) {
    vectors->resize(tangents.size() * shape.size);
  }
  for (auto* vector : {&direction, &response, &allowed}) {
    vector->resize(shape.size);
  }
}

ExactSampler::ExactSampler(Equations& equations, const Linearisation& point, SeedScratch& scratch)
    : equations_(equations), point_(point), scratch_(scratch), size_(point.residual.size()) {}

// The check of a pattern goes into the same call, where it often fills a spare place in a chunk.
Status ExactSampler::iteration_matrix(const MatrixView& a, Increments /*increments*/,
                                      const Colouring* colouring) {
  return fill(a, colouring, {1, point_.at.cj}, colouring != nullptr);
}

Finding ExactSampler::is_iteration_matrix(const MatrixView& a) {
  return predicts(a, tolerated_round_off);
}

Status ExactSampler::mass_matrix(const MatrixView& m, const Colouring* colouring) {
  return fill(m, colouring, {0, 1}, false);
}

Finding ExactSampler::is_mass_matrix(const MatrixView& m) {
  seed_direction(0, {0, 1});
  const Status status = differentiate(1, true);
  return status == Status::ok ? predicts(m, tolerated_mass_error) : Finding{status};
}

bool ExactSampler::fits(std::size_t row) const {
  return std::abs(scratch_.response[row]) <= scratch_.allowed[row];
}

Status ExactSampler::probe(const Columns& columns) {
  clear_seeds(1);
  columns.for_each([&](std::size_t j) {
    scratch_.y[j] = scratch_.direction[j];
    scratch_.yp[j] = scratch_.direction[j] * point_.at.cj * irregular_factor(size_ + j);
  });
  return differentiate(1, true);
}

Status ExactSampler::fill(const MatrixView& a, const Colouring* colouring, Blend blend,
                          bool with_check) {
  const ColumnGroups groups(a, colouring);
  const std::size_t total = groups.count() + (with_check ? 1 : 0);
  for (std::size_t first = 0; first < total; first += scratch_.tangents.size()) {
    const std::size_t count = std::min(scratch_.tangents.size(), total - first);
    const std::size_t seeds = std::min(count, groups.count() - first);
    clear_seeds(seeds);
    for (std::size_t k = 0; k < seeds; ++k) {
      groups[first + k].for_each([&](std::size_t j) {
        scratch_.y[k * size_ + j] = blend.y;
        scratch_.yp[k * size_ + j] = blend.yp;
      });
    }
    if (seeds < count) {
      seed_direction(seeds, blend);
    }
    if (const Status status = differentiate(count, seeds < count); status != Status::ok) {
      return status;
    }
    for (std::size_t k = 0; k < seeds; ++k) {
      // Adding 0 turns -0, which has a meaning in a Pattern, into +0.
      groups[first + k].for_each([&, result = vector(scratch_.results, k)](std::size_t j) {
        a.for_each_in_column(j, [=](std::size_t i, double& entry) { entry = result[i] + 0.0; });
      });
    }
  }
  return Status::ok;
}

// About one error weight, like a correction, and so that the effects of columns do not cancel. A
// weight that switches error control off must not drown the others.
void ExactSampler::choose_direction() {
  double largest = 1;
  for (const double y : point_.at.y.first(size_)) {
    largest = std::max(largest, std::abs(y));
  }
  for (std::size_t j = 0; j < size_; ++j) {
    scratch_.direction[j] = irregular_factor(j) * std::min(point_.weights[j], largest);
  }
}

void ExactSampler::seed_direction(std::size_t k, Blend blend) {
  choose_direction();
  for (std::size_t j = 0; j < size_; ++j) {
    scratch_.y[k * size_ + j] = blend.y * scratch_.direction[j];
    scratch_.yp[k * size_ + j] = blend.yp * scratch_.direction[j];
  }
}

Finding ExactSampler::predicts(const MatrixView& a, double tolerance) {
  std::ranges::fill(scratch_.allowed, 0.0);
  add_row_sizes(scratch_.allowed, a, scratch_.direction);
  scale(scratch_.allowed, tolerance);
  add_product(scratch_.response, -1, a, scratch_.direction);
  for (std::size_t row = 0; row < size_; ++row) {
    if (!fits(row)) {
      return {};
    }
  }
  return {Status::ok, true};
}

void ExactSampler::clear_seeds(std::size_t count) {
  std::fill_n(scratch_.y.begin(), count * size_, 0.0);
  std::fill_n(scratch_.yp.begin(), count * size_, 0.0);
}

Status ExactSampler::differentiate(std::size_t count, bool last_is_response) {
  const std::span<Tangent> tangents = std::span(scratch_.tangents).first(count);
  for (std::size_t k = 0; k < count; ++k) {
    tangents[k] = {.y = vector(scratch_.y, k),
                   .yp = vector(scratch_.yp, k),
                   .result = vector(scratch_.results, k)};
  }
  if (last_is_response) {
    tangents.back().result = scratch_.response;
  }
  return equations_.derivative(point_.at, tangents);
}

std::span<double> ExactSampler::vector(std::vector<double>& vectors, std::size_t k) const {
  return std::span(vectors).subspan(k * size_, size_);
}

}  // namespace smoothdae::jacobian
