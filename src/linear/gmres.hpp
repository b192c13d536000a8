// Restarted GMRES (Saad and Schultz, SIAM J. Sci. Stat. Comput. 7 (1986) 856), with the incomplete
// orthogonalisation of Brown and Hindmarsh, Appl. Math. Comput. 31 (1989) 40. An iteration
// takes one reduction, as a rule.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/rank_group.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

class Operator {
 public:
  virtual Status apply(std::span<const double> v, std::span<double> result) = 0;

 protected:
  ~Operator() = default;
};

struct GmresSettings {
  std::size_t dimension = 0;
  std::size_t orthogonalized = 0;  ///< Each new vector is orthogonalised against this many.
  int restarts = 0;
  /// The bound on the Euclidean norm of the residual. That bounds the error only if A shrinks no
  /// vector by much, so the tolerance is tightened where it does.
  double tolerance = 0;
  double known_gain = 1;  ///< A bound on the gain that is known beforehand. See Gmres::solve().
};

class Gmres {
 public:
  /// Makes room. Nothing else allocates.
  void reshape(std::size_t size, std::size_t dimension);

  /// Overwrites b with the solution of A x = b, from the guess 0. If the tolerance is missed the
  /// status is linear_solver_failed, and b holds the best solution found.
  ///
  /// `gain` is the least factor by which A has been seen to stretch a vector. While there is none,
  /// even a tiny b gets an iteration.
  ///
  /// A failure that any rank has deferred, before or during a product, ends the solve.
  Status solve(Operator& a, const GmresSettings& settings, std::span<double> b,
               std::optional<double>& gain, RankGroup ranks = {});

  /// Between two solves, these two vectors are free.
  std::array<std::span<double>, 2> spare_vectors() { return {basis(0), basis(1)}; }

 private:
  Status cycle(Operator& a, const GmresSettings& settings, double& residual_norm,
               std::span<double> x, std::optional<double>& gain);
  Status extend_basis(std::size_t k, std::size_t orthogonalized, double& kept);
  std::pair<double, double> project(std::size_t first, std::size_t k);
  [[nodiscard]] double length_of_the_residual() const;
  void rotate_column(std::size_t k);
  void add_solution(std::size_t columns, std::span<double> x);

  std::span<double> basis(std::size_t k) { return {&basis_[k * size_], size_}; }
  double& hessenberg(std::size_t i, std::size_t k) { return hessenberg_[k * (dimension_ + 1) + i]; }

  std::size_t size_ = 0;
  std::size_t dimension_ = 0;
  RankGroup ranks_;  // Those of the solve in progress.
  std::vector<double> basis_;
  std::vector<double> residual_;
  std::vector<double> hessenberg_;  // Turned into a triangle by the rotations as it grows.
  std::vector<double> products_;    // The inner products of a new vector with the basis and itself.
  std::vector<double> cosines_;
  std::vector<double> sines_;
  std::vector<double> rotated_;  // The right side of the least-squares problem.
};

}  // namespace smoothdae::linear
