#include "linear/gmres.hpp"

#include <algorithm>
#include <cmath>

#include "linear/vectors.hpp"

namespace smoothdae::linear {
namespace {

double length(std::span<const double> v) {
  return std::sqrt(dot(v, v));
}

// A fair preconditioner leaves some vectors ten times too short, which the tolerance allows for.
bool is_small(double residual_norm, const GmresSettings& settings, std::optional<double> gain) {
  return residual_norm <= settings.tolerance * std::min(10 * gain.value_or(0), 1.0);
}

}  // namespace

void Gmres::reshape(std::size_t size, std::size_t dimension) {
  basis_.resize((dimension + 1) * size);
  residual_.resize(size);
  hessenberg_.resize((dimension + 1) * dimension);
  cosines_.resize(dimension);
  sines_.resize(dimension);
  rotated_.resize(dimension + 1);
  size_ = size;
  dimension_ = dimension;
}

Status Gmres::solve(Operator& a, const GmresSettings& settings, std::span<double> b,
                    std::optional<double>& gain) {
  std::ranges::copy(b, residual_.begin());
  std::ranges::fill(b, 0.0);
  double residual_norm = length(residual_);
  if (!std::isfinite(residual_norm)) {
    return Status::non_finite;
  }
  for (int cycles = 0; !is_small(residual_norm, settings, gain); ++cycles) {
    const double before = residual_norm;
    if (cycles > settings.restarts) {
      return Status::linear_solver_failed;
    }
    if (const Status status = cycle(a, settings, residual_norm, b, gain); status != Status::ok) {
      return status;
    }
    if (!(residual_norm < before) && !is_small(residual_norm, settings, gain)) {
      return Status::linear_solver_failed;
    }
  }
  return Status::ok;
}

// Up to `dimension` iterations from the residual, which is kept up to date.
Status Gmres::cycle(Operator& a, const GmresSettings& settings, double& residual_norm,
                    std::span<double> x, std::optional<double>& gain) {
  std::ranges::copy(residual_, basis(0).begin());
  scale(basis(0), 1 / residual_norm);
  rotated_[0] = residual_norm;
  std::size_t k = 0;
  for (; k < settings.dimension && !is_small(residual_norm, settings, gain); ++k) {
    if (const Status status = a.apply(basis(k), basis(k + 1)); status != Status::ok) {
      return status;
    }
    if (!extend_basis(k, settings.orthogonalised)) {
      return Status::non_finite;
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
    residual_norm = length(residual_);
  }
  add_solution(k, x);
  return Status::ok;
}

// Modified Gram-Schmidt on basis(k + 1), done again if nearly all of the vector cancelled.
bool Gmres::extend_basis(std::size_t k, std::size_t orthogonalised) {
  const std::span<double> v = basis(k + 1);
  std::fill_n(&hessenberg(0, k), k + 1, 0.0);
  const double given = length(v);
  double left = given;
  for (int pass = 0; pass < 2 && (pass == 0 || left < 1e-3 * given); ++pass) {
    for (std::size_t i = k + 1 - std::min(orthogonalised, k + 1); i <= k; ++i) {
      const double share = dot(basis(i), v);
      hessenberg(i, k) += share;
      add_multiple(v, -share, basis(i));
    }
    left = length(v);
  }
  hessenberg(k + 1, k) = left;
  scale(v, std::isnormal(left) ? 1 / left : 0);
  return std::isfinite(left);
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
