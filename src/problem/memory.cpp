#include "problem/memory.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "problem/augmented_state.hpp"
#include "problem/settings.hpp"

namespace smoothdae::problem {
namespace {

// The history has six, and the step and its corrector the rest.
constexpr double vectors_of_a_run = 14;

double bytes_for_vectors(const Problem& problem) {
  const Blocks blocks = blocks_of(problem);
  return sizeof(double) * vectors_of_a_run * static_cast<double>(blocks.stride()) *
         static_cast<double>(blocks.directions + 1);
}

// Those are the basis of the Krylov space, or else the matrix and its factors.
double bytes_for_matrices(const Problem& problem) {
  const Shape shape = shape_of(problem);
  const std::size_t width =
      problem.krylov ? std::min(problem.krylov->dimension, shape.size) : 2 * shape.padded_width();
  return sizeof(double) * static_cast<double>(width) * static_cast<double>(shape.size);
}

std::string largest_part_of(const Problem& problem) {
  const Shape system = shape_of(problem);
  const std::size_t size = blocks_of(problem).size();
  if (size > system.size && size > system.padded_storage() / 20) {
    return "vectors of " + std::to_string(size) +
           " entries, with the quadratures and sensitivities";
  }
  if (problem.sparse) {
    const std::size_t entries = problem.sparse->pattern.size();
    return "a sparse matrix of " +
           (entries > 0 ? std::to_string(entries) + " entries"
                        : std::to_string(system.size) + " columns") +
           ", and its factors";
  }
  if (bytes_for_vectors(problem) > bytes_for_matrices(problem)) {
    return "vectors of " + std::to_string(size) + " entries";
  }
  const std::size_t width = problem.krylov ? problem.krylov->dimension : system.padded_width();
  return "matrices of " + std::to_string(width) + " by " + std::to_string(system.size) + " entries";
}

}  // namespace

// The system may grant more than it has, and end the program when that is used. So the size is held
// against the machine's memory first. An allocation that is never touched then tries the limits of
// the process, at no cost.
bool memory_holds(double bytes) {
  constexpr double not_worth_asking = 1e8;
  if (bytes < not_worth_asking) {
    return true;
  }
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  if (bytes >= static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max()) ||
      (pages > 0 && bytes > pages * static_cast<double>(sysconf(_SC_PAGESIZE)))) {
    return false;
  }
  // OpenBLAS takes a buffer of 128 MB when it first factors, and waits for ever if it gets none.
  constexpr double room_for_blas = 1.4e8;
  auto* const trial = ::operator new(static_cast<std::size_t>(bytes + room_for_blas), std::nothrow);
  const bool is_granted = trial != nullptr;
  ::operator delete(trial);
  return is_granted;
}

std::string no_memory_for(const std::string& what, double bytes) {
  return "there is no memory for " + what + " (" + text(std::ceil(bytes / 1e6)) + " MB or more)";
}

double bytes_for(const Problem& problem) {
  return bytes_for_vectors(problem) + bytes_for_matrices(problem);
}

std::string no_memory_for(const Problem& problem) {
  const bool matrices_matter =
      !problem.sparse && bytes_for_matrices(problem) > bytes_for_vectors(problem);
  return no_memory_for(largest_part_of(problem), bytes_for(problem)) +
         (matrices_matter ? "; a band or a small Krylov space needs less" : "");
}

double bytes_for(const State& state) {
  const std::size_t values =
      state.y.size() + state.yp.size() + state.quadratures.size() + state.derived.size();
  return static_cast<double>(sizeof(State) + values * sizeof(double)) *
         static_cast<double>(state.sensitivities.size() + 1);
}

Complaint check_room_for_outputs(std::size_t count, double bytes_of_each) {
  const double bytes = static_cast<double>(count) * bytes_of_each;
  if (memory_holds(bytes)) {
    return std::nullopt;
  }
  return no_memory_for(std::to_string(count) + " outputs", bytes) + "; ask for fewer at a time";
}

}  // namespace smoothdae::problem
