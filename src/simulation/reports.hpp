// What a simulation says of the outcome of a call.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "simulation/engine.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::simulation {

struct Report {
  Status status = Status::ok;
  std::string message{};
  Diagnosis diagnosis{};

  void fields(auto& archive) { archive(status, message, diagnosis); }
};

/// The message is "at t = ...", for the time of the engine's state, and then `what`. A stop that
/// Options::cancel has asked for is reported as that.
Report failure(const Engine& engine, Status cause, std::string_view what, Diagnosis findings = {});

/// Of a call that has arrived, although a record that it replays may be outdated.
Report arrival(const Engine& engine);

Report bad_initial_weight(const Engine& engine);
Report failed_start(const Engine& engine, Status cause, std::string_view what, Diagnosis findings);
/// `excess_accuracy` is zero unless the tolerances lie below round-off by that factor.
Report failed_step(const Engine& engine, Status cause, Diagnosis findings, double excess_accuracy);
Report failed_events(const Engine& engine, Status cause, std::size_t function);
Report chattering(const Engine& engine, std::size_t function);

}  // namespace smoothdae::simulation
