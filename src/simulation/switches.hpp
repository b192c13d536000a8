// Looks at the model along the last step, for what a derivative of the solution cannot pass.
//
// Where the equations jump at a time T, the sensitivity jumps by the change of y' times dT/dp. The
// sensitivity equations know nothing of that. So such a switch is harmless only if T does not move.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "jacobian/directional.hpp"
#include "simulation/engine.hpp"

namespace smoothdae::simulation {

/// Two times a hair apart, in the order of the run, between which an equation jumps.
struct Switch {
  double before = 0;
  double after = 0;
  std::size_t row = 0;  ///< Over all ranks. The integrands follow the equations.

  void fields(auto& archive) { archive(before, after, row); }
};

struct ProbeScratch {
  std::vector<double> y;  ///< y and yp are whole vectors.
  std::vector<double> yp;
  std::vector<double> unused;
  std::array<std::vector<double>, 5> rows;  ///< At the ends and quarters of an interval.
  std::vector<double> terms;                ///< The size of the terms in each row.
  std::array<std::vector<double>, 2> events;
  std::vector<double> move;  ///< Of y, and then of y'.
  std::vector<Entry> moved_parameters;
  jacobian::DirectionalScratch differences;

  void allocate(const Problem& problem);
};

/// A point that the model refuses is no evidence of anything. Its request to stop is remembered.
class SwitchProbe {
 public:
  SwitchProbe(Engine& engine, ProbeScratch& scratch)
      : engine_(engine),
        scratch_(scratch),
        model_(engine.make_model(problem::Purpose::stepping)),
        blocks_(engine.augmented.blocks) {}

  /// A switch between two times in or near the last step.
  std::optional<Switch> find(double from, double to);
  /// That switch, if its time moves with what is being differentiated for.
  std::optional<Switch> if_the_last_found_moves(const Switch& found);
  /// Both at once, between two times at which the engine's state holds.
  std::optional<Switch> moving_switch_between(double before, double after);
  /// Whether an event lies between those times of the last step.
  bool has_an_event_between(double before, double after);

  enum class Flaw { none, jumps, touches };
  /// What keeps the time of the event that the state is at from having a derivative. `step` tells
  /// how fast things change, and `span` is the time that the run has to show a change in.
  Flaw flaw_of_the_event(std::size_t function, double step, double span);

  /// Whether moving the parameters that far along a direction does more than scale round-off.
  bool has_a_true_effect(const Direction& direction, double distance);

  [[nodiscard]] bool was_stopped() const { return was_stopped_; }

 private:
  enum class Of { rows, events };

  void go_to(double t);
  void go_to_the_state();
  Status evaluate(Of what, const Iterate& at, Vector values);
  bool evaluate(Of what, Vector values);
  bool respond(Of what, const jacobian::Move& move, double distance, ConstVector base,
               Vector change);
  bool measure_the_terms(ConstVector base);
  [[nodiscard]] double bend(std::size_t first, std::size_t middle, std::size_t last) const;
  void keep_a_half(bool the_early_one, Switch& found);
  bool narrow_down(Switch& found);
  std::optional<Switch> if_it_moves(Switch found);
  [[nodiscard]] std::optional<std::size_t> first_that_matters(ConstVector jumps) const;
  jacobian::Move small_change();
  jacobian::Move change_by(double relative, bool adds_atol);

  Engine& engine_;
  ProbeScratch& scratch_;
  problem::ProblemModel model_;
  Blocks blocks_;
  double t_ = 0;
  bool was_stopped_ = false;
};

}  // namespace smoothdae::simulation
