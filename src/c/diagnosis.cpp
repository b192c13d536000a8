// The C interface: names, breakpoints, and what is known of a failure or a slow run.
#include <algorithm>
#include <string>
#include <vector>

#include "base/complaints.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "smoothdae/jacobian_check.hpp"

namespace {

namespace api = smoothdae::api;

std::vector<std::string> names_of(const char* const* names, std::size_t size, const char* field) {
  std::vector<std::string> copies;
  for (std::size_t i = 0; names != nullptr && i < size; ++i) {
    copies.emplace_back(api::not_null(names[i], smoothdae::entry(field, i).c_str()));
  }
  return copies;
}

std::size_t store(const std::vector<smoothdae::Suspect>& suspects, std::span<std::size_t> indices) {
  const auto few = std::span(suspects).first(std::min(suspects.size(), indices.size()));
  std::ranges::transform(few, indices.begin(), &smoothdae::Suspect::index);
  return few.size();
}

}  // namespace

smoothdae_status smoothdae_set_names(smoothdae_solver* solver, const char* const* variables,
                                     const char* const* equations) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    std::vector<std::string> of_equations = names_of(equations, handle.size, "equations");
    handle.problem.names.variables = names_of(variables, handle.size, "variables");
    handle.problem.names.equations = std::move(of_equations);
  });
}

smoothdae_status smoothdae_set_breakpoints(smoothdae_solver* solver, size_t count,
                                           const double* times) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::refuse(smoothdae::check_vector("times", api::c_array(times, count, "times"), count));
    handle.problem.breakpoints = api::copy_of(times, count, "times");
  });
}

smoothdae_status smoothdae_get_diagnosis(const smoothdae_solver* solver,
                                         smoothdae_diagnosis* diagnosis) {
  if (!api::is_started(solver) || diagnosis == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  const smoothdae::Diagnosis& found = solver->run->diagnosis();
  *diagnosis = {};
  diagnosis->trouble = to_string(found.trouble).data();
  diagnosis->t = found.t;
  diagnosis->step = found.step;
  diagnosis->variable_count = store(found.variables, diagnosis->variables);
  diagnosis->equation_count = store(found.equations, diagnosis->equations);
  return SMOOTHDAE_OK;
}

// This does not use the guard, which would clear the message of the last call.
const char* smoothdae_profile_report(smoothdae_solver* solver) {
  if (!api::is_started(solver)) {
    return "";
  }
  try {
    solver->profile_report = solver->run->profile().report(solver->problem.names);
    return solver->profile_report.c_str();
  } catch (const std::bad_alloc&) {
    return "";
  }
}

smoothdae_status smoothdae_check_jacobian(smoothdae_solver* solver, double t, const double* y,
                                          const double* yp, size_t* wrong) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    std::size_t& count = *api::not_null(wrong, "wrong");
    smoothdae::Problem problem = api::whole_problem(handle);
    problem.t0 = t;
    problem.y0 = api::copy_of(y, handle.size, "y");
    problem.yp0 = api::copy_of(yp, yp == nullptr && problem.explicit_form ? 0 : handle.size, "yp");
    smoothdae::JacobianCheck check = smoothdae::check_jacobian(problem);
    count = check.wrong.size();
    handle.message = std::move(check.message);
    return check.status;
  });
}
