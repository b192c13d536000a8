// What the first call of DDASPKADJOINT fixes for the life of a problem.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "adjoint/adjoint_call.hpp"

namespace smoothdae::daspk31 {

/// INFOB(2).
enum class FinalConditions { explicit_ode, index_one, index_two, given };

/// INFOB(3), where 4 to 7 are 0 to 3 again.
enum class AdjointForm { unit_mass, constant_mass, varying_mass, whole_residual };

/// The code of IEOPT for a constraint or a variable of index 2.
inline constexpr int index_two = -2;

/// What the user's routines need to be called. It travels to DDRESAD as ISENFO.
struct AdjointShape {
  std::size_t neq = 0;
  std::size_t state = 0;       ///< NEQ less the quadratures.
  std::size_t parameters = 0;  ///< NS, those in SENPAR.
  std::size_t block = 0;       ///< NB.
  AdjointForm form = AdjointForm::unit_mass;
  bool scales_constraints = false;

  using Isenfo = std::array<int, 10>;
  [[nodiscard]] Isenfo packed() const;
  static AdjointShape unpacked(const int* isenfo);

  [[nodiscard]] std::size_t quadratures() const { return neq - state; }
  /// The entries of a block that stand for parameters: NS, or none.
  [[nodiscard]] std::size_t integrals() const { return block - neq; }
};

using InfoCopy = std::array<int, 30>;

/// The INFO with which DDASPK makes the forward run.
InfoCopy forward_info(const AdjointCall& call);

/// Whether IEOPT classifies the variables as well as the equations.
bool classifies_variables(const AdjointCall& call);

struct AdjointOptions {
  /// INFO and INFOB must be in range.
  explicit AdjointOptions(const AdjointCall& call);

  AdjointShape shape;
  std::size_t objectives;
  std::size_t directions;  ///< NP.
  double t0;
  double tf;
  FinalConditions final_conditions;
  bool has_index_two;
  bool masks_constraints;
  bool masks_integrals;
  bool adds_initial_values;
  bool has_tape;
  /// The two halves of IEOPT, with 1 where it says nothing.
  std::vector<int> equations;
  std::vector<int> variables;

  [[nodiscard]] double direction() const { return tf < t0 ? -1 : 1; }
  /// Those of QSEN that stand for parameters.
  [[nodiscard]] std::size_t parameter_columns() const;
};

/// Multiplies the entries whose code is that of index 2, if RES scales its constraints by CJ.
void scale_index_two(const AdjointShape& shape, const int* codes, double factor,
                     std::span<double> v);

}  // namespace smoothdae::daspk31
