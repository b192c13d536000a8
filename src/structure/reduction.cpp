// The reduced DAE keeps every constraint, hidden or not, so nothing drifts. Each constraint gets a
// multiplier mu, which lets the variables meet it and is zero on the exact solution:
//
//   (derivative k of y[j])' = derivative k + 1 of y[j] + (J^T mu)[j],    0 = each derivative of F.
//
// That has index 2 in mu, as the form of Gear, Gupta and Leimkuhler has for mechanisms. With mu' in
// the place of mu it has index 1.
#include "smoothdae/structure/reduction.hpp"

#include <algorithm>
#include <utility>

#include "base/complaints.hpp"
#include "linear/klu.hpp"
#include "structure/derivative_array.hpp"
#include "structure/memory.hpp"
#include "structure/naming.hpp"

namespace smoothdae::structure {
namespace {

// The unknowns are the derivatives of the variables, and then the multipliers. The rows are the
// derivatives of the equations, and then the links from each derivative of a variable to the next.
class StabilisedResidual {
 public:
  StabilisedResidual(DerivativeArray array, const DaeStructure& dae, TargetIndex target)
      : array_(std::move(array)),
        jacobian_(dae.signature, dae.offsets.tight_part(dae.signature, 1)),
        target_(target) {}

  Evaluation operator()(double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    const auto& [c, d, equation_of] = array_.offsets();
    for (std::size_t j = 0; j < d.size(); ++j) {
      for (int k = 0; k < d[j]; ++k) {
        r[link_row(j, k)] = yp[array_.variables()(j, k)] - y[array_.variables()(j, k + 1)];
      }
    }
    const Evaluation outcome = std::max(array_.evaluate(t, y, p, r),
                                        array_.differentiate(array_.point_of(t, y, p), jacobian_));
    const ConstVector mu =
        (target_ == TargetIndex::two ? y : yp).subspan(array_.variables().size());
    // At index 1 the unknown is the integral of the multiplier, whose value is of no interest. It
    // is measured in so large a unit that it passes any error test.
    const double unit = target_ == TargetIndex::two ? 1 : 0x1p40;
    for (const auto& [i, j, slope] : jacobian_.entries()) {
      for (int k = 1; k <= c[i]; ++k) {
        r[link_row(j, d[j] - k)] -=
            unit * slope * mu[array_.equations()(i, c[i] - k + 1) - c.size()];
      }
    }
    return outcome;
  }

 private:
  // Returns the row of the equation that links derivative k of variable j to derivative k + 1.
  [[nodiscard]] std::size_t link_row(std::size_t j, int k) const {
    return array_.equations().size() + array_.variables()(j, k + 1) - array_.offsets().d.size();
  }

