#include "adjoint/adjoint_options.hpp"

#include <algorithm>

namespace smoothdae::daspk31 {
namespace {

using legacy::Info;

// Users' routines read the last of these, and pass the others on.
enum IsenfoSlot { neq_slot, state_slot, parameter_slot, form_slot, scaling_slot, surplus_slot = 9 };

std::size_t to_size(int value) {
  return static_cast<std::size_t>(value);
}

AdjointShape shape_of(const AdjointCall& call) {
  const std::size_t neq = to_size(call.neq);
  const std::size_t parameters = to_size(call.info[Info::stored_parameters]);
  return {.neq = neq,
          .state = neq - to_size(call.info[Info::quadratures]),
          .parameters = parameters,
          .block = call.infob[InfoB::trapezoidal_rule] == 0 ? neq + parameters : neq,
          .form = AdjointForm{call.infob[InfoB::residual] % 4},
          .scales_constraints = call.infob[InfoB::scaled_constraints] == 1};
}

}  // namespace

AdjointShape::Isenfo AdjointShape::packed() const {
  Isenfo isenfo{};
  isenfo[neq_slot] = static_cast<int>(neq);
  isenfo[state_slot] = static_cast<int>(state);
  isenfo[parameter_slot] = static_cast<int>(parameters);
  isenfo[form_slot] = static_cast<int>(form);
  isenfo[scaling_slot] = scales_constraints ? 1 : 0;
  isenfo[surplus_slot] = static_cast<int>(block - state);
  return isenfo;
}

AdjointShape AdjointShape::unpacked(const int* isenfo) {
  return {.neq = to_size(isenfo[neq_slot]),
          .state = to_size(isenfo[state_slot]),
          .parameters = to_size(isenfo[parameter_slot]),
          .block = to_size(isenfo[state_slot] + isenfo[surplus_slot]),
          .form = AdjointForm{isenfo[form_slot]},
          .scales_constraints = isenfo[scaling_slot] == 1};
}

InfoCopy forward_info(const AdjointCall& call) {
  InfoCopy copy{};
  std::ranges::copy(call.info.range(Info::continuation, 0, copy.size()), copy.begin());
  const legacy::InfoArray info = copy.data();
  for (const Info option : {Info::continuation, Info::single_step, Info::stop_after_initial_values,
                            Info::parameters, Info::derived_quantities}) {
    info[option] = 0;
  }
  return copy;
}

bool classifies_variables(const AdjointCall& call) {
  const FinalConditions conditions{call.infob[InfoB::final_conditions]};
  return conditions == FinalConditions::index_one || conditions == FinalConditions::index_two ||
         call.infob[InfoB::scaled_constraints] == 1;
}

AdjointOptions::AdjointOptions(const AdjointCall& call)
    : shape(shape_of(call)),
      objectives(to_size(call.nq)),
      directions(to_size(call.info[Info::parameters])),
      t0(*call.t),
      tf(call.tfinal),
      final_conditions(FinalConditions{call.infob[InfoB::final_conditions]}),
      has_index_two(final_conditions == FinalConditions::index_two || shape.scales_constraints),
      masks_constraints(call.info[Info::mask_algebraic] == 1 ||
                        shape.form == AdjointForm::varying_mass),
      masks_integrals(call.info[Info::mask_quadratures] == 1),
      adds_initial_values(call.infob[InfoB::initial_value_term] == 1),
      has_tape(call.infob[InfoB::tape] == 1),
      equations(shape.neq, 1),
      variables(shape.neq, 1) {
  if (classifies_variables(call) || masks_constraints) {
    std::copy_n(call.ieopt, shape.neq, equations.begin());
  }
  if (classifies_variables(call)) {
    std::copy_n(call.ieopt + shape.neq, shape.neq, variables.begin());
  }
}

std::size_t AdjointOptions::parameter_columns() const {
  return std::max(directions, shape.parameters);
}

void scale_index_two(const AdjointShape& shape, const int* codes, double factor,
                     std::span<double> v) {
  for (std::size_t i = 0; shape.scales_constraints && i < v.size(); ++i) {
    v[i] *= codes[i] == index_two ? factor : 1;
  }
}

}  // namespace smoothdae::daspk31
