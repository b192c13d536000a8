#include "c/state.hpp"

#include <algorithm>
#include <span>

namespace smoothdae::api {
namespace {

void load_row(const double* table, std::size_t index, std::span<double> row) {
  if (table != nullptr) {
    std::copy_n(table + index * row.size(), row.size(), row.begin());
  } else {
    std::ranges::fill(row, 0.0);
  }
}

}  // namespace

void store_row(std::span<const double> row, double* table, std::size_t index) {
  if (table != nullptr) {
    std::ranges::copy(row, table + index * row.size());
  }
}

smoothdae_state plain_arrays(double* t, double* y, double* yp) {
  smoothdae_state arrays{};
  arrays.t = t;
  arrays.y = y;
  arrays.yp = yp;
  return arrays;
}

void store(const State& state, const smoothdae_state& arrays, std::size_t index) {
  store_row({&state.t, 1}, arrays.t, index);
  store_row(state.y, arrays.y, index);
  store_row(state.yp, arrays.yp, index);
  store_row(state.quadratures, arrays.quadratures, index);
  store_row(state.derived, arrays.derived, index);
  std::size_t row = index * state.sensitivities.size();
  for (const Sensitivity& sensitivity : state.sensitivities) {
    store_row({&sensitivity.t, 1}, arrays.dt, row);
    store_row(sensitivity.y, arrays.dy, row);
    store_row(sensitivity.yp, arrays.dyp, row);
    store_row(sensitivity.quadratures, arrays.dquadratures, row);
    store_row(sensitivity.derived, arrays.dderived, row);
    ++row;
  }
}

bool has_sensitivities(const smoothdae_state& arrays) {
  return arrays.dt != nullptr || arrays.dy != nullptr || arrays.dyp != nullptr ||
         arrays.dquadratures != nullptr;
}

void load_extension(const smoothdae_state& arrays, State& state) {
  load_row(arrays.quadratures, 0, state.quadratures);
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    Sensitivity& sensitivity = state.sensitivities[k];
    load_row(arrays.dt, k, {&sensitivity.t, 1});
    load_row(arrays.dy, k, sensitivity.y);
    load_row(arrays.dyp, k, sensitivity.yp);
    load_row(arrays.dquadratures, k, sensitivity.quadratures);
  }
}

}  // namespace smoothdae::api