  DerivativeArray array_;
  PartialDerivatives jacobian_;
  TargetIndex target_;
};

// Returns the names of the variables or equations, followed by those of their derivatives.
std::vector<std::string> with_primes(const std::vector<std::string>& names, const char* symbol,
                                     const std::vector<int>& orders) {
  const DerivativeLayout places(orders);
  std::vector<std::string> all(places.size());
  for (std::size_t i = 0; i < orders.size(); ++i) {
    for (int k = 0; k <= orders[i]; ++k) {
      all[places(i, k)] =
          name_of(i, names, symbol) + std::string(static_cast<std::size_t>(k), '\'');
    }
  }
  return all;
}

Names names_of(const Names& given, const Offsets& offsets) {
  const Names own{with_primes(given.variables, "y", offsets.d),
                  with_primes(given.equations, "F", offsets.c)};
  Names all = own;
  for (std::size_t i = offsets.c.size(); i < own.equations.size(); ++i) {
    const std::string& derivative = own.equations[i];
    all.variables.push_back("the multiplier of " + derivative.substr(0, derivative.size() - 1));
  }
  for (std::size_t j = offsets.d.size(); j < own.variables.size(); ++j) {
    all.equations.push_back("the definition of " + own.variables[j]);
  }
  return all;
}

Problem reduced_problem(const Problem& original, DerivativeArray array, const DaeStructure& dae,
                        std::vector<double> derivatives, TargetIndex target) {
  const Offsets& offsets = dae.offsets;
  Problem reduced{.t0 = original.t0,
                  .y0 = std::move(derivatives),
                  .parameters = original.parameters,
                  .names = names_of(original.names, offsets)};
  const std::size_t size = reduced.names.variables.size();
  reduced.indices.assign(reduced.y0.size(), 1);
  reduced.indices.resize(size, static_cast<int>(target));
  reduced.y0.resize(size);
  reduced.yp0.resize(size);
  for (std::size_t j = 0; j < offsets.d.size(); ++j) {
    for (int k = 0; k < offsets.d[j]; ++k) {
      reduced.yp0[array.variables()(j, k)] = reduced.y0[array.variables()(j, k + 1)];
    }
  }
  if ((original.sparse || original.band) && linear::klu_maker() != nullptr) {
    reduced.sparse = Sparse();
  }
  reduced.residual = StabilisedResidual(std::move(array), dae, target);
  return reduced;
}

Complaint check(const Problem& problem, TargetIndex target) {
  if (problem.events.values || !problem.breakpoints.empty() || !problem.jumps.empty() ||
      !problem.sensitivities.empty() || problem.quadratures.values || problem.derived.values) {
    return "the problem has events, breakpoints, jumps, sensitivities, quadratures or derived "
           "quantities: "
           "give them to the reduced problem instead";
  }
  return check_enumerator("target", target, TargetIndex::one, TargetIndex::two);
}

std::vector<double> initial_guess(const DerivativeArray& array, const Point& start) {
  std::vector<double> derivatives = start.y;
  derivatives.resize(array.variables().size());
  for (std::size_t j = 0; j < start.y.size(); ++j) {
    if (array.offsets().d[j] > 0) {
      derivatives[array.variables()(j, 1)] = start.yp[j];
    }
  }
  return derivatives;
}

Reduction invalid_input(const std::string& complaint) {
  return {Status::invalid_input, complaint, {Status::invalid_input, complaint}};
}

Reduction reduce_index(const Problem& problem, SeriesResidual residual, TargetIndex target) {
  if (!residual || !problem.derivative) {
    return invalid_input("the residual is needed in series, and with its derivative");
  }
  if (const Complaint complaint = check(problem, target)) {
    return invalid_input(*complaint);
  }
  DaeStructure dae = find_structure(problem);
  const Analysis& analysis = dae.analysis;
  if (!analysis.ok()) {
    return {analysis.status, analysis.message, analysis};
  }
  if (const int most = std::ranges::max(dae.offsets.c);
      std::cmp_greater_equal(most, Series::size)) {
    return {Status::failed,
            "an equation needs " + std::to_string(most) + " differentiations, but may have " +
                std::to_string(Series::size - 1),
            analysis};
  }
  DerivativeArray array(problem, std::move(residual), dae);
  std::vector<double> derivatives = initial_guess(array, dae.start);
  const std::string failure = make_consistent(array, dae, derivatives);
  // Pryce's theorem needs the system Jacobian to be regular at the consistent values.
  check_system_jacobian(problem, array.point_of(problem.t0, derivatives, problem.parameters), dae);
  if (!analysis.ok()) {
    return {analysis.status, analysis.message, analysis};
  }
  if (!failure.empty()) {
    return {Status::failed, failure, analysis};
  }
  return {Status::ok,
          {},
          analysis,
          reduced_problem(problem, std::move(array), dae, derivatives, target)};
}

}  // namespace

Reduction reduce_series(const Problem& problem, SeriesResidual residual, TargetIndex target) {
  return catch_out_of_memory(problem.y0.size(),
                             [&] { return reduce_index(problem, std::move(residual), target); });
}

}  // namespace smoothdae::structure
