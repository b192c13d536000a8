#include "optimal/assembly.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "api/complaints.hpp"
#include "linear/vectors.hpp"
#include "optimal/derivatives.hpp"

namespace smoothdae::optimal {
namespace {

void require_length(const char* name, ConstVector given, std::size_t size, const char* things) {
  if (const api::Complaint complaint = api::check_length(name, given.size(), size, things)) {
    throw std::invalid_argument(*complaint);
  }
}

// The Jacobian has a full block for each interval, and then the -1 of each defect by its node.
class Assembly {
 public:
  explicit Assembly(Transcription& transcription)
      : transcription_(transcription),
        layout_(transcription.layout()),
        conditions_(transcription.conditions()),
        columns_(transcription.nodes() ? own_columns(layout_, *transcription.nodes())
                                       : chained_columns(layout_)) {}

  [[nodiscard]] std::vector<Position> pattern() const {
    std::vector<Position> all;
    for_each_in_the_blocks([&](std::size_t k, std::size_t j, const Reading& reading) {
      all.push_back({reading.index, columns_[k][j]});
    });
    for (std::size_t i = 0; i < conditions_.defects(); ++i) {
      all.push_back({conditions_.first_defect + i, layout_.quantities.variables() + i});
    }
    return all;
  }

  Evaluation values(ConstVector x, double& objective, Vector constraints) const {
    require_length("x", x, conditions_.bounds.size(), "variables");
    require_length("c", constraints, conditions_.constraints.size(), "constraints");
    const Evaluation outcome = transcription_.evaluate(x);
    if (outcome == Evaluation::ok) {
      objective = transcription_.point().objective;
      std::ranges::copy(transcription_.point().constraints, constraints.begin());
    }
    return outcome;
  }

  Evaluation derivatives(ConstVector x, Vector gradient, Vector jacobian) const {
    require_length("x", x, conditions_.bounds.size(), "variables");
    require_length("the gradient", gradient, x.size(), "variables");
    require_length("the Jacobian", jacobian, entries(), "in its pattern");
    if (const Evaluation outcome = transcription_.evaluate(x); outcome != Evaluation::ok) {
      return outcome;
    }
    transcription_.renew_guesses();
    if (const Evaluation outcome = differentiate(gradient, jacobian); outcome != Evaluation::ok) {
      return outcome;
    }
    const bool is_finite = linear::all_finite(gradient) && linear::all_finite(jacobian);
    return is_finite ? Evaluation::ok : transcription_.refuse_overflow("a derivative");
  }

 private:
  Evaluation differentiate(Vector gradient, Vector jacobian) const {
    if (choose_gradients(layout_) != Gradients::adjoint) {
      return go_forward(gradient, jacobian);
    }
    const Evaluation outcome = go_backward(gradient, jacobian);
    const bool has_a_choice = layout_.options.gradients == Gradients::automatic;
    return outcome == Evaluation::refuse && has_a_choice ? go_forward(gradient, jacobian) : outcome;
  }

  template <class Visit>
  void for_each_in_the_blocks(Visit visit) const {
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      for (std::size_t j = 0; j < columns_[k].size(); ++j) {
        for (const Reading& reading : conditions_.readings[k]) {
          visit(k, j, reading);
        }
      }
    }
  }

  [[nodiscard]] std::size_t entries() const {
    std::size_t count = conditions_.defects();
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      count += columns_[k].size() * conditions_.readings[k].size();
    }
    return count;
  }

  Evaluation go_forward(Vector gradient, Vector jacobian) const {
    std::vector<Shot> shots;
    const Evaluation outcome = transcription_.nodes()
                                   ? differentiate_apart(transcription_, shots)
                                   : differentiate_in_turn(transcription_, shots);
    if (outcome != Evaluation::ok) {
      return outcome;
    }
    std::ranges::fill(gradient, 0.0);
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      for (std::size_t j = 0; j < columns_[k].size(); ++j) {
        gradient[columns_[k][j]] +=
            layout_.weighted_sum(shots[k].rates[j]) / transcription_.objective_scale();
      }
    }
    auto next = jacobian.begin();
    for_each_in_the_blocks([&](std::size_t k, std::size_t j, const Reading& reading) {
      *next++ = shots[k].rates[j][reading.entry] / reading.scale;
    });
    std::fill(next, jacobian.end(), -1.0);
    return outcome;
  }

  Evaluation go_backward(Vector gradient, Vector jacobian) const {
    Rates gradients;
    const Evaluation outcome = pull_back_in_turn(transcription_, gradients);
    std::ranges::copy(gradients[0], gradient.begin());
    auto next = jacobian.begin();
    for_each_in_the_blocks([&](std::size_t k, std::size_t j, const Reading& reading) {
      *next++ = gradients[1 + reading.index][columns_[k][j]];
    });
    return outcome;
  }

  Transcription& transcription_;
  const Layout& layout_;
  const Conditions& conditions_;
  Columns columns_;
};

}  // namespace

Program program_of(Transcription& transcription) {
  const auto assembly = std::make_shared<const Assembly>(transcription);
  return {.guess = transcription.guess(),
          .bounds = transcription.conditions().bounds,
          .constraints = transcription.conditions().constraints,
          .pattern = assembly->pattern(),
          .values = std::bind_front(&Assembly::values, assembly),
          .derivatives = std::bind_front(&Assembly::derivatives, assembly)};
}

}  // namespace smoothdae::optimal
