#include "sensitivity/equations.hpp"

#include <algorithm>
#include <functional>

#include "linear/vectors.hpp"

namespace smoothdae::sensitivity {

using linear::Part;

// One part of the residual of block 0, as a function to take differences of.
class Equations::Rows final : public Function {
 public:
  Rows(Equations& owner, Part part) : owner_(owner), part_(part) {}

  Evaluation evaluate(const linear::Iterate& at, std::span<double> values) override {
    Statistics& statistics = owner_.run_.statistics;
    if (part_ == Part::state) {
      ++statistics.residuals;
      ++statistics.difference_residuals;
      ++statistics.sensitivity_residuals;
    } else {
      ++statistics.quadrature_evaluations;
    }
    return owner_.model_.evaluate(part_, at, values);
  }

 private:
  Equations& owner_;
  Part part_;
};

Status Equations::of_quadratures(const linear::Iterate& whole, std::span<double> r) {
  if (blocks_.quadratures == 0) {
    return Status::ok;
  }
  const std::span<double> values = blocks_.part(r, Part::quadratures);
  return linear::status_of(Rows(*this, Part::quadratures).evaluate(whole, values));
}

Status Equations::of_sensitivities(Part part, const linear::Iterate& whole,
                                   std::span<const double> base, std::span<double> r) {
  if (blocks_.size_of(part) == 0 || blocks_.directions == 0) {
    return Status::ok;
  }
  run_.statistics.sensitivity_evaluations += part == Part::state ? 1 : 0;
  if (!model_.differentiates(part)) {
    return by_differences(part, whole, base, r);
  }
  run_.statistics.quadrature_evaluations += part == Part::quadratures ? 1 : 0;
  return holders_of(part).report(linear::status_of(model_.differentiate(part, whole, r)));
}

bool Equations::want_a_base() const {
  return !model_.differentiates(Part::state) && settings_.formula == DifferenceFormula::forward;
}

std::size_t Equations::cost() const {
  const bool one_call = model_.differentiates(Part::state) || want_a_base();
  return blocks_.directions * (one_call ? 1 : 2);
}

double Equations::roughness() const {
  return model_.differentiates(Part::state) ? 1 : 1 / settings_.factor;
}

Status Equations::by_differences(Part part, const linear::Iterate& whole,
                                 std::span<const double> base, std::span<double> r) {
  // The error of a difference follows its increment. With the weights of the step's start it would
  // depend on the length of the step, which the error test takes for a rough solution.
  const std::span<double> weights = std::span(scratch_.weights).first(blocks_.size());
  run_.model.weigh(whole.y, weights);
  if (!team().all(linear::are_usable_weights(weights))) {
    return Status::bad_weight;
  }
  mark_those_that_count();
  Rows rows(*this, part);
  Differences differences(rows, whole.first(blocks_.stride()), model_.parameters(), scratch_, base,
                          holders_of(part));
  const Stencil stencil = stencil_of(settings_.formula);
  Status status = Status::ok;
  for (std::size_t k = 1; k <= blocks_.directions && status == Status::ok; ++k) {
    const Heading heading = model_.heading(k - 1);
    const Move move{
        .y = blocks_.block(whole.y, k), .yp = blocks_.block(whole.yp, k), .p = heading.parameters};
    const double d = increment(part, whole, k, heading);
    const std::span<double> result = blocks_.part(r, part, k);
    status = settings_.keeps_to_the_domain ? differences.within_the_domain(move, stencil, d, result)
                                           : differences.along(move, stencil, d, result);
  }
  return status;
}

// The truncation error of a constraint follows the increment. If that followed a variable of index
// 2, the two would make a loop that short steps find unstable. So variables that may be of that
// kind have no say in it.
void Equations::mark_those_that_count() {
  const std::span<double> counts = std::span(scratch_.counts).first(blocks_.stride());
  std::ranges::fill(counts, 1.0);
  if (run_.model.masks()) {
    run_.model.mask(counts);
  }
  const std::span<const int> indices = settings_.indices;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const bool suspect = counts[j] == 0 || (j < indices.size() && indices[j] > 1);
    counts[j] = suspect && j < blocks_.state ? 0 : 1;
  }
  const bool has_suspects = run_.model.masks() || !indices.empty() || blocks_.state == 0;
  if (has_suspects && team().all(std::ranges::count(counts.first(blocks_.state), 1.0) == 0)) {
    std::ranges::fill(counts, 1.0);
  }
}

// That part of a block of v, with zeros for those that do not count. It lasts until the next call.
std::span<const double> Equations::counted(std::span<const double> v, Part part,
                                           std::size_t block) {
  const std::span<double> result = std::span(scratch_.moved).first(blocks_.size_of(part));
  std::ranges::transform(blocks_.part(v, part, block), blocks_.part(scratch_.counts, part),
                         result.begin(), std::multiplies());
  return result;
}

double Equations::increment(Part part, const linear::Iterate& whole, std::size_t block,
                            const Heading& heading) {
  const auto published = [&](Part rows) {
    return published_increment(settings_.factor, model_.parameters(), heading.parameters,
                               blocks_.part(scratch_.weights, rows),
                               counted(scratch_.weights, rows, block), holders_of(rows));
  };
  if (!settings_.least_size) {
    return published(part);
  }
  // It is the state that an integrand depends on.
  const double wanted = published(Part::state);
  return std::min(wanted, largest_increment(
                              settings_.factor, heading.scale, blocks_.part(whole.y, Part::state),
                              counted(whole.y, Part::state, block), *settings_.least_size, team()));
}

}  // namespace smoothdae::sensitivity
