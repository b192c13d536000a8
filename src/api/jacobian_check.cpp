#include "smoothdae/jacobian_check.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "api/validation.hpp"
#include "base/matrix_sums.hpp"
#include "base/status_text.hpp"
#include "base/vectors.hpp"
#include "diagnosis/comparison.hpp"
#include "diagnosis/wording.hpp"
#include "problem/memory.hpp"
#include "problem/model.hpp"
#include "problem/settings.hpp"

namespace smoothdae {
namespace {

using Numbers = std::vector<double>;

// A component near zero takes a share of the largest, or of 1.
Numbers scales_of(std::span<const double> v) {
  const double largest = largest_magnitude(v);
  Numbers scales(v.size());
  std::ranges::transform(v, scales.begin(), [=](double entry) {
    return entry != 0 ? std::abs(entry) + 1e-6 * largest : 1e-3 * (largest > 0 ? largest : 1);
  });
  return scales;
}

class Checker {
 public:
  explicit Checker(const Problem& problem)
      : mass_(problem::constant_mass_of(problem)),
        matrices_(problem::matrices_for(problem, mass_.get())),
        model_(problem, options_, mass_.get()) {}

  // dF/dy is the Jacobian at cj = 0, and dF/dy' is what it gains with cj.
  Status check(State at, std::vector<WrongEntry>& wrong) {
    const Shape& shape = matrices_.shape;
    const MatrixView a = matrices_.sparse ? matrices_.sparse->matrix()
                                          : MatrixView(matrices_.matrix, shape.size, shape.band);
    Numbers terms(a.size());
    Status status = evaluate(at, 0, a);
    const Numbers by_y(a.storage().begin(), a.storage().end());
    add_row_sizes(terms, a, at.y);
    const double cj = std::max(largest_magnitude(by_y), 1.0);
    status = status == Status::ok ? evaluate(at, cj, a) : status;
    add_multiple(a.storage(), -1, by_y);
    base::scale(a.storage(), 1 / cj);
    add_row_sizes(terms, a, at.yp);
    status = status == Status::ok ? compare(a, at, terms, true, wrong) : status;
    std::ranges::copy(by_y, a.storage().begin());
    return status == Status::ok ? compare(a, at, terms, false, wrong) : status;
  }

 private:
  Status evaluate(State& at, double cj, const MatrixView& a) {
    const Iterate point{at.t, at.y, at.yp, 0, cj};
    base::Equations equations(model_, statistics_);
    Numbers residual(a.size());
    std::ranges::fill(a.storage(), 0.0);
    const Status status = equations.residual(point, residual);
    return status == Status::ok ? equations.jacobian(point, a) : status;
  }

  Status compare(const MatrixView& a, State& at, const Numbers& terms, bool of_slope,
                 std::vector<WrongEntry>& wrong) {
    base::Equations equations(model_, statistics_);
    const Numbers scales = scales_of(of_slope ? at.yp : at.y);
    const double of_yp = of_slope ? 1 : 0;
    std::vector<diagnosis::Mismatch> found;
    const Status status = diagnosis::compare(a, equations, {at.t, at.y, at.yp},
                                             {1 - of_yp, of_yp, scales, terms}, found);
    for (const auto& [row, column, given, by_differences] : found) {
      wrong.push_back({row, column, of_slope, given, by_differences});
    }
    return status;
  }

  Options options_;
  std::shared_ptr<const problem::ConstantMass> mass_;
  linear::OwnedMatrices matrices_;
  problem::ProblemModel model_;
  Statistics statistics_;
};

// Away from zero, so that signs stay.
State nearby(State state) {
  for (Numbers* v : {&state.y, &state.yp}) {
    const Numbers scales = scales_of(*v);
    for (std::size_t j = 0; j < v->size(); ++j) {
      double& entry = (*v)[j];
      const double move = (entry == 0 ? 1 : 1e-3) * scales[j] * irregular_factor(j);
      entry += entry < 0 ? -move : move;
    }
  }
  return state;
}

std::string in_words(const std::vector<WrongEntry>& wrong, const Names& names) {
  constexpr std::size_t most_shown = 20;
  const diagnosis::Vocabulary vocabulary{.names = &names};
  std::string text;
  for (const WrongEntry& entry : std::span(wrong).first(std::min(wrong.size(), most_shown))) {
    text.append(text.empty() ? "" : "\n").append("the derivative of ");
    text.append(vocabulary.equation({entry.row}))
        .append(entry.of_slope ? " by the slope of " : " by ");
    text.append(vocabulary.variable({entry.column})).append(" is given as ");
    text.append(base::rounded(entry.given)).append(", but differences say ");
    text.append(base::rounded(entry.by_differences));
  }
  if (wrong.size() > most_shown) {
    text.append("\nand ").append(std::to_string(wrong.size() - most_shown)).append(" more");
  }
  return text;
}

Complaint check_input(const Problem& problem, const State& state) {
  if (Complaint complaint = api::check_problem(problem)) {
    return complaint;
  }
  if (!problem::has_jacobian(problem)) {
    return "the problem has no Jacobian to check";
  }
  return api::check_restart(state, problem, problem.parameters);
}

JacobianCheck compare_with_differences(const Problem& problem, const State& state) {
  if (Complaint complaint = check_input(problem, state)) {
    return {Status::invalid_input, std::move(*complaint)};
  }
  State at{state.t, state.y, state.yp};
  at.yp.resize(at.y.size());
  Checker checker(problem);
  JacobianCheck result;
  result.status = checker.check(at, result.wrong);
  if (result.status != Status::ok) {
    result.message = "the Jacobian could not be checked: " + std::string(cause_of(result.status));
    return result;
  }
  checker.check(nearby(at), result.wrong);  // That point may lie outside the model's domain.
  const auto place = [](const WrongEntry& e) { return std::tuple(e.of_slope, e.row, e.column); };
  std::ranges::stable_sort(result.wrong, {}, place);
  const auto same = [&](const auto& a, const auto& b) { return place(a) == place(b); };
  result.wrong.erase(std::unique(result.wrong.begin(), result.wrong.end(), same),
                     result.wrong.end());
  result.message = in_words(result.wrong, problem.names);
  return result;
}

JacobianCheck lack_of_memory(const Problem& problem) {
  return {Status::out_of_memory, problem::no_memory_for(problem)};
}

}  // namespace

JacobianCheck check_jacobian(const Problem& problem) {
  return problem::unless_memory_runs_out(
      [&] {
        return compare_with_differences(problem, {problem.t0, problem.y0, problem.yp0});
      },
      [&] { return lack_of_memory(problem); });
}

JacobianCheck check_jacobian(const Problem& problem, const State& state) {
  return problem::unless_memory_runs_out([&] { return compare_with_differences(problem, state); },
                                         [&] { return lack_of_memory(problem); });
}

}  // namespace smoothdae
