#include "adjoint/objectives.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/vectors.hpp"
#include "legacy_model.hpp"

namespace smoothdae::daspk31 {
namespace {

void call_qres(const AdjointCall& call, double t, double* q, int ires) {
  const ProductRoutines& user = call.products;
  reinterpret_cast<QRes*>(call.qres)(&t, call.y, call.yprime, q, &ires, user.rpar, user.ipar,
                                     user.senpar);
}

// Forward differences, with the increments of DASPK 3.1.
void take_differences(const AdjointCall& call, const AdjointOptions& options,
                      const legacy::Call& forward) {
  const AdjointShape& shape = options.shape;
  std::vector<double> moved(options.objectives);
  const auto fill_column = [&](std::size_t column, double& variable, double size) {
    const double given = variable;
    variable += 1000 * std::sqrt(round_off) * (size > 0 ? size : 1);
    const double increment = variable - given;
    call_qres(call, options.tf, moved.data(), 0);
    variable = given;
    for (std::size_t k = 0; k < moved.size(); ++k) {
      call.result(k, column) = (moved[k] - call.result(k, 0)) / increment;
    }
  };
  std::vector<double> weights(shape.neq);
  legacy::weigh_by_ddawts(forward, call.values(), weights);
  call_qres(call, options.tf, call.qsen, 0);
  for (std::size_t j = 0; j < shape.neq; ++j) {
    fill_column(1 + j, call.y[j], std::max(std::abs(call.y[j]), weights[j]));
  }
  for (std::size_t j = 0; j < shape.parameters; ++j) {
    double& parameter = call.products.senpar[j];
    fill_column(1 + shape.neq + j, parameter, std::abs(parameter));
  }
}

// There is a direction for each entry of y and p, so GY and GP together are a unit matrix.
void push_seeds(const AdjointCall& call, const AdjointOptions& options) {
  const std::size_t width = options.shape.neq + options.shape.parameters;
  std::vector<double> seeds(width * width + 1);
  std::vector<double> gq(width * options.objectives);
  for (std::size_t j = 0; j < width; ++j) {
    seeds[j + j * width] = 1;
  }
  const ProductRoutines& user = call.products;
  int directions = static_cast<int>(width);
  Scalars s{options.tf, 1};
  reinterpret_cast<SeededObjectives*>(call.qres)(
      &directions, &s.t, call.y, seeds.data(), call.yprime, call.qsen, gq.data(), &s.ires,
      user.rpar, user.ipar, user.senpar, &seeds[width * options.shape.neq]);
  for (std::size_t k = 0; k < options.objectives; ++k) {
    for (std::size_t j = 0; j < width; ++j) {
      call.result(k, 1 + j) = gq[j + k * width];
    }
  }
}

}  // namespace

void differentiate_objectives(const AdjointCall& call, const AdjointOptions& options,
                              const legacy::Call& forward) {
  std::fill_n(call.qsen + options.objectives * (1 + options.shape.neq),
              options.objectives * options.parameter_columns(), 0.0);
  const int form = forward.info[legacy::Info::sensitivity_residuals];
  if (form <= 1) {
    take_differences(call, options, forward);
  } else if (form == 2) {
    call_qres(call, options.tf, call.qsen, 1);
  } else {
    push_seeds(call, options);
  }
}

}  // namespace smoothdae::daspk31
