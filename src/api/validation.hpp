// Checks of what users hand in. Each returns a complaint that names the field and its value, or
// nothing if all is well.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "base/complaints.hpp"
#include "base/rank_group.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::api {

/// A problem with ranks is refused unless their ranks comes along.
Complaint check_problem(const Problem& problem, RankGroup ranks = {});
Complaint check_band(const Band& band, std::size_t size);
Complaint check_sparse(const Sparse& sparse, std::size_t size);
Complaint check_mass(std::span<const MassEntry> mass, std::size_t size,
                     const std::optional<Band>& band);
Complaint check_options(const Options& options, std::size_t size);
Complaint check_stop_time(std::optional<double> stop_time);
Complaint check_krylov(const Krylov& krylov);
Complaint check_restart(const State& state, const Problem& problem,
                        std::span<const double> parameters);
Complaint check_times(std::span<const double> times, double t0, std::optional<double> stop_time);

}  // namespace smoothdae::api
