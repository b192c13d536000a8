// A lithium-ion cell by the model of Doyle, Fuller and Newman, J. Electrochem. Soc. 140 (1993)
// 1526, with the parameters of the LG M50 from Chen et al., J. Electrochem. Soc. 167 (2020) 080534.
//
// Finite volumes in SI units give a DAE of index 1. The cell is a row of slabs: the negative
// electrode, the separator and the positive electrode. Each slab of an electrode holds a spherical
// particle, which is cut into shells. A positive current discharges.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

class Battery {
 public:
  /// The entries of p.
  enum Parameter : std::size_t {
    negative_diffusivity,
    positive_diffusivity,
    negative_reaction_rate,
    positive_reaction_rate,
    transference_number,
    steady_current,
    held_voltage,
  };

  /// The usual sizes give 1,004 unknowns.
  explicit Battery(std::size_t slabs_per_region = 20, std::size_t shells = 20)
      : slabs_(slabs_per_region), shells_(shells) {}

  // Each of these has a sparse matrix, an initialization and, if `exact`, the residual's
  // derivative.

  /// From full, at a constant current, until the voltage falls to 2.5.
  [[nodiscard]] Problem discharge(double amperes, bool exact) const;
  /// From nearly empty, at a constant current up to 4.2 V, and then at that voltage until the
  /// current has fallen to a twentieth.
  [[nodiscard]] Problem charge(double amperes, bool exact) const;
  /// From that state of charge, with one second of each current, and a cut-off at `least_voltage`.
  [[nodiscard]] Problem drive(double state_of_charge, std::vector<double> amperes,
                              double least_voltage, bool exact) const;

  // Where the unknowns are. The differential ones come first. An electrode is 0 or 1, and its slabs
  // are counted on their own, whereas those of the electrolyte are counted through the whole cell.
  [[nodiscard]] std::size_t shell(std::size_t electrode, std::size_t slab, std::size_t k) const {
    return (electrode * slabs_ + slab) * shells_ + k;
  }
  [[nodiscard]] std::size_t salt(std::size_t slab) const { return shell(2, 0, 0) + slab; }
  [[nodiscard]] std::size_t ampere_hours() const { return salt(3 * slabs_); }
  /// It is 0 while the current is given, and 1 while the voltage is.
  [[nodiscard]] std::size_t mode() const { return ampere_hours() + 1; }
  [[nodiscard]] std::size_t liquid_potential(std::size_t slab) const { return mode() + 1 + slab; }
  [[nodiscard]] std::size_t solid_potential(std::size_t electrode, std::size_t slab) const {
    return liquid_potential(3 * slabs_) + electrode * slabs_ + slab;
  }
  /// The current density across the surface of a particle.
  [[nodiscard]] std::size_t reaction(std::size_t electrode, std::size_t slab) const {
    return solid_potential(2 + electrode, slab);
  }
  [[nodiscard]] std::size_t current() const { return reaction(2, 0); }
  [[nodiscard]] std::size_t voltage() const { return current() + 1; }
  [[nodiscard]] std::size_t size() const { return voltage() + 1; }

  /// The charge in ampere hours that the lithium in an electrode stands for.
  [[nodiscard]] double stored_charge(std::size_t electrode, ConstVector y) const;

 private:
  class Equations;

  [[nodiscard]] Problem at_rest(double state_of_charge, std::vector<double> cycle,
                                bool exact) const;
  void add_a_cut_off(Problem& problem, double least_voltage) const;

  std::size_t slabs_;
  std::size_t shells_;
};

/// The currents of a seeded drive: phases of acceleration, cruising, braking and rest, with a
/// ripple.
std::vector<double> drive_cycle(std::size_t seconds);

}  // namespace smoothdae::testset
