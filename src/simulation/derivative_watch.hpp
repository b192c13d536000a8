// What a run attends to between its steps if its derivatives are wanted, forward or by the adjoint:
// the switches of the model, and the size of each sensitivity.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "simulation/reports.hpp"
#include "simulation/switches.hpp"

namespace smoothdae::simulation {

class DerivativeWatch {
 public:
  /// Until this is called it does nothing.
  void begin(const Problem& problem);
  [[nodiscard]] bool is_on() const { return !scratch_.y.empty(); }
  /// After a restart.
  void forget_the_switch() {
    found_ = Found::nothing;
    doubtful_stretch_ = 0;
  }
  void arrive_at_an_event(Engine& engine);

  /// Whether the model has asked to stop since the last call of this.
  bool was_stopped();
  /// Why the derivatives at the state's time do not hold, if they do not.
  [[nodiscard]] std::optional<Report> complaint(const Engine& engine) const;
  /// The same for the event that the state is at, and for the instant that it is about to cross.
  std::optional<Report> check_the_event(Engine& engine, std::size_t function, double span);
  std::optional<Report> check_the_breakpoint(Engine& engine, double before, double after);

  /// Whether the equations switch at the event that the state is at. Then the run has to restart.
  [[nodiscard]] bool is_at_a_switch(const Engine& engine) const;
  /// The polynomial mixes the slopes of both sides of a switch. This whole y' is from before it.
  [[nodiscard]] ConstVector slope_before() const { return slope_; }
  /// A time that is safely beyond the switch.
  [[nodiscard]] double time_beyond(const Engine& engine) const;
  /// A signed step that tells how fast things change. Those around a switch are far shorter.
  [[nodiscard]] double typical_step(const Engine& engine) const;

  void fields(auto& archive) {
    archive(found_, switch_, doubtful_stretch_, has_looked_);
    archive.of_known_length(slope_);
  }

  /// Watches the engine's steps for as long as it lives, beside the observer that the engine has.
  class Observer final : run::StepObserver {
   public:
    Observer(DerivativeWatch& watch, Engine& engine);
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;
    ~Observer() { engine_.observer = other_; }

   private:
    void before_step(std::int64_t steps, const method::DenseOutput& solution,
                     method::StepBounds& bounds) override;
    bool after_step(const method::DenseOutput& solution) override;
    bool was_stopped() override { return watch_.was_stopped(); }
    [[nodiscard]] double bend() const;

    DerivativeWatch& watch_;
    Engine& engine_;
    run::StepObserver* other_;
    std::int64_t failures_ = 0;
    bool was_suspect_ = false;
  };

 private:
  enum class Found { nothing, declared_switch, undeclared_switch, request_to_stop };

  void look_for_a_switch(Engine& engine);
  void follow_the_size(Engine& engine, std::size_t k, bool& has_slope);
  [[nodiscard]] bool is_beyond_an_undeclared_switch(const Engine& engine, double t) const;
  [[nodiscard]] static double margin(const Engine& engine);

  ProbeScratch scratch_;
  std::vector<double> slope_;  // The last that is not in doubt, if there are events.
  Found found_ = Found::nothing;
  Switch switch_;
  double doubtful_stretch_ = 0;  // How much longer the slope may be that of a switch's far side.
  bool has_looked_ = false;      // At the last step.
};

}  // namespace smoothdae::simulation
