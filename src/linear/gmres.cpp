#include "linear/gmres.hpp"

#include <algorithm>
#include <cmath>

#include "base/model.hpp"
#include "base/vectors.hpp"

namespace smoothdae::linear {
namespace {

// A fair preconditioner leaves some vectors ten times too short, which the tolerance allows for.
bool is_small(double residual_norm, const GmresSettings& settings, std::optional<double> gain) {
  return residual_norm <=
         settings.tolerance * std::min({10 * gain.value_or(0), 10 * settings.known_gain, 1.0});
}

}  // namespace

void Gmres::reshape(std::size_t size, std::size_t dimension) {
  basis_.resize((dimension + 1) * size);
  residual_.resize(size);
  hessenberg_.resize((dimension + 1) * dimension);
  products_.resize(dimension + 1);
  cosines_.resize(dimension);
  sines_.resize(dimension);
  rotated_.resize(dimension + 1);
  size_ = size;
  dimension_ = dimension;
}

Status Gmres::solve(Operator& a, const GmresSettings& settings, std::span<double> b,
                    std::optional<double>& gain, RankGroup ranks) {
  ranks_ = ranks;
  std::ranges::copy(b, residual_.begin());
  std::ranges::fill(b, 0.0);
  double residual_norm = length_of_the_residual();
  if (const Status status = ranks_.verdict(non_finite_unless(std::isfinite(residual_norm)));
      status != Status::ok) {
    return status;
  }
  for (int cycles = 0; !is_small(residual_norm, settings, gain); ++cycles) {
    const double before = residual_norm;
    if (cycles > settings.restarts) {
      return Status::linear_solver_failed;
    }
    if (const Status status = cycle(a, settings, residual_norm, b, gain); status != Status::ok) {
      return status;
    }
    if (is_small(residual_norm, settings, gain)) {
      break;
    }
    residual_norm = length_of_the_residual();
    if (!(residual_norm < before)) {
      return Status::linear_solver_failed;
    }
  }
  return Status::ok;
}

double Gmres::length_of_the_residual() const {
  return std::sqrt(ranks_.sum(dot(residual_, residual_)));
}

// Up to `dimension` iterations from the residual, which is kept up to date.
Status Gmres::cycle(Operator& a, const GmresSettings& settings, double& residual_norm,
                    std::span<double> x, std::optional<double>& gain) {
  std::ranges::copy(residual_, basis(0).begin());
  scale(basis(0), 1 / residual_norm);
  rotated_[0] = residual_norm;
  double kept = 1;
  std::size_t k = 0;
  for (; k < settings.dimension && !is_small(residual_norm, settings, gain); ++k) {
    Status status = a.apply(basis(k), basis(k + 1));
    status = status == Status::ok ? extend_basis(k, settings.orthogonalized, kept) : status;
    if (status != Status::ok) {
      return status;
    }
    rotate_column(k);
    if (hessenberg(k, k) == 0) {
      break;  // A is singular on this subspace, so the new column is of no use.
    }
    gain = std::min(gain.value_or(HUGE_VAL), hessenberg(k, k));
    // The residual obeys r <- s^2 r + c g[k+1] v[k+1] whether or not the basis is orthogonal,
    // while |g[k+1]| is its norm only if it is.
    scale(residual_, sines_[k] * sines_[k]);
    add_multiple(residual_, cosines_[k] * rotated_[k + 1], basis(k + 1));
    const bool orthogonal = settings.orthogonalized > k;
    residual_norm = orthogonal ? std::abs(rotated_[k + 1]) : length_of_the_residual();
  }
  add_solution(k, x);
  return Status::ok;
}

// Classical Gram-Schmidt on basis(k + 1). `kept` is the product, over the cycle, of the fractions
// of their squared lengths that the new vectors have kept. The loss of orthogonality is about u /
// kept, so below kept = sqrt(u) each vector gets a second pass, which is enough.
Status Gmres::extend_basis(std::size_t k, std::size_t orthogonalized, double& kept) {
  const std::size_t first = k + 1 - std::min(orthogonalized, k + 1);
  std::fill_n(&hessenberg(0, k), k + 1, 0.0);
  auto [given, left] = project(first, k);
  if (const Status status = ranks_.verdict(non_finite_unless(std::isfinite(given)));
      status != Status::ok) {
    return status;
  }
  kept *= given > 0 ? left / given : 1;
  if (kept < root_round_off) {
    left = project(first, k).second;
  }
  const double length = hessenberg(k + 1, k) = std::sqrt(left);
  scale(basis(k + 1), std::isnormal(length) ? 1 / length : 0);
  return Status::ok;
}

// Takes the parts along basis(first) to basis(k) out of basis(k + 1). Returns its squared length
// before, and by Pythagoras that after.
std::pair<double, double> Gmres::project(std::size_t first, std::size_t k) {
  const std::span<double> v = basis(k + 1);
  for (std::size_t i = first; i <= k + 1; ++i) {
    products_[i] = dot(basis(i), v);
  }
  ranks_.sum_in_place(std::span(products_).subspan(first, k + 2 - first));
  double left = products_[k + 1];
  for (std::size_t i = first; i <= k; ++i) {
    hessenberg(i, k) += products_[i];
    add_multiple(v, -products_[i], basis(i));
    left -= products_[i] * products_[i];
  }
  return {products_[k + 1], std::max(left, 0.0)};
}

// Applies the earlier Givens rotations to column k, and a new one that clears its last entry.
void Gmres::rotate_column(std::size_t k) {
  for (std::size_t i = 0; i < k; ++i) {
    const double upper = hessenberg(i, k);
    const double lower = hessenberg(i + 1, k);
    hessenberg(i, k) = cosines_[i] * upper + sines_[i] * lower;
    hessenberg(i + 1, k) = cosines_[i] * lower - sines_[i] * upper;
  }
  const double radius = std::hypot(hessenberg(k, k), hessenberg(k + 1, k));
  cosines_[k] = radius > 0 ? hessenberg(k, k) / radius : 1;
  sines_[k] = radius > 0 ? hessenberg(k + 1, k) / radius : 0;
  hessenberg(k, k) = radius;
  rotated_[k + 1] = -sines_[k] * rotated_[k];
  rotated_[k] *= cosines_[k];
}

// Solves the triangle backwards, and adds that combination of the basis to x.
void Gmres::add_solution(std::size_t columns, std::span<double> x) {
  for (std::size_t k = columns; k-- > 0;) {
    const double weight = rotated_[k] / hessenberg(k, k);
    for (std::size_t i = 0; i < k; ++i) {
      rotated_[i] -= weight * hessenberg(i, k);
    }
    add_multiple(x, weight, basis(k));
  }
}

}  // namespace smoothdae::linear
