#include "smoothdae/solver.hpp"

#include <utility>

#include "api/checked_simulation.hpp"
#include "api/validation.hpp"

namespace smoothdae {

// Without the attribute it would be exported, as its outer class is.
class __attribute__((visibility("hidden"))) Solver::Implementation : public api::CheckedSimulation {
 public:
  using CheckedSimulation::CheckedSimulation;
};

Solver::Solver(Problem problem, Options options)
    : implementation_(std::make_unique<Implementation>(std::move(problem), std::move(options))) {
  implementation_->within_the_memory([&] { return implementation_->prepare(); });
}

Solver::Solver(const Solver& other)
    : implementation_(std::make_unique<Implementation>(*other.implementation_)) {}

Solver::Solver(Solver&& other) noexcept = default;

Solver& Solver::operator=(const Solver& other) {
  if (this != &other) {
    implementation_ = std::make_unique<Implementation>(*other.implementation_);
  }
  return *this;
}

Solver& Solver::operator=(Solver&& other) noexcept = default;

Solver::~Solver() = default;

Status Solver::advance_to(double t) {
  return implementation_->within_the_memory([&] { return implementation_->advance(t, false); });
}

Status Solver::step_towards(double t) {
  return implementation_->within_the_memory([&] { return implementation_->advance(t, true); });
}

std::optional<State> Solver::interpolate(double t) const {
  return implementation_->interpolate(t);
}

Status Solver::restart(const State& state) {
  return restart(state, parameters());
}

Status Solver::restart(const State& state, const std::vector<double>& parameters,
                       std::optional<double> stop_time) {
  return implementation_->within_the_memory(
      [&] { return implementation_->restart(state, parameters, stop_time); });
}

const std::vector<double>& Solver::parameters() const {
  return implementation_->engine.problem.parameters;
}

Status Solver::remesh(Problem problem, const Transfer& transfer) {
  return remesh(std::move(problem), transfer, options());
}

Status Solver::remesh(Problem problem, const Transfer& transfer, Options options) {
  return implementation_->within_the_memory(
      [&] { return implementation_->remesh(std::move(problem), transfer, std::move(options)); });
}

Bytes Solver::checkpoint() const {
  return implementation_->checkpoint();
}

Status Solver::restore(std::span<const std::byte> checkpoint) {
  return implementation_->within_the_memory([&] { return implementation_->restore(checkpoint); });
}

Status Solver::save(const std::string& path) {
  return implementation_->within_the_memory([&] { return implementation_->save(path); });
}

Status Solver::load(const std::string& path) {
  return implementation_->within_the_memory(
      [&] { return implementation_->read_file(path, api::check_options); });
}

Status Solver::set_stop_time(std::optional<double> t) {
  return implementation_->within_the_memory([&] { return implementation_->set_stop_time(t); });
}

Status Solver::set_options(Options options) {
  return implementation_->within_the_memory(
      [&] { return implementation_->set_options(std::move(options)); });
}

const Options& Solver::options() const {
  return implementation_->engine.options;
}

const State& Solver::state() const {
  return implementation_->engine.state;
}

const Statistics& Solver::statistics() const {
  return implementation_->engine.memory.state.statistics;
}

const std::vector<int>& Solver::crossed() const {
  return implementation_->engine.crossed;
}

double Solver::last_step() const {
  return implementation_->engine.memory.state.step.last_step;
}

int Solver::last_order() const {
  return implementation_->engine.memory.state.grid.order;
}

std::vector<Position> Solver::pattern() const {
  const auto& sparse = implementation_->engine.memory.matrices.sparse;
  return sparse ? sparse->pattern().positions() : std::vector<Position>();
}

Record Solver::record() const {
  return implementation_->engine.recording.record();
}

double Solver::replay_error() const {
  return implementation_->engine.recording.replay_error();
}

Status Solver::status() const {
  return implementation_->report().status;
}

const std::string& Solver::message() const {
  return implementation_->report().message;
}

const Diagnosis& Solver::diagnosis() const {
  return implementation_->report().diagnosis;
}

const Profile& Solver::profile() const {
  return implementation_->engine.profile;
}

}  // namespace smoothdae
