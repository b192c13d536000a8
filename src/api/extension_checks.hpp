// Checks of the input that concerns sensitivities, quadratures, derived quantities and jumps.
#pragma once

#include "base/complaints.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::api {

Complaint check_extension(const Problem& problem);
Complaint check_functions(const std::string& field, const Functions& functions);
Complaint check_direction(std::string_view field, const Direction& direction, std::size_t size,
                          std::size_t parameter_count);
Complaint check_sensitivity_options(const SensitivityOptions& options);
/// Whether the options suit the problem's extension.
Complaint check_extension(const Options& options, const Problem& problem);
Complaint check_times_of_jumps(const Problem& problem, std::span<const double> parameters);
/// Of a state to restart from.
Complaint check_extension(const State& state, const Problem& problem);

}  // namespace smoothdae::api
