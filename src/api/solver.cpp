#include "smoothdae/solver.hpp"

#include <utility>

#include "api/solver_implementation.hpp"

namespace smoothdae {

Solver::Solver(Problem problem, Options options)
    : implementation_(std::make_unique<Implementation>(std::move(problem), std::move(options))) {}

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
  return implementation_->problem.parameters;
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
  return implementation_->within_the_memory(
      [&] { return implementation_->restore(checkpoint, "the checkpoint"); });
}

Status Solver::save(const std::string& path) {
  return implementation_->within_the_memory([&] { return implementation_->save(path); });
}

Status Solver::load(const std::string& path) {
  return implementation_->within_the_memory([&] { return implementation_->load(path); });
}

Status Solver::set_stop_time(std::optional<double> t) {
  return implementation_->within_the_memory([&] { return implementation_->set_stop_time(t); });
}

Status Solver::set_options(Options options) {
  return implementation_->within_the_memory(
      [&] { return implementation_->set_options(std::move(options)); });
}

const Options& Solver::options() const {
  return implementation_->options;
}

const State& Solver::state() const {
  return implementation_->state;
}

const Statistics& Solver::statistics() const {
  return implementation_->run_state.statistics;
}

const std::vector<int>& Solver::crossed() const {
  return implementation_->crossed;
}

double Solver::last_step() const {
  return implementation_->run_state.step.last_step;
}

int Solver::last_order() const {
  return implementation_->run_state.grid.order;
}

std::vector<Position> Solver::pattern() const {
  return implementation_->matrices.pattern();
}

Record Solver::record() const {
  return implementation_->recording.record();
}

double Solver::replay_error() const {
  return implementation_->recording.replay_error();
}

Status Solver::status() const {
  return implementation_->status;
}

const std::string& Solver::message() const {
  return implementation_->message;
}

const Diagnosis& Solver::diagnosis() const {
  return implementation_->diagnosis;
}

const Profile& Solver::profile() const {
  return implementation_->profile;
}

}  // namespace smoothdae
