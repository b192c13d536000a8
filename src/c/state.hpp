// The C interface: copying between a State and the user's arrays.
#pragma once

#include <cstddef>
#include <span>

#include "smoothdae/result.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::api {

/// Stores row number `index` of a row-major table, unless the table is NULL.
void store_row(std::span<const double> row, double* table, std::size_t index);

/// Returns arrays for t, y and y' alone.
smoothdae_state plain_arrays(double* t, double* y, double* yp);

/// Stores the state as number `index` in the arrays, and skips those that are NULL.
void store(const State& state, const smoothdae_state& arrays, std::size_t index = 0);

/// Whether a restart is to take its sensitivities from the arrays.
bool has_sensitivities(const smoothdae_state& arrays);

/// Overwrites the quadratures and sensitivities of a state, whose lengths stay.
void load_extension(const smoothdae_state& arrays, State& state);

}  // namespace smoothdae::api
