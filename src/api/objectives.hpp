// The input of gradient().
#pragma once

#include <string>
#include <vector>

#include "base/complaints.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::api {

Complaint check_gradient_input(const Problem& problem, double t_end,
                               const std::vector<Objective>& objectives, const Options& options,
                               const AdjointOptions& adjoint);
Complaint check_objective(const std::string& field, const Objective& objective, double t0,
                          double t_end, std::size_t size);
Complaint check_adjoint_options(const AdjointOptions& adjoint, std::size_t size);

/// Appends an observation for each time that has measurements.
std::vector<Objective> with_misfits_as_observations(std::vector<Objective> objectives);

}  // namespace smoothdae::api
