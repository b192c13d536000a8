// The three mechanical problems of G. Söderlind's talk on control theory in numerical analysis. All
// masses are 1.
#pragma once

#include <functional>

#include "smoothdae/geometric.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

struct Mechanics {
  geometric::Problem statement{};
  std::function<double(ConstVector q)> potential{};

  [[nodiscard]] double energy(ConstVector q, ConstVector p) const;
  [[nodiscard]] double initial_energy() const {
    return energy(statement.start.q, statement.start.p);
  }
  /// For BDF. Its y is q and then p, and it refers to this.
  [[nodiscard]] Problem as_an_ode() const;
};

/// An orbit of eccentricity 0.8 and period 2 pi, from its nearest point. The density follows
/// |q|^-alpha, or is constant if alpha is 0.
Mechanics kepler(double alpha);

/// The step at which that takes so many for each orbit.
double kepler_step(double alpha, double steps_per_orbit);

/// A mass on a spring of unit length in three dimensions, with damping along the spring. The
/// gravity and the start are our choice.
Mechanics elastic_pendulum(double damping);

/// V = max(0, q)^2 / 2 + 10^4 min(0, q)^2 / 2, from rest at q = 1. The density rises to 100, the
/// frequency of the contact, as the gap closes.
Mechanics contact_spring();

/// Its exact q.
double contact_spring_at(double t);

}  // namespace smoothdae::testset
